// Solves a symmetric model by way of its folded one.
//
// That is a whole search of its own, refinement included. Its point or dual ray is unfolded, and
// counts only if it passes the check on the user's model. A primal ray is left to the search on
// that model, which also has to find a feasible point.
#pragma once

#include "driver/answer.h"
#include "driver/history.h"

namespace powerlp {

// Returns whether it has settled the model. If not, `answer` may have a point that fails.
bool try_folding(const Model& model, const Options& options, History& history, Answer& answer);

}  // namespace powerlp
