// The products of the lines of a scaled matrix, F A G for diagonal F and G, with a vector x.
//
// Their time is that of reading the entries. Those of a combinatorial model are all 1 or -1, and
// need not be read: line k then gives F_kk times a sum of entries of (G x, -G x).
#pragma once

#include "base/sparse_matrix.h"
#include "linalg/kernels/runs.h"

namespace powerlp {

class ScaledLines {
 public:
  ScaledLines() = default;
  // Column k of `lines` holds line k of A, in any order. Lines of equal length should lie together.
  ScaledLines(SparseMatrix lines, Vector own_factor, Vector other_factor);

  Index entries() const { return length(index_); }
  void multiply(const Vector& x, Vector& out) const;

 private:
  linalg::Runs runs_;
  IndexVector index_;
  // Either the scaled entries, or the factors and room for (G x, -G x).
  Vector value_;
  Vector own_factor_, other_factor_;
  mutable Vector signed_;
};

}  // namespace powerlp
