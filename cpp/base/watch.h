// The time limit and Ctrl-C, for every phase of a solve.
#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <utility>

#include "base/types.h"

namespace powerlp {

// Unwinds a solve that has to end early. The driver turns it into a status.
struct Stopped : std::exception {
  enum class Reason : std::uint8_t { time_limit, iteration_limit, interrupted };
  explicit Stopped(Reason why) : reason(why) {}
  const char* what() const noexcept override { return "the solve was stopped"; }
  Reason reason;
};

// Belongs to the thread that called the solver; worker threads must not use it.
class Watch {
 public:
  Watch() = default;
  Watch(double time_limit, std::function<bool()> interrupted)
      : time_limit_(time_limit), interrupted_(std::move(interrupted)) {}

  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  // Throws Stopped if time is up or the user interrupted. Costs one reading of the clock, so
  // long loops call it about once a millisecond.
  void check() {
    const double now = seconds();
    if (now >= time_limit_) throw Stopped(Stopped::Reason::time_limit);
    if (now < next_poll_ || !interrupted_) return;
    next_poll_ = now + kPollSeconds;
    if (interrupted_()) throw Stopped(Stopped::Reason::interrupted);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kPollSeconds = 0.1;

  Clock::time_point start_ = Clock::now();
  double time_limit_ = kInfinity;
  double next_poll_ = kPollSeconds;
  std::function<bool()> interrupted_;
};

}  // namespace powerlp
