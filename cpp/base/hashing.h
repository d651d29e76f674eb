// Hashes of numbers, the same on every run and platform.
#pragma once

#include <cstdint>
#include <cstring>

namespace powerlp {

// 2^64 over the golden ratio, which spreads consecutive integers evenly.
inline constexpr std::uint64_t kSpreader = 0x9e3779b97f4a7c15;

// A bijection in which every bit of the result depends on every bit of the argument.
inline std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 32U)) * kSpreader;
  bits = (bits ^ (bits >> 32U)) * kSpreader;
  return bits ^ (bits >> 29U);
}

inline std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// The size of an open hash table for so many keys: a power of two, and at most half full.
inline std::size_t table_size(std::size_t keys) {
  std::size_t size = 2;
  while (size < 2 * keys) size *= 2;
  return size;
}

}  // namespace powerlp
