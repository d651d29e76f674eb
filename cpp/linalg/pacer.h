#pragma once

#include "base/watch.h"

namespace powerlp::linalg {

// Checks a Watch at intervals of work, so that short loops never read the clock.
class Pacer {
 public:
  explicit Pacer(Watch& watch) : watch_(watch) {}

  // A step is about one pass through an inner loop.
  void advance(Count steps) {
    steps_ += steps;
    if (steps_ < kStepsPerCheck) return;
    steps_ = 0;
    watch_.check();
  }

 private:
  static constexpr Count kStepsPerCheck = 1U << 19U;

  Watch& watch_;
  Count steps_ = 0;
};

}  // namespace powerlp::linalg
