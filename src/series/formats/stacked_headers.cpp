// Tables whose header takes several rows. Each is rewritten with a header of one row, on the same
// lines, and then read as any other table.
#include <fmt/core.h>

#include <algorithm>

#include "series/formats/formats.hpp"
#include "series/statements.hpp"
#include "table/records.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr std::size_t most_header_rows = 10;

std::string cell_of(const Record& row, std::size_t column) {
  return column < row.cells.size() ? row.cells[column] : "";
}

std::string with_unit(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : fmt::format("{} ({})", name, unit);
}

/// `headings` take the line of the header's `last` row, and `remark` the line before it.
Text with_headings(const Text& text, char delimiter, const Record& last,
                   std::vector<std::string> headings, std::string_view remark) {
  Text result = {text.name, std::string(last.last_line - 2, '\n'), text.notes, delimiter};
  result.content.append(remark).push_back('\n');
  for (std::string& heading : headings) {
    std::erase_if(heading, [](char c) { return c == '"' || c == '\n'; });
    if (&heading != &headings.front()) result.content += delimiter;
    result.content += '"' + heading + '"';
  }
  result.content.append(text.content, last.text.data() + last.text.size() - text.content.data());
  return result;
}

/// Campbell Scientific's loggers: rows for the station, the names, the units and the processing.
std::optional<Text> from_toa5(const Text& text, char delimiter, const std::vector<Record>& rows) {
  if (rows.size() < 4 || cell_of(rows[0], 0) != "TOA5") return std::nullopt;
  std::vector<std::string> headings = rows[1].cells;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    if (cell_of(rows[2], i) != "TS") headings[i] = with_unit(headings[i], cell_of(rows[2], i));
  }
  return with_headings(text, delimiter, rows[3], std::move(headings), "");
}

/// HEC-DSSVue: rows for the parts of each record's path, then for its units and its type. The
/// columns are a row's number, its time, and the records.
std::optional<Text> from_dssvue(const Text& text, char delimiter, const std::vector<Record>& rows) {
  const auto labelled = [&](std::string_view label) {
    return std::ranges::find(rows, label, [](const Record& row) { return cell_of(row, 0); });
  };
  const auto units = labelled("Units");
  const auto type = labelled("Type");
  if (units == rows.end() || type != units + 1 || type == rows.end() ||
      !words::is_among(cell_of(*type, 2), "INST-VAL PER-AVER")) {
    return std::nullopt;
  }
  std::vector<std::string> headings = {"", "Date Time"};
  for (std::size_t i = 2; i < type->cells.size() && !type->cells[i].empty(); ++i) {
    if (type->cells[i] != type->cells[2]) {
      refuse(text.name, type->line,
             "these HEC-DSS records are of different types; export each type to a file of its own");
    }
    std::string name;
    for (auto row = rows.begin(); row != units; ++row) {
      if (words::is_among(cell_of(*row, 0), "B C F Ordinal")) name += cell_of(*row, i) + ' ';
    }
    headings.push_back(with_unit(std::string(words::trim(name)), cell_of(*units, i)));
  }
  return with_headings(text, delimiter, *type, std::move(headings),
                       type->cells[2] == "PER-AVER" ? closing_means : "");
}

}  // namespace

std::optional<Text> with_one_header_row(const Text& text) {
  const auto mark = text.content.find_first_of(",;\t");
  if (mark == std::string::npos) return std::nullopt;
  const char delimiter = text.delimiter != 0 ? text.delimiter : text.content[mark];
  std::vector<Record> rows;
  RecordReader reader(text.content, {delimiter});
  for (Record row; rows.size() < most_header_rows && reader.next(row);) {
    if (!row.is_comment) rows.push_back(row);
  }
  if (auto logged = from_toa5(text, delimiter, rows)) return logged;
  return from_dssvue(text, delimiter, rows);
}

}  // namespace halocline::series
