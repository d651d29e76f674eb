// The rules live on short lines and on parallel ones. On a large dense matrix with neither, their
// workspace would be most of the solve's memory, and would seldom remove anything.
#include <algorithm>
#include <cmath>

#include "presolve/presolve.h"

namespace powerlp {
namespace {

// Under this many entries presolve costs too little to ask.
constexpr Index kFewEntries = 100000;
// A line is long if it has this share of the entries that it could have, and this many.
constexpr double kLongShare = 0.5;
constexpr Index kLongCount = 16;
constexpr double kSameAngle = 1e-12;

// A line's image in the plane under a fixed irregular map, which keeps parallel lines parallel.
struct Shadow {
  double x = 0, y = 0;
  Index count = 0;

  void add(const Shadow& axis, double value) {
    x += axis.x * value;
    y += axis.y * value;
    ++count;
  }
};

std::vector<Shadow> axes(Index size) {
  std::vector<Shadow> images(size);
  for (Index k = 0; k < size; ++k)
    images[k] = {std::sin(k + 1.0), std::sin(std::sqrt(k + 2.0) * k)};
  return images;
}

bool has_short_or_parallel(const std::vector<Shadow>& lines, Index full) {
  Vector angles;
  for (const Shadow& line : lines) {
    const double angle = std::atan(line.y / line.x);
    if (line.count < std::max<double>(kLongCount, kLongShare * full) || std::isnan(angle))
      return true;
    angles.push_back(angle);
  }
  std::sort(angles.begin(), angles.end());
  const auto same = [](double a, double b) { return b - a <= kSameAngle; };
  return std::adjacent_find(angles.begin(), angles.end(), same) != angles.end();
}

}  // namespace

bool is_worth_presolving(const SparseMatrix& a) {
  if (a.entries() < std::max<double>(kFewEntries, kLongShare * a.rows * a.cols())) return true;
  const std::vector<Shadow> axis = axes(std::max(a.rows, a.cols()));
  std::vector<Shadow> rows(a.rows), cols;
  for (Index col = 0; col < a.cols(); ++col) {
    Shadow own;
    for (Index k = a.start[col]; k < a.start[col + 1]; ++k) {
      own.add(axis[a.index[k]], a.value[k]);
      rows[a.index[k]].add(axis[col], a.value[k]);
    }
    cols.push_back(own);
  }
  return has_short_or_parallel(rows, a.cols()) || has_short_or_parallel(cols, a.rows);
}

}  // namespace powerlp
