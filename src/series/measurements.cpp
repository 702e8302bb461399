#include "series/measurements.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "series/samples.hpp"
#include "series/selection.hpp"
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

Measurements parse_rows(const Table& table, const MeasurementOptions& options) {
  const series::Times times = times_of(table, options);
  std::vector<std::size_t> taken = times.columns;
  if (options.x_column) {
    if (std::ranges::count(taken, *options.x_column) > 0) {
      refuse(table.name(), 0, "one column is taken for both time and place; set `time_column`");
    }
    taken.push_back(*options.x_column);
  }
  const series::ValueColumn column =
      options.has_units ? series::find_value_column(table, options.series, taken, times.dated)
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
  }
  result.warnings.insert(result.warnings.end(), column.warnings.begin(), column.warnings.end());

  const double origin = series::place_record(table, times, options.series).origin;
  const double x_unit = options.x_column ? metres_per_unit(table, options) : 0;
  std::vector<series::Sample> samples =
      series::read_samples(table, times, origin, column, options.series, result.warnings);
  for (std::size_t row = 0; row < samples.size(); ++row) {
    if (!samples[row].value) continue;
    const double x = options.x_column ? table.number(row, *options.x_column) * x_unit : 0;
    result.rows.push_back({samples[row].time, x, *samples[row].value * column.unit.in_si});
  }
  series::drop_blanks(table, column.index, samples);
  // Sparse observations may well be far apart, so only the plain marks for no reading count.
  std::vector<std::string> of_lone_values;
  series::check_values(table, samples, samples, column, options.series, of_lone_values);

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
  // Rows that give their own place may come from several sites.
  const bool chooses = !options.series.site.empty() || !options.series.parameter.empty();
  if (!chooses && (options.x_column || options.time)) return parse_rows(table, options);
  const series::Selection selection = series::select_rows(table, options.series);
  Measurements result = parse_rows(selection.part ? *selection.part : table, options);
  result.warnings.insert(result.warnings.end(), selection.warnings.begin(),
                         selection.warnings.end());
  if (!selection.label.empty()) result.description.insert(0, selection.label + ", ");
  return result;
}

}  // namespace halocline
