#include "table/remarks.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

constexpr std::size_t most_remarks = 500;
constexpr std::size_t longest_remark = 300;

/// A ZRXP header runs each key into its value: "#CUNITcm|*|RINVAL-777|*|TZUTC+1|*|".
void add_zrxp_keys(std::string_view line, std::vector<std::string>& remarks) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 3> keys = {
      {{"CUNIT", "unit: "}, {"RINVAL", "missing: "}, {"TZ", "time zone: "}}};
  for (const std::string_view field : words::tokens(line, "#|*;")) {
    for (const auto& [key, meaning] : keys) {
      if (field.starts_with(key)) remarks.emplace_back(meaning).append(field.substr(key.size()));
    }
  }
}

/// A header block may be a small table itself: "Parameter;Unit" above "Sea level;cm".
std::string unit_under_key(std::string_view keys, std::string_view values) {
  for (const char delimiter : {';', ',', '\t'}) {
    const auto above = words::split(keys, delimiter);
    const auto below = words::split(values, delimiter);
    for (std::size_t i = 1; i < above.size() && above.size() == below.size(); ++i) {
      if (words::is_among(words::squash(above[i]), unit_words) && is_unit(below[i])) {
        return "unit: " + std::string(below[i]);
      }
    }
  }
  return {};
}

}  // namespace

std::vector<std::string> remarks_of(const Table& table) {
  constexpr auto npos = std::string_view::npos;
  std::vector<std::string> remarks;
  const auto add = [&](std::string_view line) {
    if (remarks.size() >= most_remarks) return;
    line = line.substr(0, longest_remark);
    if (line.find("|*|") != npos || line.find(";*;") != npos) {
      add_zrxp_keys(line, remarks);
      return;
    }
    std::string unit = remarks.empty() ? "" : unit_under_key(remarks.back(), line);
    remarks.push_back(words::plain(line));
    if (!unit.empty()) remarks.push_back(std::move(unit));
  };
  for (std::size_t i = 0; i < table.columns(); ++i) {
    const std::string& heading = table.headings()[i].text;
    const bool spare = !table.has_numbers(i) && table.cell(0, i).empty();
    if (spare && heading.find_first_of(" :=") != npos) add(heading);
  }
  for (const std::string& line : table.closing()) add(line);
  for (const std::string& line : table.preamble()) add(line);
  return remarks;
}

std::vector<std::string_view> phrases_of(std::string_view line) {
  std::vector<std::string_view> phrases;
  for (std::string_view piece : words::tokens(line, "#,;:=()[]\t\"|")) {
    const std::string lower = words::lower(piece);
    std::size_t start = 0;
    for (const std::string_view word : words::tokens(lower)) {
      const auto at = static_cast<std::size_t>(word.data() - lower.data());
      const bool divides = words::is_among(word, "in en em") || words::is_among(word, unit_words);
      if (!divides || at + word.size() == lower.size()) continue;
      phrases.push_back(words::trim(piece.substr(start, at + word.size() - start)));
      start = at + word.size();
    }
    if (piece = words::trim(piece.substr(start)); !piece.empty()) phrases.push_back(piece);
  }
  return phrases;
}

bool tells_of_conversion(std::string_view line) {
  return words::mentions(line, "converted conversion original originally multiply multiplied");
}

}  // namespace halocline
