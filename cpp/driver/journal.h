#pragma once

#include <vector>

#include "base/watch.h"
#include "method/iteration.h"
#include "method/options.h"

namespace powerlp {

// The clock, the step count and the history of one solve, over all the runs that it makes.
class Journal {
 public:
  // `sense` is -1 if the user maximises.
  Journal(const Options& options, const Hooks& hooks, double sense);

  Watch& watch() { return watch_; }
  const Hooks& hooks() const { return hooks_; }
  Count steps() const { return static_cast<Count>(history_.size()); }

  // Throws Stopped at a limit.
  void permit_step();
  // `point` may be empty if there is no Hooks::iteration. Throws Stopped if the hook says so.
  void record(Iteration record, LazyPoint point);

  std::vector<Iteration> take_history() { return std::move(history_); }

 private:
  const Hooks& hooks_;
  Watch watch_;
  Count most_steps_;
  double sense_;
  std::vector<Iteration> history_;
};

}  // namespace powerlp
