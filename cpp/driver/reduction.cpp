#include "driver/reduction.h"

namespace powerlp {
namespace {

Vector pick(const Vector& values, const IndexVector& places) {
  Vector picked(places.size());
  for (Index k = 0; k < length(places); ++k) picked[k] = values[places[k]];
  return picked;
}

}  // namespace

Solution Reduction::recover(const Iterate& point) const {
  Solution solution = to_model(form, reduced(), point);
  if (presolved) return postsolve(*presolved, solution);
  return solution;
}

Iterate Reduction::reduce(const Solution& solution) const {
  if (!presolved) return to_form(form, *original, solution);
  const IndexVector& cols = presolved->kept_cols;
  return to_form(form, presolved->model,
                 {pick(solution.x, cols), pick(solution.row_duals, presolved->kept_rows),
                  pick(solution.reduced_costs, cols)});
}

}  // namespace powerlp
