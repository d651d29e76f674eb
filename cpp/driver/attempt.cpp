#include "driver/attempt.h"

#include "driver/method_setup.h"

namespace powerlp {
namespace {

bool same_matrix(const SparseMatrix& a, const SparseMatrix& b) {
  return a.rows == b.rows && a.start == b.start && a.index == b.index && a.value == b.value;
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
  const bool centering = options.center && !plan.auxiliary;
  if (plan.presolve) {
    const auto shrink = centering ? presolve_keeping_faces : presolve;
    const Presolved& presolved = reduction->presolved.emplace(shrink(*model, journal.watch()));
    if (presolved.outcome == Presolved::Outcome::infeasible) return Ending::infeasible;
    if (presolved.outcome == Presolved::Outcome::unbounded) return Ending::unbounded;
    if (presolved.model.rows() == model->rows() && presolved.model.cols() == model->cols() &&
        centering)
      reduction->presolved.reset();
  }
  reduction->form = make_form(reduction->reduced(), plan.scale);
  journal.watch().check();
  const Form& form = reduction->form;
  ModelReferee referee(reduction, options.tolerance, plan.auxiliary, journal, answer);
  if (form.cols() == 0) {
    if (referee.offer(form.zero_point(), true) == Grade::wrong) return Ending::infeasible;
    const bool no_rows = form.rows() == 0;
    if (centering) referee.offer_centers(form.zero_point(), {{true, true}, {no_rows, no_rows}});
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
