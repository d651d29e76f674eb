// Numbers names in order of arrival. Open addressing, because looking up names is most of a
// reader's work and a node per name would cost an allocation and a cache miss each.
#pragma once

#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "base/types.h"

namespace powerlp::io {

class NameTable {
 public:
  static constexpr Index kAbsent = -1;

  Index find(std::string_view name) const { return slots_[place(name, hash(name))].index; }
  bool has(std::string_view name) const { return find(name) != kAbsent; }

  // The name's number, and whether it is new. The table keeps the view, not a copy.
  std::pair<Index, bool> insert(std::string_view name) {
    const std::uint32_t code = hash(name);
    Slot& slot = slots_[place(name, code)];
    if (slot.index != kAbsent) return {slot.index, false};
    slot = {code, length(names_)};
    names_.push_back(name);
    if (2 * names_.size() > slots_.size()) grow();
    return {length(names_) - 1, true};
  }

  const std::vector<std::string_view>& names() const { return names_; }

 private:
  struct Slot {
    std::uint32_t code = 0;
    Index index = kAbsent;
  };

  static std::uint32_t hash(std::string_view name) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(name));
  }

  // The slot that holds the name, or the empty one where it belongs.
  std::size_t place(std::string_view name, std::uint32_t code) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = code & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.index == kAbsent || (slot.code == code && names_[slot.index] == name)) return at;
    }
  }

  void grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.index != kAbsent) slots_[place(names_[slot.index], slot.code)] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);  // a power of two, at most half full
  std::vector<std::string_view> names_;
};

}  // namespace powerlp::io
