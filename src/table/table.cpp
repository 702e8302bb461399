#include "table/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "table/foreign.hpp"
#include "table/layout.hpp"
#include "table/records.hpp"
#include "table/words.hpp"
#include "table/workbook.hpp"

namespace halocline {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::size_t most_remarks = 100;

bool is_blank(const std::string& cell) {
  return cell.empty();
}

/// A row of totals, or a closing remark such as "Source: the harbour office".
bool is_footer(const Layout& layout, const Record& record) {
  const auto& cells = record.cells;
  const auto first = std::ranges::find_if_not(cells, is_blank);
  if (words::is_digit(first->front()) || kind_of(*first) == CellKind::value) return false;
  const std::string word = words::squash(*first);
  if (words::is_among(word, "total totals sum grandtotal end eof")) return true;
  if (first->find(' ') != npos && std::all_of(first + 1, cells.end(), is_blank)) return true;
  // Otherwise its words must stand where data has a value, so that a row's name is not one.
  const auto column = static_cast<std::size_t>(first - cells.begin());
  if (column >= layout.typical.size() || layout.typical[column] != CellKind::value) return false;
  if ((word.empty() && !marks_absence(*first)) || first->ends_with(':') ||
      words::is_among(word, "mean average min max minimum maximum count")) {
    return true;
  }
  // A mistyped row still has a value beside the slip.
  return first + 1 != cells.end() && kind_of(first[1]) == CellKind::text;
}

/// Refuses a row whose cells cannot be matched to the columns with certainty.
void check_width(const Text& text, const Layout& layout, const Record& record) {
  const auto& cells = record.cells;
  const char delimiter = layout.dialect.delimiter;
  const auto refuse_width = [&](std::string_view remedy) {
    refuse(text.name, record.line,
           fmt::format("{} has {} where the table has {}; {}", words::excerpt(record.text),
                       words::count_of(cells.size(), "cell"),
                       words::count_of(layout.columns, "column"), remedy));
  };
  if (cells.size() < layout.columns) {
    const bool lacks_value = cells.size() < layout.typical.size() &&
                             std::count(layout.typical.begin() + static_cast<long>(cells.size()),
                                        layout.typical.end(), CellKind::value) > 0;
    if (cells.size() < layout.typical.size() &&
        record.text.data() + record.text.size() == text.content.data() + text.content.size()) {
      refuse_width("the file looks truncated. If it is whole, end it with a line break");
    }
    if ((delimiter == ' ' || layout.dialect.joins_tabs) && cells.size() > 1 && lacks_value) {
      refuse_width("in columns that are lined up by eye, write NA for a value that is absent");
    }
  } else if (!std::all_of(cells.begin() + static_cast<long>(layout.columns), cells.end(),
                          is_blank)) {
    const bool unnamed_columns = cells.size() == layout.header.size();
    const bool remark_runs_on = kind_of(cells[layout.columns - 1]) == CellKind::text;
    if (!unnamed_columns && !remark_runs_on) {
      refuse_width(delimiter == ',' ? "name every column. If commas are decimal marks, separate "
                                      "cells with semicolons and set `decimal` = \",\""
                                    : "name every column, or set `delimiter`");
    }
  }
}

std::size_t decimals_of(std::string_view number) {
  const auto mark = number.find_last_of(".,");
  return mark == npos ? 0 : number.size() - mark - 1;
}

}  // namespace

Heading Heading::from(std::string_view text) {
  Heading heading{std::string(text), {}, {}};
  std::string outside;
  int depth = 0;
  for (const char c : words::plain(text)) {
    // "FlowCfs" is two words.
    if (c >= 'A' && c <= 'Z' && !outside.empty() && outside.back() >= 'a' && outside.back() <= 'z')
      outside += ' ';
    if (c == '(' || c == '[') {
      ++depth;
      heading.unit += ' ';
    } else if ((c == ')' || c == ']') && depth > 0) {
      --depth;
      outside += ' ';
    } else {
      (depth > 0 ? heading.unit : outside) += c;
    }
  }
  heading.name = words::slug(outside);
  heading.unit = std::string(words::trim(heading.unit));
  return heading;
}

