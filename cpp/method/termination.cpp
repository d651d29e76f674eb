#include "method/termination.h"

namespace powerlp {
namespace {

constexpr double kProgress = 0.9;
// An error this far under the worst one is not what holds the run back.
constexpr double kRelevant = 1e-4;
constexpr double kRayRatio = 1e7;

}  // namespace

bool Termination::record(const Residuals& residuals, double effort) {
  const Errors& errors = residuals.errors;
  // A relative gap stays near 1 for as long as the objective falls with it.
  const Errors sizes{residuals.primal_norm, residuals.dual_norm, errors.gap * residuals.gap_scale};
  const double worst = errors.worst();
  idle_ += effort;
  for (const auto part : {&Errors::primal, &Errors::dual, &Errors::gap}) {
    if (!(sizes.*part < kProgress * marks_.*part)) continue;
    marks_.*part = sizes.*part;
    if (errors.*part >= kRelevant * std::min(worst, 1.0)) idle_ = 0;
  }
  if (!(worst < best_)) return false;
  best_ = worst;
  return true;
}

bool looks_infeasible(const Residuals& residuals) {
  // Any feasible x has |x|_1 >= dual_objective / |A'y + multipliers|.
  return residuals.dual_objective >
             kRayRatio * (1 + residuals.b_norm) * (1 + residuals.c_norm + residuals.dual_norm) &&
         residuals.dual_objective > 2 * residuals.primal_objective;
}

bool looks_unbounded(const Residuals& residuals) {
  return -residuals.primal_objective >
             kRayRatio * (1 + residuals.c_norm) * (1 + residuals.b_norm + residuals.primal_norm) &&
         residuals.primal_objective < 2 * residuals.dual_objective;
}

}  // namespace powerlp
