// The search for equations that are combinations of others.
#pragma once

#include "presolve/workspace.h"

namespace powerlp::presolving {

// Some combination of equations, in which `row` takes part.
struct Combination {
  Index row;
  Estimate rhs;
};

// Combinations whose entries all cancel. No combination uses the `row` of another, so all of
// those rows can go at once. The work is limited, so some may be missed.
std::vector<Combination> vanishing_combinations(Workspace& work);

}  // namespace powerlp::presolving
