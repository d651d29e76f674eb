#pragma once

#include "linalg/pivots.h"
#include "linalg/position_map.h"

namespace powerlp::linalg {

// The simplicial columns of a factor. Each subtracts its outer product from the later columns,
// panels included, through a map of positions.
class SimplicialColumns {
 public:
  SimplicialColumns(const Layout& layout, Pacer& pacer);

  void factor(double* values, Pivots& pivots, Pacer& pacer) const;
  // Their part of x = L^-1 x, and of x = L'^-1 x.
  void solve_forward(const double* values, double* x) const;
  void solve_backward(const double* values, double* x) const;

 private:
  const Layout& layout_;
  PositionMap map_;
};

}  // namespace powerlp::linalg
