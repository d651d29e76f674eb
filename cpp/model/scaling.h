#pragma once

#include <optional>

#include "model/form.h"

namespace powerlp {

// Brings the entries of the matrix, and the typical right-hand side and cost, near 1, and records
// the change in the form's units.
void scale_form(Form& form);

// The power of two nearest to the geometric mean of the sizes above `noise`, if there are any.
std::optional<double> typical_size(const Vector& values, double noise);

}  // namespace powerlp
