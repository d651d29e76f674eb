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

// Whether the cost is too large to be the error of earlier reductions.
inline bool has_real_cost(const Column& column) {
  return std::abs(column.cost) > kViolation * column.cost_magnitude;
}

}  // namespace powerlp::presolving
