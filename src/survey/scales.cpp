#include "survey/scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "table/remarks.hpp"
#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

using Units = std::array<std::optional<Unit>, 3>;

/// What remarks call x, the elevation, and the station or width.
constexpr std::array<std::string_view, 3> subjects = {
    "chainage chainages horizontal", "elevation elevations level levels height heights vertical",
    "offset offsets width widths coordinates horizontal"};

/// The digits between the plus and the decimal mark of "12+50.5"; 0 for any other text.
std::size_t digits_after_plus(std::string_view cell) {
  const auto plus = cell.find('+');
  if (plus == std::string_view::npos || !words::all_digits(cell.substr(0, plus))) return 0;
  const std::string_view whole = cell.substr(plus + 1, cell.find_first_of(".,") - plus - 1);
  return words::all_digits(whole) && (whole.size() == 2 || whole.size() == 3) ? whole.size() : 0;
}

std::optional<Unit> unit_in_heading(const Heading& heading) {
  if (const auto unit = unit_of(heading, Dimension::length)) return unit;
  if (heading.name == "rm" || heading.name == "rivermile")
    return parse_unit("mi", Dimension::length);
  if (!words::is_among(heading.name, "rkm riverkm flusskilometer")) return std::nullopt;
  return parse_unit("km", Dimension::length);
}

std::optional<Unit> unit_in_column(const Table& table) {
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (!words::is_among(table.headings()[i].name, unit_words)) continue;
    const auto unit = parse_unit(table.cell(0, i), Dimension::length);
    for (std::size_t row = 1; unit && row < table.rows(); ++row) {
      const auto other = parse_unit(table.cell(row, i), Dimension::length);
      if (other && other->symbol != unit->symbol) {
        refuse(table.name(), table.line(row),
               fmt::format("the unit changes from {} to {}; give the whole survey in one",
                           unit->symbol, other->symbol));
      }
    }
    return unit;
  }
  return std::nullopt;
}

/// From "chainage in km" or "Units: ft". What is said of one column outranks what is said of all.
Units units_in_remarks(const Table& table, const Columns& columns) {
  std::array<std::string, 3> names;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::string stem = stem_of(table.headings()[columns.lengths[i]], Dimension::length);
    names[i] = fmt::format("{0} {0}s {1}", stem, subjects[i]);
  }
  Units own;
  std::optional<Unit> of_all = unit_in_column(table);
  for (const std::string& line : remarks_of(table)) {
    if (tells_of_conversion(line) || words::mentions(line, "accuracy precision resolution"))
      continue;
    const auto phrases = phrases_of(line);
    for (std::size_t at = 1; at < phrases.size(); ++at) {
      const std::string_view clause = phrases[at - 1];
      const auto unit = leading_unit(phrases[at], Dimension::length);
      const auto said = words::tokens(phrases[at]);
      // "in km 12" and "in Ft Myers" are places.
      const bool is_place =
          said.size() > 1 && (words::is_digit(said[1][0]) ||
                              (said[1].size() > 1 && said[1][0] < 'a' && said[1][1] >= 'a'));
      const bool keyed = words::mentions(clause, unit_words);
      if (!unit || is_place || !(keyed || words::mentions(clause, "in en"))) continue;
      bool is_specific = false;
      for (std::size_t i = 0; i < 3; ++i) {
        if (words::mentions(clause, names[i])) {
          own[i] = unit;
          is_specific = true;
        }
      }
      if (!is_specific && !of_all &&
          (keyed || words::mentions(clause, "values lengths dimensions measurements"))) {
        of_all = unit;
      }
    }
  }
  for (auto& unit : own) unit = unit ? unit : of_all;
  return own;
}

/// Whether a column that states no unit could well be in another than metres.
bool suggests_other_units(const Table& table, const Columns& columns, const Units& units) {
  const std::size_t x = columns.lengths[0];
  return std::ranges::any_of(table.preamble(),
                             [](auto& line) { return words::mentions(line, "ft feet"); }) ||
         std::ranges::any_of(
             units,
             [](auto& unit) { return unit && unit->symbol != "m" && unit->symbol != "km"; }) ||
         digits_after_plus(table.cell(0, x)) == 2 ||
         digits_after_plus(table.cell(table.rows() - 1, x)) == 2;
}

}  // namespace

std::array<double, 3> find_scales(const Table& table, const Columns& columns,
                                  const std::string& option, Survey& survey) {
  const auto given = unit_from_key(table.name(), "units", option, Dimension::length);
  Units units;
  for (std::size_t i = 0; i < 3; ++i)
    units[i] = unit_in_heading(table.headings()[columns.lengths[i]]);
  const auto is_set = [](const std::optional<Unit>& unit) { return unit.has_value(); };
  if (std::ranges::all_of(units, is_set)) reconcile_units(table.name(), "units", units[1], given);
  const bool needs_key = given && !std::ranges::all_of(units, is_set);

  // Remarks are read by their wording, which may mislead, so the key prevails over them.
  const Units remarked = units_in_remarks(table, columns);
  for (std::size_t i = 0; i < 3; ++i) {
    if (units[i] || !remarked[i]) continue;
    if (!given) {
      units[i] = remarked[i];
    } else if (units_disagree(*remarked[i], *given)) {
      survey.warnings.push_back(located(
          table.name(), 0,
          fmt::format("the file gives column {} in {}, but it is read in {}, as `units` says; a "
                      "unit in its heading would prevail",
                      table.label(columns.lengths[i]), remarked[i]->symbol, given->symbol)));
    }
  }

  const bool doubtful = suggests_other_units(table, columns, units);
  std::array<double, 3> scales{};
  std::vector<std::string> symbols;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t column = columns.lengths[i];
    if (!units[i] && !given && (doubtful || !table.headings()[column].unit.empty())) {
      refuse(table.name(), 0,
             fmt::format("column {} states no known unit of length, and the file suggests that "
                         "it may not be metres; set `units` to one of {}",
                         table.label(column), list_units(Dimension::length)));
    }
    const Unit unit = units[i].value_or(given.value_or(si_unit(Dimension::length)));
    scales[i] = unit.in_si;
    symbols.emplace_back(unit.symbol);
  }
  survey.units =
      fmt::format("{} ({})",
                  std::ranges::count(symbols, symbols[0]) == 3
                      ? symbols[0]
                      : fmt::format("x in {}, elevation in {}, {} in {}", symbols[0], symbols[1],
                                    columns.widths ? "width" : "station", symbols[2]),
                  needs_key                            ? "from `units`"
                  : std::ranges::any_of(units, is_set) ? "from the header"
                                                       : "the default; the file does not say");
  return scales;
}

double length_at(const Table& table, std::size_t row, std::size_t column, double scale) {
  const std::string_view cell = table.cell(row, column);
  if (const std::size_t digits = digits_after_plus(cell); digits > 0) {
    std::string joined(cell);
    const auto length = parse_plain_number(joined.erase(joined.find('+'), 1));
    // Under a heading in kilometres, "1+250" still counts metres.
    if (length && scale < 1000) return *length * scale;
    if (length && scale == 1000 && digits == 3) return *length;
  }
  return table.number(row, column) * scale;
}

}  // namespace halocline::survey
