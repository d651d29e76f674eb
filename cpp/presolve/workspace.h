// The model while it is being reduced, with the changes that rules make to it.
#pragma once

#include "presolve/presolve.h"
#include "presolve/undo_stack.h"

namespace powerlp::presolving {

// Thrown by a rule that finds the model infeasible or unbounded.
struct NoOptimum : std::exception {
  explicit NoOptimum(Presolved::Outcome why) : outcome(why) {}
  const char* what() const noexcept override { return "the model has no optimum"; }
  Presolved::Outcome outcome;
};

struct Row {
  Interval bounds;
  // The size of the largest number that was folded into the bounds.
  double magnitude = 0;
  // Since the activity was computed.
  Index changes = 1;
  bool alive = true;
  bool queued = false;
};

struct Column {
  Interval bounds;
  double cost = 0;
  // The sizes of the largest numbers that were folded into the bounds and the cost.
  double magnitude = 0;
  double cost_magnitude = 0;
  // Since the column was last taken from the queue.
  Index changes = 1;
  bool alive = true;
  bool queued = false;
  // The bounds were tightened, and the column's rows have not been told.
  bool tightened = false;
};

// Which ends of an interval were replaced.
struct Tightened {
  bool lower, upper;

  // Whether a multiplier of this sign belongs to a replaced end.
  bool owns(double multiplier) const { return multiplier > 0 ? lower : multiplier < 0 && upper; }
};

enum class Side : std::int8_t { lower = 1, upper = -1 };

inline Side opposite(Side side) { return side == Side::lower ? Side::upper : Side::lower; }
// The side of x that gives `side` of factor * x.
inline Side through(double factor, Side side) { return factor > 0 ? side : opposite(side); }
inline double bound_at(const Interval& bounds, Side side) {
  return side == Side::lower ? bounds.lower : bounds.upper;
}
// The nearest multiplier with the sign that belongs to `side`.
inline double signed_for(Side side, double multiplier) {
  return side == Side::lower ? std::max(0.0, multiplier) : std::min(0.0, multiplier);
}

// Every change queues the rows and columns that it may have made reducible. A long line waits
// until its changes pay for a scan, which keeps the total work linear.
class Workspace {
 public:
  Workspace(const Model& model, Watch& watch);

  DynamicMatrix matrix;
  std::vector<Row> rows;
  std::vector<Column> cols;
  double offset;
  std::shared_ptr<UndoStack> undo;

  Index rows_left() const { return rows_left_; }
  Index cols_left() const { return cols_left_; }

  void remove_row(Index row);
  // Leaves the bounds of the column's rows as they are.
  void remove_col(Index col);
  // Removes a column, and moves its share into the row bounds and the offset.
  void remove_col_at(Index col, double value);

  void set_row_bounds(Index row, const Interval& bounds);
  // Adds `change` to both bounds.
  void shift_row(Index row, const Estimate& change);
  // These intersect the bounds with `bounds`, which came from numbers of size `magnitude`.
  Tightened tighten_row(Index row, const Interval& bounds, double magnitude);
  Tightened tighten_col(Index col, const Interval& bounds, double magnitude);
  void loosen_col(Index col, const Interval& bounds);
  void add_cost(Index col, const Estimate& change);
  // Adds `factor` times the terms to a row, and leaves its bounds.
  void add_to_row(Index row, double factor, Span<Term> terms);

  // The range of a row over the column bounds, or a wider one if some were just tightened.
  // Null for a long row that has changed too little to be scanned again.
  const Activity* activity(Index row) {
    if (rows[row].changes == 0) return &activities_[row];
    return rows[row].queued ? &fresh_activity(row) : nullptr;
  }
  const Activity& fresh_activity(Index row);

  void touch_row(Index row) {
    Row& state = rows[row];
    if (++state.changes > matrix.row(row).size() / kScanPerChange) queue_row(row);
  }
  void touch_col(Index col) {
    Column& state = cols[col];
    if (++state.changes > matrix.col(col).size() / kScanPerChange) queue_col(col);
  }
  // Queues every line with any change, however long.
  void queue_all_changed();
  bool has_queued() const { return !row_queue_.empty() || !col_queue_.empty(); }
  // These empty a queue into `batch`. A line is then opened, which is false if it is gone.
  void take_rows(IndexVector& batch);
  void take_cols(IndexVector& batch);
  bool open_row(Index row) {
    rows[row].queued = false;
    return rows[row].alive;
  }
  bool open_col(Index col);

  // Counts entries visited, and looks at the clock now and then.
  void spend(Count work) {
    spent_ += work + 1;
    if (spent_ < next_check_) return;
    next_check_ = spent_ + kWorkPerCheck;
    watch_.check();
  }
  Count spent() const { return spent_; }

  // What is left, renumbered.
  Presolved extract() const;

 private:
  static constexpr Index kScanPerChange = 32;
  static constexpr Count kWorkPerCheck = 100'000;

  void queue_row(Index row) {
    if (!std::exchange(rows[row].queued, true)) row_queue_.push_back(row);
  }
  void queue_col(Index col) {
    if (!std::exchange(cols[col].queued, true)) col_queue_.push_back(col);
  }

  std::vector<Activity> activities_;
  IndexVector row_queue_, col_queue_;
  Index rows_left_, cols_left_;
  Count spent_ = 0, next_check_ = kWorkPerCheck;
  Watch& watch_;
};

}  // namespace powerlp::presolving
