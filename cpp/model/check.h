// Judges an answer or a ray on the user's own model. No status is given without it.
#pragma once

#include "model/errors.h"
#include "model/model.h"

namespace powerlp {

struct Verdict {
  // primal: the worst violation of a row over 1 + sum |a_ij x_j|, or of a bound over 1 + |x_j|.
  // dual:   the worst entry of c - A'y - z over 1 + |c_j| + sum |a_ij y_i|, or multiplier of an
  //         absent bound.
  // gap:    the largest of the duality gap, the complementarity, and the worth of the violations
  //         at the prices y, over 1 + |objective|. The first alone can be small by cancellation.
  Errors errors;
  // The worst residuals over the data alone, 1 + |bound| or 1 + max |c|, beyond what rounding
  // explains. A point that has run off to huge values makes any violation look small in `errors`.
  double raw_primal = kNaN, raw_dual = kNaN;
  double objective = kNaN;
  // The errors are at rounding level, and each row and column with a multiplier is on its bound.
  bool exact = false;

  bool feasible(double tolerance) const {
    return errors.primal <= tolerance && raw_primal <= kRawSlack * tolerance;
  }
  bool optimal(double tolerance) const {
    return errors.worst() <= tolerance && std::max(raw_primal, raw_dual) <= kRawSlack * tolerance;
  }

 private:
  static constexpr double kRawSlack = 50;
};

Verdict check_solution(const Model& model, const Solution& solution);

// Whether min y'w over the row bounds exceeds max y'Ax over the column bounds. An entry of A'y
// counts as zero only if it has cancelled to rounding level.
bool proves_infeasible(const Model& model, const Vector& y);

// Whether the direction lowers the cost and leaves no bound behind, with the same rule for A d.
bool is_improving_ray(const Model& model, const Vector& direction);

}  // namespace powerlp