Table::Table(const Text& text, const TableOptions& options)
    : name_(text.name),
      origin_{{}, {}, {}, text.notes},
      ends_with_line_break_(text.content.ends_with('\n')) {
  if (!options.decimal.empty() && !words::is_among(options.decimal, ". ,")) {
    refuse(name_, 0,
           fmt::format(R"(`decimal` = {} is unknown; use "." or ",")",
                       words::excerpt(options.decimal)));
  }
  decimal_ = options.decimal.empty() ? '\0' : options.decimal[0];
  refuse_known_text(text);
  const Layout layout = find_layout(text, options);
  if (layout.columns > max_columns) {
    refuse(name_, layout.first_data_line,
           fmt::format("a table may have {} columns at most", max_columns));
  }
  delimiter_ = layout.dialect.delimiter;
  has_header_ = layout.header_line != 0;
  headings_.resize(layout.columns);
  marks_.resize(layout.columns);
  for (std::size_t i = 0; has_header_ && i < layout.columns; ++i) {
    headings_[i] = Heading::from(layout.header[i]);
    if (headings_[i].unit.empty() && i < layout.units.size() && !marks_absence(layout.units[i])) {
      const Heading unit = Heading::from(layout.units[i]);
      headings_[i].unit = unit.name.empty() ? unit.unit : unit.text;
    }
  }

  RecordReader reader(text.content, layout.dialect);
  std::vector<Record> footers;
  bool spans_lines = false;
  for (Record record; reader.next(record);) {
    if (record.line < layout.first_data_line) {
      if (record.line < layout.header_line || !has_header_)
        origin_.preamble.emplace_back(record.text);
      continue;
    }
    if (record.is_comment && closing_.size() < most_remarks) closing_.emplace_back(record.text);
    // Files joined end to end repeat their header.
    if (record.is_comment || record.cells == layout.header || record.cells == layout.units ||
        (record.cells.size() > 1 && delimiter_ == '\t' && is_format_row(record.cells))) {
      continue;
    }
    if (!rows_.empty() && footers.size() < most_remarks && is_footer(layout, record)) {
      footers.push_back(record);
      continue;
    }
    // With data below them, these were not footers after all.
    for (const Record& earlier : std::exchange(footers, {})) add_row(earlier.line, earlier.cells);
    closing_.clear();
    if (record.last_line > record.line && !std::exchange(spans_lines, true)) {
      origin_.notes.push_back(located(
          name_, record.line, fmt::format("a quoted cell runs on to line {}", record.last_line)));
    }
    check_width(text, layout, record);
    add_row(record.line, record.cells);
  }
  if (rows_.empty()) refuse(name_, layout.first_data_line, "there is no row of data");
  for (const Record& footer : footers) {
    closing_.emplace_back(footer.text);
    origin_.notes.push_back(located(name_, footer.line, "skipped " + words::excerpt(footer.text)));
  }
  if (!ends_with_line_break_ && footers.empty()) check_last_number();
}

Table::Table(std::string name, std::vector<Heading> headings, Origin origin)
    : name_(std::move(name)),
      headings_(std::move(headings)),
      has_header_(true),
      origin_(std::move(origin)),
      marks_(headings_.size()),
      decimal_('.') {}

Table Table::with_rows(const std::vector<std::size_t>& rows) const {
  Table part = *this;
  part.rows_.clear();
  for (const std::size_t row : rows) part.rows_.push_back(rows_[row]);
  return part;
}

void Table::add_row(std::size_t line, const std::vector<std::string>& cells) {
  if (characters_.size() + cell_starts_.size() > max_file_bytes) {
    refuse(
        name_, line,
        fmt::format("as a table, the file is past the limit of {} MiB; keep only the part needed",
                    max_file_bytes >> 20U));
  }
  const std::size_t count = std::min(cells.size(), columns());
  if (cell_starts_.empty()) cell_starts_.push_back(0);
  rows_.push_back({static_cast<std::uint32_t>(line),
                   static_cast<std::uint32_t>(cell_starts_.size() - 1),
                   static_cast<std::uint32_t>(count)});
  for (std::size_t i = 0; i < count; ++i) {
    characters_ += cells[i];
    cell_starts_.push_back(static_cast<std::uint32_t>(characters_.size()));
    note_marks(cells[i], marks_[i]);
  }
}

void Table::note_marks(std::string_view text, Marks& marks) {
  const auto readings = number_readings(text);
  if (!readings.point && !readings.comma) return;
  marks.numbers = true;
  if (text.size() == 3 && words::all_digits(text)) marks.hundreds = true;
  if (readings.point && readings.comma) {
    if (*readings.point != *readings.comma)
      doubtful_anywhere_[text[text.find_first_of(".,")]] = true;
    return;
  }
  const char mark = readings.point ? '.' : ',';
  if (text.find(mark) != npos) marks.decimal[mark] = decimal_anywhere_[mark] = true;
  if (text.find(other_mark(mark)) != npos) marks.grouping[other_mark(mark)] = true;
}

/// A file cut inside its last number leaves no other trace than that number's missing digits.
void Table::check_last_number() {
  const std::size_t last = rows() - 1;
  const std::size_t column = columns() - 1;
  const std::size_t witnesses = std::min<std::size_t>(last, 200);
  if (witnesses < 40 || !has_numbers(column)) return;
  const std::string_view end = cell(last, column);
  const std::size_t usual_decimals = decimals_of(cell(last - 1, column));
  bool fixed_format = true;
  std::size_t shortest = npos;
  for (std::size_t row = last - witnesses; row < last; ++row) {
    fixed_format = fixed_format && decimals_of(cell(row, column)) == usual_decimals;
    shortest = std::min(shortest, cell(row, column).size());
  }
  const bool breaks_format = fixed_format && decimals_of(end) < usual_decimals;
  if (!breaks_format && end.size() >= shortest) return;
  const std::string doubt = fmt::format(
      "the last value, {}, has fewer digits than those above; the file looks truncated. If it is "
      "whole, end it with a line break",
      words::excerpt(end));
  if (breaks_format) refuse(name_, line(last), doubt);
  origin_.notes.push_back(located(name_, line(last), doubt));
}

