// The main loop that both methods share.
#pragma once

#include "method/stepper.h"
#include "method/termination.h"

namespace powerlp {

// How an answer stands on the user's own model.
enum class Grade : std::uint8_t { wrong, optimal, exact };

// The run's view of the world outside its form.
class Referee {
 public:
  Referee() = default;
  virtual ~Referee() = default;
  Referee(const Referee&) = delete;
  Referee& operator=(const Referee&) = delete;

  // Throws Stopped if no further step is allowed.
  virtual void permit_step() = 0;
  // The objective is in the user's units already. May throw Stopped.
  virtual void report(Iteration record, const Iterate& point) = 0;
  // Checks a point, and keeps it if it is the best answer so far.
  virtual Grade offer(const Iterate& point, bool converged) = 0;
};

struct Policy {
  double tolerance = 1e-8;
  // The finish is tried once the errors are under this; 0 never tries it.
  double finish_below = 0;
  // Steps that a point within the tolerance may still take for the finish to hold.
  int extra_steps = 0;
  int patience = 0;
  // Whether to end on a sign of infeasibility or unboundedness.
  bool suspicious = true;
};

// However it ends, by Stopped too, the referee has been offered the best point.
Ending run(const Form& form, Stepper& stepper, Projector& projector, const Policy& policy,
           Referee& referee);

}  // namespace powerlp
