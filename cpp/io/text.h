// Small text tools that, unlike <cctype>, ignore the locale.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>

namespace powerlp::io {

inline bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v';
}
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
inline bool is_control(char c) { return is_ascii(c) && (c < ' ' || c == '\x7f'); }
inline bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }
inline char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

inline bool contains(std::string_view text, char c) {
  return text.find(c) != std::string_view::npos;
}

// Whether `word` is the lower-case `keyword`, in any case.
inline bool spells(std::string_view word, std::string_view keyword) {
  return word.size() == keyword.size() &&
         std::equal(word.begin(), word.end(), keyword.begin(),
                    [](char given, char wanted) { return to_lower(given) == wanted; });
}

inline bool spells_any(std::string_view word, std::initializer_list<std::string_view> keywords) {
  return std::any_of(keywords.begin(), keywords.end(),
                     [word](std::string_view keyword) { return spells(word, keyword); });
}

inline bool spells_minimize(std::string_view word) {
  return spells_any(word, {"min", "minimize", "minimise", "minimum"});
}

inline bool spells_maximize(std::string_view word) {
  return spells_any(word, {"max", "maximize", "maximise", "maximum"});
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

// A piece of the file, made short and printable for a message.
inline std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t size = std::min(text.size(), kLongest);
  while (size > 0 && size < text.size() && continues_character(text[size])) --size;
  std::string shown(text.substr(0, size));
  for (char& c : shown) {
    if (is_control(c)) c = is_blank(c) ? ' ' : '?';
  }
  return "'" + shown + (size < text.size() ? "...'" : "'");
}

}  // namespace powerlp::io