std::optional<std::size_t> Table::find(std::string_view heading) const {
  const std::string whole = words::squash(heading);
  for (const int leniency : {0, 1, 2}) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < columns() && !heading.empty(); ++i) {
      const Heading& candidate = headings_[i];
      const bool fits =
          leniency == 0 ? candidate.text == heading
                        : !whole.empty() && whole == words::squash(leniency == 1 ? candidate.text
                                                                                 : candidate.name);
      if (fits && found) {
        refuse(name_, 0,
               fmt::format("columns {} and {} both answer to {}; rename one", *found + 1, i + 1,
                           words::excerpt(heading)));
      }
      if (fits) found = i;
    }
    if (found) return found;
  }
  return std::nullopt;
}

std::string Table::list_headings() const {
  std::vector<std::string> names;
  for (const Heading& heading : headings_) {
    if (!heading.text.empty()) names.push_back(words::excerpt(heading.text));
  }
  return names.empty() ? "not named" : words::list(names);
}

std::string_view Table::cell(std::size_t row, std::size_t column) const {
  if (column >= rows_[row].cells) return {};
  const std::size_t index = rows_[row].first_cell + column;
  return std::string_view(characters_)
      .substr(cell_starts_[index], cell_starts_[index + 1] - cell_starts_[index]);
}

/// For a number such as 1,234 or 1.234, which has two readings.
char Table::decimal_mark_for(std::size_t row, std::size_t column) const {
  const std::string_view text = cell(row, column);
  const char mark = text[text.find_first_of(".,")];
  const char other = other_mark(mark);
  const Marks& marks = marks_[column];
  if (marks.decimal[mark] && !marks.grouping[mark]) return mark;
  if (marks.grouping[mark] && !marks.decimal[mark]) return other;
  const bool as_mark = decimal_anywhere_[mark];
  const bool as_other = decimal_anywhere_[other];
  if (as_mark && !as_other && !marks.grouping[mark]) return mark;
  // Spreadsheets that separate cells by commas put grouped thousands in quotes.
  if (as_other && !as_mark && mark == ',' && delimiter_ == ',') return other;
  if (!as_mark && !as_other && !marks.grouping[mark]) {
    if (mark == '.' && (delimiter_ == ',' || delimiter_ == ' ')) return mark;
    const bool could_group =
        marks.hundreds || doubtful_anywhere_[other] ||
        std::ranges::any_of(marks_, [&](const Marks& each) { return each.grouping[mark]; });
    if (!could_group && (mark == '.' || delimiter_ == ';')) return mark;
  }
  refuse(name_, line(row),
         fmt::format(R"({} could be {} or {}; set `decimal` to "." or ",")", words::excerpt(text),
                     parse_number(text, '.').value_or(0), parse_number(text, ',').value_or(0)));
}

std::optional<double> Table::optional_number(std::size_t row, std::size_t column) const {
  const std::string_view text = cell(row, column);
  if (marks_absence(text)) return std::nullopt;
  const auto readings = number_readings(text);
  if (decimal_ != 0) {
    if (readings[decimal_]) return readings[decimal_];
  } else if (readings.point && readings.comma && *readings.point != *readings.comma) {
    return readings[decimal_mark_for(row, column)];
  } else if (readings.point || readings.comma) {
    return readings.point ? readings.point : readings.comma;
  }
  refuse(name_, line(row),
         fmt::format("{} in column {} is not a number{}", words::excerpt(text), label(column),
                     readings.point || readings.comma
                         ? fmt::format(" with `decimal` = \"{}\"", decimal_)
                         : "; correct it, or start the line with # to skip it"));
}

double Table::number(std::size_t row, std::size_t column) const {
  if (const auto value = optional_number(row, column)) return *value;
  const std::string_view text = cell(row, column);
  refuse(name_, line(row),
         fmt::format("column {} needs a number, but {}", label(column),
                     text.empty() ? "is blank" : "holds " + words::excerpt(text)));
}

std::string Table::label(std::size_t column) const {
  const std::string& text = headings_[column].text;
  return text.empty() ? std::to_string(column + 1) : words::excerpt(text);
}

Table read_table(const std::filesystem::path& path, const TableOptions& options) {
  return Table(decode_sheet_or_text(path.string(), read_bytes(path), options), options);
}

}  // namespace halocline
