#include "case/tables/manning_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "case/formula/fields.hpp"
#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

// Squashed, and in order of preference.
constexpr std::string_view x_names = "x chainage distance dist abscissa position km";
constexpr std::string_view manning_names =
    "bedmanning manningn manningsn manning mannings nmanning n nvalue roughness";
/// No bed is this rough, and every Strickler or Chézy coefficient is greater.
constexpr double greatest_manning = 1;

struct Entry {
  double x;
  double manning;
};

std::optional<std::size_t> find_column(const Table& table, std::string_view names) {
  for (const std::string_view name : words::tokens(names)) {
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < table.columns(); ++column) {
      if (stem_of(table.headings()[column], Dimension::length) != name) continue;
      if (found) {
        refuse(table.name(), 0,
               fmt::format("columns {} and {} give the same quantity; rename the one not wanted",
                           table.label(*found), table.label(column)));
      }
      found = column;
    }
    if (found) return found;
  }
  return std::nullopt;
}

struct Columns {
  std::size_t x;
  std::size_t manning;
};

Columns find_columns(const Table& table, const std::string& named) {
  if (!table.has_header() && table.columns() == 2 && named.empty()) return {0, 1};
  const std::optional<std::size_t> x = find_column(table, x_names);
  const std::optional<std::size_t> manning =
      named.empty() ? find_column(table, manning_names) : table.find(named);
  if (x && manning && *x != *manning) return {*x, *manning};
  refuse(table.name(), 0,
         fmt::format("no column gives {}. Head the columns x and n, or name that of n with the key "
                     "'column'; the columns here are {}",
                     !x              ? "x"
                     : named.empty() ? "Manning's n"
                                     : words::excerpt(named),
                     table.list_headings()));
}

double metres_per_unit(const Table& table, std::size_t column, const std::string& key) {
  const Heading& heading = table.headings()[column];
  std::optional<Unit> stated = unit_of(heading, Dimension::length);
  if (!stated) stated = parse_unit(heading.name, Dimension::length);
  if (!stated && !heading.unit.empty() && key.empty()) {
    refuse(table.name(), 0,
           fmt::format("column {} is in no known unit of length; set the key 'units' to one of {}",
                       table.label(column), list_units(Dimension::length)));
  }
  const std::optional<Unit> unit = reconcile_units(
      table.name(), "units", stated, unit_from_key(table.name(), "units", key, Dimension::length));
  return unit ? unit->in_si : 1;
}

/// In rising order of x.
std::vector<Entry> entries_of(const Table& table, const Node& keys) {
  const Columns columns = find_columns(table, keys.string_of("column"));
  const double scale = metres_per_unit(table, columns.x, keys.string_of("units"));
  const bool falls = table.number(table.rows() - 1, columns.x) < table.number(0, columns.x);
  std::vector<Entry> entries;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Entry entry = {scale * table.number(row, columns.x), table.number(row, columns.manning)};
    if (entry.manning < 0 || entry.manning >= greatest_manning) {
      refuse(table.name(), table.line(row),
             fmt::format("{:g} is no Manning's n, which lies between 0 and 1 and is about 0.025 in "
                         "a river; for Strickler's coefficient K, give 1/K",
                         entry.manning));
    }
    if (!entries.empty() && (falls ? entry.x > entries.back().x : entry.x < entries.back().x)) {
      refuse(table.name(), table.line(row), "x turns back here; sort the rows by x");
    }
    entries.push_back(entry);
  }
  if (falls) std::ranges::reverse(entries);
  return entries;
}

double manning_at(const std::vector<Entry>& entries, double x) {
  const auto after = std::ranges::upper_bound(entries, x, {}, &Entry::x);
  if (after == entries.begin()) return after->manning;
  const Entry& before = *(after - 1);
  if (after == entries.end()) return before.manning;
  return std::lerp(before.manning, after->manning, (x - before.x) / (after->x - before.x));
}

}  // namespace

std::vector<double> read_manning_table(const Node& keys, const ChannelGrid& grid, Inputs& inputs) {
  const Node& file = keys.require("file", "\"manning.csv\"");
  const std::filesystem::path path = inputs.locate(file);
  const std::vector<Entry> entries = blaming(file.where(), [&] {
    const Table table = read_table(path, table_options(keys));
    inputs.note(table.notes());
    return entries_of(table, keys);
  });

  const ChannelGrid cells = grid;
  const std::string extents =
      fmt::format("runs from x = {:g} to {:g} m, and the channel from {:g} to {:g} m",
                  entries.front().x, entries.back().x, grid.left, grid.right);
  if (entries.back().x < grid.left || entries.front().x > grid.right) {
    file.refuse(extents + "; check its origin and its units");
  }
  if (entries.front().x > cells.centre(0) || entries.back().x < cells.centre(grid.cells - 1)) {
    inputs.warn(
        {fmt::format("{}: {}, so its first or last n is held beyond it; check its units, or "
                     "add a row for each end",
                     file.where(), extents)});
  }
  std::vector<double> manning(grid.cells);
  for (int cell = 0; cell < grid.cells; ++cell)
    manning[cell] = manning_at(entries, cells.centre(cell));
  return manning;
}

}  // namespace halocline::casefile
