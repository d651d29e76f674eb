// Solving an equation for one column, and putting the result into that column's other rows.
#pragma once

#include "presolve/workspace.h"

namespace powerlp::presolving {

// Whether substituting on this entry keeps errors small and the matrix well scaled.
bool is_safe_pivot(Workspace& work, Index row, Index col, double pivot);

// Removes the equation and the column, whose bounds must be implied by what is left.
void substitute(Workspace& work, Index row, Index col, double pivot);

}  // namespace powerlp::presolving
