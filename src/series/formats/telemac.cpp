// The boundary files of TELEMAC-MASCARET. In both, '#' starts a comment and values are in SI units.
#include <algorithm>

#include "series/formats/formats.hpp"
#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

/// "Q(1)" or "SL(2)": a variable, and the number of its boundary.
bool is_variable(std::string_view name) {
  const auto open = name.find('(');
  return open != std::string_view::npos && name.ends_with(')') &&
         words::is_among(words::lower(name.substr(0, open)), "q sl z u v vit tr") &&
         open + 2 < name.size() && words::is_digit(name[open + 1]);
}

Heading heading_of_variable(std::string_view name, std::string_view unit) {
  const std::string variable = words::lower(name.substr(0, name.find('(')));
  if (variable == "q") return {std::string(name), "discharge", "m3/s"};
  if (words::is_among(variable, "sl z")) return {std::string(name), "level", "m"};
  if (words::is_among(variable, "u v vit")) return {std::string(name), "velocity", "m/s"};
  return {std::string(name), "tracer", std::string(unit)};
}

std::string_view time_unit_of(std::string_view letter) {
  const std::string word = words::lower(letter);
  return word == "s" ? "s" : word == "m" ? "min" : word == "h" ? "h" : word == "j" ? "d" : "";
}

/// The line after comments, which go into `comments`.
std::string_view next_statement(words::Lines& lines, std::vector<std::string>& comments) {
  while (!lines.done()) {
    const std::string_view line = words::trim(lines.next());
    if (!line.empty() && line[0] != '#') return line.substr(0, line.find('#'));
    if (!line.empty() && comments.size() < 100) comments.emplace_back(line);
  }
  return {};
}

void add_rows(words::Lines& lines, Table& table) {
  std::vector<std::string> comments;
  for (std::string_view line; !(line = next_statement(lines, comments)).empty();) {
    add_spaced_row(table, lines.number(), line);
  }
}

}  // namespace

bool is_telemac(const Text& text) {
  const auto names = words::tokens(first_statement(text, "#").substr(0, 10000));
  return names.size() > 1 && words::is_among(names[0], "T t") &&
         std::all_of(names.begin() + 1, names.end(), is_variable);
}

/// A liquid boundaries file: a line of names, a line of units that TELEMAC does not read, and rows.
Table read_telemac(const Text& text, const SeriesOptions& /*options*/) {
  words::Lines lines(text.content);
  std::vector<std::string> comments;
  const auto names = words::tokens(next_statement(lines, comments));
  words::Lines after_units = lines;
  auto units = words::tokens(next_statement(after_units, comments));
  if (!units.empty() && !parse_number(units[0])) lines = after_units;
  if (units.size() != names.size() || parse_number(units[0])) units.assign(names.size(), "");

  std::vector<Heading> headings = {heading("T", "s")};
  for (const std::string& comment : comments) {
    if (comment.starts_with("#REFDATE")) {
      headings[0].unit = "s since " + std::string(words::trim(std::string_view(comment).substr(8)));
    }
  }
  Origin origin{"TELEMAC", {}, {}, text.notes};
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0) headings.push_back(heading_of_variable(names[i], units[i]));
    // A file made for people may say otherwise than TELEMAC would assume.
    if (is_unit(units[i]) && (i > 0 || !parse_unit(units[i], Dimension::time) ||
                              parse_unit(units[i], Dimension::time)->in_si != 1)) {
      const auto since = std::min(headings[i].unit.find(" since"), headings[i].unit.size());
      headings[i].unit.replace(0, since, units[i]);
    }
  }
  Table table(text.name, std::move(headings), std::move(origin));
  add_rows(lines, table);
  return table;
}

bool is_mascaret_law(const Text& text) {
  words::Lines lines(text.content);
  std::vector<std::string> comments;
  if (time_unit_of(words::trim(next_statement(lines, comments))).empty()) return false;
  return words::tokens(next_statement(lines, comments), " \t;").size() >= 2;
}

/// A law (.loi): a letter for the unit of time, then the time with a discharge or a level, or with
/// a level and a discharge.
Table read_mascaret_law(const Text& text, const SeriesOptions& options) {
  words::Lines lines(text.content);
  std::vector<std::string> comments;
  std::vector<Heading> headings = {
      heading("time", time_unit_of(words::trim(next_statement(lines, comments))))};
  words::Lines ahead = lines;
  const auto is_said = [&](std::string_view names) {
    return std::ranges::any_of(comments, [&](auto& line) { return words::mentions(line, names); });
  };
  const bool discharge = is_said("debit hydrogramme");
  const bool level = is_said("cote limnigramme");
  const std::string_view metres = options.units.empty() ? "m" : "";
  const std::string_view cumecs = options.units.empty() ? "m3/s" : "";
  if (words::tokens(next_statement(ahead, comments), " \t;").size() > 2) {
    headings.push_back(heading("level", metres));
    headings.push_back(heading("discharge", cumecs));
  } else if (discharge == level ? options.quantity == Quantity::discharge : discharge) {
    headings.push_back(heading("discharge", cumecs));
  } else {
    headings.push_back(options.quantity == Quantity::length || level ? heading("level", metres)
                                                                     : heading("value"));
  }
  Table table(text.name, std::move(headings), {"MASCARET", {}, {}, text.notes});
  add_rows(lines, table);
  return table;
}

}  // namespace halocline::series
