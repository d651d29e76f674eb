// An inequality is dropped if it holds within the column bounds that other rows imply. Those
// bounds are not kept. The row's dual is zero, so there is nothing to undo.
#include "presolve/implied_bounds.h"
#include "presolve/rules.h"

namespace powerlp::presolving {
namespace {

// Offers each column of a row the bounds that follow from it.
void imply_bounds(Workspace& work, Index row, std::vector<ImpliedBounds>& values) {
  const Interval bounds = work.rows[row].bounds;
  const Activity* known = work.activity(row);
  if (known == nullptr || !known->can_imply(bounds)) return;
  const Activity activity = *known;
  work.spend(work.matrix.row(row).size());
  for (const Entry& entry : work.matrix.row(row)) {
    ImpliedBounds& value = values[entry.index];
    const Interval share = value.own.times(entry.value);
    Interval room;
    if (bounds.lower > -kInfinity && activity.most.is_nearly_finite()) {
      room.lower = bounds.lower - activity.most.without(share.upper).value;
    }
    if (bounds.upper < kInfinity && activity.least.is_nearly_finite()) {
      room.upper = bounds.upper - activity.least.without(share.lower).value;
    }
    if (room.lower > share.lower || room.upper < share.upper)
      value.offer(room.over(entry.value), row);
  }
}

bool is_inequality(const Row& row) { return row.alive && !row.bounds.is_point(); }

bool is_implied(const Workspace& work, Index row, const std::vector<ImpliedBounds>& values) {
  const Interval& bounds = work.rows[row].bounds;
  const Line line = work.matrix.row(row);
  return (bounds.lower == -kInfinity ||
          at_least(implied_end<Side::lower>(line, row, values, work.rows), bounds.lower)) &&
         (bounds.upper == kInfinity ||
          at_most(implied_end<Side::upper>(line, row, values, work.rows), bounds.upper));
}

}  // namespace

Index reduce_implied_rows(Workspace& work) {
  if (std::none_of(work.rows.begin(), work.rows.end(), is_inequality)) return 0;
  std::vector<ImpliedBounds> values;
  values.reserve(work.cols.size());
  for (const Column& column : work.cols) values.emplace_back(column.bounds);
  for (Index row = 0; row < length(work.rows); ++row) {
    if (work.rows[row].alive) imply_bounds(work, row, values);
  }
  Index reductions = 0;
  for (Index row = 0; row < length(work.rows); ++row) {
    if (!is_inequality(work.rows[row])) continue;
    work.spend(work.matrix.row(row).size());
    if (!is_implied(work, row, values)) continue;
    work.remove_row(row);
    ++reductions;
  }
  return reductions;
}

}  // namespace powerlp::presolving
