// Exact conversions between doubles and decimal text, the same in every locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace powerlp::io {

struct ScannedNumber {
  double value = 0;
  std::size_t size = 0;  // 0 if the text does not start with a number
};

// The longest unsigned decimal number at the start of `text`, correctly rounded. An exponent starts
// with E or, if `fortran` is set, D. What is too large for a double is infinite.
ScannedNumber scan_number(std::string_view text, bool fortran);

bool spells_infinity(std::string_view word);

// The value of a whole word: a number or an infinity, with or without a sign.
std::optional<double> parse_number(std::string_view word);

// Why parse_number refuses `word`.
std::string why_not_a_number(std::string_view word);

// Appends a short text that reads back as exactly `value`, which must be finite.
void append_number(std::string& out, double value);

}  // namespace powerlp::io
