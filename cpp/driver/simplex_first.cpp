#include "driver/simplex_first.h"

#include <array>
#include <cstdio>

#include "driver/interior_work.h"
#include "driver/refinement.h"
#include "driver/vertex.h"

namespace powerlp {
namespace {

// A factor is dear from this many cycles for each row, column and entry, and this many in all.
constexpr double kDearFactor = 55, kLeastDearFactor = 2e6;
// Shares of the interior method's work: at the first look, and the least that simplex gets.
constexpr double kFirstLook = 0.004, kLeastShare = 0.011;
constexpr double kPivotsPerInfeasible = 8, kLookGrowth = 1.3;
// Beyond this share, the forecast must not have grown by the factor over so many looks.
constexpr double kPatientShare = 0.15, kGrowth = 1.4;
constexpr Index kLag = 3;
// Nor may a forecast beyond that share be so many times the work done, and keep pace with it.
constexpr double kFarOff = 6, kPace = 2;
// Once simplex has cost this many times as much as dissection, it pays to know what that gains.
constexpr double kDissectionPayback = 5;

class Forecast {
 public:
  Forecast(const Form& form, linalg::Analysis& analysis, Poller& poller)
      : form_(form), analysis_(analysis), poller_(poller) {}

  // The next work limit, or 0 to give up.
  double operator()(const Outlook& now) {
    // The work before the first look is mostly set-up, and says nothing of a pivot's.
    if (!earlier_) earlier_ = {now, now};
    auto& [older, newer] = *earlier_;
    const Outlook before = std::exchange(older, std::exchange(newer, now));
    if (now.pivots == before.pivots) return kLookGrowth * now.work;
    const auto pivots = static_cast<double>(now.pivots - before.pivots);
    const double to_come =
        (now.work - before.work) / pivots * kPivotsPerInfeasible * now.infeasible;
    if (now.work * kCyclesPerUnit > kDissectionPayback * dissection_cycles(analysis_))
      consider_dissection(analysis_, poller_);
    const double budget = interior_work(form_, analysis_);
    const bool is_dearer = now.work + std::max(to_come, now.work) > budget;
    to_come_.push_back(to_come);
    const bool is_far_off = to_come > std::max(kPatientShare * budget, kFarOff * now.work);
    const bool is_receding = (now.work > kPatientShare * budget && has_grown(kGrowth)) ||
                             (is_far_off && has_grown(kPace));
    const bool gives_up = now.work > kLeastShare * budget && (is_dearer || is_receding);
    return gives_up ? 0 : kLookGrowth * now.work;
  }

 private:
  // By pairs of looks, since single ones scatter.
  bool has_grown(double factor) const {
    if (length(to_come_) < kLag + 2) return false;
    const auto last = to_come_.rbegin();
    return last[0] + last[1] > factor * (last[kLag] + last[kLag + 1]);
  }

  const Form& form_;
  linalg::Analysis& analysis_;
  Poller& poller_;
  // The last two looks.
  std::optional<std::array<Outlook, 2>> earlier_;
  // The forecast at each look.
  Vector to_come_;
};

bool run_simplex(const Reduction& reduction, const Options& options, History& history,
                 Answer& answer, linalg::Analysis* rival) {
  const double budget = rival != nullptr ? interior_work(reduction.form, *rival) : kInfinity;
  Refinement refinement(*reduction.original, options, history, answer, budget);
  SimplexControl control = refinement.control(true);
  control.work_limit = kFirstLook * budget;
  if (rival != nullptr) control.extend = Forecast(reduction.form, *rival, history.poller());
  const Presolved* presolved = reduction.if_presolved();
  SimplexResult result =
      vertex_by_simplex(*reduction.original, presolved, options.tolerance, control);
  history.add_work(result.work);
  return refinement.conclude(std::move(result));
}

}  // namespace

bool try_simplex_first(const Reduction& reduction, linalg::Analysis& analysis,
                       const Options& options, History& history, Answer& answer) {
  const double cycles = analysis.cycles;
  if (cycles < std::max(kDearFactor * reduction.form.items(), kLeastDearFactor)) return false;
  std::array<char, 80> line{};
  std::snprintf(line.data(), line.size(), "simplex: a factorisation would take %.0e cycles",
                cycles);
  history.note(line.data());
  if (run_simplex(reduction, options, history, answer, &analysis)) return true;
  history.note("primal-dual: simplex looks the dearer way");
  return false;
}

bool solve_by_simplex(const Reduction& reduction, const Options& options, History& history,
                      Answer& answer) {
  return run_simplex(reduction, options, history, answer, nullptr);
}

}  // namespace powerlp
