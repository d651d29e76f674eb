// Numbers names in order of arrival. Looking up names is most of a reader's work, and cache misses
// are most of that, so the table uses open addressing and keeps short names in its slots.
#pragma once

#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "base/hashing.h"
#include "base/prefetch.h"
#include "base/types.h"

namespace powerlp::io {

class NameTable {
 public:
  static constexpr Index kAbsent = -1;

  Index find(std::string_view name) const { return slots_[place(name, slot_for(name))].index; }
  bool has(std::string_view name) const { return find(name) != kAbsent; }

  // Starts loading the slots of the words that open `rest`, the unread part of the file. Without
  // this, reading slows down as the table outgrows the caches.
  void expect(std::string_view rest) const {
    if (slots_.size() <= kCachedSlots || rest.size() > unexpected_) return;
    const std::string_view text = rest.substr(0, kExpectedBytes);
    unexpected_ = rest.size() - text.size();
    for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
      while (at + 1 < text.size() && text[at] == ' ') ++at;
      for (end = at; end < text.size() && text[end] > ' ';) ++end;
      if (text[at] < 'A') continue;
      prefetch(&slots_[scramble(slot_for(text.substr(at, end - at)).key) & (slots_.size() - 1)]);
    }
  }

  // The name's number, and whether it is new. The table keeps the view, not a copy.
  std::pair<Index, bool> insert(std::string_view name) {
    const Slot wanted = slot_for(name);
    Slot& slot = slots_[place(name, wanted)];
    if (slot.index != kAbsent) return {slot.index, false};
    slot = {wanted.key, wanted.size, length(names_)};
    names_.push_back(name);
    if (2 * names_.size() > slots_.size()) grow();
    return {length(names_) - 1, true};
  }

  const std::vector<std::string_view>& names() const { return names_; }

 private:
  static constexpr std::size_t kCachedSlots = std::size_t{1} << 14U, kExpectedBytes = 512;
  static constexpr std::uint32_t kShort = sizeof(std::uint64_t);

  struct Slot {
    std::uint64_t key = 0;   // the bytes of a short name, or the hash of a long one
    std::uint32_t size = 0;  // of a short name, or kShort + 1
    Index index = kAbsent;
  };

  static Slot slot_for(std::string_view name) {
    if (name.size() > kShort) return {std::hash<std::string_view>{}(name), kShort + 1, kAbsent};
    std::uint64_t key = 0;
    for (const char c : name) key = key * 256 + static_cast<unsigned char>(c);
    return {key, static_cast<std::uint32_t>(name.size()), kAbsent};
  }

  // The slot that holds the name, or the empty one where it belongs.
  std::size_t place(std::string_view name, const Slot& wanted) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = scramble(wanted.key) & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.index == kAbsent) return at;
      if (slot.key != wanted.key || slot.size != wanted.size) continue;
      if (slot.size <= kShort || names_[slot.index] == name) return at;
    }
  }

  void grow() {
    const List<Slot> old = std::exchange(slots_, List<Slot>(2 * slots_.size()));
    const std::size_t mask = slots_.size() - 1;
    for (const Slot& slot : old) {
      if (slot.index == kAbsent) continue;
      std::size_t at = scramble(slot.key) & mask;
      while (slots_[at].index != kAbsent) at = (at + 1) & mask;
      slots_[at] = slot;
    }
  }

  List<Slot> slots_ = List<Slot>(16);  // a power of two, at most half full
  std::vector<std::string_view> names_;
  // The bytes at the end of the file that expect() has not seen.
  mutable std::size_t unexpected_ = std::string_view::npos;
};

}  // namespace powerlp::io
