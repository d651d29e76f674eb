#include "driver/certificates.h"

#include <array>
#include <cmath>

#include "driver/attempt.h"
#include "model/auxiliary.h"

namespace powerlp {
namespace {

constexpr double kTolerance = 1e-9;
// Shares of a ray's largest entry under which the others are dropped. The sparsest is tried first.
constexpr std::array kNoiseLevels{1e-7, 1e-10, 1e-13, 0.0};

// The ray without its noise and with a largest entry near 1, if some version of it `holds`.
template <typename Check>
std::optional<Vector> cleaned(const Vector& ray, Check holds) {
  double size = 0;
  for (const double entry : ray) size = std::max(size, std::abs(entry));
  if (!(size > 0 && size < kInfinity)) return std::nullopt;
  for (const double level : kNoiseLevels) {
    Vector clean = ray;
    for (double& entry : clean)
      entry = std::abs(entry) > level * size ? std::ldexp(entry, -std::ilogb(size)) : 0;
    if (holds(clean)) return clean;
  }
  return std::nullopt;
}

// Solves an auxiliary problem, with presolve and then without, until its solution `settles` things.
template <typename Settles>
void solve_until(Model auxiliary, Options options, Journal& journal, Settles settles) {
  const auto model = std::make_shared<const Model>(std::move(auxiliary));
  options.tolerance = kTolerance;
  Plan plan;
  plan.auxiliary = true;
  for (const bool presolve : {true, false}) {
    if (presolve && !options.presolve) continue;
    plan.presolve = presolve;
    Memory memory;
    Answer answer;
    attempt(model, options, plan, journal, memory, answer);
    if (answer.solution && settles(*answer.solution, answer.grade)) return;
  }
}

bool is_feasible(const Model& model, Vector x, double tolerance) {
  x.resize(model.cols());
  return check_solution(model, {std::move(x), Vector(model.rows()), Vector(model.cols())})
      .feasible(tolerance);
}

}  // namespace

Certificates find_certificates(const Model& model, const Options& options, Journal& journal) {
  Certificates found;
  bool feasible = false;
  solve_until(elastic_model(model), options, journal, [&](const Solution& solution, Grade grade) {
    found.dual_ray =
        cleaned(solution.row_duals, [&](const Vector& y) { return proves_infeasible(model, y); });
    feasible = feasible || is_feasible(model, solution.x, kTolerance);
    return found.dual_ray || (feasible && grade != Grade::wrong);
  });
  if (found.dual_ray || !feasible) return found;
  solve_until(recession_model(model), options, journal, [&](const Solution& solution, Grade grade) {
    found.primal_ray =
        cleaned(solution.x, [&](const Vector& d) { return is_improving_ray(model, d); });
    return found.primal_ray ||
           (grade == Grade::exact && objective_value(model, solution.x) >= model.offset);
  });
  return found;
}

}  // namespace powerlp
