// The coarsest equitable partition of a model's rows and columns.
//
// A partition is equitable if the members of a class have the same bounds and cost, and the same
// multiset of entries in each class of the other kind. The orbits of any symmetry of the model are
// such classes, but no symmetry has to be found: colour refinement starts from one class of each
// kind, and splits classes until that holds.
//
// A multiset is known by the sum of its members' hashes. When a class splits, one part keeps the
// colour and only the others are announced to their neighbours, since what a line has in that part
// follows by subtraction. A long chain of splits therefore costs no more than the lines on it.
#pragma once

#include <optional>

#include "base/poller.h"
#include "model/model.h"

namespace powerlp::presolving {

// Of the rows or of the columns. Classes are numbered in the order of their first members.
struct Partition {
  IndexVector class_of;
  // Of each class.
  IndexVector first, size;

  Index classes() const { return length(size); }
};

struct EquitablePartition {
  Partition rows, cols;
};

// Gives up as soon as the rows or the columns have more classes than this share of their number,
// or at a limit on work that is proportional to the model's size.
std::optional<EquitablePartition> refine_colours(const Model& model, double most_share,
                                                 Poller& poller);

}  // namespace powerlp::presolving
