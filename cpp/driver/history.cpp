#include "driver/history.h"

namespace powerlp {
namespace {

constexpr Count kHybridSteps = 2000;
// The constant step that is safe for a large r is short.
constexpr Count kPowerSteps = 20000;
constexpr std::size_t kUsualSteps = 64;

}  // namespace

History::History(const Options& options, const Hooks& hooks, double sense)
    : hooks_(hooks),
      poller_(options.time_limit, hooks.interrupted),
      most_records_(options.max_iterations.value_or(std::numeric_limits<Count>::max())),
      steps_left_(options.max_iterations.value_or(options.method == Method::power ? kPowerSteps
                                                                                  : kHybridSteps)),
      sense_(sense) {
  records_.reserve(kUsualSteps);
}

void History::permit_step() {
  if (steps_left_-- <= 0) throw Stopped(Status::iteration_limit);
  permit_report();
}

void History::permit_report() {
  if (steps() >= most_records_) throw Stopped(Status::iteration_limit);
  poller_.check();
}

void History::record(Iteration record, LazyPoint point) {
  record.index = steps() + 1;
  record.objective *= sense_;
  record.seconds = poller_.seconds();
  records_.push_back(record);
  if (!hooks_.iteration) return;
  if (to_users_) point = [inner = std::move(point), map = to_users_] { return map(inner()); };
  if (hooks_.iteration(record, std::move(point))) throw Stopped(Status::interrupted);
}

void History::report(const Iteration& steps, const LazyPoint& point) {
  permit_report();
  LazyPoint kept;
  if (hooks_.iteration) kept = [x = point()] { return x; };
  record(steps, std::move(kept));
}

}  // namespace powerlp
