// The one file here that is compiled per instruction set, only so that each core has its own name.
#include "core/bindings.h"

PYBIND11_MODULE(POWERLP_MODULE, module) { powerlp::bind_core(module); }
