// A column whose bounds are absent, or implied by its rows, is solved for in an equation and
// substituted in its other rows. An inequality serves too if it alone stops the column.
#include "presolve/implied_free.h"
#include "presolve/locks.h"
#include "presolve/rules.h"
#include "presolve/substitution.h"

namespace powerlp::presolving {
namespace {

constexpr Index kLongestColumn = 16;
// The most entries that one substitution may add to the matrix, net.
constexpr Index kMostFill = 2;
// A longer row is added only to a row at least as long. Handing it down a chain of short rows
// would take quadratic time.
constexpr Index kLongRow = 64;

bool is_cheap_to_move(const Workspace& work, Index row, Index col) {
  const Index size = work.matrix.row(row).size();
  const Line line = work.matrix.col(col);
  return size <= kLongRow || std::all_of(line.begin(), line.end(), [&](const Entry& entry) {
           return work.matrix.row(entry.index).size() >= size;
         });
}

bool fills_little(Workspace& work, Index row, Index col) {
  if (!is_cheap_to_move(work, row, col)) return false;
  const Line pivot_row = work.matrix.row(row);
  const Line pivot_col = work.matrix.col(col);
  const Count allowed = Count{kMostFill} + pivot_row.size() + pivot_col.size() - 1;
  if (Count{pivot_row.size() - 1} * (pivot_col.size() - 1) <= allowed) return true;
  // A shorter column must gain entries, which often decides the matter with no lookup.
  work.spend(pivot_row.size());
  Count fill = 0;
  for (const Entry& across : pivot_row) {
    fill += std::max(0, pivot_col.size() - work.matrix.col(across.index).size());
    if (fill > allowed) return false;
  }
  fill = 0;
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

// The shortest equation of the column that is longer than, or placed after, `rejected`.
const Entry* next_equation(const Workspace& work, Index col, const Entry* rejected) {
  const auto rank = [&work](const Entry* entry) {
    return std::pair(work.matrix.row(entry->index).size(), entry);
  };
  const Entry* best = nullptr;
  for (const Entry& entry : work.matrix.col(col)) {
    if (!work.rows[entry.index].bounds.is_point()) continue;
    if (rejected != nullptr && rank(&entry) <= rank(rejected)) continue;
    if (best == nullptr || rank(&entry) < rank(best)) best = &entry;
  }
  return best;
}

bool substitute_by_equation(Workspace& work, Index col, const Entry* pivot) {
  if (!has_implied_bounds(work, col)) return false;
  for (; pivot != nullptr; pivot = next_equation(work, col, pivot)) {
    if (!fills_little(work, pivot->index, col)) return false;
    if (!is_safe_pivot(work, pivot->index, col, pivot->value)) continue;
    substitute(work, pivot->index, col, pivot->value);
    return true;
  }
  return false;
}

bool substitute_by_inequality(Workspace& work, Index col, Side side) {
  if (!cost_allows(work.cols[col], side)) return false;
  const Entry* pivot = locks_toward(work, col, side).only;
  if (pivot == nullptr || !has_implied_bounds(work, col)) return false;
  if (!fills_little(work, pivot->index, col) ||
      !is_safe_pivot(work, pivot->index, col, pivot->value))
    return false;
  make_equation(work, pivot->index, through(pivot->value, side));
  substitute(work, pivot->index, col, pivot->value);
  return true;
}

}  // namespace

bool reduce_free_column(Workspace& work, Index col) {
  if (work.matrix.col(col).size() > kLongestColumn) return false;
  if (const Entry* pivot = next_equation(work, col, nullptr)) {
    return substitute_by_equation(work, col, pivot);
  }
  return substitute_by_inequality(work, col, Side::lower) ||
         substitute_by_inequality(work, col, Side::upper);
}

Index reduce_free_columns(Workspace& work) {
  gather_hints(work);
  Index reductions = 0;
  for (Index col = 0; col < length(work.cols) && work.has_budget(); ++col) {
    const Column& column = work.cols[col];
    if (column.alive && seems_free(column) && reduce_free_column(work, col)) ++reductions;
  }
  return reductions;
}

}  // namespace powerlp::presolving
