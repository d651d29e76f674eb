#pragma once

#include "linalg/elimination_tree.h"

namespace powerlp::linalg {

// For each column of the tree, the last column of its supernode. Columns with nested patterns
// share one, and so do others where the stored zeros cost less than a further supernode would.
// The columns that are `simplicial` stay alone.
IndexVector find_supernodes(const EliminationTree& tree, const std::vector<char>& simplicial);

}  // namespace powerlp::linalg
