// Archives of gauge records whose headers and flags are their own.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "series/formats/formats.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

[[noreturn]] void refuse_row(const Text& text, std::size_t number, std::string_view line,
                             std::string_view expected) {
  refuse(
      text.name, number,
      fmt::format("expected {}, not {}; is the file truncated?", expected, words::excerpt(line)));
}

/// The number that ends the comment "# KEY ...".
std::optional<double> gesla_number(const Text& text, std::string_view key) {
  for (words::Lines lines(text.content); lines.peek().starts_with('#');) {
    const std::string_view line = lines.next();
    if (words::squash(line).starts_with(key)) return parse_number(words::tokens(line).back());
  }
  return std::nullopt;
}

}  // namespace

bool is_gesla(const Text& text) {
  return has_line_starting(text, "#column1date", 100) &&
         has_line_starting(text, "#column2time", 100) && has_line_starting(text, "#column3", 100) &&
         has_line_starting(text, "#nullvalue", 100);
}

/// GESLA: date, time, level in metres, a flag that is 3 for doubtful, 4 for wrong and 5 for
/// missing, and a flag that is 0 for a value not to be used.
Table read_gesla(const Text& text, const SeriesOptions& options) {
  const auto null = gesla_number(text, "nullvalue");
  Origin origin{"GESLA", {}, {}, text.notes};
  if (const auto hours = gesla_number(text, "timezonehours"); hours && std::abs(*hours) <= 14) {
    const long minutes = std::lround(std::abs(*hours) * 60);
    origin.preamble = {fmt::format("time zone: UTC{}{:02}:{:02}", *hours < 0 ? '-' : '+',
                                   minutes / 60, minutes % 60)};
  }
  std::vector<Heading> headings = {heading("date"), heading("time"), heading("sea level", "m")};
  // A case may count the date and the time as one column.
  const bool joined = options.column == "2";
  if (joined) headings.erase(headings.begin());
  Table table(text.name, std::move(headings), std::move(origin));
  for (words::Lines lines(text.content); !lines.done();) {
    const std::string_view line = words::trim(lines.next());
    if (line.empty() || line[0] == '#') continue;
    const auto fields = words::tokens(line);
    if (fields.size() < 4)
      refuse_row(text, lines.number(), line, "a date, a time, a level and its flags");
    const bool usable = !words::is_among(fields[3], "3 4 5") &&
                        (fields.size() < 5 || fields[4] != "0") &&
                        !(null && parse_number(fields[2]) == null);
    const std::string level(usable ? fields[2] : "");
    if (joined) {
      table.add_row(lines.number(), {fmt::format("{} {}", fields[0], fields[1]), level});
    } else {
      table.add_row(lines.number(), {std::string(fields[0]), std::string(fields[1]), level});
    }
  }
  return table;
}

bool is_bodc(const Text& text) {
  return has_line_starting(text, "cycledatetime", 40) && has_line_starting(text, "numberyyyy", 40);
}

/// The UK network as BODC serves it, in GMT: a cycle's number, date, time, level and residual in
/// metres. A letter after a value marks it as improbable (M), null (N) or interpolated (T).
Table read_bodc(const Text& text, const SeriesOptions& /*options*/) {
  words::Lines lines(text.content);
  while (!lines.done() && !words::squash(lines.next()).starts_with("numberyyyy")) {
  }
  Table table(text.name,
              {heading("cycle"), heading("date"), heading("time"), heading("level", "m"),
               heading("residual", "m")},
              {"BODC", {}, {std::string(times_in_utc)}, text.notes});
  while (!lines.done()) {
    const std::string_view line = words::trim(lines.next());
    if (line.empty()) continue;
    const auto fields = words::tokens(line, " \t)");
    if (fields.size() < 4)
      refuse_row(text, lines.number(), line, "a cycle, a date, a time and a level");
    std::vector<std::string> cells(fields.begin(), fields.end());
    std::ranges::replace(cells[2], '.', ':');
    for (std::size_t i = 3; i < cells.size(); ++i) {
      if (cells[i].ends_with('M') || cells[i].ends_with('N')) cells[i].clear();
      if (cells[i].ends_with('T')) cells[i].pop_back();
    }
    table.add_row(lines.number(), cells);
  }
  return table;
}

bool is_nrfa(const Text& text) {
  return words::squash(text.content.substr(0, 300)).find("databaseidnrfa") != std::string::npos;
}

/// The UK National River Flow Archive: lines of group, key and value, then a date and a value.
Table read_nrfa(const Text& text, const SeriesOptions& /*options*/) {
  words::Lines lines(text.content);
  Heading values = heading("value");
  Origin origin{"NRFA", {}, {std::string(times_in_utc)}, text.notes};
  // A spreadsheet may have saved it with other delimiters.
  const auto fields_of = [](std::string_view line) {
    const auto mark = line.find_first_of(",;\t");
    auto fields = words::split(line, mark == std::string_view::npos ? ',' : line[mark]);
    for (std::string_view& field : fields) {
      if (field.size() > 1 && field.starts_with('"')) field = field.substr(1, field.size() - 2);
    }
    return fields;
  };
  const auto is_data = [](std::string_view line) { return line.find_first_of("0123456789") <= 1; };
  while (!lines.done() && !is_data(lines.peek())) {
    const auto fields = fields_of(lines.next());
    if (fields.size() < 3 || fields[0] != "dataType") continue;
    if (fields[1] == "units") values.unit = fields[2];
    if (fields[1] == "measurementType" && fields[2] == "Mean")
      origin.preamble.emplace_back("daily means, or monthly");
  }
  Table table(text.name, {heading("date"), values}, std::move(origin));
  while (!lines.done()) {
    const auto fields = fields_of(lines.next());
    if (!fields[0].empty()) table.add_row(lines.number(), {fields.begin(), fields.end()});
  }
  return table;
}

}  // namespace halocline::series
