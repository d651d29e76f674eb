#include "method/power.h"

#include "method/ratio_test.h"
#include "method/vectors.h"

namespace powerlp {
namespace {

constexpr double kLateGap = 1e-3;
constexpr double kLeastWeight = 1e-150;

}  // namespace

PowerMethod::PowerMethod(const Form& form, Projector& projector, Iterate start,
                         PowerSettings settings)
    : Stepper(form, projector),
      settings_(std::move(settings)),
      pair_weight_(form.pairs()),
      costs_(form.cols()),
      descent_(form),
      restoration_(form),
      centering_(form),
      descent_change_(form.pairs()),
      restoration_change_(form.pairs()),
      centering_change_(form.pairs()),
      s_(form.pairs()),
      previous_slack_(start.slack),
      work_(form.pairs()) {
  point_ = std::move(start);
  use_power(settings_.r_early);
  prepare();
}

void PowerMethod::use_power(double r) {
  r_ = r;
  constant_ = settings_.alpha ? *settings_.alpha : safe_constant_step(r);
}

void PowerMethod::prepare() {
  factor();
  find_descent();
  const double late = settings_.relative ? kLateGap * (1 + std::abs(dot(form_.c, point_.x))) : 1;
  find_restoration();
  if (r_ != settings_.r_late && feasible_ && gap_ > 0 && gap_ < late) {
    use_power(settings_.r_late);
    prepare();
    return;
  }
  estimate_duals();
}

void PowerMethod::factor() {
  const Power power(2 * r_);
  const double unit = std::max(max_norm(point_.slack), kLeastWeight);
  for (Index k = 0; k < form_.pairs(); ++k)
    pair_weight_[k] = std::max(power(point_.slack[k] / unit), kLeastWeight);
  gain_ = 1;
  Vector& weight = projector_.weight();
  std::copy_n(pair_weight_.begin(), form_.bounded, weight.begin());
  for (Index j = 0; j < form_.boxed; ++j)
    weight[j] = 1 / (1 / weight[j] + 1 / pair_weight_[form_.bounded + j]);
  for (Index j = form_.bounded; j < form_.cols(); ++j)
    weight[j] = power(10 * (1 + std::abs(point_.x[j])) / unit);
  projector_.factor(0.0);
}

void PowerMethod::spread(const Vector& dx, Vector& change) const {
  std::copy_n(dx.begin(), form_.bounded, change.begin());
  for (Index j = 0; j < form_.boxed; ++j) change[form_.bounded + j] = -dx[j];
}

// Steps 1 and 2, solved for the change in y, which stays small when y itself is large.
void PowerMethod::find_descent() {
  projector_.system().multiply_transposed(point_.y, costs_);
  for (Index j = 0; j < form_.cols(); ++j) costs_[j] = form_.c[j] - costs_[j];
  projector_.estimate(costs_, descent_, {0, 4}, Measure::rows);
  add_scaled(point_.y, 1, descent_.dy);
  spread(descent_.dx, descent_change_);
  for (Index k = 0; k < form_.pairs(); ++k) s_[k] = -descent_change_[k] / pair_weight_[k];
  phi_ = blocking_rate(point_.slack, descent_change_);
  gap_ = dot(point_.slack, s_);
}

void PowerMethod::find_restoration() {
  measure();
  projector_.restore(residuals_.rows, restoration_, {0, 1});
  spread(restoration_.dx, restoration_change_);
  feasible_ = residuals_.errors.primal < 1e-9;
}

void PowerMethod::estimate_duals() {
  for (Index k = 0; k < form_.pairs(); ++k) point_.dual[k] = std::max(s_[k], 0.0);
  measure();
}

void PowerMethod::move(const Move& direction, const Vector& change, double distance) {
  add_scaled(point_.x, distance, direction.dx);
  add_scaled(point_.slack, distance, change);
}

bool PowerMethod::is_single_entry() const {
  // Judged on s: for a large r, an entry of t can be negligible while its s is negative.
  const double size = max_norm(s_);
  return total(form_.pairs(), [&](Index k) { return std::abs(s_[k]); }) <= (1 + 1e-14) * size &&
         form_.bounded == form_.cols();
}

void PowerMethod::choose_alpha(Iteration& record) {
  const PowerDirection direction{point_.slack, s_, descent_change_, r_, phi_};
  describe(direction, record);
  if (is_single_entry()) {
    record.kind = "exact";
    record.alpha = 1;
  } else if (settings_.rule == StepRule::custom) {
    StepState state{steps_,     r_,           record.tau, record.gamma,   record.epsilon,
                    record.rho, point_.slack, s_,         descent_change_};
    for (double& change : state.dx) change /= phi_;
    record.kind = "custom";
    record.alpha = settings_.custom(state);
  } else {
    choose_step(settings_.rule, constant_, direction, record);
  }
}

bool PowerMethod::step(Iteration& record) {
  if (landed_) return false;
  ++steps_;
  record.r = r_;
  previous_slack_ = point_.slack;
  if (feasible_) {
    found_ray_ = phi_ <= 0 && max_norm(descent_.dx) > 0;
    if (!(phi_ > 0)) return false;
    choose_alpha(record);
    move(descent_, descent_change_, record.alpha / phi_);
    if (record.alpha == 1) {
      landed_ = true;
      for (Index k = 0; k < form_.pairs(); ++k)
        if (point_.slack[k] < 4 * kEpsilon * previous_slack_[k]) point_.slack[k] = 0;
      measure();
      return true;
    }
    move(restoration_, restoration_change_,
         std::min(1.0, 0.1 / blocking_rate(point_.slack, restoration_change_)));
  } else {
    record.kind = "feasibility";
    record.alpha = std::min(1.0, 0.9 / blocking_rate(point_.slack, restoration_change_));
    move(restoration_, restoration_change_, record.alpha);
    const double rate = blocking_rate(point_.slack, descent_change_);
    if (rate > 0) move(descent_, descent_change_, 0.1 / rate);
  }
  prepare();
  return true;
}

void PowerMethod::rate_slacks(Vector& ratio) const {
  for (Index k = 0; k < form_.pairs(); ++k) ratio[k] = point_.slack[k] / std::abs(s_[k]);
}

double PowerMethod::finish_error() const {
  return std::max(residuals_.errors.primal, std::abs(gap_) / residuals_.gap_scale);
}

}  // namespace powerlp
