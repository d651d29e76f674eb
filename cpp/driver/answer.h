#pragma once

#include <optional>

#include "method/run.h"
#include "model/check.h"

namespace powerlp {

// The best point found for a model, with its check.
struct Answer {
  std::optional<Solution> solution;
  Verdict verdict;
  Grade grade = Grade::wrong;

  // Keeps the candidate if it is better. `converged` says that the method believes in it; without
  // that, a model in tiny units would pass the check at any point.
  Grade consider(const Model& model, Solution candidate, bool converged, double tolerance) {
    const Verdict checked = check_solution(model, candidate);
    Grade given = Grade::wrong;
    if (converged && checked.errors.worst() <= tolerance)
      given = checked.exact ? Grade::exact : Grade::optimal;
    if (!solution || given > grade ||
        (given == grade && checked.errors.worst() < verdict.errors.worst())) {
      solution = std::move(candidate);
      verdict = checked;
      grade = given;
    }
    return given;
  }
};

}  // namespace powerlp
