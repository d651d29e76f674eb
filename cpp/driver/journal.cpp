#include "driver/journal.h"

namespace powerlp {
namespace {

constexpr Count kHybridSteps = 2000;
// The constant step that is safe for a large r is short.
constexpr Count kPowerSteps = 20000;
constexpr std::size_t kUsualSteps = 64;

}  // namespace

Journal::Journal(const Options& options, const Hooks& hooks, double sense)
    : hooks_(hooks),
      watch_(options.time_limit, hooks.interrupted),
      most_steps_(options.max_iterations.value_or(options.method == Method::power ? kPowerSteps
                                                                                  : kHybridSteps)),
      sense_(sense) {
  history_.reserve(kUsualSteps);
}

void Journal::permit_step() {
  if (steps() >= most_steps_) throw Stopped(Stopped::Reason::iteration_limit);
  watch_.check();
}

void Journal::record(Iteration record, LazyPoint point) {
  record.index = steps() + 1;
  record.objective *= sense_;
  record.seconds = watch_.seconds();
  history_.push_back(record);
  if (hooks_.iteration && hooks_.iteration(record, std::move(point)))
    throw Stopped(Stopped::Reason::interrupted);
}

}  // namespace powerlp
