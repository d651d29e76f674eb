#include "linalg/plan.h"

#include <algorithm>
#include <cmath>

#include "linalg/memory.h"
#include "linalg/minimum_fill.h"
#include "linalg/tuning.h"

namespace powerlp::linalg {
namespace {

constexpr Index kKeepNone = std::numeric_limits<Index>::max();

// The time for which a dense triangle answers in one iteration.
double clique_cycles(double size) {
  return size * size * (size / 3 / kFlopsPerCycle + kSolvesPerFactor * kSolveEntryCycles / 2);
}

// The time to add the outer product of one column of A. Long ones tend to form dense blocks.
double outer_product_cycles(double count) {
  const double pairs = count * (count + 1) / 2;
  return kScatterCycles * std::min(pairs, count * kMappedColumn / 2) + 2 * pairs / kFlopsPerCycle;
}

double factor_cycles(const EliminationTree& tree) {
  double cycles = 0;
  for (Index col = 0; col < tree.size(); ++col) {
    const double below = tree.below[col];
    cycles += below * below / kFlopsPerCycle +
              kSolvesPerFactor * (kSolveEntryCycles * below + kSolveColumnCycles);
    // The last column of a supernode pays for the indexing of them all.
    const Index parent = tree.parent[col];
    if (below > kShortColumn && tree.below[parent] < below) continue;
    const double scatter = below > kShortColumn ? kPanelScatterCycles / 2 : kScatterCycles;
    cycles += below * (scatter * below / 2 + kSolvesPerFactor * 2 * kScatterCycles);
  }
  return cycles;
}

class Planner {
 public:
  Planner(const SparseMatrix& matrix, const LinearOptions& options, Watch& watch)
      : a_(matrix), options_(options), pacer_(watch), columns_of_length_(matrix.rows + 1, 0) {
    for (Index col = 0; col < a_.cols(); ++col) ++columns_of_length_[a_.count(col)];
    while (columns_of_length_.size() > 1 && columns_of_length_.back() == 0) {
      columns_of_length_.pop_back();
    }
  }

  Plan choose();

 private:
  Index longest_column() const { return length(columns_of_length_) - 1; }
  double assembly_cycles(Index longest) const;
  double least_cycles(Index longest) const;
  Index dense_column_threshold() const;
  bool is_tall() const;
  Plan dense_plan(Index longest) const;
  void consider(Index longest);
  void offer(Plan plan);

  const SparseMatrix& a_;
  const LinearOptions& options_;
  Pacer pacer_;
  IndexVector columns_of_length_;
  std::optional<Plan> best_;
};

// In all of these the columns with more than `longest` entries are kept.
double Planner::assembly_cycles(Index longest) const {
  double cycles = 0;
  for (Index count = 1; count <= longest_column(); ++count) {
    const double each = count <= longest ? outer_product_cycles(count) : kScatterCycles * count;
    cycles += each * columns_of_length_[count];
  }
  return cycles;
}

// A bound that needs no graph: the longest eliminated column is a clique.
double Planner::least_cycles(Index longest) const {
  return assembly_cycles(longest) + clique_cycles(std::min(longest, longest_column()));
}

// The length that best parts a few dense columns from the rest, by the lengths alone. A kept
// column is taken to fill a whole row of the factor.
Index Planner::dense_column_threshold() const {
  Index best = kKeepNone;
  double least = kInfinity;
  double kept = 0;
  double saved = 0;
  for (Index count = longest_column(); count >= 1; --count) {
    if (columns_of_length_[count] == 0) continue;
    const double border =
        kept * a_.rows * (kept / kFlopsPerCycle + kSolvesPerFactor * kSolveEntryCycles);
    const double cycles = clique_cycles(count) + border + clique_cycles(kept) - saved;
    if (cycles < least) {
      least = cycles;
      best = kept == 0 ? kKeepNone : count;
    }
    kept += columns_of_length_[count];
    saved += columns_of_length_[count] * outer_product_cycles(count);
  }
  return best;
}

// Whether eliminating the rows first makes less work than eliminating the columns first.
bool Planner::is_tall() const {
  IndexVector row_count(a_.rows, 0);
  for (Index k = 0; k < a_.entries(); ++k) ++row_count[a_.index[k]];
  double cycles = 0;
  for (const Index count : row_count) cycles += outer_product_cycles(count);
  return cycles < assembly_cycles(kKeepNone);
}

Plan Planner::dense_plan(Index longest) const {
  ReducedMatrix matrix(a_, longest);
  const Index size = matrix.size();
  const double cycles = assembly_cycles(longest) + clique_cycles(size);
  return {std::move(matrix), {}, dense_tree(size), Backend::dense, "natural", cycles};
}

void Planner::offer(Plan plan) {
  if (!plan.matrix.kept.empty()) plan.cycles *= kKeepingGain;
  if (!best_ || plan.cycles < best_->cycles) best_ = std::move(plan);
}

void Planner::consider(Index longest) {
  double budget = kInfinity;
  if (best_) budget = best_->cycles / (longest == kKeepNone ? 1 : kKeepingGain);
  if (least_cycles(longest) > budget) return;
  ReducedMatrix matrix(a_, longest);
  const double size = matrix.size();
  const bool automatic = options_.backend == Backend::automatic;
  const double clique = std::min(longest, longest_column());
  if (automatic && clique * clique > kDenseShare * size * size) return offer(dense_plan(longest));
  if (!best_) require_memory("the Cholesky factor", clique * clique / 2 * sizeof(double));

  // Each entry of the graph is half an entry of the factor.
  const double affordable = 2 * budget / (kSolvesPerFactor * kSolveEntryCycles);
  const double dense = automatic ? kDenseShare * size * size : kInfinity;
  std::optional<Graph> graph = build_graph(matrix, std::min(affordable, dense), pacer_);
  if (!graph) return offer(dense_plan(longest));
  const Index kept = length(matrix.kept);
  const Index postponed = kept <= kFewKeptColumns ? kept : 0;
  EliminationTree tree =
      build_tree(*graph, order_by_minimum_fill(*graph, postponed, pacer_), pacer_);
  const double cycles = assembly_cycles(longest) + factor_cycles(tree);
  offer({std::move(matrix), std::move(*graph), std::move(tree), options_.backend, "minimum fill",
         cycles});
}

Plan Planner::choose() {
  if (options_.backend == Backend::dense ||
      (options_.backend == Backend::automatic && a_.rows <= kAlwaysDense)) {
    return dense_plan(options_.keep_longer_than.value_or(kKeepNone));
  }
  if (options_.keep_longer_than) {
    consider(*options_.keep_longer_than);
    return std::move(*best_);
  }
  const Index threshold = dense_column_threshold();
  if (threshold != kKeepNone) consider(threshold);
  if (is_tall()) consider(1);
  consider(kKeepNone);
  return std::move(*best_);
}

}  // namespace

Plan choose_plan(const SparseMatrix& matrix, const LinearOptions& options, Watch& watch) {
  return Planner(matrix, options, watch).choose();
}

}  // namespace powerlp::linalg
