#include "driver/attempt.h"

#include <utility>

#include "base/memory_limits.h"
#include "driver/first_order.h"
#include "driver/method_setup.h"
#include "driver/refinement.h"
#include "driver/simplex_first.h"
#include "driver/vertex.h"

namespace powerlp {
namespace {

bool same_matrix(const SparseMatrix& a, const SparseMatrix& b) {
  return a.rows == b.rows && a.start == b.start && a.index == b.index && a.value == b.value;
}

bool same_model(const Model& a, const Model& b) {
  return a.row_lower == b.row_lower && a.row_upper == b.row_upper && a.col_lower == b.col_lower &&
         a.col_upper == b.col_upper && a.cost == b.cost && same_matrix(a.matrix, b.matrix);
}

// Returns false if another method has settled the model meanwhile.
bool analyse(const std::shared_ptr<const Reduction>& reduction, const Options& options,
             const Plan& plan, History& history, WarmStartCache& cache, Answer& answer,
             std::optional<Guess>& guess) {
  const SparseMatrix& matrix = reduction->form.matrix;
  if (cache.system && cache.cautious == plan.cautious &&
      same_matrix(cache.analysed->form.matrix, matrix))
    return true;
  history.note("ordering and analysis of the factor");
  cache.system.reset();
  LinearOptions linear = options.linear;
  cache.cautious = linear.cautious = plan.cautious;
  cache.analysed = reduction;
  try {
    linalg::Analysis analysis = linalg::analyse(matrix, linear, history.poller());
    if (plan.may_choose && (try_simplex_first(*reduction, analysis, options, history, answer) ||
                            try_first_order(*reduction, analysis, options, history, answer, guess)))
      return false;
    cache.system = std::make_unique<KktSystem>(std::move(analysis), linear, history.poller());
  } catch (const OutOfMemory& lack) {
    if (!plan.may_choose) throw;
    history.note(std::string("simplex: ") + lack.what());
    if (!solve_by_simplex(*reduction, options, history, answer)) throw;
    return false;
  }
  return true;
}

// A rough count in Poller's units: the factorisation, the solves, and the passes over vectors.
double step_work(const Form& form, const FactorSummary& factor) {
  constexpr double kFlopsPerUnit = 40, kPerFactorEntry = 8, kPerItem = 40;
  return factor.flops / kFlopsPerUnit +
         kPerFactorEntry * static_cast<double>(factor.factor_entries) + kPerItem * form.items();
}

// The point has not been checked, so pivots in double-double get only a budget.
bool cross_over(const Reduction& reduction, const Iterate& point, const Options& options,
                History& history, Answer& answer) {
  const Model& model = *reduction.original;
  Refinement refinement(model, options, history, answer,
                        kLeastBudget + kMendingShare * history.work());
  SimplexControl control = refinement.control();
  control.work_limit = kInfinity;
  const Solution start = to_model(reduction.form, reduction.reduced(), point);
  return refinement.conclude(
      vertex_by_crossover(model, reduction.if_presolved(), start, options.tolerance, control));
}

// The run on the system in the cache.
RunEnd iterate(const std::shared_ptr<const Reduction>& reduction, const Options& options,
               const Plan& plan, std::optional<Guess> guess, History& history,
               WarmStartCache& cache, Answer& answer) {
  const Form& form = reduction->form;
  const bool is_guessed = guess.has_value();
  ModelChecker checker(reduction, options.tolerance, plan.auxiliary, history, answer);
  KktSolver kkt(form, *cache.system, history.poller(), history.hooks().note);
  const auto stepper = make_stepper(*reduction, options, plan, history.hooks(), cache,
                                    std::exchange(guess, {}), kkt);
  const Count before = history.steps();
  bool is_counted = false;
  const auto count_work = [&] {
    if (std::exchange(is_counted, true)) return;
    history.add_work(static_cast<double>(history.steps() - before + 1) *
                     step_work(form, cache.system->summary()));
  };
  Policy policy = make_policy(options, plan, cache, is_guessed);
  if (plan.may_choose && wants_basis(options)) {
    // Crossover takes the place of the finish, which would save it less than the finish costs.
    policy.hand_over_below = std::exchange(policy.finish_below, 0);
    policy.hand_over = [&](const Iterate& point) {
      count_work();
      return cross_over(*reduction, point, options, history, answer);
    };
  }
  RunEnd end = run(form, *stepper, kkt, policy, checker);
  count_work();
  if (end.status == Status::optimal && cache.reusable && answer.solution) {
    cache.optimum = reduction->as_guess(stepper->point(), *answer.solution);
    if (plan.start == Start::cold) cache.cold_steps = history.steps() - before;
  }
  return end;
}

}  // namespace

RunEnd attempt(const std::shared_ptr<const Model>& model, const Options& options, const Plan& plan,
               History& history, WarmStartCache& cache, Answer& answer) {
  const auto reduction = std::make_shared<Reduction>();
  reduction->original = model;
  if (plan.presolve) {
    history.note("presolve");
    const auto shrink = plan.center ? presolve_keeping_faces : presolve;
    const Presolved& presolved = reduction->presolved.emplace(shrink(*model, history.poller()));
    if (presolved.outcome != Status::optimal)
      return {presolved.outcome, "presolve finds no optimum"};
    if (same_model(presolved.model, *model)) reduction->presolved.reset();
  }
  reduction->form = make_form(reduction->reduced(), plan.scale);
  history.poller().check();
  const Form& form = reduction->form;
  if (form.cols() == 0) {
    ModelChecker checker(reduction, options.tolerance, plan.auxiliary, history, answer);
    if (checker.offer(form.zero_point(), true) == Grade::wrong)
      return {Status::infeasible, "the point that presolve finds fails the check"};
    const bool no_rows = form.rows() == 0;
    if (plan.center) checker.offer_centers(form.zero_point(), {{true, true}, {no_rows, no_rows}});
    return {Status::optimal};
  }

  std::optional<Guess> guess;
  if (!analyse(reduction, options, plan, history, cache, answer, guess)) return {Status::optimal};
  cache.system->set_double_double(plan.start == Start::checkpoint, history.poller());
  if (history.hooks().setup)
    history.hooks().setup(
        {form.rows(), form.cols(), form.matrix.entries(), cache.system->summary()});
  if (guess) {
    RunEnd end = iterate(reduction, options, plan, std::move(guess), history, cache, answer);
    if (end.status != Status::inaccurate) return end;
    history.note(std::string("a cold start: ") + end.cause);
  }
  return iterate(reduction, options, plan, std::nullopt, history, cache, answer);
}

}  // namespace powerlp
