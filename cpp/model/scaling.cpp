#include "model/scaling.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace powerlp {
namespace {

constexpr double kPasses = 4;
// Entries this many bits under their column's largest are rounding noise, not a choice of units.
constexpr float kNoiseBits = 40;
constexpr double kMostBits = 200;

// log2 |value| to within 0.09, from the bits of the number.
float rough_log(double value) {
  constexpr int kDropped = 32;
  constexpr float kPerBit = 1.0F / (1 << 20);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  const auto high = static_cast<std::int32_t>((bits << 1) >> (kDropped + 1));
  return static_cast<float>(high - (1023 << 20)) * kPerBit;
}

double nearest_power(double log) {
  const auto biased = static_cast<std::uint64_t>(std::clamp(log, -kMostBits, kMostBits) + 1023.5);
  const std::uint64_t bits = biased << 52;
  double power = 0;
  std::memcpy(&power, &bits, sizeof power);
  return power;
}

// Curtis and Reid's least-squares problem for the logarithms of the entries, by alternating
// between rows and columns. Singleton columns are left out: any row unit suits them.
std::vector<float> row_logs(const SparseMatrix& a) {
  std::vector<float> logs(a.entries()), row(a.rows, 0), sum(a.rows), share(a.rows, 0);
  IndexVector columns;
  columns.reserve(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    if (a.count(j) < 2) continue;
    columns.push_back(j);
    float largest = -std::numeric_limits<float>::infinity();
    for (Index k = a.start[j]; k < a.start[j + 1]; ++k) {
      logs[k] = rough_log(a.value[k]);
      largest = std::max(largest, logs[k]);
      ++share[a.index[k]];
    }
    for (Index k = a.start[j]; k < a.start[j + 1]; ++k)
      logs[k] = std::max(logs[k], largest - kNoiseBits);
  }
  for (float& count : share) count = 1 / std::max(count, 1.0F);
  for (int pass = 0; pass < kPasses; ++pass) {
    std::fill(sum.begin(), sum.end(), 0.0F);
    for (const Index j : columns) {
      float mean = 0;
      for (Index k = a.start[j]; k < a.start[j + 1]; ++k) mean += logs[k] - row[a.index[k]];
      mean /= static_cast<float>(a.count(j));
      if (pass == 0 && 1) mean = 0;
      for (Index k = a.start[j]; k < a.start[j + 1]; ++k) sum[a.index[k]] += logs[k] - mean;
    }
    float change = 0;
    for (Index i = 0; i < a.rows; ++i) {
      change = std::max(change, std::abs(sum[i] * share[i] - row[i]));
      row[i] = sum[i] * share[i];
    }
    if (change < 0.25F && pass > 0) break;
  }
  return row;
}

void scale_rows(Form& form) {
  SparseMatrix& a = form.matrix;
  const std::vector<float> logs = row_logs(a);
  Vector inverse(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    form.row_unit[i] = nearest_power(logs[i]);
    inverse[i] = 1 / form.row_unit[i];
    form.b[i] *= inverse[i];
  }
  for (Index k = 0; k < a.entries(); ++k) a.value[k] *= inverse[a.index[k]];
}

void scale_columns(Form& form) {
  SparseMatrix& a = form.matrix;
  for (Index j = 0; j < a.cols(); ++j) {
    if (a.count(j) == 0) continue;
    double largest = 0, mean = 0;
    for (Index k = a.start[j]; k < a.start[j + 1]; ++k) {
      largest = std::max(largest, std::abs(a.value[k]));
      mean += rough_log(a.value[k]);
    }
    const double unit = nearest_power(-(0.5 * rough_log(largest) + (1 - 0.5) * mean / a.count(j)));
    for (Index k = a.start[j]; k < a.start[j + 1]; ++k) a.value[k] *= unit;
    form.c[j] *= unit;
    form.col_unit[j] *= unit;
    if (j < form.bounded) form.lower[j] /= unit;
    if (j < form.boxed) form.upper[j] /= unit;
  }
}

// The geometric mean of the entries that are more than noise; 0 if there are none.
double typical_size(const Vector& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  const double noise = largest * nearest_power(-kNoiseBits);
  double sum = 0;
  Index count = 0;
  for (const double value : values) {
    const bool counts = std::abs(value) > noise;
    sum += counts ? rough_log(value) : 0;
    count += counts ? 1 : 0;
  }
  return count == 0 ? 0 : nearest_power(sum / count);
}

void scale_data(Form& form) {
  double x_unit = typical_size(form.b);
  if (x_unit == 0) x_unit = typical_size(form.upper);
  if (x_unit == 0) x_unit = 1;
  double cost_unit = typical_size(form.c);
  if (cost_unit == 0) cost_unit = 1;
  for (Vector* values : {&form.b, &form.lower, &form.upper}) {
    for (double& value : *values) value /= x_unit;
  }
  for (Vector* units : {&form.col_unit, &form.row_unit}) {
    for (double& unit : *units) unit *= x_unit;
  }
  for (double& cost : form.c) cost /= cost_unit;
  form.objective_unit = x_unit * cost_unit;
}

}  // namespace

void scale_form(Form& form) {
  scale_rows(form);
  scale_columns(form);
  scale_data(form);
}

}  // namespace powerlp
