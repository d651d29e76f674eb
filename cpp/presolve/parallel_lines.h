// Finds rows, or columns, that are multiples of one another, by hashing.
#pragma once

#include <array>

#include "base/poller.h"
#include "base/prefetch.h"
#include "presolve/dynamic_matrix.h"

namespace powerlp::presolving {

class ParallelLines {
 public:
  // For at most `lines` lines, whose entries have indices under `width`.
  ParallelLines(Index lines, Index width);

  // Calls visit(earlier, line, ratio) for each of `count` lines that has at least `shortest`
  // entries and is `ratio` times an earlier one. The visit may remove either line, and put a
  // parallel one in the place of `earlier`, but must leave the entries of later lines alone.
  template <typename LineOf, typename Visit>
  void find(Index count, Index shortest, const LineOf& line_of, Poller& poller, Visit visit) {
    // The table is too large for the caches, so its slots are asked for a batch ahead.
    constexpr Index kBatch = 32;
    std::array<std::pair<Index, std::uint64_t>, kBatch> batch;
    for (Index next = 0; next < count;) {
      Index size = 0;
      for (; next < count && size < kBatch; ++next) {
        if (line_of(next).size() < shortest) continue;
        poller.advance(line_of(next).size());
        batch[size] = {next, hash(line_of(next))};
        prefetch(&table_[batch[size++].second & (table_.size() - 1)]);
      }
      for (Index k = 0; k < size; ++k) {
        const auto [line, key] = batch[k];
        Slot& slot = slot_of(key);
        const double factor = slot.line < 0 ? 0 : ratio(line_of(line), line_of(slot.line));
        if (factor != 0) {
          visit(slot.line, line, factor);
        } else {
          // A line that only looks alike is forgotten, so each line is compared with one at most.
          slot = {tag_of(key), line};
        }
      }
    }
  }

 private:
  struct Slot {
    std::uint32_t tag = 0;
    Index line = -1;
  };

  static std::uint32_t tag_of(std::uint64_t key) { return static_cast<std::uint32_t>(key >> 32U); }
  // The one with this key, or an empty one.
  Slot& slot_of(std::uint64_t key) {
    std::size_t place = key & (table_.size() - 1);
    while (table_[place].line >= 0 && table_[place].tag != tag_of(key))
      place = (place + 1) & (table_.size() - 1);
    return table_[place];
  }
  // Does not depend on the order of the entries or on their common scale.
  static std::uint64_t hash(Line line);
  // Zero if the lines are not parallel.
  double ratio(Line line, Line earlier);

  List<Slot> table_;
  Index width_;
  Vector dense_;
};

}  // namespace powerlp::presolving
