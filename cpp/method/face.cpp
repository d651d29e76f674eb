#include "method/face.h"

namespace powerlp {

Face::Face(const Form& form, Projector& projector, Iterate& point)
    : form_(form), projector_(projector), point_(point), basic_(form.cols(), 1), work_(form) {
  for (Index k = 0; k < form.pairs(); ++k) {
    if (point.slack[k] == 0) basic_[form.column_of(k)] = 0;
  }
}

Vector Face::probe(Index size) {
  Vector values(size);
  std::uint64_t state = 1;
  for (double& value : values) {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;  // Knuth's generator
    const double uniform = static_cast<double>(state >> 11) * 0x1p-53 - 0.5;
    value = uniform + (uniform < 0 ? -0.5 : 0.5);
  }
  return values;
}

}  // namespace powerlp
