#include "driver/first_order.h"

#include "driver/interior_work.h"
#include "method/first_order/halpern.h"

namespace powerlp {
namespace {

// The opening's share of the interior method's work, and the fewest steps that are worth taking.
constexpr double kShare = 0.15, kFewestSteps = 140;
// It may go on for the work of this many interior steps if that promises the answer.
constexpr double kLastSteps = 4;
// The point is checked once its error is under this, and again after each fall by the factor, down
// to rounding level.
constexpr double kFirstCheck = 1e-12, kCheckFall = 5, kRounding = 1e-15;
// A point that still travels this share of its length is no better than a cold start.
constexpr double kMostTravel = 0.25;
constexpr double kWorkPerReport = 1e9;

double step_work(const Model& model) {
  constexpr double kPerEntry = 1.5, kPerLine = 3;
  return kPerEntry * model.matrix.entries() + kPerLine * (model.rows() + model.cols());
}

class Opening {
 public:
  Opening(const Model& original, const Presolved* presolved, const Options& options,
          History& history, Answer& answer)
      : original_(original),
        presolved_(presolved),
        model_(presolved != nullptr ? presolved->model : original),
        options_(options),
        history_(history),
        answer_(answer),
        method_(model_, history.poller()),
        round_work_(Halpern::kRound * step_work(model_)) {}

  bool run(const Form& form, linalg::Analysis& analysis) {
    try {
      do {
        advance();
      } while (!is_exact() && goes_on(form, analysis));
      if (reported_ < work()) report();
    } catch (const Stopped&) {
      offer(false);
      throw;
    }
    history_.add_work(work());
    return answer_.grade == Grade::exact;
  }

  const Halpern& method() const { return method_; }

 private:
  double error() const { return method_.errors().worst(); }
  double work() const { return round_work_ * length(least_errors_); }

  void advance() {
    method_.advance();
    least_errors_.push_back(least_errors_.empty() ? error()
                                                  : std::min(error(), least_errors_.back()));
    if (work() - reported_ > kWorkPerReport) report();
  }

  bool is_exact() {
    if (wants_basis(options_) || !(error() <= next_check_)) return false;
    next_check_ = error() / kCheckFall;
    offer(true);
    return answer_.grade == Grade::exact;
  }

  // At the rate of the later half of the run.
  double work_to_next_check() const {
    const double now = least_errors_.back(),
                 earlier = least_errors_[(least_errors_.size() - 1) / 2];
    if (!(now < earlier)) return kInfinity;
    return work() / 2 * std::log(error() / next_check_) / std::log(earlier / now);
  }

  bool goes_on(const Form& form, linalg::Analysis& analysis) {
    if (!(error() < kInfinity) || error() < kRounding) return false;
    if (!wants_basis(options_) &&
        work_to_next_check() < kLastSteps * interior_step_work(form, analysis))
      return true;
    if (work() * kCyclesPerUnit > dissection_cycles(analysis))
      consider_dissection(analysis, history_.poller());
    return work() < kShare * interior_work(form, analysis);
  }

  Solution solution() const {
    return presolved_ != nullptr ? postsolve(*presolved_, method_.solution()) : method_.solution();
  }

  void report() {
    reported_ = work();
    Iteration record;
    record.kind = "first-order";
    record.objective = method_.objective();
    record.errors = method_.errors();
    history_.report(record, [this] { return solution().x; });
  }

  void offer(bool converged) {
    Solution point = solution();
    const Verdict verdict = check_solution(original_, point);
    const bool counts = converged && verdict.grade(options_.tolerance) == Grade::exact;
    const Grade grade = counts ? Grade::exact : Grade::wrong;
    if (answer_.is_improved_by(verdict, grade)) answer_.replace(std::move(point), verdict, grade);
  }

  const Model& original_;
  const Presolved* presolved_;
  const Model& model_;
  const Options& options_;
  History& history_;
  Answer& answer_;
  Halpern method_;
  double round_work_, reported_ = 0, next_check_ = kFirstCheck;
  // After each round.
  Vector least_errors_;
};

}  // namespace

bool try_first_order(const Reduction& reduction, linalg::Analysis& analysis, const Options& options,
                     History& history, Answer& answer, std::optional<Guess>& guess) {
  const Model& reduced = reduction.reduced();
  if (kShare * interior_work(reduction.form, analysis) < kFewestSteps * step_work(reduced))
    return false;
  history.note("first-order steps: a factorisation costs as much as many of them");
  const Presolved* presolved = reduction.if_presolved();
  std::optional<Presolved> whole;
  if (presolved != nullptr && !presolved->dependent.rows.empty())
    presolved = &whole.emplace(with_dependent_equations(*presolved));
  Opening opening(*reduction.original, presolved, options, history, answer);
  if (opening.run(reduction.form, analysis)) return true;
  const double travel = opening.method().relative_travel();
  if (travel > 0 && travel < kMostTravel) {
    guess = opening.method().guess();
    guess->point.row_duals.resize(reduced.rows());
  }
  return false;
}

}  // namespace powerlp
