#include "presolve/workspace.h"

namespace powerlp::presolving {
namespace {

// Ends that cross, or all but meet, become one point, at an old end if there is one.
Tightened intersect(Interval& bounds, const Interval& other, double magnitude) {
  const Tightened tightened{other.lower > bounds.lower, other.upper < bounds.upper};
  const Interval old = bounds;
  bounds = {std::max(old.lower, other.lower), std::min(old.upper, other.upper)};
  const double width = bounds.upper - bounds.lower;
  if (width == kInfinity || !(tightened.lower || tightened.upper)) return tightened;
  const double size = std::max({magnitude, std::abs(bounds.lower), std::abs(bounds.upper)});
  if (width < -kViolation * size) throw NoOptimum(Presolved::Outcome::infeasible);
  if (width <= kRounding * size) {
    bounds.lower = bounds.upper = old.nearest(tightened.lower ? bounds.upper : bounds.lower);
  }
  return tightened;
}

}  // namespace

Workspace::Workspace(const Model& model, Watch& watch)
    : matrix(model.matrix),
      offset(model.offset),
      undo(std::make_shared<UndoStack>(model)),
      activities_(model.rows()),
      rows_left_(model.rows()),
      cols_left_(model.cols()),
      watch_(watch) {
  rows.reserve(model.rows());
  cols.reserve(model.cols());
  row_queue_.reserve(model.rows());
  col_queue_.reserve(model.cols());
  for (Index row = 0; row < model.rows(); ++row) {
    rows.push_back({{model.row_lower[row], model.row_upper[row]}});
  }
  for (Index col = 0; col < model.cols(); ++col) {
    cols.push_back({{model.col_lower[col], model.col_upper[col]}, model.cost[col]});
  }
  spend(matrix.entries());
}

void Workspace::remove_row(Index row) {
  for (const Entry& entry : matrix.row(row)) touch_col(entry.index);
  spend(matrix.row(row).size());
  matrix.clear_row(row);
  rows[row].alive = false;
  --rows_left_;
}

void Workspace::remove_col(Index col) {
  for (const Entry& entry : matrix.col(col)) touch_row(entry.index);
  spend(matrix.col(col).size());
  matrix.clear_col(col);
  cols[col].alive = false;
  --cols_left_;
}

void Workspace::remove_col_at(Index col, double value) {
  const double magnitude = std::max(std::abs(value), cols[col].magnitude);
  if (magnitude > 0) {
    offset += cols[col].cost * value;
    for (const Entry& entry : matrix.col(col)) {
      shift_row(entry.index, {-entry.value * value, std::abs(entry.value) * magnitude});
    }
  }
  remove_col(col);
}

void Workspace::set_row_bounds(Index row, const Interval& bounds) {
  const Interval old = std::exchange(rows[row].bounds, bounds);
  touch_row(row);
  const bool frees_columns = (bounds.lower == -kInfinity && old.lower > -kInfinity) ||
                             (bounds.upper == kInfinity && old.upper < kInfinity);
  if (!frees_columns) return;
  for (const Entry& entry : matrix.row(row)) touch_col(entry.index);
}

void Workspace::shift_row(Index row, const Estimate& change) {
  Row& state = rows[row];
  state.magnitude = std::max(state.magnitude, change.magnitude);
  if (change.value == 0) return;
  const double size = std::abs(change.value);
  state.bounds = {without_noise(state.bounds.lower + change.value, size),
                  without_noise(state.bounds.upper + change.value, size)};
}

Tightened Workspace::tighten_row(Index row, const Interval& bounds, double magnitude) {
  Row& state = rows[row];
  const Tightened ends = intersect(state.bounds, bounds, std::max(state.magnitude, magnitude));
  if (!ends.lower && !ends.upper) return ends;
  state.magnitude = std::max(state.magnitude, magnitude);
  touch_row(row);
  return ends;
}

Tightened Workspace::tighten_col(Index col, const Interval& bounds, double magnitude) {
  Column& state = cols[col];
  const Tightened ends = intersect(state.bounds, bounds, std::max(state.magnitude, magnitude));
  if (!ends.lower && !ends.upper) return ends;
  state.magnitude = std::max(state.magnitude, magnitude);
  state.tightened = true;
  touch_col(col);
  if (state.bounds.is_point()) queue_col(col);
  return ends;
}

void Workspace::loosen_col(Index col, const Interval& bounds) {
  cols[col].bounds = bounds;
  touch_col(col);
  for (const Entry& entry : matrix.col(col)) touch_row(entry.index);
}

void Workspace::add_cost(Index col, const Estimate& change) {
  Column& state = cols[col];
  state.cost_magnitude = std::max(state.cost_magnitude, change.magnitude);
  state.cost = without_noise(state.cost + change.value, std::abs(change.value));
}

void Workspace::add_to_row(Index row, double factor, Span<Term> terms) {
  for (const Term& term : terms) {
    spend(std::min(matrix.row(row).size(), matrix.col(term.index).size()));
    matrix.add(row, term.index, factor * term.value);
    touch_row(row);
  }
}

const Activity& Workspace::fresh_activity(Index row) {
  Activity sum;
  for (const Entry& entry : matrix.row(row)) sum.add(cols[entry.index].bounds.times(entry.value));
  spend(matrix.row(row).size());
  rows[row].changes = 0;
  return activities_[row] = sum;
}

void Workspace::queue_all_changed() {
  for (Index row = 0; row < length(rows); ++row) {
    if (rows[row].alive && rows[row].changes > 0) queue_row(row);
  }
  for (Index col = 0; col < length(cols); ++col) {
    if (cols[col].alive && cols[col].changes > 0) queue_col(col);
  }
}

void Workspace::take_rows(IndexVector& batch) {
  batch.clear();
  batch.swap(row_queue_);
}

void Workspace::take_cols(IndexVector& batch) {
  batch.clear();
  batch.swap(col_queue_);
}

bool Workspace::open_col(Index col) {
  Column& state = cols[col];
  state.queued = false;
  state.changes = 0;
  spend(matrix.col(col).size());
  if (std::exchange(state.tightened, false)) {
    for (const Entry& entry : matrix.col(col)) touch_row(entry.index);
  }
  return state.alive;
}

Presolved Workspace::extract() const {
  Presolved result;
  Model& model = result.model;
  for (Vector* part : {&model.cost, &model.col_lower, &model.col_upper}) part->resize(cols_left_);
  for (Vector* part : {&model.row_lower, &model.row_upper}) part->resize(rows_left_);
  result.kept_cols.resize(cols_left_);
  result.kept_rows.resize(rows_left_);
  model.matrix.rows = rows_left_;
  model.matrix.start.resize(cols_left_ + 1);
  model.matrix.index.resize(matrix.entries());
  model.matrix.value.resize(matrix.entries());

  IndexVector next_place(cols.size());
  for (Index col = 0, kept = 0; col < length(cols); ++col) {
    if (!cols[col].alive) continue;
    result.kept_cols[kept] = col;
    model.cost[kept] = cols[col].cost;
    model.col_lower[kept] = cols[col].bounds.lower;
    model.col_upper[kept] = cols[col].bounds.upper;
    next_place[col] = model.matrix.start[kept];
    model.matrix.start[++kept] = next_place[col] + matrix.col(col).size();
  }
  // Going by rows leaves each column sorted.
  for (Index row = 0, kept = 0; row < length(rows); ++row) {
    if (!rows[row].alive) continue;
    result.kept_rows[kept] = row;
    model.row_lower[kept] = rows[row].bounds.lower;
    model.row_upper[kept] = rows[row].bounds.upper;
    for (const Entry& entry : matrix.row(row)) {
      const Index place = next_place[entry.index]++;
      model.matrix.index[place] = kept;
      model.matrix.value[place] = entry.value;
    }
    ++kept;
  }
  model.offset = offset;
  result.undo = undo;
  return result;
}

}  // namespace powerlp::presolving
