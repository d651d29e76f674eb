// Carries a point of the reduced model back through the undo stack.
#include "presolve/presolve.h"
#include "presolve/undo_stack.h"

namespace powerlp {
namespace {

// Whether every column with a multiplier equals its bound, and every inequality with one is at
// its bound but for a small error. Only then may an undo move a value onto a bound.
bool is_exact(const Model& model, const Solution& point) {
  for (Index col = 0; col < model.cols(); ++col) {
    const double multiplier = point.reduced_costs[col];
    const double bound = multiplier > 0 ? model.col_lower[col] : model.col_upper[col];
    if (multiplier != 0 && point.x[col] != bound) return false;
  }
  const SparseMatrix& matrix = model.matrix;
  Vector activity(model.rows(), 0);
  Vector magnitude(model.rows(), 0);
  for (Index col = 0; col < model.cols(); ++col) {
    for (Index k = matrix.start[col]; k < matrix.start[col + 1]; ++k) {
      activity[matrix.index[k]] += matrix.value[k] * point.x[col];
      magnitude[matrix.index[k]] += std::abs(matrix.value[k]) * (1 + std::abs(point.x[col]));
    }
  }
  for (Index row = 0; row < model.rows(); ++row) {
    const double multiplier = point.row_duals[row];
    if (multiplier == 0 || model.row_lower[row] == model.row_upper[row]) continue;
    const double bound = multiplier > 0 ? model.row_lower[row] : model.row_upper[row];
    if (!(std::abs(activity[row] - bound) <= presolving::kViolation * magnitude[row])) return false;
  }
  return true;
}

Vector scatter(const Vector& values, const IndexVector& places, Index size) {
  Vector result(size, 0);
  for (Index k = 0; k < length(places); ++k) result[places[k]] = values[k];
  return result;
}

}  // namespace

Solution postsolve(const Presolved& presolved, const Solution& reduced) {
  const UndoStack& undo = *presolved.undo;
  presolving::Point point;
  point.x = scatter(reduced.x, presolved.kept_cols, undo.cols());
  point.row_duals = scatter(reduced.row_duals, presolved.kept_rows, undo.rows());
  point.reduced_costs = scatter(reduced.reduced_costs, presolved.kept_cols, undo.cols());
  point.exact = is_exact(presolved.model, reduced);
  undo.undo_all(point);
  // Adding zero turns -0 into 0.
  for (Vector* part : {&point.x, &point.row_duals, &point.reduced_costs}) {
    for (double& value : *part) value += 0.0;
  }
  return {std::move(point.x), std::move(point.row_duals), std::move(point.reduced_costs)};
}

}  // namespace powerlp
