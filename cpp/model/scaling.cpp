#include "model/scaling.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace powerlp {
namespace {

constexpr int kPasses = 4;
constexpr float kSettledBits = 0.25F;
// Entries this many bits under their column's largest are rounding noise, not a choice of units.
constexpr float kNoiseBits = 40;
// A few tiny entries drag a row's mean down, so its unit is at most this far under its largest.
constexpr float kTopBits = 3;
constexpr double kMostBits = 200;

// log2 |value| to within 0.09, from the bits of the number.
float rough_log(double value) {
  constexpr unsigned kDropped = 32;
  constexpr std::int32_t kOneBit = 0x100000;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  const auto high = static_cast<std::int32_t>((bits << 1U) >> (kDropped + 1));
  return static_cast<float>(high - 1023 * kOneBit) / kOneBit;
}

double nearest_power(double log) {
  const auto biased = static_cast<std::uint64_t>(std::clamp(log, -kMostBits, kMostBits) + 1023.5);
  const std::uint64_t bits = biased << 52U;
  double power = 0;
  std::memcpy(&power, &bits, sizeof power);
  return power;
}

double noise_under(double largest) { return largest * nearest_power(-kNoiseBits); }

// The mean of the logarithms of the values above `noise`.
std::optional<double> typical_log(const double* values, Index size, double noise) {
  double sum = 0;
  Index count = 0;
  for (Index k = 0; k < size; ++k) {
    const bool counts = std::abs(values[k]) > noise;
    sum += counts ? rough_log(values[k]) : 0;
    count += counts ? 1 : 0;
  }
  if (count == 0) return std::nullopt;
  return sum / count;
}

// Curtis and Reid's least-squares problem for the logarithms of the entries, by alternating
// between rows and columns. Singleton columns are left out: any row unit suits them.
List<float> row_logs(const SparseMatrix& a) {
  List<float> logs(a.entries()), row(a.rows, 0), sum(a.rows), share(a.rows, 0), top(a.rows);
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
    std::fill(top.begin(), top.end(), -std::numeric_limits<float>::infinity());
    for (const Index j : columns) {
      float mean = 0;
      if (pass > 0) {
        for (Index k = a.start[j]; k < a.start[j + 1]; ++k) mean += logs[k] - row[a.index[k]];
        mean /= static_cast<float>(a.count(j));
      }
      for (Index k = a.start[j]; k < a.start[j + 1]; ++k) {
        sum[a.index[k]] += logs[k] - mean;
        top[a.index[k]] = std::max(top[a.index[k]], logs[k] - mean);
      }
    }
    float change = 0;
    for (Index i = 0; i < a.rows; ++i) {
      change = std::max(change, std::abs(sum[i] * share[i] - row[i]));
      row[i] = sum[i] * share[i];
    }
    if (change < kSettledBits && pass > 0) break;
  }
  for (Index i = 0; i < a.rows; ++i) row[i] = std::max(row[i], top[i] - kTopBits);
  return row;
}

void scale_rows(Form& form) {
  SparseMatrix& a = form.matrix;
  const List<float> logs = row_logs(a);
  Vector inverse(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    form.row_unit[i] = nearest_power(logs[i]);
    inverse[i] = 1 / form.row_unit[i];
    form.b[i] *= inverse[i];
  }
  for (Index k = 0; k < a.entries(); ++k) a.value[k] *= inverse[a.index[k]];
}

// Each column is measured halfway between its largest entry and its typical one.
void scale_columns(Form& form) {
  SparseMatrix& a = form.matrix;
  for (Index j = 0; j < a.cols(); ++j) {
    if (a.count(j) == 0) continue;
    const double* values = a.value.data() + a.start[j];
    double largest = 0;
    for (Index k = 0; k < a.count(j); ++k) largest = std::max(largest, std::abs(values[k]));
    const auto typical = typical_log(values, a.count(j), noise_under(largest));
    const double unit = nearest_power(-(rough_log(largest) + typical.value_or(0)) / 2);
    for (Index k = a.start[j]; k < a.start[j + 1]; ++k) a.value[k] *= unit;
    form.c[j] *= unit;
    form.col_unit[j] *= unit;
    if (j < length(form.far_lower)) form.far_lower[j] /= unit;
    if (j < form.boxed) form.upper[j] /= unit;
  }
}

std::optional<double> unit_of(const Vector& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return typical_size(values, noise_under(largest));
}

void scale_data(Form& form) {
  const double x_unit = unit_of(form.b).value_or(unit_of(form.upper).value_or(1));
  const double cost_unit = unit_of(form.c).value_or(1);
  for (Vector* values : {&form.b, &form.far_lower, &form.upper}) {
    for (double& value : *values) value /= x_unit;
  }
  for (Vector* units : {&form.col_unit, &form.row_unit}) {
    for (double& unit : *units) unit *= x_unit;
  }
  for (double& cost : form.c) cost /= cost_unit;
  form.objective_unit = x_unit * cost_unit;
}

}  // namespace

std::optional<double> typical_size(const Vector& values, double noise) {
  const auto log = typical_log(values.data(), length(values), noise);
  if (!log) return std::nullopt;
  return nearest_power(*log);
}

void scale_form(Form& form) {
  scale_rows(form);
  scale_columns(form);
  scale_data(form);
}

}  // namespace powerlp
