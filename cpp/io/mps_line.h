// One line of an MPS file: its words, its six fields in either layout, and section headers.
#pragma once

#include <array>
#include <optional>

#include "io/name_table.h"

namespace powerlp::io {

// The blank-separated words of a line. No data line has as many as kMost.
struct Words {
  static constexpr int kMost = 8;

  explicit Words(std::string_view line);
  // Empty past the last word.
  std::string_view operator[](int k) const { return k < count ? word[k] : std::string_view(); }
  // The line from word k on.
  std::string_view from(int k) const;
  // Drops word k and what follows, if it starts a comment and is none of the `names`.
  void cut_comment(int k, const NameTable* names = nullptr);

  std::array<std::string_view, kMost> word;
  int count = 0;
  std::string_view whole;
};

// An absent field is empty.
struct Fields {
  std::string_view code;   // the type of a row or a bound
  std::string_view owner;  // a row in ROWS, a column in COLUMNS, else a set
  std::array<std::string_view, 2> name, value;
};

// Splits by position, unless the line has text between the fields. A dollar sign in the third or
// fifth field starts a comment, unless the field is one of the `names`.
std::optional<Fields> split_fixed(std::string_view line, const NameTable& names);

enum class Section : std::uint8_t {
  start,
  name,
  sense,
  objective_name,
  rows,
  lazy_rows,
  cuts,
  columns,
  rhs,
  ranges,
  bounds,
  nonlinear,
  end,
};

struct Header {
  std::string_view keyword;
  Section section;
  std::string_view content = {};  // of a nonlinear section, as a plural
};

// Null if the word names no section.
const Header* find_header(std::string_view word);

}  // namespace powerlp::io
