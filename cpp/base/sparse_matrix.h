#pragma once

#include "base/types.h"

namespace powerlp {

// Compressed sparse columns. Within a column the row indices ascend and do not repeat.
struct SparseMatrix {
  Index rows = 0;
  IndexVector start{0};
  IndexVector index;
  Vector value;

  Index cols() const { return length(start) - 1; }
  Index entries() const { return start.back(); }
  Index count(Index col) const { return start[col + 1] - start[col]; }

  // To build a matrix, push the entries of a column and then close it.
  void push(Index row, double entry) {
    index.push_back(row);
    value.push_back(entry);
  }
  void close_column() { start.push_back(length(index)); }

  // The inner product of one column with a dense vector.
  double dot(Index col, const double* dense) const {
    double sum = 0;
    for (Index k = start[col]; k < start[col + 1]; ++k) sum += value[k] * dense[index[k]];
    return sum;
  }
};

// The result's indices ascend even if those of `matrix` do not.
SparseMatrix transpose(const SparseMatrix& matrix);

}  // namespace powerlp
