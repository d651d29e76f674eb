// The choice of the matrix to factor, of its ordering and of the back end.
#pragma once

#include "linalg/elimination_tree.h"
#include "linalg/kkt_system.h"

namespace powerlp::linalg {

struct Plan {
  ReducedMatrix matrix;
  // Empty for the dense back end.
  Graph graph;
  EliminationTree tree;
  // How many of the last nodes have to stay last.
  Index postponed;
  Backend backend;
  const char* ordering;
  // The modelled time of one iteration.
  double cycles;
};

Plan choose_plan(const SparseMatrix& matrix, const LinearOptions& options, Watch& watch);

}  // namespace powerlp::linalg
