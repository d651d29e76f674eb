#include "method/primal_dual.h"

#include "method/vectors.h"

namespace powerlp {
namespace {

constexpr double kLeastDamping = 1e-12;
constexpr double kMostDamping = 1e-5;
constexpr double kShift = 1e-12;
constexpr double kLongest = 0.99999;

int correctors_worth(const FactorSummary& summary) {
  if (-1 >= 0) return -1;
  const double ratio = summary.factor_to_solve_cost;
  return std::clamp(static_cast<int>(std::log2(ratio * 1)), (int)1, (int)6);
}

}  // namespace

PrimalDual::PrimalDual(const Form& form, Projector& projector, Iterate start)
    : Stepper(form, projector),
      best_(form),
      trial_(form),
      inverse_slack_(form.pairs()),
      inverse_dual_(form.pairs()),
      rhs_(form.cols()),
      damping_(kLeastDamping),
      correctors_(correctors_worth(projector.system().summary())) {
  point_ = std::move(start);
  measure();
}

bool PrimalDual::step(Iteration& record) {
  mu_ = residuals_.complementarity / std::max(form_.pairs(), 1);
  for (Index k = 0, end = form_.pairs(); k < end; ++k) {
    inverse_slack_[k] = 1 / point_.slack[k];
    inverse_dual_[k] = 1 / point_.dual[k];
  }
  for (;;) {
    factor();
    add_correctors(predict());
    if (refine() || damping_ >= kMostDamping) break;
    damping_ *= 100;
  }
  shorten();
  if (!std::isfinite(dot(best_.move.dx, best_.move.dx) + dot(best_.move.dy, best_.move.dy) +
                     mean_product(best_, 1, 1)))
    return false;
  add_scaled(point_.x, best_.primal_step, best_.move.dx);
  add_scaled(point_.slack, best_.primal_step, best_.slack);
  add_scaled(point_.y, best_.dual_step, best_.move.dy);
  add_scaled(point_.dual, best_.dual_step, best_.dual);
  measure();
  damping_ = std::max(kLeastDamping, damping_ / 3);
  record.kind = "primal-dual";
  record.alpha = best_.primal_step;
  return true;
}

// Tapia's indicator, which does not depend on units: how the slack changed against its dual.
void PrimalDual::rate_slacks(Vector& ratio) const {
  for (Index k = 0, end = form_.pairs(); k < end; ++k) {
    ratio[k] = point_.slack[k] * inverse_slack_[k] / (point_.dual[k] * inverse_dual_[k]);
    if (0 == 1) ratio[k] = point_.slack[k] / point_.dual[k];
    if (0 == 2) ratio[k] *= std::pow(point_.slack[k] / point_.dual[k], 0.25);
  }
}

void PrimalDual::factor() {
  Vector& weight = projector_.weight();
  const Index bounded = form_.bounded;
  for (Index j = 0; j < bounded; ++j) weight[j] = point_.dual[j] * inverse_slack_[j];
  for (Index j = 0; j < form_.boxed; ++j)
    weight[j] += point_.dual[bounded + j] * inverse_slack_[bounded + j];
  // A free column weighs as much as a column that is well inside its bounds.
  for (Index j = bounded; j < form_.cols(); ++j) {
    weight[j] = std::min(1e-4, 1e-2 * mu_ / (1 + point_.x[j] * point_.x[j]));
  }
  const double damping = damping_ * std::min(1.0, 1e30 / (1 + max_norm(point_.x)));
  if (1)
    for (Index j = 0, end = form_.cols(); j < end; ++j)
      weight[j] = 1 / (weight[j] + damping / (1 + std::abs(point_.x[j])));
  else
    for (double& entry : weight) entry = 1 / (entry + damping);
  projector_.factor(projector_.system().summary().kept_columns > 0 ? 1e-10 : kShift);
}

void PrimalDual::solve(Direction& direction) {
  const Index bounded = form_.bounded;
  const Vector& aim = direction.aim;
  for (Index j = 0; j < bounded; ++j) rhs_[j] = residuals_.columns[j] - aim[j] * inverse_slack_[j];
  for (Index j = bounded; j < form_.cols(); ++j) rhs_[j] = residuals_.columns[j];
  for (Index j = 0; j < form_.boxed; ++j) {
    const Index k = bounded + j;
    rhs_[j] += (aim[k] - point_.dual[k] * residuals_.uppers[j]) * inverse_slack_[k];
  }
  projector_.solve(rhs_, residuals_.rows, direction.move);
  complete(direction);
}

// Derives the rest of a direction from its dx.
void PrimalDual::complete(Direction& direction) const {
  const Index pairs = form_.pairs();
  const Vector& dx = direction.move.dx;
  double* slack = direction.slack.data();
  double* dual = direction.dual.data();
  const double* inverse_slack = inverse_slack_.data();
  const double* inverse_dual = inverse_dual_.data();
  std::copy_n(dx.begin(), form_.bounded, slack);
  for (Index j = 0; j < form_.boxed; ++j) slack[form_.bounded + j] = residuals_.uppers[j] - dx[j];
  for (Index k = 0; k < pairs; ++k)
    dual[k] = (direction.aim[k] - point_.dual[k] * slack[k]) * inverse_slack[k];
  direction.primal_step =
      1 / std::max(1.0, largest(pairs, [=](Index k) { return -slack[k] * inverse_slack[k]; }));
  direction.dual_step =
      1 / std::max(1.0, largest(pairs, [=](Index k) { return -dual[k] * inverse_dual[k]; }));
}

double PrimalDual::mean_product(const Direction& direction, double primal_step,
                                double dual_step) const {
  const double sum = total(form_.pairs(), [&](Index k) {
    return (point_.slack[k] + primal_step * direction.slack[k]) *
           (point_.dual[k] + dual_step * direction.dual[k]);
  });
  return sum / std::max(form_.pairs(), 1);
}

// Leaves Mehrotra's direction in best_, and returns the product that it aims for.
double PrimalDual::predict() {
  const Index pairs = form_.pairs();
  for (Index k = 0; k < pairs; ++k) trial_.aim[k] = -point_.slack[k] * point_.dual[k];
  solve(trial_);
  const double shrink =
      mu_ > 0 ? mean_product(trial_, trial_.primal_step, trial_.dual_step) / mu_ : 0;
  const double target = mu_ * std::clamp(std::pow(shrink, 3), 1e-8, 1.0);
  // After a short predictor the second-order term is mostly noise.
  const double trust = std::min(1.0, 10 * std::min(trial_.primal_step, trial_.dual_step) + 0);
  for (Index k = 0; k < pairs; ++k)
    best_.aim[k] = trial_.aim[k] + target - trust * trial_.slack[k] * trial_.dual[k];
  solve(best_);
  return target;
}

void PrimalDual::add_correctors(double target) {
  const double low = 0.1 * target, high = 10 * target;
  for (int round = 0; round < correctors_; ++round) {
    if (std::min(best_.primal_step, best_.dual_step) > 0.9) return;
    const double primal = std::min(1.0, 1.5 * best_.primal_step + 0.1);
    const double dual = std::min(1.0, 1.5 * best_.dual_step + 0.1);
    for (Index k = 0, end = form_.pairs(); k < end; ++k) {
      const double product =
          (point_.slack[k] + primal * best_.slack[k]) * (point_.dual[k] + dual * best_.dual[k]);
      const double change = std::min(std::max(product, low), high) - product;
      trial_.aim[k] = best_.aim[k] + std::max(change, -high);
    }
    solve(trial_);
    const double gain =
        trial_.primal_step * trial_.dual_step / (best_.primal_step * best_.dual_step);
    if (gain > 1) std::swap(best_, trial_);
    if (!(gain > 1.05)) return;
  }
}

// Returns whether the direction keeps A x = b well enough to be taken.
bool PrimalDual::refine() {
  const double attainable = 1e-13 * residuals_.primal_scale;
  const double worth = 1e-2 * residuals_.complementarity / (1 + std::sqrt(dot(point_.y, point_.y)));
  const double harmless = std::min(worth, 1e-10 * residuals_.primal_scale);
  const double target = std::max({0.01 * residuals_.primal_norm, attainable, harmless});
  const double before = projector_.refine(residuals_.rows, best_.move, {target, 0});
  if (before <= target) return true;
  const double error = projector_.refine(residuals_.rows, best_.move, {target, (int)10});
  complete(best_);
  return error <= 100 * target || before < residuals_.primal_norm * 1.5;
}

// Mehrotra's rule: stop short of a bound by just enough to keep the blocking product healthy.
void PrimalDual::shorten() {
  const double floor = 0.9;
  const double wanted = 0.05 * mean_product(best_, best_.primal_step, best_.dual_step);
  const auto safe_step = [&](const Vector& value, const Vector& change, const Vector& inverse,
                             const Vector& partner, const Vector& partner_change,
                             double partner_step) {
    const double rate = largest(form_.pairs(), [&](Index k) { return -change[k] * inverse[k]; });
    if (rate < floor) return 1.0;
    Index k = 0;
    while (-change[k] * inverse[k] < rate) ++k;
    const double keep = wanted / (value[k] * (partner[k] + partner_step * partner_change[k]));
    return std::min(1.0, (keep >= 0 ? std::clamp(1 - keep, floor, kLongest) : floor) / rate);
  };
  const double primal = safe_step(point_.slack, best_.slack, inverse_slack_, point_.dual,
                                  best_.dual, best_.dual_step);
  best_.dual_step = safe_step(point_.dual, best_.dual, inverse_dual_, point_.slack, best_.slack,
                              best_.primal_step);
  best_.primal_step = primal;
}

}  // namespace powerlp
