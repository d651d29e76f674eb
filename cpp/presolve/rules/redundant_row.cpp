// A row bound that the column bounds imply is dropped, and so is a row with no bound left.
// A dropped bound has no multiplier, so there is nothing to undo.
#include "presolve/rules.h"

namespace powerlp::presolving {

bool reduce_redundant_row(Workspace& work, Index row) {
  const Interval old = work.rows[row].bounds;
  Interval needed = old;
  if (const Activity* activity = work.activity(row)) {
    if (at_least(activity->least.total(), old.lower)) needed.lower = -kInfinity;
    if (at_most(activity->most.total(), old.upper)) needed.upper = kInfinity;
  }
  if (needed.is_free()) {
    work.remove_row(row);
    return true;
  }
  // An equation with one implied side is a forcing row.
  if (old.is_point() || (needed.lower == old.lower && needed.upper == old.upper)) return false;
  work.set_row_bounds(row, needed);
  return true;
}

}  // namespace powerlp::presolving
