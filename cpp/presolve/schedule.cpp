// The order in which the rules run.
#include "presolve/schedule.h"

#include "presolve/rules.h"

namespace powerlp {
namespace presolving {
namespace {

// Another round of sweeps follows one that removed at least this share of the rows and columns.
constexpr double kWorthwhileShare = 0.02;
constexpr int kMostRounds = 12;
// Entries visited, for each entry, row and column of the model, after which presolve stops.
constexpr Count kWorkPerItem = 200;

class Schedule {
 public:
  Schedule(const Model& model, Watch& watch, RuleSet rules, RuleCounts& counts)
      : work_(model, watch),
        rules_(rules),
        counts_(counts),
        budget_(kWorkPerItem * (Count{model.matrix.entries()} + model.rows() + model.cols() + 1)) {}

  Presolved run() {
    settle();
    for (int round = 0; round < kMostRounds && has_budget(); ++round) {
      const double before = lines_left();
      sweep_free_columns();
      sweep(kParallelRows, reduce_parallel_rows);
      sweep(kParallelColumns, reduce_parallel_columns);
      sweep(kDominatedColumn, reduce_dominated_columns);
      sweep(kImpliedRow, reduce_implied_rows);
      if (before - lines_left() <= kWorthwhileShare * before) break;
    }
    return work_.extract();
  }

 private:
  double lines_left() const { return static_cast<double>(work_.rows_left()) + work_.cols_left(); }
  bool has_budget() const { return work_.spent() < budget_; }

  bool apply(Rule rule, bool (*reduce)(Workspace&, Index), Index line) {
    if (!rules_[rule] || !reduce(work_, line)) return false;
    ++counts_[rule];
    return true;
  }

  void sweep(Rule rule, Index (*reduce)(Workspace&)) {
    if (!rules_[rule] || lines_left() == 0) return;
    const Index reductions = reduce(work_);
    counts_[rule] += reductions;
    if (reductions > 0) settle();
  }

  void sweep_free_columns() {
    for (Index col = 0; col < length(work_.cols) && has_budget(); ++col) {
      if (work_.cols[col].alive) apply(kFreeColumn, reduce_free_column, col);
    }
    settle();
  }

  bool visit_row(Index row) {
    if (apply(kEmptyRow, reduce_empty_row, row)) return true;
    if (apply(kSingletonRow, reduce_singleton_row, row)) return true;
    if (work_.rows[row].changes > 0) work_.fresh_activity(row);
    return apply(kRedundantRow, reduce_redundant_row, row) ||
           apply(kForcingRow, reduce_forcing_row, row) ||
           (has_budget() && apply(kDoubletonEquation, reduce_doubleton_equation, row));
  }

  bool visit_col(Index col) {
    const bool is_singleton = work_.matrix.col(col).size() == 1;
    return apply(kFixedColumn, reduce_fixed_column, col) ||
           apply(kUnlockedColumn, reduce_unlocked_column, col) ||
           apply(kForcingColumn, reduce_forcing_column, col) ||
           (is_singleton && has_budget() &&
            (apply(kSlackColumn, reduce_slack_column, col) ||
             apply(kFreeColumn, reduce_free_column, col))) ||
           apply(kTightRow, reduce_tight_row, col);
  }

  // Applies the rules for one row or column until none is queued.
  void settle() {
    work_.queue_all_changed();
    while (work_.has_queued()) {
      work_.take_rows(batch_);
      for (const Index row : batch_) {
        if (work_.open_row(row)) visit_row(row);
      }
      work_.take_cols(batch_);
      for (const Index col : batch_) {
        if (work_.open_col(col)) visit_col(col);
      }
    }
  }

  Workspace work_;
  RuleSet rules_;
  RuleCounts& counts_;
  Count budget_;
  IndexVector batch_;
};

}  // namespace

Presolved apply_rules(const Model& model, Watch& watch, RuleSet rules, RuleCounts& counts) {
  try {
    return Schedule(model, watch, rules, counts).run();
  } catch (const NoOptimum& verdict) {
    Presolved result;
    result.outcome = verdict.outcome;
    return result;
  }
}

}  // namespace presolving

Presolved presolve(const Model& model, Watch& watch) {
  presolving::RuleCounts counts{};
  return presolving::apply_rules(model, watch, presolving::RuleSet().set(), counts);
}

}  // namespace powerlp
