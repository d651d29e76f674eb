#pragma once

#include "base/sparse_matrix.h"

namespace powerlp::linalg {

// The symmetric matrix left of the KKT system when the columns E of A are eliminated and the
// columns K are kept:
//
//     [ A_E W_E A_E' + R     A_K     ]
//     [ A_K'               -W_K^-1   ]
//
// Its nodes are the rows of A, whose pivots are positive, and then the kept columns, whose
// pivots are negative. It is never stored: its entries are summed straight into the factor.
struct ReducedMatrix {
  static constexpr Index kEliminated = -1;

  // Keeps the columns with more than `longest` entries.
  ReducedMatrix(const SparseMatrix& matrix, Index longest)
      : a(&matrix), node_of(matrix.cols(), kEliminated) {
    for (Index col = 0; col < matrix.cols(); ++col) {
      if (matrix.count(col) <= longest) continue;
      node_of[col] = size();
      kept.push_back(col);
    }
  }

  Index size() const { return a->rows + length(kept); }
  bool is_kept(Index col) const { return node_of[col] != kEliminated; }

  const SparseMatrix* a;
  IndexVector kept;
  IndexVector node_of;
};

}  // namespace powerlp::linalg
