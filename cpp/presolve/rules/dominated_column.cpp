// A column goes to a bound if its reduced cost has that side's sign for all row duals that the
// other columns allow. This is the dual of an implied row.
#include "presolve/implied_bounds.h"
#include "presolve/rules.h"

namespace powerlp::presolving {
namespace {

struct DominatedColumn {
  Index col;
  Side side;
  double value, cost;
  SavedLine terms;

  void undo(Point& point) const {
    point.x[col] = value;
    point.reduced_costs[col] = signed_for(side, point.reduced_cost(cost, terms));
  }
};

// The range that a column's dual constraint allows for its entries times the row duals.
Interval dual_constraint(const Column& column) {
  return {column.bounds.lower == -kInfinity ? column.cost : -kInfinity,
          column.bounds.upper == kInfinity ? column.cost : kInfinity};
}

// The duals' own bounds: their signs, and the constraints of columns with one entry.
std::vector<ImpliedBounds> direct_dual_bounds(const Workspace& work, std::vector<bool>& is_used) {
  std::vector<ImpliedBounds> duals;
  duals.reserve(work.rows.size());
  for (const Row& row : work.rows) {
    duals.emplace_back(Interval{row.bounds.upper == kInfinity ? 0 : -kInfinity,
                                row.bounds.lower == -kInfinity ? 0 : kInfinity});
  }
  for (Index col = 0; col < length(work.cols); ++col) {
    const Line line = work.matrix.col(col);
    if (line.size() != 1) continue;
    duals[line[0].index].offer(dual_constraint(work.cols[col]).over(line[0].value), col);
  }
  for (ImpliedBounds& dual : duals) {
    for (const Index source : {dual.lower_source, dual.upper_source}) {
      if (source >= 0) is_used[source] = true;
    }
    dual = ImpliedBounds(dual.best);
  }
  return duals;
}

}  // namespace

void fix_dominated_column(Workspace& work, Index col, Side side) {
  const double value = bound_at(work.cols[col].bounds, side);
  const SavedLine terms = work.undo->save(work.matrix.col(col));
  work.undo->push(DominatedColumn{col, side, value, work.cols[col].cost, terms});
  work.remove_col_at(col, value);
}

Index reduce_dominated_columns(Workspace& work) {
  std::vector<bool> is_used(work.cols.size(), false);
  std::vector<ImpliedBounds> duals = direct_dual_bounds(work, is_used);
  for (Index col = 0; col < length(work.cols); ++col) {
    const Line line = work.matrix.col(col);
    const Interval constraint = dual_constraint(work.cols[col]);
    if (line.size() < 2 || constraint.is_free()) continue;
    work.spend(line.size());
    Activity activity;
    for (const Entry& entry : line) activity.add(duals[entry.index].own.times(entry.value));
    imply_bounds(line, col, constraint, activity, duals);
  }
  Index reductions = 0;
  for (Index col = 0; col < length(work.cols); ++col) {
    const Column& column = work.cols[col];
    if (!column.alive || is_used[col]) continue;
    work.spend(work.matrix.col(col).size());
    const Range range = implied_range(work.matrix.col(col), col, duals, work.cols);
    if (column.bounds.lower > -kInfinity && at_most(range.most, column.cost)) {
      fix_dominated_column(work, col, Side::lower);
    } else if (column.bounds.upper < kInfinity && at_least(range.least, column.cost)) {
      fix_dominated_column(work, col, Side::upper);
    }
    if (!column.alive) ++reductions;
  }
  return reductions;
}

}  // namespace powerlp::presolving
