// A sparse matrix that is read by rows and by columns while its entries come and go.
#pragma once

#include <cstddef>
#include <memory>

#include "base/sparse_matrix.h"
#include "presolve/sums.h"

namespace powerlp::presolving {

template <typename Item>
class Span {
 public:
  Span(const Item* first, Index size) : first_(first), size_(size) {}

  const Item* begin() const { return first_; }
  const Item* end() const { return first_ + size_; }
  const Item& operator[](Index place) const { return first_[place]; }
  Index size() const { return size_; }

 private:
  const Item* first_;
  Index size_;
};

// Each entry is stored twice, in its row and in its column.
struct Entry {
  Index index;  // of the crossing line
  Index twin;   // the place of the other copy in that line
  double value;
};

// A row or a column, in no order. Valid until the matrix changes.
using Line = Span<Entry>;

inline double largest_size(Line line) {
  double largest = 0;
  for (const Entry& entry : line) largest = greater(largest, std::abs(entry.value));
  return largest;
}

// All rows, or all columns, in one array. A line that outgrows its room moves to the end.
class LinePool {
 public:
  // Makes empty lines with the given room.
  explicit LinePool(const IndexVector& room);

  Index size(Index line) const { return slots_[line].size; }
  Line operator[](Index line) const { return {&entries_[slots_[line].start], slots_[line].size}; }
  Entry& at(Index line, Index place) { return entries_[slots_[line].start + place]; }

  // The line must have room. Returns the entry's place.
  Index fill(Index line, const Entry& entry) {
    at(line, slots_[line].size) = entry;
    return slots_[line].size++;
  }
  // Makes the line as long as its room, for the caller to write.
  Entry* fill_whole(Index line) {
    slots_[line].size = slots_[line].room;
    return &at(line, 0);
  }
  void append(Index line, const Entry& entry) {
    if (slots_[line].size == slots_[line].room) widen(line);
    fill(line, entry);
  }
  // Fills the gap with the line's last entry, and tells that entry's twin in `crossing`.
  void erase(Index line, Index place, LinePool& crossing) {
    const Index last = --slots_[line].size;
    if (place == last) return;
    const Entry moved = at(line, last);
    at(line, place) = moved;
    crossing.at(moved.index, moved.twin).twin = place;
  }
  void clear(Index line, LinePool& crossing) {
    for (const Entry& entry : (*this)[line]) crossing.erase(entry.index, entry.twin, *this);
    slots_[line].size = 0;
  }

 private:
  struct Slot {
    std::size_t start;
    Index size, room;
  };

  void widen(Index line);

  std::vector<Slot> slots_;
  // Not a vector, which would write to all of the spare room.
  std::unique_ptr<Entry[]> entries_;
  std::size_t used_ = 0, capacity_ = 0;
};

// Removing an entry takes constant time; finding one scans the shorter of its two lines.
class DynamicMatrix {
 public:
  explicit DynamicMatrix(const SparseMatrix& matrix);

  Line row(Index row) const { return rows_[row]; }
  Line col(Index col) const { return cols_[col]; }
  Index entries() const { return entries_; }

  void clear_row(Index row) {
    entries_ -= rows_.size(row);
    rows_.clear(row, cols_);
  }
  void clear_col(Index col) {
    entries_ -= cols_.size(col);
    cols_.clear(col, rows_);
  }
  // The place of an entry in its row, or -1.
  Index find(Index row, Index col) const;
  // Adds to an entry, which appears if it was absent and goes if it cancels.
  void add(Index row, Index col, double change);

 private:
  void insert(Index row, Index col, double value) {
    const Index place_in_row = rows_.size(row);
    rows_.append(row, {col, cols_.size(col), value});
    cols_.append(col, {row, place_in_row, value});
    ++entries_;
  }

  LinePool rows_, cols_;
  Index entries_ = 0;
};

// What is left of an entry has cancelled if it is this small beside what was added.
inline constexpr double kCancelledEntry = 1e-11;

}  // namespace powerlp::presolving
