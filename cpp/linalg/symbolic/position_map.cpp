#include "linalg/symbolic/position_map.h"

#include <numeric>

#include "base/memory_limits.h"

namespace powerlp::linalg {
namespace {

static_assert(kShortColumn < kMappedColumn && kMappedColumn < 256);

// One entry of a mapped column.
struct Occurrence {
  Count map;
  Index first_entry;
  std::uint8_t count;
  std::uint8_t place;
};

struct Occurrences {
  IndexVector start;
  std::vector<Occurrence> list;
  Count map_size = 0;
};

Occurrences sort_by_row(Index size, const Runs& runs, const IndexVector& rows, Poller& poller) {
  Occurrences result;
  result.start.assign(size + 1, 0);
  for (const Run& run : runs) {
    const Index end = run.entry + (run.last - run.first) * run.count;
    for (Index k = run.entry; k < end; ++k) ++result.start[rows[k]];
  }
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.list.resize(result.start.back());
  for (const Run run : runs) {
    const auto count = static_cast<std::uint8_t>(run.count);
    for (Index col = run.first, entry = run.entry; col < run.last; ++col, entry += count) {
      for (std::uint8_t place = 0; place < count; ++place) {
        result.list[--result.start[rows[entry + place]]] = {result.map_size, entry, count, place};
      }
      result.map_size += count * (count + 1) / 2;
      poller.advance(count);
    }
  }
  return result;
}

// Sets the position of each row of `col`, less the offset returned. A panel is done once, at its
// last column.
Position locate_rows(const Layout& layout, Index col, List<Position>& of_row) {
  if (col < layout.simplicial) {
    of_row[col] = col;
    for (Index k = layout.simplicial_start[col]; k < layout.simplicial_start[col + 1]; ++k) {
      of_row[layout.simplicial_rows[k]] = layout.simplicial + k;
    }
    return 0;
  }
  const Panel panel = layout.panels[layout.panel_of[col]];
  if (col == panel.first + panel.width - 1) {
    const Index* rows = layout.rows_of(panel);
    for (Index k = 0; k < panel.width; ++k) of_row[panel.first + k] = k * panel.stride;
    for (Index k = 0; k < panel.below; ++k) {
      of_row[rows[k]] = static_cast<Position>(panel.stride + k) * panel.stride;
    }
  }
  return static_cast<Position>(panel.values + col - panel.first);
}

}  // namespace

PositionMap map_outer_products(const Layout& layout, const Runs& runs, const IndexVector& rows,
                               Poller& poller) {
  if (runs.empty()) return {};
  const Occurrences occurrences = sort_by_row(layout.size(), runs, rows, poller);
  require_memory("the map of the factor",
                 static_cast<double>(occurrences.map_size) * sizeof(Position));
  PositionMap map(occurrences.map_size + kPositionsAhead);
  List<Position> of_row(layout.size(), 0);
  // Each pair is written from both of its rows, to spare a test. The earlier row is the pair's
  // column in the lower triangle, so going backwards leaves the right position.
  for (Index col = layout.size() - 1; col >= 0; --col) {
    const Position offset = locate_rows(layout, col, of_row);
    for (Index k = occurrences.start[col]; k < occurrences.start[col + 1]; ++k) {
      const Occurrence at = occurrences.list[k];
      const Index* others = rows.data() + at.first_entry;
      Position* pair = map.data() + at.map + at.place * (at.place + 1) / 2;
      for (Index other = 0; other < at.count; ++other) {
        *pair = offset + of_row[others[other]];
        if (other + 1 < at.count) pair += other < at.place ? 1 : other + 1;
      }
    }
    poller.advance(Count{kLanes} * (occurrences.start[col + 1] - occurrences.start[col] + 1));
  }
  return map;
}

}  // namespace powerlp::linalg
