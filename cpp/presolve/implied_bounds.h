// Bounds that constraints imply for their variables: rows for x, or columns for the row duals.
#pragma once

#include "presolve/workspace.h"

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

// One end of the range of a constraint, within the bounds whose sources are other constraints
// that are still alive.
template <Side kSide, typename Constraint>
Estimate implied_end(Line line, Index self, const std::vector<ImpliedBounds>& variables,
                     const List<Constraint>& constraints) {
  Estimate end{0, 0};
  for (const Entry& entry : line) {
    const ImpliedBounds& variable = variables[entry.index];
    const bool is_lower = through(entry.value, kSide) == Side::lower;
    const Index source = is_lower ? variable.lower_source : variable.upper_source;
    const bool holds = source < 0 || (source != self && constraints[source].alive);
    const Interval& bounds = holds ? variable.best : variable.own;
    const double term = entry.value * (is_lower ? bounds.lower : bounds.upper);
    end = {end.value + term, end.magnitude + std::abs(term)};
    if (end.magnitude == kInfinity) break;
  }
  return end;
}

}  // namespace powerlp::presolving
