#include "linalg/cholesky/assembly.h"

#include <algorithm>
#include <cmath>

namespace powerlp::linalg {
namespace {

IndexVector factor_rows(const SparseMatrix& a, const Layout& layout) {
  IndexVector rows(a.entries());
  for (Index k = 0; k < a.entries(); ++k) rows[k] = layout.column_of[a.index[k]];
  return rows;
}

IndexVector find_lone_rows(const ReducedMatrix& matrix) {
  if (matrix.kept.empty()) return {};
  const SparseMatrix& a = *matrix.a;
  constexpr unsigned kInKept = 1;
  constexpr unsigned kInEliminated = 2;
  std::vector<unsigned> found(a.rows, 0);
  for (Index col = 0; col < a.cols(); ++col) {
    const unsigned kind = matrix.is_kept(col) ? kInKept : kInEliminated;
    for (Index k = a.start[col]; k < a.start[col + 1]; ++k) found[a.index[k]] |= kind;
  }
  IndexVector lone;
  for (Index row = 0; row < a.rows; ++row) {
    if (found[row] == kInKept) lone.push_back(row);
  }
  return lone;
}

void clear(double* values, Count size, Poller& poller) {
  constexpr Count kPiece = 1U << 20U;
  for (Count begin = 0; begin < size; begin += kPiece) {
    const Count count = std::min(kPiece, size - begin);
    std::fill_n(values + begin, count, 0.0);
    poller.advance(count);
  }
}

}  // namespace

Assembly::Assembly(const ReducedMatrix& matrix, const Layout& layout, Poller& poller)
    : Assembly(matrix, layout, factor_rows(*matrix.a, layout), poller) {}

Assembly::Assembly(const ReducedMatrix& matrix, const Layout& layout, const IndexVector& rows,
                   Poller& poller)
    : matrix_(matrix),
      layout_(layout),
      blocks_(matrix, layout, rows, poller),
      diagonal_(layout.size()),
      lone_rows_(find_lone_rows(matrix)) {
  const SparseMatrix& a = *matrix.a;
  for (Index col = 0; col < a.cols(); ++col) {
    if (a.count(col) == 0 || matrix.is_kept(col) || blocks_.contains(col)) continue;
    append_column(runs_, col, a.count(col), a.start[col]);
  }
  map_ = map_outer_products(layout, runs_, rows, poller);
  for (Index col = 0; col < layout.size(); ++col) {
    diagonal_[layout.node[col]] = layout.position(col, col);
  }
  locate_kept_columns(rows, poller);
}

void Assembly::locate_kept_columns(const IndexVector& rows, Poller& poller) {
  const SparseMatrix& a = *matrix_.a;
  for (const Index col : matrix_.kept) {
    const Index own = layout_.column_of[matrix_.node_of(col)];
    for (Index k = a.start[col]; k < a.start[col + 1]; ++k) {
      kept_positions_.push_back(layout_.position(std::max(own, rows[k]), std::min(own, rows[k])));
    }
    poller.advance(Count{kLanes} * a.count(col));
  }
}

void Assembly::add_mapped_columns(const Vector& weight, double* values, Poller& poller) const {
  const Position* map = map_.data();
  for (const Run run : runs_) {
    with_count(run.count, [&](auto count) {
      const double* entries = matrix_.a->value.data() + run.entry;
      for (Index col = run.first; col < run.last; ++col, entries += count) {
        double weighted[kMappedColumn];
        for (Index k = 0; k < count; ++k) weighted[k] = weight[col] * entries[k];
        map = add_outer_product(count, entries, weighted, map, values);
      }
    });
    poller.advance(Count{run.last - run.first} * run.count * run.count);
  }
}

void Assembly::add_kept_columns(const Vector& weight, const Vector& shift, double* values) const {
  const SparseMatrix& a = *matrix_.a;
  const Count* position = kept_positions_.data();
  for (const Index col : matrix_.kept) {
    values[diagonal_[matrix_.node_of(col)]] = -1 / weight[col];
    for (Index k = a.start[col]; k < a.start[col + 1]; ++k) values[*position++] = a.value[k];
  }
  for (const Index row : lone_rows_) values[diagonal_[row]] = std::max(shift[row], kLeastLoneShift);
}

void Assembly::assemble(const Vector& weight, const Vector& shift, double* values,
                        Vector& magnitude, Poller& poller) {
  clear(values, layout_.values, poller);
  for (Index row = 0; row < matrix_.a->rows; ++row) values[diagonal_[row]] = shift[row];
  add_kept_columns(weight, shift, values);
  add_mapped_columns(weight, values, poller);
  blocks_.set_weights(weight);
  for (Index node = 0; node < layout_.size(); ++node) {
    magnitude[layout_.column_of[node]] = std::abs(values[diagonal_[node]]);
  }
}

}  // namespace powerlp::linalg
