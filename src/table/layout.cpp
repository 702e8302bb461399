#include "table/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "table/stamps.hpp"
#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

using Cells = std::vector<std::string>;

struct Row {
  Record record;
  std::vector<CellKind> kinds;
  std::size_t values = 0;
  std::size_t texts = 0;
};

/// The top of the file as one dialect splits it.
struct Sample {
  Dialect dialect;
  std::vector<Row> rows;
  std::vector<Record> comments;  ///< The last few above the first row with a value.
};

Sample take_sample(std::string_view text, Dialect dialect) {
  constexpr std::size_t most_rows = 400;
  constexpr std::size_t most_cells = 100000;
  Sample sample{dialect, {}, {}};
  RecordReader reader(text, dialect);
  std::size_t cells = 0;
  bool has_values = false;
  for (Row row; sample.rows.size() < most_rows && cells < most_cells && reader.next(row.record);
       row = {}) {
    if (row.record.is_comment) {
      if (has_values) continue;
      if (sample.comments.size() == 3) sample.comments.erase(sample.comments.begin());
      sample.comments.push_back(row.record);
      continue;
    }
    for (const std::string& cell : row.record.cells) row.kinds.push_back(kind_of(cell));
    row.values = std::ranges::count(row.kinds, CellKind::value);
    row.texts = std::ranges::count(row.kinds, CellKind::text);
    has_values = has_values || row.values > 0;
    cells += row.kinds.size();
    sample.rows.push_back(std::move(row));
  }
  return sample;
}

/// How well a delimiter fits: the right one sets values free, a wrong one leaves them stuck
/// together, as in "5;2".
struct Fit {
  long rows = 0;
  long values = 0;
  long stuck = 0;

  long score() const { return values - stuck; }
};

Fit fit_of(const Sample& sample) {
  Fit fit;
  for (const Row& row : sample.rows) {
    if (row.kinds.size() < 2 || row.values == 0) continue;
    ++fit.rows;
    fit.values += static_cast<long>(row.values);
    for (std::size_t i = 0; i < row.kinds.size(); ++i) {
      const std::string& cell = row.record.cells[i];
      if (row.kinds[i] == CellKind::text &&
          cell.find_first_not_of("0123456789+-.:/eE \t,;|") == std::string::npos &&
          cell.find_first_of(" \t,;|") != std::string::npos) {
        ++fit.stuck;
      }
    }
  }
  return fit;
}

std::optional<char> stated_delimiter(const Text& text, const std::string& option) {
  const std::string word = words::lower(option);
  if (word == "tab") return '\t';
  if (word == "space") return ' ';
  if (word.size() == 1 && std::string_view(",;|: \t").find(word[0]) != std::string_view::npos) {
    return word[0];
  }
  if (!word.empty()) {
    refuse(text.name, 0,
           fmt::format(R"(`delimiter` = {} is unknown; use ",", ";", "|", ":", "tab" or "space")",
                       words::excerpt(option)));
  }
  return std::nullopt;
}

Sample best_sample(const Text& text, const TableOptions& options) {
  if (text.delimiter != 0) return take_sample(text.content, {text.delimiter});
  if (const auto stated = stated_delimiter(text, options.delimiter)) {
    return take_sample(text.content, {*stated});
  }
  // With a decimal comma, commas can separate only cells that are quoted.
  const bool commas = options.decimal != "," || text.content.find('"') != std::string::npos;
  Sample best = take_sample(text.content, {'\t'});
  Fit best_fit = fit_of(best);
  for (const char delimiter : std::string_view(commas ? ";|, " : ";| ")) {
    Sample sample = take_sample(text.content, {delimiter});
    const Fit fit = fit_of(sample);
    // Spaces also occur inside the cells of other tables, so they win only where those fail.
    const bool others_fail = 2 * best_fit.stuck > best_fit.rows || 2 * best_fit.rows < fit.rows;
    const auto rows_of_values = std::ranges::count_if(best.rows, &Row::values);
    const bool one_column = best_fit.rows == 0 && 2 * fit.rows < rows_of_values;
    if (fit.score() > best_fit.score() && !one_column && (delimiter != ' ' || others_fail)) {
      best = std::move(sample);
      best_fit = fit;
    }
  }
  return best;
}

