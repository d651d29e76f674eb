#include "method/start.h"

#include "method/vectors.h"

namespace powerlp {
namespace {

// A slack this many times the size of the point belongs to a bound that is unlikely to matter.
constexpr double kFarSlack = 1e2;
constexpr double kLeastPush = 1e-2;

void least_squares_point(const Form& form, Projector& projector, Iterate& point) {
  fill(projector.weight(), 1);
  // A narrow box leaves its column little room to help.
  if (1)
    for (Index j = 0; j < form.boxed; ++j) {
      const double range = std::min(1.0, form.upper[j] - form.lower[j]);
      projector.weight()[j] = std::max(range * range, 1e-6);
    }
  projector.factor(1e-8);
  Move move(form);
  projector.solve(Vector(form.cols()), form.b, move);
  point.x = move.dx;
  projector.solve(form.c, Vector(form.rows()), move);
  point.y = move.dy;
  for (Index j = 0; j < form.bounded; ++j) {
    point.slack[j] = point.x[j] - form.lower[j];
    point.dual[j] = -move.dx[j] / projector.weight()[j];
  }
  for (Index j = 0; j < form.boxed; ++j) {
    point.slack[form.bounded + j] = form.upper[j] - point.x[j];
    point.dual[form.bounded + j] = std::max(-point.dual[j], 0.0);
    point.dual[j] = std::max(point.dual[j], 0.0);
  }
}

double push_needed(const Vector& values) {
  return std::max(kLeastPush, 1.5 * largest(length(values), [&](Index k) { return -values[k]; }));
}

}  // namespace

Iterate cold_start(const Form& form, Projector& projector) {
  Iterate point = form.zero_point();
  least_squares_point(form, projector, point);
  double primal_push = push_needed(point.slack);
  double dual_push = push_needed(point.dual);
  const double far = kFarSlack * std::max(1.0, max_norm(point.x) + primal_push);
  double products = 0, slacks = 0, duals = 0;
  for (Index k = 0; k < form.pairs(); ++k) {
    if (point.slack[k] > far) continue;
    products += (point.slack[k] + primal_push) * (point.dual[k] + dual_push);
    slacks += point.slack[k] + primal_push;
    duals += point.dual[k] + dual_push;
  }
  if (products > 0) {
    primal_push += 0.5 * products / duals;
    dual_push += 0.5 * products / slacks;
  }
  for (Index k = 0; k < form.pairs(); ++k) {
    point.slack[k] += primal_push;
    point.dual[k] = (point.dual[k] + dual_push) * std::min(1.0, far / point.slack[k]);
  }
  for (Index j = 0; j < form.bounded; ++j) point.x[j] += primal_push;
  return point;
}

Iterate warm_start(const Form& form, Iterate guess, double mu) {
  const double balanced = std::sqrt(mu);
  for (Index k = 0; k < form.pairs(); ++k) {
    double& slack = guess.slack[k];
    double& dual = guess.dual[k];
    const double before = slack;
    // The point on slack * dual = mu with the same difference between the two.
    const double half = (std::max(slack, 0.0) - dual) / 2;
    const double larger = std::abs(half) + std::hypot(half, balanced);
    slack = half > 0 ? larger : mu / larger;
    dual = mu / slack;
    if (k < form.bounded) guess.x[k] += slack - before;
  }
  return guess;
}

void enter_boxes(const Form& form, Iterate& point) {
  for (Index j = 0; j < form.boxed; ++j) {
    double& below = point.slack[j];
    double& above = point.slack[form.bounded + j];
    const double shrink = (form.upper[j] - form.lower[j]) / (below + above);
    below *= shrink;
    above *= shrink;
    point.x[j] = form.lower[j] + below;
  }
}

}  // namespace powerlp
