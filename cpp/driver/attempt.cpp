#include "driver/attempt.h"

#include <cmath>
#include <stdexcept>
#include <string>

#include "driver/model_referee.h"
#include "method/power.h"
#include "method/primal_dual.h"
#include "method/run.h"
#include "method/start.h"

namespace powerlp {
namespace {

constexpr double kJam = 1e-4;
constexpr double kCautiousJam = 1e2;
// The power method's default alpha, far beyond the proofs and best on real models.
constexpr double kLongStep = 0.9;

bool same_matrix(const SparseMatrix& a, const SparseMatrix& b) {
  return a.rows == b.rows && a.start == b.start && a.index == b.index && a.value == b.value;
}

void analyse(LinearOptions options, const Plan& plan, Journal& journal, Memory& memory) {
  const SparseMatrix& matrix = memory.reduction->form.matrix;
  if (!memory.system || memory.cautious != plan.cautious ||
      !same_matrix(memory.analysed->form.matrix, matrix)) {
    memory.system.reset();
    memory.cautious = options.cautious = plan.cautious;
    memory.analysed = memory.reduction;
    memory.system = std::make_unique<KktSystem>(matrix, options, journal.watch());
  }
  if (journal.hooks().setup) {
    journal.hooks().setup({matrix.rows, matrix.cols(), matrix.entries(), memory.system->summary()});
  }
}

Iterate guess_from(const Reduction& reduction, const Vector& x) {
  return reduction.reduce({x, Vector(reduction.original->rows()), Vector(x.size())});
}

// The user's own point, with the slack of each violated row moved inside.
Iterate users_start(const Reduction& reduction, const Vector& x0) {
  const Form& form = reduction.form;
  Iterate point = guess_from(reduction, x0);
  for (Index k = 0; k < form.pairs(); ++k) {
    if (point.slack[k] > 0) continue;
    const Index j = form.column_of(k);
    if (form.source[j] >= 0) {
      throw std::invalid_argument("x0[" + std::to_string(form.source[j]) +
                                  "] is not strictly inside its bounds, as method=\"power\" needs");
    }
    const double range = j < form.boxed ? form.upper[j] - form.lower[j] : kInfinity;
    const double inside = std::min(1 - point.slack[k], range / 2);
    point.x[j] += form.sign_of(k) * (inside - point.slack[k]);
    point.slack[k] = inside;
    if (j < form.boxed) point.slack[k == j ? form.bounded + j : j] = range - inside;
  }
  return point;
}

PowerSettings power_settings(const Options& options, const Plan& plan, const Hooks& hooks) {
  PowerSettings settings;
  if (plan.auxiliary || !is_verbatim(options)) settings.jam = plan.cautious ? kCautiousJam : kJam;
  settings.relative = plan.scale;
  if (!plan.auxiliary) {
    settings.r_early = options.r_early.value_or(1);
    settings.r_late = options.r_late.value_or(1);
    settings.rule = options.step.value_or(StepRule::constant);
    settings.alpha = options.alpha;
    settings.custom = hooks.step;
  }
  if (plan.auxiliary || (!options.step && !options.alpha)) settings.alpha = kLongStep;
  return settings;
}

std::unique_ptr<Stepper> make_stepper(const Options& options, const Plan& plan, const Hooks& hooks,
                                      const Memory& memory, Projector& projector) {
  const Reduction& reduction = *memory.reduction;
  const Form& form = reduction.form;
  const bool has_x0 = options.x0 && !plan.auxiliary;
  Iterate start;
  if (plan.warm && memory.optimum) {
    start = warm_start(form, reduction.reduce(*memory.optimum), 1e-2);
  } else if (has_x0 && options.method == Method::power) {
    start = users_start(reduction, *options.x0);
  } else if (has_x0 && plan.warm) {
    start = warm_start(form, guess_from(reduction, *options.x0), 1);
  } else {
    start = cold_start(form, projector);
  }
  if (options.method == Method::hybrid)
    return std::make_unique<PrimalDual>(form, projector, std::move(start));
  enter_boxes(form, start);
  return std::make_unique<PowerMethod>(form, projector, std::move(start),
                                       power_settings(options, plan, hooks));
}

Policy policy_for(const Options& options, const Plan& plan) {
  Policy policy;
  policy.tolerance = options.tolerance;
  policy.suspicious = plan.suspicious && !plan.auxiliary;
  policy.patience = options.method == Method::hybrid ? 15 : 60;
  if (plan.auxiliary || !is_verbatim(options)) {
    policy.finish_below =
        std::max(options.method == Method::power ? 1e-5 : 1e-8, options.tolerance);
    policy.extra_steps = 2;
  }
  if (options.center && !plan.auxiliary) {
    policy.center_power = options.r_late.value_or(1);
    policy.finish_below = std::max(policy.finish_below, options.tolerance);
    policy.extra_steps = policy.patience;
  }
  return policy;
}

}  // namespace

Ending attempt(const std::shared_ptr<const Model>& model, const Options& options, const Plan& plan,
               Journal& journal, Memory& memory, Answer& answer) {
  const auto reduction = std::make_shared<Reduction>();
  reduction->original = model;
  if (plan.presolve) {
    const Presolved& presolved = reduction->presolved.emplace(presolve(*model, journal.watch()));
    if (presolved.outcome == Presolved::Outcome::infeasible) return Ending::infeasible;
    if (presolved.outcome == Presolved::Outcome::unbounded) return Ending::unbounded;
  }
  reduction->form = make_form(reduction->reduced(), plan.scale);
  journal.watch().check();
  const Form& form = reduction->form;
  ModelReferee referee(reduction, options.tolerance, plan.auxiliary, journal, answer);
  memory.reduction = reduction;
  if (form.cols() == 0) {
    if (referee.offer(form.zero_point(), true) == Grade::wrong) return Ending::infeasible;
    const bool no_rows = form.rows() == 0;
    if (options.center && !plan.presolve)
      referee.offer_centers(form.zero_point(), {{true, true}, {no_rows, no_rows}});
    return Ending::solved;
  }

  analyse(options.linear, plan, journal, memory);
  Projector projector(form, *memory.system, journal.watch());
  const auto stepper = make_stepper(options, plan, journal.hooks(), memory, projector);
  return run(form, *stepper, projector, policy_for(options, plan), referee);
}

}  // namespace powerlp