bool looks_like_unit(const std::string& cell) {
  const std::string name = words::squash(cell);
  return cell[0] == '(' || cell[0] == '[' || cell == "%" || cell.starts_with("°") ||
         is_unit(cell) || name.find("yy") != std::string::npos || name.starts_with("utc") ||
         name.starts_with("gmt") ||
         words::is_among(name,
                         "yr mo dy mn degt hhmm hhmmss deg degc degf psu ppt kg kgm3 m2 m2s ms2 pa "
                         "hpa unit units");
}

bool is_units_row(const Row& row) {
  std::size_t units = 0;
  for (std::size_t i = 0; i < row.kinds.size(); ++i) {
    const std::string& cell = row.record.cells[i];
    if (row.kinds[i] == CellKind::value && cell != "1") return false;
    if (row.kinds[i] == CellKind::text && looks_like_unit(cell)) ++units;
  }
  return 2 * units > row.texts;
}

/// Whether `row` has values, and no text where `typical` has a value.
bool resembles(const Row& row, const Row& typical) {
  std::size_t shared = 0;
  for (std::size_t i = 0; i < std::min(row.kinds.size(), typical.kinds.size()); ++i) {
    if (typical.kinds[i] != CellKind::value) continue;
    if (row.kinds[i] == CellKind::text) return false;
    if (row.kinds[i] == CellKind::value) ++shared;
  }
  return shared >= std::min<std::size_t>(2, typical.values);
}

/// The nearest row of names above the first row that is plainly data. Whatever lies between them
/// is data too, so that a faulty first row is reported rather than taken for a title.
std::optional<std::size_t> find_header(const std::vector<Row>& rows, std::size_t data,
                                       const Row& typical) {
  const std::size_t needed = std::max(std::min<std::size_t>(2, typical.values), typical.values / 2);
  const auto names_columns = [&](const Row& row) { return row.values == 0 && row.texts >= needed; };
  // pandas leaves the heading of its index blank.
  const auto names_all_but_first = [&](std::size_t i) {
    const Row& row = rows[i];
    return row.kinds.size() == typical.kinds.size() && row.record.cells[0].empty() &&
           (i == 0 || !names_columns(rows[i - 1])) &&
           (row.values == 0 ? row.texts + 1 >= needed
                            : i == 0 && parse_stamp(typical.record.cells[0]));
  };
  // "Unit:;cm" under other such lines belongs to a block of keys, and then no header follows.
  const auto is_keyed = [&](std::size_t i) { return rows[i].record.cells[0].ends_with(':'); };
  if (data > 1 && is_keyed(data - 1) && is_keyed(data - 2) &&
      (rows[data - 1].texts == 1 || is_units_row(rows[data - 1]))) {
    return std::nullopt;
  }
  for (std::size_t i = data; i-- > 0;) {
    if (names_all_but_first(i)) return i;
    if (!names_columns(rows[i])) continue;
    const bool under_header = is_format_row(rows[i].record.cells) || is_units_row(rows[i]);
    if (!(under_header && i > 0 && names_columns(rows[i - 1]))) return i;
  }
  // A heading may be a number, such as a gauge's, but not the first one.
  if (data > 0 && rows[data - 1].kinds.size() == typical.kinds.size() &&
      rows[data - 1].kinds[0] == CellKind::text && rows[data - 1].values > 0) {
    return data - 1;
  }
  return std::nullopt;
}

/// NumPy and gnuplot write the header as a comment, and loggers head their row numbers "#".
void adopt_commented_header(const Sample& sample, Layout& layout) {
  for (auto comment = sample.comments.rbegin(); comment != sample.comments.rend(); ++comment) {
    const std::string_view text = comment->text;
    const auto start =
        text.starts_with("\"#\"") ? 3 : std::min(text.find_first_not_of("#%!/"), text.size());
    const Sample line = take_sample(text.substr(start), sample.dialect);
    if (line.rows.empty() || line.rows[0].values > 0) continue;
    // "Unit: cm" is a remark, though it has as many words as two columns.
    const Cells& cells = line.rows[0].record.cells;
    if (cells.size() == 2 && cells[0].ends_with(':') && is_unit(cells[1])) continue;
    const bool numbers_rows = cells[0].empty();
    if (line.rows[0].texts + (numbers_rows ? 1 : 0) != layout.columns) continue;
    layout.units = std::move(layout.header);
    layout.header = cells;
    layout.header_line = comment->line;
    if (!is_units_row(line.rows[0])) return;
  }
}

