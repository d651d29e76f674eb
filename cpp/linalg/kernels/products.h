#pragma once

#include <algorithm>
#include <array>

#include "linalg/cholesky/blocks.h"
#include "linalg/kernels/dots.h"
#include "linalg/kernels/panel_solves.h"

namespace powerlp::linalg {

// A x and A' y. Dense blocks go through the panel kernels. Strips, the long columns with no gap in
// their rows, need no indices. The rest is done as inner products, which never wait for a store,
// over A itself and over a copy by rows sorted by length.
class Products {
 public:
  Products(const SparseMatrix& matrix, const Layout& layout, const Blocks& blocks, Poller& poller);

  // These use scratch space, so two threads must not call them at once.
  void multiply(const double* x, double* out) const;
  // Calls put(col, its product with y) for each column.
  template <typename Put>
  void multiply_transposed(const double* y, Put put) const;

  // The modelled time of either.
  double cycles() const;

 private:
  std::vector<char> choose_blocks();
  void copy_rows(Poller& poller);
  double strip_dot(Index col, const double* y) const;
  void permute_negated(const double* y) const;

  const SparseMatrix& matrix_;
  const Layout& layout_;
  const Blocks& blocks_;
  IndexVector dense_blocks_;
  IndexVector strips_;
  Runs column_runs_;
  Runs row_runs_;
  // The row of A at each place of the copy.
  IndexVector row_order_;
  IndexVector row_index_;
  Vector row_value_;
  // In the order of the factor.
  mutable Vector permuted_;
};

template <typename Put>
void Products::multiply_transposed(const double* y, Put put) const {
  dots(column_runs_, matrix_.index.data(), matrix_.value.data(), y, put);
  for (const Index col : strips_) put(col, strip_dot(col, y));
  if (dense_blocks_.empty()) return;
  permute_negated(y);
  std::array<double, kPanelWidth> part;
  for (const Index block : dense_blocks_) {
    const Source& source = blocks_.sources()[block];
    const Index* cols = blocks_.columns_of(block);
    std::fill_n(part.begin(), source.stride, 0.0);
    subtract_transposed_product(source, permuted_.data(), part.data());
    for (Index k = 0; k < source.width; ++k) put(cols[k], part[k]);
  }
}

}  // namespace powerlp::linalg
