#include "table/records.hpp"

#include <algorithm>
#include <utility>

#include "table/numbers.hpp"
#include "table/stamps.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

bool starts_comment(std::string_view text) {
  // A spreadsheet puts a comment in quotes if it holds the delimiter.
  if (text.starts_with("\"#")) text.remove_prefix(1);
  if (text.starts_with('#')) {
    const std::string_view cell = text.substr(0, text.substr(0, 10).find_first_of(",;|\t\n\" "));
    return !marks_absence(cell);
  }
  return text.starts_with('%') || text.starts_with('!') || text.starts_with("//") ||
         text.starts_with("```");
}

}  // namespace

bool RecordReader::ends_cell(char c) const {
  return c == dialect_.delimiter || c == '\n' || (c == '\t' && between_spaces());
}

void RecordReader::skip_padding() {
  const auto start =
      rest_.find_first_not_of(dialect_.delimiter == '\t' && !dialect_.joins_tabs ? " " : " \t");
  rest_.remove_prefix(std::min(start, rest_.size()));
}

void RecordReader::skip_line() {
  rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
}

/// False, having read nothing, unless the cell is properly quoted: a stray quote is plain text.
bool RecordReader::read_quoted(std::string& cell) {
  if (!rest_.starts_with('"') || rest_.starts_with("\"\n")) return false;
  std::size_t close = rest_.find('"', 1);
  while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\""))
    close = rest_.find('"', close + 2);
  if (close == std::string_view::npos) return false;
  std::size_t end = close + 1;
  while (end < rest_.size() && rest_[end] == ' ' && !between_spaces()) ++end;
  if (end < rest_.size() && !ends_cell(rest_[end])) return false;

  const std::string_view inside = words::trim(rest_.substr(1, close - 1));
  for (std::size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2 : 1) cell += inside[i];
  line_ += std::count(rest_.begin(), rest_.begin() + close, '\n');
  rest_.remove_prefix(end);
  return true;
}

void RecordReader::read_plain(std::string& cell) {
  const std::string_view raw(rest_.begin(), std::find_if(rest_.begin(), rest_.end(),
                                                         [&](char c) { return ends_cell(c); }));
  rest_.remove_prefix(raw.size());
  cell = words::trim(raw);
  const auto hash = cell.find('#');
  if (hash == std::string_view::npos || marks_absence(cell)) return;
  const std::string_view before = words::trim(std::string_view(cell).substr(0, hash));
  if (between_spaces() ? hash == 0 : kind_of(before) == CellKind::value) {
    cell.resize(before.size());
    skip_line();
  }
}

/// Between spaces, "level (m NAP)" is one cell, and so may be "1/31/2024 1:05 PM".
bool RecordReader::continues(const std::string& before, const std::string& cell) const {
  if (before.size() > 60 || cell.empty()) return false;
  const auto bracket = before.find_last_of("()[]");
  if (bracket != std::string_view::npos && (before[bracket] == '(' || before[bracket] == '['))
    return true;
  if (cell[0] == '(' || cell[0] == '[') return bracket != 0 && words::is_letter(before[0]);
  if (before.find(':') != std::string_view::npos)
    return words::is_among(words::lower(cell), "am pm");
  return dialect_.joins_clock && parse_clock(cell) && parse_stamp(before);
}

void RecordReader::read_cells(std::vector<std::string>& cells) {
  for (;;) {
    std::string cell;
    if (!read_quoted(cell)) read_plain(cell);
    if (between_spaces() && !cells.empty() && !cells.back().empty() &&
        continues(cells.back(), cell)) {
      cells.back() += ' ' + cell;
    } else {
      cells.push_back(std::move(cell));
    }
    if (cells.size() > max_columns) skip_line();
    if (between_spaces()) skip_padding();
    if (rest_.empty() || rest_.front() == '\n') return;
    if (!between_spaces()) rest_.remove_prefix(1);
    skip_padding();
  }
}

bool RecordReader::next(Record& record) {
  while (!rest_.empty()) {
    skip_padding();
    const char* start = rest_.data();
    record.line = line_;
    record.cells.clear();
    record.is_comment = starts_comment(rest_);
    if (record.is_comment) {
      skip_line();
    } else {
      read_cells(record.cells);
    }
    record.text = {start, rest_.data()};
    record.last_line = line_++;
    if (!rest_.empty()) rest_.remove_prefix(1);
    if (record.is_comment || !std::ranges::all_of(record.cells, &std::string::empty)) return true;
  }
  return false;
}

CellKind kind_of(std::string_view cell) {
  if (marks_absence(cell)) return CellKind::absent;
  if (parse_number(cell, '.') || number_readings(cell).comma || parse_stamp(cell) ||
      parse_clock(cell)) {
    return CellKind::value;
  }
  return CellKind::text;
}

}  // namespace halocline
