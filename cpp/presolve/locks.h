// Which rows stop a column from moving.
#pragma once

#include "presolve/workspace.h"

namespace powerlp::presolving {

struct Locks {
  // Counted no further than two.
  Index count = 0;
  // The entry of the only such row, if there is just one.
  const Entry* only = nullptr;
};

// The rows that may stop a column on its way toward one of its bounds.
inline Locks locks_toward(const Workspace& work, Index col, Side side) {
  Locks locks;
  for (const Entry& entry : work.matrix.col(col)) {
    if (std::isinf(bound_at(work.rows[entry.index].bounds, through(entry.value, side)))) continue;
    if (++locks.count == 2) return {2, nullptr};
    locks.only = &entry;
  }
  return locks;
}

// Whether the objective is no worse toward that side.
inline bool cost_allows(const Column& column, Side side) {
  return side == Side::lower ? column.cost >= 0 : column.cost <= 0;
}

// A quick test that no rule about locks applies: each way that the cost allows is stopped by a
// bound and a row, by two rows, or by an equation.
inline bool is_held(const Workspace& work, Index col) {
  const Column& column = work.cols[col];
  const auto needed = [&column](Side side) {
    return cost_allows(column, side) ? 1 + int{std::isinf(bound_at(column.bounds, side))} : 0;
  };
  int down = needed(Side::lower);
  int up = needed(Side::upper);
  for (const Entry& entry : work.matrix.col(col)) {
    const Interval& row = work.rows[entry.index].bounds;
    if (row.is_point()) return true;
    const Interval limits = row.times(entry.value);
    down -= int{limits.lower > -kInfinity};
    up -= int{limits.upper < kInfinity};
    if (std::max(down, up) <= 0) return true;
  }
  return false;
}

// Whether the cost is too large to be the error of earlier reductions.
inline bool has_real_cost(const Column& column) {
  return std::abs(column.cost) > kViolation * column.cost_magnitude;
}

}  // namespace powerlp::presolving
