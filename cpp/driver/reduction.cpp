#include "driver/reduction.h"

#include "base/vectors.h"

namespace powerlp {
namespace {

void place(const Vector& values, const IndexVector& places, Vector& target) {
  for (Index k = 0; k < length(places); ++k) target[places[k]] = values[k];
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

Solution Reduction::as_guess(const Iterate& point, Solution solution) const {
  if (!presolved) return solution;
  const Solution own = to_model(form, presolved->model, point);
  place(own.x, presolved->kept_cols, solution.x);
  place(own.row_duals, presolved->kept_rows, solution.row_duals);
  place(own.reduced_costs, presolved->kept_cols, solution.reduced_costs);
  return solution;
}

}  // namespace powerlp
