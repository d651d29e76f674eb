#include "driver/folded_solve.h"

#include "driver/search.h"
#include "model/clean_rays.h"
#include "presolve/folding/folding.h"

namespace powerlp {
namespace {

// Folding keeps no basis and no start, and it would weigh the terms of a center differently.
bool may_fold(const Options& options) {
  return options.presolve && !wants_basis(options) && !options.x0 && !options.center;
}

void offer(const Model& model, Solution point, bool converged, double tolerance, Answer& answer) {
  const Verdict verdict = check_solution(model, point);
  answer.replace(std::move(point), verdict, converged ? verdict.grade(tolerance) : Grade::wrong);
}

}  // namespace

bool try_folding(const Model& model, const Options& options, History& history, Answer& answer) {
  if (!may_fold(options)) return false;
  std::optional<Folding> found = Folding::find(model, history.poller());
  std::optional<Model> folded = found ? found->fold(model) : std::nullopt;
  if (!folded) return false;
  const auto folding = std::make_shared<const Folding>(std::move(*found));
  history.note("folding by symmetry, to " + std::to_string(folded->rows()) + " rows and " +
               std::to_string(folded->cols()) + " columns");

  history.map_points([folding](const Vector& x) { return folding->unfold_primal(x); });
  WarmStartCache cache;
  const Result result =
      search(std::make_shared<const Model>(std::move(*folded)), options, history, cache);
  history.map_points(nullptr);

  const double tolerance = options.tolerance;
  if (result.solution) {
    offer(model, folding->unfold(*result.solution), result.status == Status::optimal, tolerance,
          answer);
  }
  if (is_limit(result.status)) throw Stopped(result.status);
  if (result.dual_ray)
    answer.dual_ray = as_dual_ray(model, folding->unfold_dual(*result.dual_ray), tolerance);
  return answer.grade != Grade::wrong || answer.has_ray();
}

}  // namespace powerlp
