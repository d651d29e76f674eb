#include "harness.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  powerlp::fuzz::check_reader(data, size, powerlp::io::read_lp);
  return 0;
}
