#pragma once

#include <algorithm>

#include "base/types.h"

namespace powerlp {

// How far a point is from optimal, each in relative terms.
struct Errors {
  double primal = kNaN;
  double dual = kNaN;
  double gap = kNaN;

  // Infinite if any of the three is NaN.
  double worst() const {
    return primal + dual + gap >= 0 ? std::max({primal, dual, gap}) : kInfinity;
  }
};

}  // namespace powerlp
