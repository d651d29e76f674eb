#pragma once

#include "linalg/graph.h"

namespace powerlp::linalg {

// The nodes in the order of elimination that greedily makes the least approximate fill.
// The last `postponed` nodes of the graph stay last, after those of very high degree.
IndexVector order_by_minimum_fill(const Graph& graph, Index postponed, Pacer& pacer);

}  // namespace powerlp::linalg
