#include "io/mps_line.h"

#include "io/text.h"

namespace powerlp::io {
namespace {

constexpr std::array<Header, 29> kHeaders = {{
    {"name", Section::name},
    {"objsense", Section::sense},
    {"objsens", Section::sense},
    {"objsence", Section::sense},
    {"objname", Section::objective_name},
    {"rows", Section::rows},
    {"lazycons", Section::lazy_rows},
    {"usercuts", Section::cuts},
    {"columns", Section::columns},
    {"rhs", Section::rhs},
    {"ranges", Section::ranges},
    {"bounds", Section::bounds},
    {"endata", Section::end},
    {"quadobj", Section::nonlinear, "quadratic objectives (QUADOBJ)"},
    {"quads", Section::nonlinear, "quadratic objectives (QUADS)"},
    {"qmatrix", Section::nonlinear, "quadratic objectives (QMATRIX)"},
    {"dmatrix", Section::nonlinear, "quadratic objectives (DMATRIX)"},
    {"hessian", Section::nonlinear, "quadratic objectives (HESSIAN)"},
    {"qsection", Section::nonlinear, "quadratic terms (QSECTION)"},
    {"qcmatrix", Section::nonlinear, "quadratic constraints (QCMATRIX)"},
    {"csection", Section::nonlinear, "conic constraints (CSECTION)"},
    {"sos", Section::nonlinear, "special ordered sets (SOS)"},
    {"sets", Section::nonlinear, "special ordered sets (SOS, under SETS)"},
    {"indicators", Section::nonlinear, "indicator constraints (INDICATORS)"},
    {"gencons", Section::nonlinear, "general constraints (GENCONS)"},
    {"pwlobj", Section::nonlinear, "piecewise-linear objectives (PWLOBJ)"},
    {"pwlcon", Section::nonlinear, "piecewise-linear constraints (PWLCON)"},
    {"pwlnam", Section::nonlinear, "piecewise-linear constraints (PWLNAM)"},
    {"pwl", Section::nonlinear, "piecewise-linear constraints (PWL)"},
}};

// A line addressed by the columns of a punched card, which count from 1.
class Card {
 public:
  static constexpr std::size_t kWidth = 80;

  // Editors align accented names by characters and C programs by bytes.
  Card(std::string_view line, bool by_characters) : line_(line), by_characters_(by_characters) {}

  std::string_view between(std::size_t first, std::size_t last) const {
    const std::size_t begin = offset(first);
    return trim(line_.substr(begin, offset(last + 1) - begin));
  }
  std::string_view from(std::size_t first) const { return trim(line_.substr(offset(first))); }
  bool blank(std::size_t first, std::size_t last) const { return between(first, last).empty(); }

  // Cards were numbered in columns 73 to 80.
  void cut_sequence_number() {
    if (line_.size() > 72 && blank(62, 72) && from(kWidth + 1).empty() &&
        !contains(from(73), ' ')) {
      line_ = line_.substr(0, offset(73));
    }
  }

  void cut_comment(std::size_t first, std::size_t last, const NameTable& names) {
    const std::string_view field = between(first, last);
    if (starts_with(field, "$") && !names.has(field)) line_ = line_.substr(0, offset(first));
  }

 private:
  std::size_t offset(std::size_t column) const {
    if (!by_characters_) return std::min(column - 1, line_.size());
    std::size_t at = 0;
    for (; at < line_.size(); ++at) {
      if (!continues_character(line_[at]) && --column == 0) break;
    }
    return at;
  }

  std::string_view line_;
  bool by_characters_;
};

std::optional<Fields> split_card(Card card, const NameTable& names) {
  if (!card.blank(1, 1) || !card.blank(4, 4) || !card.blank(13, 14)) return std::nullopt;
  card.cut_sequence_number();
  card.cut_comment(15, 22, names);
  if (!card.blank(23, 24)) return std::nullopt;
  Fields fields{card.between(2, 3), card.between(5, 12), {card.between(15, 22)}, {}};
  // A number is never cut at the end of its field: it may run on into the blanks.
  if (!card.blank(39, 39)) {
    fields.value[0] = card.from(25);
    if (contains(fields.value[0], ' ')) return std::nullopt;
    return fields;
  }
  card.cut_comment(40, 47, names);
  if (!card.blank(48, 49)) return std::nullopt;
  fields.name[1] = card.between(40, 47);
  fields.value = {card.between(25, 38), card.from(50)};
  return fields;
}

}  // namespace

Words::Words(std::string_view line) : whole(line) {
  std::size_t at = 0;
  while (count < kMost) {
    while (at < line.size() && is_blank(line[at])) ++at;
    if (at == line.size()) return;
    const std::size_t begin = at;
    while (at < line.size() && !is_blank(line[at])) ++at;
    word[count++] = line.substr(begin, at - begin);
  }
}

std::string_view Words::from(int k) const {
  if (k >= count) return {};
  return trim(whole.substr(word[k].data() - whole.data()));
}

void Words::cut_comment(int k, const NameTable* names) {
  if (k >= count || (word[k][0] != '$' && word[k][0] != '*')) return;
  if (names != nullptr && names->has(word[k])) return;
  count = k;
  whole = whole.substr(0, word[k].data() - whole.data());
}

std::optional<Fields> split_fixed(std::string_view line, const NameTable& names) {
  if (contains(trim(line), '\t') || starts_with(line, "\t")) return std::nullopt;
  if (!std::all_of(line.begin(), line.end(), is_ascii)) {
    if (auto fields = split_card(Card(line, true), names)) return fields;
  }
  return split_card(Card(line, false), names);
}

const Header* find_header(std::string_view word) {
  for (const Header& header : kHeaders) {
    if (spells(word, header.keyword)) return &header;
  }
  return nullptr;
}

}  // namespace powerlp::io
