#include "presolve/folding/folding.h"

#include "base/vectors.h"
#include "model/accurate_sum.h"

namespace powerlp {
namespace {

using presolving::Partition;

// Both the rows and the columns must shrink to this share. If only one kind does, it merely has
// copies, which presolve merges.
constexpr double kMostShare = 0.85;
// With fewer entries, a solve is mostly fixed costs, and folding adds to those.
constexpr Index kFewestEntries = 1000;

// Each member gets an equal share of its class's value.
Vector share_out(const Vector& values, const Partition& parts) {
  Vector shares = values;
  for (Index k = 0; k < parts.classes(); ++k) shares[k] /= parts.size[k];
  return pick(shares, parts.class_of);
}

// The sum of a block of A is |C| times that of its first column, and |R| times the entry wanted.
SparseMatrix fold_matrix(const SparseMatrix& a, const Partition& rows, const Partition& cols) {
  SparseMatrix folded;
  folded.rows = rows.classes();
  List<std::pair<Index, double>> entries;
  for (Index col = 0; col < cols.classes(); ++col) {
    const Index j = cols.first[col];
    entries.clear();
    for (Index k = a.start[j]; k < a.start[j + 1]; ++k)
      entries.emplace_back(rows.class_of[a.index[k]], a.value[k]);
    std::sort(entries.begin(), entries.end());
    for (auto entry = entries.begin(); entry != entries.end();) {
      const Index row = entry->first;
      AccurateSum sum;
      for (; entry != entries.end() && entry->first == row; ++entry)
        sum.add(cols.size[col], entry->second);
      const double value = (sum.precise() / DoubleDouble(rows.size[row])).high;
      if (value != 0) folded.push(row, value);
    }
    folded.close_column();
  }
  return folded;
}

}  // namespace

std::optional<Folding> Folding::find(const Model& model, Poller& poller) {
  if (model.matrix.entries() < kFewestEntries) return std::nullopt;
  auto classes = presolving::refine_colours(model, kMostShare, poller);
  if (!classes) return std::nullopt;
  return Folding(std::move(*classes));
}

std::optional<Model> Folding::fold(const Model& model) const {
  const auto& [rows, cols] = classes_;
  Model folded{fold_matrix(model.matrix, rows, cols),
               pick(model.cost, cols.first),
               pick(model.row_lower, rows.first),
               pick(model.row_upper, rows.first),
               pick(model.col_lower, cols.first),
               pick(model.col_upper, cols.first),
               model.offset};
  for (Index col = 0; col < cols.classes(); ++col) folded.cost[col] *= cols.size[col];
  if (!std::isfinite(max_norm(folded.cost) + max_norm(folded.matrix.value))) return std::nullopt;
  return folded;
}

Vector Folding::unfold_primal(const Vector& x) const { return pick(x, classes_.cols.class_of); }

Vector Folding::unfold_dual(const Vector& y) const { return share_out(y, classes_.rows); }

Solution Folding::unfold(const Solution& folded) const {
  return {unfold_primal(folded.x), unfold_dual(folded.row_duals),
          share_out(folded.reduced_costs, classes_.cols)};
}

}  // namespace powerlp
