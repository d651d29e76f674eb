// An inequality is dropped if it holds within the column bounds that other rows imply. Those
// bounds are not kept. The row's dual is zero, so there is nothing to undo.
#include "presolve/implied_bounds.h"
#include "presolve/rules.h"

namespace powerlp::presolving {

Index reduce_implied_rows(Workspace& work) {
  std::vector<ImpliedBounds> values;
  values.reserve(work.cols.size());
  for (const Column& column : work.cols) values.emplace_back(column.bounds);
  for (Index row = 0; row < length(work.rows); ++row) {
    const Activity* activity = work.rows[row].alive ? work.activity(row) : nullptr;
    if (activity == nullptr) continue;
    imply_bounds(work.matrix.row(row), row, work.rows[row].bounds, *activity, values);
  }
  Index reductions = 0;
  for (Index row = 0; row < length(work.rows); ++row) {
    const Interval& bounds = work.rows[row].bounds;
    if (!work.rows[row].alive || bounds.is_point()) continue;
    work.spend(work.matrix.row(row).size());
    const Range range = implied_range(work.matrix.row(row), row, values, work.rows);
    if (bounds.lower > -kInfinity && !at_least(range.least, bounds.lower)) continue;
    if (bounds.upper < kInfinity && !at_most(range.most, bounds.upper)) continue;
    work.remove_row(row);
    ++reductions;
  }
  return reductions;
}

}  // namespace powerlp::presolving
