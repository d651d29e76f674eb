#include "driver/attempt.h"

#include "driver/method_setup.h"

namespace powerlp {
namespace {

bool same_matrix(const SparseMatrix& a, const SparseMatrix& b) {
  return a.rows == b.rows && a.start == b.start && a.index == b.index && a.value == b.value;
}

bool same_model(const Model& a, const Model& b) {
  return a.row_lower == b.row_lower && a.row_upper == b.row_upper && a.col_lower == b.col_lower &&
         a.col_upper == b.col_upper && a.cost == b.cost && same_matrix(a.matrix, b.matrix);
}

void analyse(const std::shared_ptr<const Reduction>& reduction, LinearOptions options,
             const Plan& plan, Journal& journal, Memory& memory) {
  const SparseMatrix& matrix = reduction->form.matrix;
  if (!memory.system || memory.cautious != plan.cautious ||
      !same_matrix(memory.analysed->form.matrix, matrix)) {
    memory.system.reset();
    memory.cautious = options.cautious = plan.cautious;
    memory.analysed = reduction;
    memory.system = std::make_unique<KktSystem>(matrix, options, journal.watch());
  }
  memory.system->set_precise(plan.precise, journal.watch());
  if (journal.hooks().setup) {
    journal.hooks().setup({matrix.rows, matrix.cols(), matrix.entries(), memory.system->summary()});
  }
}

}  // namespace

Ending attempt(const std::shared_ptr<const Model>& model, const Options& options, const Plan& plan,
               Journal& journal, Memory& memory, Answer& answer) {
  const auto reduction = std::make_shared<Reduction>();
  reduction->original = model;
  if (plan.presolve) {
    const auto shrink = plan.center ? presolve_keeping_faces : presolve;
    const Presolved& presolved = reduction->presolved.emplace(shrink(*model, journal.watch()));
    if (presolved.outcome == Presolved::Outcome::infeasible) return Ending::infeasible;
    if (presolved.outcome == Presolved::Outcome::unbounded) return Ending::unbounded;
    if (same_model(presolved.model, *model)) reduction->presolved.reset();
  }
  reduction->form = make_form(reduction->reduced(), plan.scale);
  journal.watch().check();
  const Form& form = reduction->form;
  ModelReferee referee(reduction, options.tolerance, plan.auxiliary, journal, answer);
  if (form.cols() == 0) {
    if (referee.offer(form.zero_point(), true) == Grade::wrong) return Ending::infeasible;
    const bool no_rows = form.rows() == 0;
    if (plan.center) referee.offer_centers(form.zero_point(), {{true, true}, {no_rows, no_rows}});
    return Ending::solved;
  }

  analyse(reduction, options.linear, plan, journal, memory);
  Projector projector(form, *memory.system, journal.watch());
  const auto stepper = make_stepper(*reduction, options, plan, journal.hooks(), memory, projector);
  const Count before = journal.steps();
  const Ending ending = run(form, *stepper, projector, make_policy(options, plan, memory), referee);
  if (ending == Ending::unbounded) answer.runaway = reduction->recover(stepper->point()).x;
  if (ending == Ending::solved && memory.reusable && answer.solution) {
    memory.optimum = reduction->as_guess(stepper->point(), *answer.solution);
    if (!plan.warm) memory.cold_steps = journal.steps() - before;
  }
  return ending;
}

}  // namespace powerlp
