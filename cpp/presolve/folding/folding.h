// Folds a symmetric model onto one row and one column for each class of an equitable partition
// (Grohe, Kersting, Mladenov and Selman, 2014).
//
// Averaging a point over each class C of columns keeps it feasible and keeps its cost, so some
// optimum has one value X_C for all of C. The rows of a class R then say the same, and the first,
// i(R), stands for them:
//
//     minimise  sum_C |C| c_C X_C    with row R    sum_C (sum_{j in C} a_{i(R) j}) X_C,
//
// and the classes' own bounds. Summing a block of A by rows and by columns shows that its
// multipliers (Y, Z) unfold to y_i = Y_R / |R| and z_j = Z_C / |C|. So does a dual ray. A basis
// does not: an unfolded vertex is the average of several vertices.
#pragma once

#include "presolve/folding/colour_refinement.h"

namespace powerlp {

class Folding {
 public:
  // None if it would gain too little.
  static std::optional<Folding> find(const Model& model, Poller& poller);

  // None if a sum overflows. `model` is the one that was given to find().
  std::optional<Model> fold(const Model& model) const;

  Vector unfold_primal(const Vector& x) const;
  // Row duals or a dual ray.
  Vector unfold_dual(const Vector& y) const;
  Solution unfold(const Solution& folded) const;

 private:
  explicit Folding(presolving::EquitablePartition classes) : classes_(std::move(classes)) {}

  presolving::EquitablePartition classes_;
};

}  // namespace powerlp
