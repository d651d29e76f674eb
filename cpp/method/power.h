// Saigal's primal power affine scaling method.
#pragma once

#include "method/step_rules.h"
#include "method/stepper.h"

namespace powerlp {

struct PowerSettings {
  double r_early = 1, r_late = 1;
  StepRule rule = StepRule::constant;
  // The paper's alpha*; unset means the largest that Theorem 24 allows for the r in use.
  std::optional<double> alpha;
  std::function<double(const StepState&)> custom;
  // Take the paper's steps and nothing else: no regularisation and no safeguards.
  bool verbatim = false;
  // Whether the switch to r_late is at a relative gap, rather than at the paper's x's < 1.
  bool relative = true;
};

// Between steps, the direction at the current point is ready and the point holds its dual estimate.
class PowerMethod final : public Stepper {
 public:
  // The slacks of `start` must be positive and agree with its x. It need not satisfy A x = b.
  PowerMethod(const Form& form, Projector& projector, Iterate start, PowerSettings settings);

  bool step(Iteration& record) override;
  void rate_slacks(Vector& ratio) const override;
  double finish_error() const override;
  bool found_ray() const override { return found_ray_; }

 private:
  void use_power(double r);
  void prepare();
  void factor();
  void find_descent();
  void find_restoration();
  void estimate_duals();
  void spread(const Vector& dx, Vector& change) const;
  bool is_single_entry() const;
  void choose_alpha(Iteration& record);
  bool restore_feasibility(Iteration& record);
  void move(const Move& direction, const Vector& change, double distance);

  PowerSettings settings_;
  double r_ = 1, constant_ = 0;
  // Each slack's weight is (slack / unit_)^(2r) * gain_.
  double gain_ = 1;
  Vector pair_weight_, costs_;
  // The paper's direction -W s and the one that restores A x = b, each with its change of slacks.
  Move descent_, restoration_, centering_;
  Vector descent_change_, restoration_change_, centering_change_, s_, previous_slack_, work_;
  double phi_ = 0, gap_ = 0, mu_ = 0;
  bool feasible_ = false, found_ray_ = false, landed_ = false;
  Count steps_ = 0;
};

}  // namespace powerlp
