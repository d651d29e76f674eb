// The KKT system on its own, for tests and benchmarks, and the location of METIS.
#pragma once

#include <pybind11/pybind11.h>

namespace powerlp {

void bind_linalg(pybind11::module_& module);

}  // namespace powerlp
