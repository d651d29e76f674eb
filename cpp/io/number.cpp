// Floating-point from_chars and to_chars are missing from some standard libraries that we support.
// strtod and snprintf are exact everywhere, and depend on the locale only for the decimal point.
#include "io/number.h"

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "base/types.h"
#include "io/text.h"

namespace powerlp::io {
namespace {

// Integers and powers of ten up to these are doubles, so one product or quotient rounds correctly.
constexpr std::uint64_t kLargestExactInteger = std::uint64_t{1} << 53U;
constexpr std::array<double, 23> kPowersOfTen = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
// No text has enough digits to bring a larger exponent back into range.
constexpr Count kLargestExponent = 1'000'000'000'000'000;

// Reads an exponent at `at`, if there is one, and moves past it.
Count scan_exponent(std::string_view text, bool fortran, std::size_t& at) {
  if (at >= text.size()) return 0;
  const char letter = to_lower(text[at]);
  if (letter != 'e' && !(fortran && letter == 'd')) return 0;
  std::size_t next = at + 1;
  const bool negative = next < text.size() && text[next] == '-';
  if (negative || (next < text.size() && text[next] == '+')) ++next;
  if (next >= text.size() || !is_digit(text[next])) return 0;
  Count exponent = 0;
  for (; next < text.size() && is_digit(text[next]); ++next) {
    exponent = std::min(exponent * 10 + (text[next] - '0'), kLargestExponent);
  }
  at = next;
  return negative ? -exponent : exponent;
}

// The digits of `mantissa`, read as an integer, times ten to the `exponent`.
double round_slowly(std::string_view mantissa, Count exponent) {
  std::string plain(mantissa);
  plain.erase(std::remove(plain.begin(), plain.end(), '.'), plain.end());
  plain += 'e';
  plain += std::to_string(exponent);
  return std::strtod(plain.c_str(), nullptr);
}

void append_digits(std::string& out, double value, int digits) {
  std::array<char, 64> buffer{};
  const int size = std::snprintf(buffer.data(), buffer.size(), "%.*g", digits, value);
  for (int k = 0; k < size; ++k) {
    const char c = buffer[k];
    if (is_digit(c) || c == '-' || c == '+' || c == 'e') {
      out += c;
    } else if (out.back() != '.') {  // the locale's decimal point may take several bytes
      out += '.';
    }
  }
}

}  // namespace

ScannedNumber scan_number(std::string_view text, bool fortran) {
  std::uint64_t integer = 0;
  Count digits = 0;
  Count decimals = 0;
  bool after_point = false;
  std::size_t at = 0;
  for (; at < text.size(); ++at) {
    if (is_digit(text[at])) {
      if (integer <= kLargestExactInteger) integer = integer * 10 + (text[at] - '0');
      ++digits;
      if (after_point) ++decimals;
    } else if (text[at] == '.' && !after_point) {
      after_point = true;
    } else {
      break;
    }
  }
  if (digits == 0) return {};
  const std::string_view mantissa = text.substr(0, at);
  const Count exponent = scan_exponent(text, fortran, at) - decimals;
  if (integer > kLargestExactInteger || std::abs(exponent) >= length(kPowersOfTen)) {
    return {round_slowly(mantissa, exponent), at};
  }
  const auto whole = static_cast<double>(integer);
  const double power = kPowersOfTen[static_cast<std::size_t>(std::abs(exponent))];
  return {exponent < 0 ? whole / power : whole * power, at};
}

bool spells_infinity(std::string_view word) { return spells_any(word, {"inf", "infinity"}); }

std::optional<double> parse_number(std::string_view word) {
  const bool negative = starts_with(word, "-");
  if (negative || starts_with(word, "+")) word.remove_prefix(1);
  const ScannedNumber number = scan_number(word, true);
  if (number.size > 0 && number.size == word.size()) return negative ? -number.value : number.value;
  if (spells_infinity(word)) return negative ? -kInfinity : kInfinity;
  return std::nullopt;
}

std::string why_not_a_number(std::string_view word) {
  if (word.empty()) return "a number is missing";
  std::string plain(word);
  plain.erase(std::remove(plain.begin(), plain.end(), ','), plain.end());
  std::string cause = quote(word) + " is not a number";
  if (parse_number(plain)) {
    return cause + ": write a decimal point, not a decimal comma, and no thousands separator";
  }
  if (!std::all_of(word.begin(), word.end(), is_ascii)) {
    return cause + ": it has a character that is not ASCII, such as a typographic minus sign";
  }
  return cause;
}

void append_number(std::string& out, double value) {
  constexpr double kLargestPlainInteger = 1e15;
  if (std::abs(value) < kLargestPlainInteger && value == std::trunc(value)) {
    if (std::signbit(value)) out += '-';
    out += std::to_string(static_cast<Count>(std::abs(value)));
    return;
  }
  using Limits = std::numeric_limits<double>;
  const std::size_t start = out.size();
  for (int digits = Limits::digits10; digits < Limits::max_digits10; ++digits) {
    append_digits(out, value, digits);
    if (parse_number(std::string_view(out).substr(start)) == value) return;
    out.resize(start);
  }
  append_digits(out, value, Limits::max_digits10);
}

}  // namespace powerlp::io
