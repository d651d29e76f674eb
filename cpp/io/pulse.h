#pragma once

#include "base/watch.h"

namespace powerlp::io {

// Looks at the watch once in many steps, for loops whose step costs less than reading the clock.
class Pulse {
 public:
  explicit Pulse(Watch& watch) : watch_(watch) {}

  void step() {
    if (++steps_ % kStepsPerCheck == 0) watch_.check();
  }

 private:
  static constexpr Count kStepsPerCheck = 4096;

  Watch& watch_;
  Count steps_ = 0;
};

}  // namespace powerlp::io
