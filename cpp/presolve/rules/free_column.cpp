// A column whose bounds are absent, or implied by its rows, is solved for in an equation and
// substituted in its other rows. An inequality serves too if it alone stops the column.
#include "presolve/locks.h"
#include "presolve/rules.h"

namespace powerlp::presolving {
namespace {

// A pivot is at least this share of the largest entry of its row or of its column...
constexpr double kPivotShare = 1e-2;
// ...and at least this share of both.
constexpr double kLeastPivotShare = 1e-5;
constexpr Index kLongestColumn = 8;
// The most entries that one substitution may add to the matrix, net.
constexpr Index kMostFill = 2;

struct Substitution {
  Index row, col;
  double pivot, rhs, cost;
  Interval bounds;
  SavedLine row_terms, col_terms;

  void undo(Point& point) const {
    const Sum rest = point.residual(rhs, row_terms);
    const double value = rest.value() / pivot;
    const double inside = bounds.nearest(value);
    const bool is_rounding = std::abs((inside - value) * pivot) <= kRounding * rest.magnitude();
    point.x[col] = is_rounding ? inside : value;
    point.row_duals[row] = point.reduced_cost(cost, col_terms) / pivot;
  }
};

bool has_implied_bounds(Workspace& work, Index col) {
  const Interval bounds = work.cols[col].bounds;
  bool lower = bounds.lower == -kInfinity;
  bool upper = bounds.upper == kInfinity;
  for (const Entry& entry : work.matrix.col(col)) {
    if (lower && upper) break;
    const Activity* activity = work.activity(entry.index);
    if (activity == nullptr) continue;
    const Interval& row = work.rows[entry.index].bounds;
    const Interval share = bounds.times(entry.value);
    bool& least = entry.value > 0 ? lower : upper;
    bool& most = entry.value > 0 ? upper : lower;
    least = least || at_most(activity->most.without(share.upper), row.lower - share.lower);
    most = most || at_least(activity->least.without(share.lower), row.upper - share.upper);
  }
  return lower && upper;
}

double largest_size(Line line) {
  double largest = 0;
  for (const Entry& entry : line) largest = std::max(largest, std::abs(entry.value));
  return largest;
}

bool is_stable(Workspace& work, const Entry& pivot, Index col) {
  const Line row = work.matrix.row(pivot.index);
  work.spend(row.size());
  const double row_share = std::abs(pivot.value) / largest_size(row);
  const double col_share = std::abs(pivot.value) / largest_size(work.matrix.col(col));
  return std::max(row_share, col_share) >= kPivotShare &&
         std::min(row_share, col_share) >= kLeastPivotShare;
}

bool fills_little(Workspace& work, Index row, Index col) {
  const Line pivot_row = work.matrix.row(row);
  const Line pivot_col = work.matrix.col(col);
  const Count allowed = Count{kMostFill} + pivot_row.size() + pivot_col.size() - 1;
  if (Count{pivot_row.size() - 1} * (pivot_col.size() - 1) <= allowed) return true;
  Count fill = 0;
  for (const Entry& across : pivot_row) {
    if (across.index == col) continue;
    for (const Entry& down : pivot_col) {
      if (down.index == row) continue;
      work.spend(
          std::min(work.matrix.row(down.index).size(), work.matrix.col(across.index).size()));
      if (work.matrix.find(down.index, across.index) < 0 && ++fill > allowed) return false;
    }
  }
  return true;
}

const Entry* shortest_equation(const Workspace& work, Index col) {
  const Entry* best = nullptr;
  Index best_size = std::numeric_limits<Index>::max();
  for (const Entry& entry : work.matrix.col(col)) {
    const Index size = work.matrix.row(entry.index).size();
    if (size >= best_size || !work.rows[entry.index].bounds.is_point()) continue;
    best = &entry;
    best_size = size;
  }
  return best;
}

}  // namespace

void substitute(Workspace& work, Index row, Index col, double pivot) {
  UndoStack& undo = *work.undo;
  const Column& column = work.cols[col];
  const double rhs = work.rows[row].bounds.lower;
  const SavedLine row_terms = undo.save(work.matrix.row(row), col);
  const SavedLine col_terms = undo.save(work.matrix.col(col), row);
  undo.push(Substitution{row, col, pivot, rhs, column.cost, column.bounds, row_terms, col_terms});
  work.remove_row(row);
  work.remove_col(col);

  const double rhs_magnitude = std::max(std::abs(rhs), work.rows[row].magnitude);
  for (const Term& term : undo[col_terms]) {
    const double factor = -term.value / pivot;
    work.shift_row(term.index, {factor * rhs, std::abs(factor) * rhs_magnitude});
    work.add_to_row(term.index, factor, undo[row_terms]);
  }
  const double dual = column.cost / pivot;
  const double magnitude = std::max(std::abs(dual), column.cost_magnitude / std::abs(pivot));
  if (magnitude == 0) return;
  work.offset += dual * rhs;
  for (const Term& term : undo[row_terms]) {
    work.add_cost(term.index, {-dual * term.value, magnitude * std::abs(term.value)});
  }
}

bool reduce_free_column(Workspace& work, Index col) {
  if (work.matrix.col(col).size() > kLongestColumn) return false;
  const Entry* pivot = shortest_equation(work, col);
  Side direction = Side::lower;
  for (const Side side : {Side::lower, Side::upper}) {
    if (pivot != nullptr || !cost_allows(work.cols[col], side)) continue;
    pivot = locks_toward(work, col, side).only;
    direction = side;
  }
  if (pivot == nullptr || !has_implied_bounds(work, col)) return false;
  const Index row = pivot->index;
  if (!fills_little(work, row, col) || !is_stable(work, *pivot, col)) return false;
  if (!work.rows[row].bounds.is_point()) make_equation(work, row, through(pivot->value, direction));
  substitute(work, row, col, pivot->value);
  return true;
}

}  // namespace powerlp::presolving
