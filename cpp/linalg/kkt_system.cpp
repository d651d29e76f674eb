#include "linalg/kkt_system.h"

#include <algorithm>

#include "linalg/cholesky.h"
#include "linalg/memory.h"
#include "linalg/plan.h"
#include "linalg/precise_factor.h"
#include "linalg/products.h"
#include "linalg/sieve.h"

namespace powerlp {
namespace {

using linalg::Layout;
using linalg::Pacer;
using linalg::Plan;

// Frees the graph, so that it and the factor are never in memory together.
Layout take_layout(Plan& plan, const LinearOptions& options, Pacer& pacer) {
  const linalg::Graph graph = std::move(plan.graph);
  return lay_out(graph, plan.tree, plan.postponed, plan.backend, options.most_mapped_values, pacer);
}

const char* backend_name(const Plan& plan, const Layout& layout) {
  if (plan.backend == Backend::dense) return "dense";
  if (plan.backend == Backend::supernodal) return "supernodal";
  const bool has_supernodes = layout.simplicial + length(layout.panels) < layout.size();
  return has_supernodes ? "supernodal" : "simplicial";
}

}  // namespace

struct KktSystem::State {
  State(Plan plan, const LinearOptions& options, Pacer& pacer)
      : matrix(std::move(plan.matrix)),
        cholesky(matrix, take_layout(plan, options, pacer), options.threads, pacer),
        products(*matrix.a, cholesky.layout(), cholesky.blocks(), pacer),
        weight(matrix.a->cols()),
        permuted(matrix.size() + linalg::kLanes) {
    summary.backend = backend_name(plan, cholesky.layout());
    summary.ordering = plan.ordering;
    summary.dimension = matrix.size();
    summary.kept_columns = length(matrix.kept);
    summary.threads = cholesky.threads();
    for (const Index below : plan.tree.below) {
      summary.factor_entries += below + 1;
      summary.flops += (below + 1.0) * (below + 1.0);
    }
    const double solve_cycles = cholesky.solve_cycles() + 2 * products.cycles();
    if (matrix.size() > 0) summary.factor_to_solve_cost = cholesky.factor_cycles() / solve_cycles;
    const double block_cycles = cholesky.blocks().flops() / linalg::kFlopsPerCycle;
    if (!options.cautious && matrix.kept.empty() && matrix.a->cols() > matrix.a->rows &&
        block_cycles >
            std::max(linalg::kSieveSolves * solve_cycles, cholesky.factor_cycles() / 2)) {
      sieve = std::make_unique<linalg::Sieve>(*matrix.a, cholesky.blocks());
    }
  }

  Index approximate(const Vector& shift, double neglect, Pacer& pacer) {
    const bool sifts = least_pivot >= linalg::kSievePivot;
    bool rough = least_pivot >= linalg::kRoughPivot;
    const Vector* sifted = sifts ? sieve->sift(weight, neglect) : nullptr;
    const Vector& used = sifted != nullptr ? *sifted : weight;
    for (;; rough = false) {
      const Index replaced = cholesky.factor(used, shift, rough, pacer);
      least_pivot = cholesky.least_pivot();
      is_approximate = sifted != nullptr || rough;
      if (!rough || least_pivot >= linalg::kLeastRoughPivot) return replaced;
    }
  }

  linalg::ReducedMatrix matrix;
  linalg::Cholesky cholesky;
  linalg::Products products;
  std::unique_ptr<linalg::Sieve> sieve;
  std::unique_ptr<linalg::PreciseFactor> precise;
  // Of the last factorisation.
  bool is_approximate = false, is_precise = false;
  // Of the last factorisation that could have been approximate.
  double least_pivot = 1;
  // Those of the last factorisation, with zeros for the kept columns.
  Vector weight;
  Vector permuted;
  FactorSummary summary;
};

KktSystem::KktSystem(const SparseMatrix& matrix, const LinearOptions& options, Watch& watch) {
  Pacer pacer(watch);
  state_ = std::make_unique<State>(linalg::choose_plan(matrix, options, watch), options, pacer);
}

KktSystem::~KktSystem() = default;

Index KktSystem::factor(const Vector& weight, const Vector& shift, Watch& watch, double neglect) {
  std::copy_n(weight.begin(), state_->weight.size(), state_->weight.begin());
  for (const Index col : state_->matrix.kept) state_->weight[col] = 0;
  Pacer pacer(watch);
  state_->is_approximate = false;
  state_->is_precise = state_->precise != nullptr;
  if (state_->is_precise) return state_->precise->factor(weight, shift, pacer);
  if (state_->sieve && neglect > 0) return state_->approximate(shift, neglect, pacer);
  return state_->cholesky.factor(weight, shift, false, pacer);
}

bool KktSystem::is_approximate() const { return state_->is_approximate; }

bool KktSystem::set_precise(bool precise, Watch& watch) {
  using linalg::PreciseFactor;
  if (precise == (state_->precise != nullptr)) return false;
  state_->precise.reset();
  state_->is_precise = false;
  if (!precise) return true;
  if (!linalg::fits_in_memory(
          PreciseFactor::bytes_needed(state_->matrix, state_->cholesky.layout())))
    return false;
  Pacer pacer(watch);
  state_->precise = std::make_unique<PreciseFactor>(state_->matrix, state_->cholesky, pacer);
  return true;
}

double KktSystem::rounding() const {
  return state_->precise ? linalg::PreciseFactor::kRounding : 1;
}

void KktSystem::solve(const Vector& f, const Vector& g, Vector& dx, Vector& dy) {
  if (state_->is_precise) return state_->precise->solve(f, g, dx, dy);
  const Index rows = state_->matrix.a->rows;
  const Index cols = state_->matrix.a->cols();
  const IndexVector& kept = state_->matrix.kept;
  const Index* column_of = state_->cholesky.layout().column_of.data();
  const double* weight = state_->weight.data();
  double* x = state_->permuted.data();

  for (Index col = 0; col < cols; ++col) dx[col] = weight[col] * f[col];
  state_->products.multiply(dx.data(), dy.data());
  for (Index row = 0; row < rows; ++row) x[column_of[row]] = g[row] + dy[row];
  for (Index k = 0; k < length(kept); ++k) x[column_of[rows + k]] = f[kept[k]];
  std::fill_n(x + state_->matrix.size(), linalg::kLanes, 0.0);

  state_->cholesky.solve(x);

  for (Index row = 0; row < rows; ++row) dy[row] = x[column_of[row]];
  state_->products.multiply_transposed(dy.data(), dx.data());
  for (Index col = 0; col < cols; ++col) dx[col] = weight[col] * (dx[col] - f[col]);
  for (Index k = 0; k < length(kept); ++k) dx[kept[k]] = x[column_of[rows + k]];
}

void KktSystem::multiply(const Vector& x, Vector& out) const {
  state_->products.multiply(x.data(), out.data());
}

void KktSystem::multiply_transposed(const Vector& y, Vector& out) const {
  state_->products.multiply_transposed(y.data(), out.data());
}

const FactorSummary& KktSystem::summary() const { return state_->summary; }

}  // namespace powerlp
