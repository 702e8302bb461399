#include "series/measurements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "series/columns.hpp"
#include "series/times.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

series::Times times_of(const Table& table, const MeasurementOptions& options) {
  if (!options.time) return series::read_times(table, options.series);
  series::Times times;
  times.seconds.assign(table.rows(), *options.time);
  times.reading = "all at one time";
  return times;
}

/// For a quantity whose units no file states.
series::ValueColumn plain_column(const Table& table, const std::string& wanted,
                                 const std::vector<std::size_t>& taken) {
  std::vector<std::size_t> fitting;
  for (std::size_t i = 0; i < table.columns(); ++i) {
    const bool named = wanted.empty() || table.find(wanted) == i || wanted == std::to_string(i + 1);
    if (named && table.has_numbers(i) && std::ranges::count(taken, i) == 0) fitting.push_back(i);
  }
  if (fitting.size() != 1) {
    refuse(table.name(), 0,
           fmt::format("set `column` to the one that holds the values; the columns are {}",
                       table.list_headings()));
  }
  const std::string& unit = table.headings()[fitting[0]].unit;
  return {fitting[0], {Dimension::length, "SI units", 1}, !unit.empty()};
}

double metres_per_unit(const Table& table, const MeasurementOptions& options) {
  const Heading& heading = table.headings()[options.x_column.value()];
  const auto unit =
      reconcile_units(table.name(), "x_units", unit_of(heading, Dimension::length),
                      unit_from_key(table.name(), "x_units", options.x_units, Dimension::length));
  if (!unit && !heading.unit.empty()) {
    refuse(table.name(), 0,
           fmt::format("column {} is not in a known unit of length; set `x_units` to one of {}",
                       words::excerpt(heading.text), list_units(Dimension::length)));
  }
  return unit ? unit->in_si : 1;
}

/// The record's own time at the run's start.
double origin_of(const Table& table, bool dated, const SeriesOptions& options) {
  if (!dated && options.record_start) {
    refuse(table.name(), 0, "these times are not dates; move them with `time_shift` instead");
  }
  const std::optional<double> start = options.record_start ? options.record_start : options.start;
  if (dated && !start) {
    refuse(table.name(), 0,
           "these observations have dates, so the run needs one; set `time.start`");
  }
  return (dated ? start.value_or(0) : 0) - options.time_shift;
}

struct Cell {
  std::size_t row;
  double value;
};

/// Without blanks, and without the short codes that the USGS writes for a value that it lacks.
std::vector<Cell> values_in(const Table& table, std::size_t column, const SeriesOptions& options) {
  const std::optional<std::size_t> site = table.find("site_no");
  std::vector<Cell> cells;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (site && table.cell(row, *site) != table.cell(0, *site)) {
      refuse(table.name(), table.line(row), "a second site follows; give each a file of its own");
    }
    const std::string_view text = table.cell(row, column);
    if (text.size() <= 3 && std::ranges::all_of(text, words::is_letter) && series::is_usgs(table))
      continue;
    const std::optional<double> value = table.optional_number(row, column);
    if (value && value != options.missing) cells.push_back({row, *value});
  }
  if (cells.empty()) {
    refuse(table.name(), 0,
           fmt::format("column {} is blank; choose another `column`", table.label(column)));
  }
  return cells;
}

/// A number such as -9999 that is far outside all the others marks a missing reading.
void refuse_marks(const Table& table, const std::vector<Cell>& cells) {
  const auto is_nines = [](double value) {
    return std::abs(value) >= 99 &&
           fmt::format("{}", value).find_first_not_of("-9.") == std::string::npos;
  };
  double largest = 0;
  for (const Cell& cell : cells) {
    if (!is_nines(cell.value)) largest = std::max(largest, std::abs(cell.value));
  }
  for (const Cell& cell : cells) {
    if (std::abs(cell.value) < 1e30 &&
        !(is_nines(cell.value) && (cell.value < 0 || cell.value > 2 * largest)))
      continue;
    refuse(table.name(), table.line(cell.row),
           fmt::format("{0} looks like a mark for no reading; set `missing` = {0} to leave it out",
                       cell.value));
  }
}

}  // namespace

std::optional<std::size_t> find_x_column(const Table& table) {
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (words::is_among(stem_of(table.headings()[i], Dimension::length), "x distance chainage")) {
      return i;
    }
  }
  return std::nullopt;
}

Measurements parse_measurements(const Table& table, const MeasurementOptions& options) {
  const series::Times times = times_of(table, options);
  std::vector<std::size_t> taken = times.columns;
  if (options.x_column) {
    if (std::ranges::count(taken, *options.x_column) > 0) {
      refuse(table.name(), 0, "one column is taken for both time and place; set `time_column`");
    }
    taken.push_back(*options.x_column);
  }
  const series::ValueColumn column = options.has_units
                                         ? series::find_value_column(table, options.series, taken)
                                         : plain_column(table, options.series.column, taken);
  Measurements result;
  result.warnings = table.notes();
  result.warnings.insert(result.warnings.end(), times.warnings.begin(), times.warnings.end());
  if (!options.has_units && column.unit_assumed) {
    result.warnings.push_back(located(
        table.name(), 0,
        fmt::format("column {} is taken to be in SI units, whatever its heading says; `scale` "
                    "converts others",
                    table.label(column.index))));
  } else if (column.unit_assumed && times.dated) {
    result.warnings.push_back(
        located(table.name(), 0,
                fmt::format("column {} has no unit, so {} is assumed; `units` sets one",
                            table.label(column.index), column.unit.symbol)));
  }

  const double origin = origin_of(table, times.dated, options.series);
  const double x_unit = options.x_column ? metres_per_unit(table, options) : 0;
  const std::vector<Cell> cells = values_in(table, column.index, options.series);
  if (!options.series.missing) refuse_marks(table, cells);
  for (const auto& [row, value] : cells) {
    const double x = options.x_column ? table.number(row, *options.x_column) * x_unit : 0;
    result.rows.push_back({times.seconds[row] - origin, x, value * column.unit.in_si});
  }

  // A row that is repeated would count twice in the misfit.
  std::ranges::sort(result.rows);
  result.rows.erase(std::unique(result.rows.begin(), result.rows.end()), result.rows.end());
  const auto coincide = [](const Measurement& a, const Measurement& b) {
    return a.time == b.time && a.x == b.x;
  };
  if (std::ranges::adjacent_find(result.rows, coincide) != result.rows.end()) {
    result.warnings.push_back(
        located(table.name(), 0,
                "some rows give different values for one time and place; each is compared"));
  }
  result.description = fmt::format("column {} in {}, {}", table.label(column.index),
                                   column.unit.symbol, times.reading);
  return result;
}

}  // namespace halocline
