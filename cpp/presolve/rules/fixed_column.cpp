// A column with equal bounds is a constant.
#include "presolve/rules.h"

namespace powerlp::presolving {
namespace {

struct FixedColumn {
  Index col;
  double value, cost;
  SavedLine terms;

  void undo(Point& point) const {
    point.x[col] = value;
    point.reduced_costs[col] = point.reduced_cost(cost, terms);
  }
};

}  // namespace

void fix_column(Workspace& work, Index col, double value) {
  const SavedLine terms = work.undo->save(work.matrix.col(col));
  work.undo->push(FixedColumn{col, value, work.cols[col].cost, terms});
  work.remove_col_at(col, value);
}

bool reduce_fixed_column(Workspace& work, Index col) {
  if (!work.cols[col].bounds.is_point()) return false;
  fix_column(work, col, work.cols[col].bounds.lower);
  return true;
}

}  // namespace powerlp::presolving
