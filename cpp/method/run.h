// The main loop that both methods share.
#pragma once

#include <optional>

#include "method/referee.h"
#include "method/stepper.h"
#include "method/termination.h"

namespace powerlp {

struct Policy {
  double tolerance = 1e-8;
  // The finish is tried once the errors are under this; 0 never tries it.
  double finish_below = 0;
  // Steps that a point within the tolerance may still take for the finish to hold.
  int extra_steps = 0;
  // If set, the finish must be strictly complementary, and is followed by centering for this r.
  std::optional<double> center_power;
  int patience = 0;
  // After this many steps the run counts as stalled.
  Count most_steps = std::numeric_limits<Count>::max();
  // Whether to end on a sign of infeasibility or unboundedness.
  bool suspicious = true;
  // Whether a crawl counts as a stall.
  bool ends_a_crawl = true;
};

// However it ends, by Stopped too, the referee has been offered the best point.
Ending run(const Form& form, Stepper& stepper, Projector& projector, const Policy& policy,
           Referee& referee);

}  // namespace powerlp
