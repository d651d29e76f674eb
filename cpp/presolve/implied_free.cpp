#include "presolve/implied_free.h"

namespace powerlp::presolving {
namespace {

// Adds to the column's hints the bounds that one of its rows implies.
inline void note_implied(Column& column, double entry, const Interval& row,
                         const Activity& activity) {
  const Interval share = column.bounds.times(entry);
  if (row.lower > -kInfinity && activity.most.is_nearly_finite()) {
    (entry > 0 ? column.lower_hint : column.upper_hint) |=
        at_most(activity.most.without(share.upper), row.lower - share.lower);
  }
  if (row.upper < kInfinity && activity.least.is_nearly_finite()) {
    (entry > 0 ? column.upper_hint : column.lower_hint) |=
        at_least(activity.least.without(share.lower), row.upper - share.upper);
  }
}

}  // namespace

void gather_hints(Workspace& work) {
  for (Index row = 0; row < length(work.rows); ++row) {
    Row& state = work.rows[row];
    if (!std::exchange(state.has_news, false) || !state.alive) continue;
    const Activity* known = work.activity(row);
    if (known == nullptr || !known->can_imply(state.bounds)) continue;
    const Activity activity = *known;
    const Interval bounds = state.bounds;
    work.spend(work.matrix.row(row).size());
    for (const Entry& entry : work.matrix.row(row)) {
      note_implied(work.cols[entry.index], entry.value, bounds, activity);
    }
  }
}

bool has_implied_bounds(Workspace& work, Index col) {
  Column& column = work.cols[col];
  column.lower_hint = column.upper_hint = false;
  for (const Entry& entry : work.matrix.col(col)) {
    if (seems_free(column)) break;
    const Activity* activity = work.activity(entry.index);
    if (activity) note_implied(column, entry.value, work.rows[entry.index].bounds, *activity);
  }
  return seems_free(column);
}

bool drop_implied_bound(Workspace& work, Index col, Side side) {
  Column& column = work.cols[col];
  if (std::isinf(bound_at(column.bounds, side))) return true;
  const bool& hint = side == Side::lower ? column.lower_hint : column.upper_hint;
  if (!hint) return false;
  has_implied_bounds(work, col);
  if (!hint) return false;
  work.loosen_col(col, side == Side::lower ? Interval{-kInfinity, column.bounds.upper}
                                           : Interval{column.bounds.lower, kInfinity});
  return true;
}

}  // namespace powerlp::presolving
