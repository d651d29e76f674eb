#include "presolve/parallel_lines.h"

#include "base/hashing.h"
#include "presolve/sums.h"

namespace powerlp::presolving {
namespace {

// Lines further apart in scale are left alone: merging would round the smaller one's data away.
constexpr double kLargestRatio = 1e8;
// The low bits of a double that rounding error may reach.
constexpr unsigned kNoisyBits = 26;

}  // namespace

ParallelLines::ParallelLines(Index lines, Index width) : table_(table_size(lines)), width_(width) {}

std::uint64_t ParallelLines::hash(Line line) {
  std::uint64_t pattern = 0;
  double projection = 0;
  double norm = 0;
  for (const Entry& entry : line) {
    const std::uint64_t spread = (static_cast<std::uint64_t>(entry.index) + 1) * kSpreader;
    const std::uint64_t random = spread ^ (spread >> 29U);
    pattern += random;
    projection += entry.value * static_cast<std::int32_t>(random);
    norm += std::abs(entry.value);
  }
  const std::uint64_t bits = bits_of(std::abs(projection) / norm);
  // Simple entries give round values, so an odd offset keeps them off the edge of a step.
  return scramble(pattern + ((bits + (kSpreader >> (64 - kNoisyBits))) >> kNoisyBits));
}

double ParallelLines::ratio(Line line, Line earlier) {
  if (line.size() != earlier.size()) return 0;
  dense_.resize(width_, 0);
  for (const Entry& entry : earlier) dense_[entry.index] = entry.value;
  const double factor = line[0].value / dense_[line[0].index];
  const auto agrees = [&](const Entry& entry) {
    return without_noise(entry.value - factor * dense_[entry.index], std::abs(entry.value)) == 0;
  };
  const bool is_parallel = std::abs(factor) <= kLargestRatio &&
                           std::abs(factor) >= 1 / kLargestRatio &&
                           std::all_of(line.begin(), line.end(), agrees);
  for (const Entry& entry : earlier) dense_[entry.index] = 0;
  return is_parallel ? factor : 0;
}

}  // namespace powerlp::presolving
