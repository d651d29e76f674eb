#pragma once

#include "driver/answer.h"
#include "driver/journal.h"
#include "driver/reduction.h"

namespace powerlp {

// Carries a run's points back to the model they came from, and judges them there.
class ModelReferee final : public Referee {
 public:
  ModelReferee(std::shared_ptr<const Reduction> reduction, double tolerance, bool auxiliary,
               Journal& journal, Answer& answer)
      : reduction_(std::move(reduction)),
        tolerance_(tolerance),
        auxiliary_(auxiliary),
        journal_(journal),
        answer_(answer) {}

  void permit_step() override { journal_.permit_step(); }
  void report(Iteration record, const Iterate& point) override;
  Grade offer(const Iterate& point, bool converged) override;
  // Needs a reduction without presolve.
  bool offer_centers(const Iterate& point, const Centers& centers) override;

 private:
  std::shared_ptr<const Reduction> reduction_;
  double tolerance_;
  bool auxiliary_;
  Journal& journal_;
  Answer& answer_;
};

}  // namespace powerlp
