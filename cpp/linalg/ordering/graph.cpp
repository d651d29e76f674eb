#include "linalg/ordering/graph.h"

#include <algorithm>
#include <numeric>

#include "base/memory_limits.h"
#include "linalg/ordering/bits.h"

namespace powerlp::linalg {
namespace {

// What each column of A adds to the neighbours of its rows, as words of a bit set. A long column
// then costs each of its rows a step for every 64 nodes, and not for every entry.
struct Contributions {
  struct Range {
    Index begin;
    Index end;
  };
  IndexVector word;
  std::vector<Word> bits;
  IndexVector row_start;
  std::vector<Range> of_row;
};

// A singleton joins nothing, and a repeated pattern nothing new.
bool adds_edges(const ReducedMatrix& matrix, Index col) {
  const SparseMatrix& a = *matrix.a;
  if (matrix.is_kept(col)) return true;
  if (a.count(col) < 2) return false;
  if (col == 0 || a.count(col - 1) != a.count(col)) return true;
  const Index* rows = a.index.data() + a.start[col];
  return rows[0] != rows[-a.count(col)] || !std::equal(rows - a.count(col), rows, rows);
}

// Appends the words of a column at `end`, and returns the new end.
Index append_words(const ReducedMatrix& matrix, Index col, Index end, Contributions& result) {
  const SparseMatrix& a = *matrix.a;
  if (matrix.is_kept(col)) {
    result.word[end] = word_of(matrix.node_of(col));
    result.bits[end] = bit_of(matrix.node_of(col));
    return end + 1;
  }
  Index previous = -1;
  for (Index k = a.start[col]; k < a.start[col + 1]; ++k) {
    const Index word = word_of(a.index[k]);
    end += static_cast<Index>(word != previous);
    previous = word;
    result.word[end - 1] = word;
    result.bits[end - 1] |= bit_of(a.index[k]);
  }
  return end;
}

Contributions gather_contributions(const ReducedMatrix& matrix, Poller& poller) {
  const SparseMatrix& a = *matrix.a;
  Contributions result;
  IndexVector cols;
  result.row_start.assign(a.rows + 1, 0);
  for (Index col = 0; col < a.cols(); ++col) {
    if (!adds_edges(matrix, col)) continue;
    cols.push_back(col);
    for (Index k = a.start[col]; k < a.start[col + 1]; ++k) ++result.row_start[a.index[k]];
  }
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  result.word.resize(result.row_start.back());
  result.bits.resize(result.row_start.back());
  result.of_row.resize(result.row_start.back());
  Index end = 0;
  for (const Index col : cols) {
    const Index begin = end;
    end = append_words(matrix, col, end, result);
    for (Index k = a.start[col]; k < a.start[col + 1]; ++k) {
      result.of_row[--result.row_start[a.index[k]]] = {begin, end};
    }
    poller.advance(a.count(col));
  }
  return result;
}

void make_room(IndexVector& neighbor, Count needed) {
  if (needed <= static_cast<Count>(neighbor.size())) return;
  const Count size = needed + needed / 2;
  require_memory("the pattern of the normal equations", static_cast<double>(size) * sizeof(Index));
  neighbor.resize(size);
}

}  // namespace

std::optional<Graph> build_graph(const ReducedMatrix& matrix, double most_entries, Poller& poller) {
  const SparseMatrix& a = *matrix.a;
  const Contributions from = gather_contributions(matrix, poller);
  std::vector<Word> seen(word_of(matrix.size()) + 1, 0);
  IndexVector touched(seen.size() + 1);
  Graph graph;
  graph.start.reserve(matrix.size() + 1);
  make_room(graph.neighbor, length(from.of_row));
  Count end = 0;
  for (Index row = 0; row < a.rows; ++row) {
    Index words = 0;
    for (Index place = from.row_start[row]; place < from.row_start[row + 1]; ++place) {
      const auto [first, last] = from.of_row[place];
      for (Index k = first; k < last; ++k) {
        const Index word = from.word[k];
        touched[words] = word;
        words += static_cast<Index>(seen[word] == 0);
        seen[word] |= from.bits[k];
      }
      poller.advance(last - first);
    }
    seen[word_of(row)] &= ~bit_of(row);
    make_room(graph.neighbor, end + Count{words} * kWordBits);
    for (Index k = 0; k < words; ++k) {
      for (Word bits = std::exchange(seen[touched[k]], 0); bits != 0; bits &= bits - 1) {
        graph.neighbor[end++] = touched[k] * kWordBits + lowest_bit(bits);
      }
    }
    if (static_cast<double>(end) > most_entries) return std::nullopt;
    poller.advance(end - graph.start.back());
    graph.start.push_back(end);
  }
  graph.neighbor.resize(end);
  for (const Index col : matrix.kept) {
    const auto rows = a.index.begin() + a.start[col];
    graph.neighbor.insert(graph.neighbor.end(), rows, rows + a.count(col));
    graph.start.push_back(static_cast<Count>(graph.neighbor.size()));
  }
  return graph;
}

}  // namespace powerlp::linalg
