// The hybrid's opening: Mehrotra's predictor-corrector with Gondzio's centrality correctors.
#pragma once

#include "method/stepper.h"

namespace powerlp {

class PrimalDual final : public Stepper {
 public:
  PrimalDual(const Form& form, Projector& projector, Iterate start);

  bool step(Iteration& record) override;
  void rate_slacks(Vector& ratio) const override;

 private:
  // A Newton direction for the products slack * dual to change by `aim`, and the longest primal
  // and dual steps, at most 1, that it allows.
  struct Direction {
    explicit Direction(const Form& form)
        : move(form), slack(form.pairs()), dual(form.pairs()), aim(form.pairs()) {}
    Move move;
    Vector slack, dual, aim;
    double primal_step = 0, dual_step = 0;
  };

  void factor();
  void solve(Direction& direction);
  void complete(Direction& direction) const;
  double predict();
  void add_correctors(double target);
  bool refine();
  void shorten();
  double mean_product(const Direction& direction, double primal_step, double dual_step) const;

  Direction best_, trial_;
  Vector inverse_slack_, inverse_dual_, rhs_;
  double mu_ = 0;
  // The proximal term that caps the weights; raised when the factor is too inexact to refine.
  double damping_;
  int correctors_;
};

}  // namespace powerlp
