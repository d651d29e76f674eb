// Finds rows, or columns, that are multiples of one another, by hashing.
#pragma once

#include "presolve/dynamic_matrix.h"

namespace powerlp::presolving {

class ParallelLines {
 public:
  // For at most `lines` lines, whose entries have indices under `width`.
  ParallelLines(Index lines, Index width);

  struct Match {
    // The earlier line, or null. The caller may put a parallel one in its place.
    Index* earlier;
    // The new line over the earlier one.
    double ratio;
  };

  // Looks for a line parallel to this one, which is not empty, and remembers it if there is none.
  template <typename LineOf>
  Match match(Index line, const LineOf& line_of) {
    const std::uint64_t key = hash(line_of(line));
    const auto tag = static_cast<std::uint32_t>(key >> 32U);
    std::size_t place = key & (table_.size() - 1);
    while (table_[place].line >= 0 && table_[place].tag != tag) {
      place = (place + 1) & (table_.size() - 1);
    }
    Slot& slot = table_[place];
    const double factor = slot.line < 0 ? 0 : ratio(line_of(line), line_of(slot.line));
    if (factor != 0) return {&slot.line, factor};
    // A line that only looks alike is forgotten, so each line is compared with one at most.
    slot = {tag, line};
    return {nullptr, 0};
  }

 private:
  struct Slot {
    std::uint32_t tag = 0;
    Index line = -1;
  };

  // Does not depend on the order of the entries or on their common scale.
  static std::uint64_t hash(Line line);
  // Zero if the lines are not parallel.
  double ratio(Line line, Line earlier);

  std::vector<Slot> table_;
  Index width_;
  Vector dense_;
};

}  // namespace powerlp::presolving
