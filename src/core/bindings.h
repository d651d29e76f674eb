#pragma once

#include <pybind11/pybind11.h>

namespace powerlp {

// Every class is bound with pybind11::module_local, so that both cores can load in one process.
void bind_core(pybind11::module_& module);

}  // namespace powerlp
