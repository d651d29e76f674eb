// Which column bounds are implied by a row, and so could be dropped.
#pragma once

#include "presolve/workspace.h"

namespace powerlp::presolving {

// Sets the hints of the columns in rows that have changed since the last call.
void gather_hints(Workspace& work);

// A quick filter: whether each bound is absent or has a hint.
inline bool seems_free(const Column& column) {
  return (column.lower_hint || column.bounds.lower == -kInfinity) &&
         (column.upper_hint || column.bounds.upper == kInfinity);
}

// Whether each bound is absent or implied now. Renews the column's hints, which grow stale.
bool has_implied_bounds(Workspace& work, Index col);

// Drops a bound if it has a hint and is implied now. Says whether the bound is then absent.
// A dropped bound has no multiplier, so there is nothing to undo.
bool drop_implied_bound(Workspace& work, Index col, Side side);

}  // namespace powerlp::presolving
