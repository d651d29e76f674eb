// The rules. Each is a file in rules/, with its record and its undo.
#pragma once

#include "presolve/workspace.h"

namespace powerlp::presolving {

// Rules for one row or one column, which is alive. They say whether they changed anything.
bool reduce_empty_row(Workspace& work, Index row);
bool reduce_singleton_row(Workspace& work, Index row);
bool reduce_redundant_row(Workspace& work, Index row);
bool reduce_forcing_row(Workspace& work, Index row);
// Its undo leaves none of the multipliers at zero.
bool reduce_forcing_row_strictly(Workspace& work, Index row);
bool reduce_doubleton_equation(Workspace& work, Index row);

bool reduce_fixed_column(Workspace& work, Index col);
bool reduce_unlocked_column(Workspace& work, Index col);
bool reduce_forcing_column(Workspace& work, Index col);
bool reduce_slack_column(Workspace& work, Index col);
bool reduce_tight_row(Workspace& work, Index col);
bool reduce_free_column(Workspace& work, Index col);

// Rules that sweep the whole model. They return the number of reductions.
Index reduce_free_columns(Workspace& work);
Index reduce_dependent_equations(Workspace& work);
Index reduce_parallel_rows(Workspace& work);
Index reduce_parallel_columns(Workspace& work);
Index reduce_dominated_columns(Workspace& work);
Index reduce_implied_rows(Workspace& work);

// Steps that several rules share. Each leaves its own record.

// Removes a column at a value, where its reduced cost may take either sign.
void fix_column(Workspace& work, Index col, double value);
// Removes a column at a finite bound, where its reduced cost is known to have that side's sign.
void fix_dominated_column(Workspace& work, Index col, Side side);
// Makes an equation of a row whose dual is known to have that side's sign.
void make_equation(Workspace& work, Index row, Side side);

}  // namespace powerlp::presolving