std::size_t without_trailing_blanks(const Cells& cells) {
  return cells.rend() -
         std::find_if(cells.rbegin(), cells.rend(), [](auto& c) { return !c.empty(); });
}

/// Between spaces, "Date Time   Water Level" is two headings if the data has two columns.
void regroup_spaced_header(std::string_view text, std::size_t columns, Cells& header) {
  Cells wide;
  while (!(text = words::trim(text)).empty()) {
    const auto end = std::min(text.find("  "), text.size());
    wide.emplace_back(text.substr(0, end));
    text.remove_prefix(end);
  }
  if (header.size() > columns && wide.size() == columns) header = wide;
}

Layout lay_out(const Text& text, const Sample& sample) {
  const std::vector<Row>& rows = sample.rows;
  if (rows.empty()) refuse(text.name, 0, "the file is empty, or holds only comments");
  const Row& typical = *std::ranges::max_element(rows.rbegin(), rows.rend(), {}, &Row::values);
  if (typical.values == 0) {
    refuse(text.name, rows.back().record.line,
           fmt::format("no row of numbers was found, only text such as {}; if there are some, "
                       "set `delimiter`",
                       words::excerpt(rows.back().record.text)));
  }
  Layout layout;
  layout.dialect = sample.dialect;
  layout.typical = typical.kinds;
  layout.columns = without_trailing_blanks(typical.record.cells);
  std::size_t data =
      std::ranges::find_if(rows, [&](auto& row) { return resembles(row, typical); }) - rows.begin();
  if (const auto header = find_header(rows, data, typical)) {
    const std::size_t plainly_data = data;
    layout.header = rows[*header].record.cells;
    layout.header_line = rows[*header].record.line;
    if (sample.dialect.delimiter == ' ') {
      regroup_spaced_header(rows[*header].record.text, layout.columns, layout.header);
    }
    layout.columns = without_trailing_blanks(layout.header);
    for (data = *header + 1; data < plainly_data; ++data) {
      if (is_format_row(rows[data].record.cells) || rows[data].values + rows[data].texts == 0) {
        continue;
      }
      if (!is_units_row(rows[data])) break;
      layout.units = rows[data].record.cells;
    }
  } else {
    while (data > 0 && rows[data - 1].values > 0) --data;
    adopt_commented_header(sample, layout);
  }
  layout.first_data_line = rows[data].record.line;
  return layout;
}

/// Whether tabs were repeated to line the columns up: every row then fills as many cells as the
/// header does, but not the same ones.
bool aligned_by_tabs(const Sample& sample, const Layout& layout) {
  const auto filled = [](const Cells& cells) {
    return cells.size() - std::ranges::count(cells, "");
  };
  bool shifted = false;
  for (const Row& row : sample.rows) {
    if (row.record.line < layout.first_data_line) continue;
    const Cells& cells = row.record.cells;
    if (filled(cells) != filled(layout.header)) return false;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      shifted = shifted || (!cells[i].empty() && (i >= layout.columns || layout.header[i].empty()));
    }
  }
  return shifted;
}

}  // namespace

bool is_format_row(const std::vector<std::string>& cells) {
  const std::size_t formats = std::ranges::count_if(cells, [](std::string_view cell) {
    return cell.size() > 1 && words::all_digits(cell.substr(0, cell.size() - 1)) &&
           std::string_view("sdnSDN").find(cell.back()) != std::string_view::npos;
  });
  return formats >= 2 && 3 * formats >= 2 * cells.size();
}

Layout find_layout(const Text& text, const TableOptions& options) {
  const Sample sample = best_sample(text, options);
  Layout layout = lay_out(text, sample);
  if (sample.dialect.delimiter == '\t' && aligned_by_tabs(sample, layout)) {
    return lay_out(text, take_sample(text.content, {.delimiter = '\t', .joins_tabs = true}));
  }
  if (sample.dialect.delimiter == ' ' && layout.header.size() != layout.typical.size()) {
    Layout joined =
        lay_out(text, take_sample(text.content, {.delimiter = ' ', .joins_clock = true}));
    if (joined.header.size() == joined.typical.size() || layout.header.empty()) return joined;
  }
  return layout;
}

}  // namespace halocline
