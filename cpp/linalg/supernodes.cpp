#include "linalg/supernodes.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "linalg/tuning.h"

namespace powerlp::linalg {
namespace {

// The time that a supernode takes in one iteration.
double supernode_cycles(double width, double below) {
  const double flops = width * (below * below + width * below + width * width / 3);
  const double entries = width * (below + width / 2);
  const double scatter = kPanelScatterCycles * below * below / 2;
  return kPanelCycles + kPanelRowCycles * below + scatter + flops / kFlopsPerCycle +
         kSolvesPerFactor * kSolveEntryCycles * entries;
}

}  // namespace

IndexVector find_supernodes(const EliminationTree& tree, const std::vector<char>& simplicial) {
  const Index size = tree.size();
  // The column that each one has joined, or itself.
  IndexVector top(size);
  std::iota(top.begin(), top.end(), 0);
  IndexVector width(size, 1);
  std::vector<char> continued(size, 0);
  IndexVector children;
  for (Index col = 0; col < size; ++col) {
    const Index parent = tree.parent[col];
    if (simplicial[col] != 0 || parent == EliminationTree::kRoot) continue;
    if (tree.below[col] == tree.below[parent] + 1 && continued[parent] == 0) {
      continued[parent] = 1;
      top[col] = parent;
      width[parent] += width[col];
    } else {
      children.push_back(col);
    }
  }
  const auto flatten = [&] {
    for (Index col = size - 1; col >= 0; --col) top[col] = top[top[col]];
  };
  flatten();

  // From the leaves up, and among siblings the one that needs the fewest zeros first.
  std::sort(children.begin(), children.end(), [&](Index a, Index b) {
    return std::tuple(top[tree.parent[a]], tree.below[b], a) <
           std::tuple(top[tree.parent[b]], tree.below[a], b);
  });
  for (const Index child : children) {
    const Index parent = top[tree.parent[child]];
    const double apart = supernode_cycles(width[child], tree.below[child]) +
                         supernode_cycles(width[parent], tree.below[parent]);
    if (supernode_cycles(width[child] + width[parent], tree.below[parent]) > apart) continue;
    top[child] = parent;
    width[parent] += width[child];
  }
  flatten();
  return top;
}

}  // namespace powerlp::linalg
