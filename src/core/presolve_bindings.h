// Presolve and postsolve on their own, for tests.
#pragma once

#include <pybind11/pybind11.h>

namespace powerlp {

void bind_presolve(pybind11::module_& module);

}  // namespace powerlp
