// Bounds that constraints imply for their variables: rows for x, or columns for the row duals.
#pragma once

#include "presolve/dynamic_matrix.h"
#include "presolve/sums.h"

namespace powerlp::presolving {

// An implied bound rests on one constraint, its source, and on other variables' own bounds.
struct ImpliedBounds {
  explicit ImpliedBounds(const Interval& bounds) : own(bounds), best(bounds) {}

  void offer(const Interval& bounds, Index source) {
    if (bounds.lower > best.lower) {
      best.lower = bounds.lower;
      lower_source = source;
    }
    if (bounds.upper < best.upper) {
      best.upper = bounds.upper;
      upper_source = source;
    }
  }

  Interval own, best;
  Index lower_source = -1, upper_source = -1;
};

// Offers each variable of a constraint the bounds that follow from it.
inline void imply_bounds(Line line, Index source, const Interval& bounds, const Activity& activity,
                         std::vector<ImpliedBounds>& variables) {
  const bool from_lower = bounds.lower > -kInfinity && activity.most.is_nearly_finite();
  const bool from_upper = bounds.upper < kInfinity && activity.least.is_nearly_finite();
  if (!from_lower && !from_upper) return;
  for (const Entry& entry : line) {
    ImpliedBounds& variable = variables[entry.index];
    const Interval share = variable.own.times(entry.value);
    Interval room;
    if (from_lower) room.lower = bounds.lower - activity.most.without(share.upper).value;
    if (from_upper) room.upper = bounds.upper - activity.least.without(share.lower).value;
    if (room.lower <= share.lower && room.upper >= share.upper) continue;
    variable.offer(room.over(entry.value), source);
  }
}

struct Range {
  Estimate least, most;
};

// The range of a constraint within the bounds whose sources are other constraints, still alive.
template <typename Constraint>
Range implied_range(Line line, Index self, const std::vector<ImpliedBounds>& variables,
                    const std::vector<Constraint>& constraints) {
  const auto holds = [&](Index source) {
    return source >= 0 && source != self && constraints[source].alive;
  };
  Range range{{0, 0}, {0, 0}};
  for (const Entry& entry : line) {
    const ImpliedBounds& variable = variables[entry.index];
    const Interval bounds{holds(variable.lower_source) ? variable.best.lower : variable.own.lower,
                          holds(variable.upper_source) ? variable.best.upper : variable.own.upper};
    const Interval share = bounds.times(entry.value);
    range.least = {range.least.value + share.lower, range.least.magnitude + std::abs(share.lower)};
    range.most = {range.most.value + share.upper, range.most.magnitude + std::abs(share.upper)};
    if (range.least.magnitude == kInfinity && range.most.magnitude == kInfinity) break;
  }
  return range;
}

}  // namespace powerlp::presolving
