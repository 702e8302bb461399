// The boundary files of D-Flow FM.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "series/formats/formats.hpp"
#include "series/quantities.hpp"
#include "series/selection.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

struct Row {
  std::size_t line;
  std::string_view text;
};

/// A [Forcing] block: keys, a quantity and a unit for each column, and rows.
struct Block {
  std::size_t line = 0;
  std::map<std::string, std::string> keys;
  std::vector<Heading> columns;
  std::vector<Row> rows;

  std::string operator[](const std::string& key) const {
    return keys.contains(key) ? keys.at(key) : "";
  }
};

/// "waterlevelbnd" and "waterlevelbnd amplitude".
Heading quantity_heading(std::string_view quantity) {
  Heading column = heading(quantity);
  if (column.name.ends_with("bnd")) column.name.resize(column.name.size() - 3);
  for (const std::string_view last : {"amplitude", "phase"}) {
    if (column.name.ends_with(last)) column.name = last;
  }
  return column;
}

std::vector<Block> read_blocks(const Text& text) {
  std::vector<Block> blocks;
  bool inside = false;
  for (words::Lines lines(text.content); !lines.done();) {
    std::string_view line = lines.next();
    line = words::trim(line.substr(0, line.find('#')));
    if (line.starts_with('[')) {
      inside = words::is_among(words::squash(line), "forcing boundary lateraldischarge");
      if (inside) blocks.emplace_back().line = lines.number();
    } else if (!inside || line.empty() || line[0] == '*') {
      continue;
    } else if (const auto equals = line.find('='); equals != std::string_view::npos) {
      Block& block = blocks.back();
      const std::string key = words::squash(line.substr(0, equals));
      const std::string_view value = words::trim(line.substr(equals + 1));
      if (key == "quantity") block.columns.push_back(quantity_heading(value));
      if (key == "unit" && !block.columns.empty() && value != "-")
        block.columns.back().unit = value;
      block.keys[key] = value;
    } else {
      blocks.back().rows.push_back({lines.number(), line});
    }
  }
  return blocks;
}

/// What the block asks for and the table cannot say.
std::vector<std::string> unheeded_keys(const Text& text, const Block& block) {
  std::vector<std::string> notes = text.notes;
  if (const std::string way = block["timeinterpolation"]; words::lower(way).starts_with("block")) {
    notes.push_back(located(text.name, block.line,
                            fmt::format("the file asks for steps ({}), but lines join its values; "
                                        "`samples` = \"mean\" comes closer",
                                        words::excerpt(way))));
  }
  return notes;
}

/// With the block's own factor and offset applied.
Table adjusted(const Table& table, const Block& block, Origin origin) {
  const auto number = [&](const std::string& key, double otherwise) {
    const auto value = block[key].empty() ? otherwise : parse_plain_number(block[key]);
    if (!value)
      refuse(table.name(), block.line, fmt::format("this block's {} is not a number", key));
    return *value;
  };
  const double factor = number("factor", 1);
  const double offset = number("offset", 0);
  if (factor == 1 && offset == 0) return table;
  if (table.headings()[0].name != "time" || table.columns() != 2) {
    refuse(table.name(), block.line,
           "a factor or an offset is read only for a time series; move it to `scale` or `offset`");
  }
  Table result(table.name(), table.headings(), std::move(origin));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    result.add_row(table.line(row), {std::string(table.cell(row, 0)),
                                     fmt::format("{}", factor * table.number(row, 1) + offset)});
  }
  return result;
}

}  // namespace

bool is_dflow_bc(const Text& text) {
  return has_line_starting(text, "[forcing]", 200) ||
         (has_line_starting(text, "[boundary]", 200) && has_line_starting(text, "function=", 200));
}

Table read_dflow_bc(const Text& text, const SeriesOptions& options) {
  const std::vector<Block> blocks = read_blocks(text);
  std::vector<Candidate> candidates;
  for (const Block& block : blocks) {
    if (block.columns.empty()) refuse(text.name, block.line, "this block names no quantity");
    const Heading& values = block.columns[std::min<std::size_t>(1, block.columns.size() - 1)];
    candidates.push_back({{block["name"]}, {values.text.substr(0, values.text.find(' '))}, values});
  }
  const std::size_t chosen = choose_series(text.name, candidates, options);
  const Block& block = blocks[chosen];
  if (!words::is_among(words::squash(block["function"]), "timeseries astronomic")) {
    refuse(
        text.name, block.line,
        fmt::format("the function {} is not read, only timeseries and astronomic; give the value "
                    "as a number or a formula",
                    words::excerpt(block["function"])));
  }
  const Origin origin{"D-Flow FM", candidates[chosen].label(), {}, unheeded_keys(text, block)};
  Table table(text.name, block.columns, origin);
  for (const Row& row : block.rows) {
    // The mean level has no phase.
    const bool is_mean = row.text.starts_with("A0") && words::tokens(row.text).size() == 2;
    add_spaced_row(table, row.line, std::string(row.text) + (is_mean ? " 0" : ""));
  }
  return adjusted(table, block, origin);
}

bool is_dflow_tim(const Text& text) {
  const auto first = words::tokens(first_statement(text, "*#").substr(0, 10000));
  return words::lower(text.name).ends_with(".tim") && first.size() > 1 && parse_number(first[0]);
}

/// Minutes since the model's reference date, then a column for each value, in SI units.
Table read_dflow_tim(const Text& text, const SeriesOptions& options) {
  const auto uncommented = [](std::string_view line) {
    return line.substr(0, line.find_first_of("*#"));
  };
  const std::string_view unit =
      options.units.empty() ? si_unit(kind_of(options.quantity).dimension).symbol : "";
  std::vector<Heading> headings(words::tokens(uncommented(first_statement(text, "*#"))).size(),
                                heading("", unit));
  // Only the file's name tells of minutes, so the key may say otherwise.
  headings[0] = heading("time", options.time_units.empty() ? "min" : "");
  Table table(text.name, std::move(headings), {"D-Flow FM", {}, {}, text.notes});
  for (words::Lines lines(text.content); !lines.done();) {
    const std::string_view line = words::trim(uncommented(lines.next()));
    if (!line.empty()) add_spaced_row(table, lines.number(), line);
  }
  return table;
}

}  // namespace halocline::series
