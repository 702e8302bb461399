#include "case/tables/observations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/describe.hpp"
#include "case/tables/drive.hpp"
#include "case/tables/output_names.hpp"
#include "case/tables/time.hpp"
#include "series/measurements.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

using words::count_of;

constexpr std::size_t longest_set_name = 64;
/// An observation closer to another time than this share of the run is taken at that time, since a
/// time in hours or days does not convert exactly.
constexpr double observed_coincidence = 1e-11;

void check_set_name(const Node& table) {
  const auto is_plain = [](char c) {
    return words::is_letter(c) || words::is_digit(c) || c == '_';
  };
  if (table.name.empty() || table.name.size() > longest_set_name ||
      !std::ranges::all_of(table.name, is_plain)) {
    table.refuse(fmt::format(
        "this name becomes part of misfit_NAME, so it may hold only letters, digits and '_', at "
        "most {} in all; rename it",
        longest_set_name));
  }
}

std::optional<Quantity> quantity_of(const analysis::Variable& variable) {
  if (variable.units == "m") return Quantity::length;
  if (variable.units == "m3 s-1") return Quantity::discharge;
  if (variable.units == "m s-1") return Quantity::velocity;
  if (variable.units == "g kg-1") return Quantity::salinity;
  return std::nullopt;
}

double shared_or(const Node& table, std::string_view name, double otherwise, Reading& reading) {
  const Node* node = table.find(name);
  return node == nullptr ? otherwise : reading.numbers.shared(*node);
}

MeasurementOptions read_options(const Node& node, const analysis::Variable& variable,
                                Reading& reading) {
  const std::optional<Quantity> quantity = quantity_of(variable);
  if (!quantity) {
    node.forbid({"units"}, fmt::format("{} is read in {}; convert other units with `scale`",
                                       variable.name, variable.units));
  }
  node.forbid({"constituents", "samples"}, "is for forcing; each observation is compared as it is");
  MeasurementOptions options;
  options.series = series_options(node, quantity.value_or(Quantity::length), reading);
  options.has_units = quantity.has_value();
  options.x_units = node.string_of("x_units");
  if (const Node* shift = node.find("time_shift")) {
    options.series.time_shift = reading.numbers.shared_duration(*shift);
  }
  if (const Node* time = node.find("time")) {
    node.forbid({"time_column", "time_units", "time_zone", "time_shift", "record_start"},
                "has no use beside `time`, which dates every row; remove one of the two");
    options.time = shared_by_all(read_moment(*time, reading), *time);
  }
  if (const Node* gap = node.find("max_gap")) {
    reading.inputs.note({gap->where() + ": has no effect, since observations are never bridged"});
  }
  return options;
}

bool is_in_channel(double x, const ChannelGrid& grid) {
  const double slack = 1e-9 * grid.length();
  return x >= grid.left - slack && x <= grid.right + slack;
}

/// Returns the place of a gauge, or else names the column of places in `options`.
std::optional<double> read_place(const Node& node, const Table& table, MeasurementOptions& options,
                                 Reading& reading) {
  const Node* x = node.find("x");
  if (x == nullptr) {
    options.x_column = blaming(node.where(), [&] { return find_x_column(table); });
    if (!options.x_column) {
      node.refuse(
          fmt::format("a field is observed at a place; give x in metres, or as the heading of a "
                      "column of {}: {}",
                      table.name(), table.list_headings()));
    }
    return std::nullopt;
  }
  if (x->kind == Node::Kind::text) {
    options.x_column = blaming(x->where(), [&] { return table.find(x->text); });
    if (options.x_column) return std::nullopt;
  }
  node.forbid({"x_units"}, "is for a column of places; x itself is in metres");
  const double place = reading.numbers.shared(*x);
  const ChannelGrid& grid = reading.model.grid;
  if (!is_in_channel(place, grid)) {
    x->refuse(fmt::format("x = {} is outside the channel; keep it from {:.12g} to {:.12g} m", place,
                          grid.left, grid.right));
  }
  if (const auto column = blaming(node.where(), [&] { return find_x_column(table); })) {
    reading.inputs.warn(
        {fmt::format("{}: every row is taken to be at this place, although {} has "
                     "the column {}; remove the key to use that",
                     x->where(), table.name(), table.label(*column))});
  }
  return place;
}

void snap_to_schedule(double& time, const Schedule& schedule) {
  const double slack = observed_coincidence * schedule.end;
  for (const std::vector<double>* exact : {&schedule.output_times, &schedule.gauge_times}) {
    const auto near = std::ranges::lower_bound(*exact, time - slack);
    if (near == exact->end() || *near > time + slack) continue;
    time = *near;
    return;
  }
}

void leave_out(std::vector<Measurement>& rows, const auto& is_outside, std::string_view what,
               const Node& node, Inputs& inputs) {
  const std::size_t all = rows.size();
  if (const std::size_t count = std::erase_if(rows, is_outside); count > 0) {
    inputs.note({fmt::format("{}: {} of {} left out, being outside the {}{}", node.where(), count,
                             count_of(all, "observation"), what,
                             rows.empty() ? ", so nothing is compared" : "")});
  }
}

/// Also says how the file was read.
Observations read_set(const Node& node, Reading& reading, std::string& description) {
  if (node.kind != Node::Kind::table) {
    node.expected("a table with a name of its own, such as [observations.toe]");
  }
  check_set_name(node);
  const analysis::Variable& variable =
      read_variable(node.require("variable", "\"intrusion_length\""), reading.root);
  MeasurementOptions options = read_options(node, variable, reading);
  const std::filesystem::path path = reading.inputs.locate(node.require("file", "\"toe.csv\""));
  const Table table = blaming(node.where(), [&] { return read_record(path, options.series); });
  if (options.series.column.empty() &&
      blaming(node.where(), [&] { return table.find(variable.name); })) {
    options.series.column = variable.name;
  }
  std::optional<double> place;
  if (variable.is_field()) {
    place = read_place(node, table, options, reading);
  } else {
    node.forbid({"x", "x_units"},
                fmt::format("{} belongs to the whole channel; remove this", variable.name));
  }
  Measurements record = blaming(node.where(), [&] { return parse_measurements(table, options); });
  reading.inputs.warn(record.warnings);

  const Schedule& schedule = reading.model.schedule;
  const ChannelGrid& grid = reading.model.grid;
  for (Measurement& row : record.rows) snap_to_schedule(row.time, schedule);
  std::ranges::sort(record.rows);
  leave_out(
      record.rows,
      [&](const Measurement& row) { return row.time < schedule.begin || row.time > schedule.end; },
      "run", node, reading.inputs);
  if (options.x_column) {
    leave_out(
        record.rows, [&](const Measurement& row) { return !is_in_channel(row.x, grid); }, "channel",
        node, reading.inputs);
  }

  Observations set;
  set.name = node.name;
  set.variable = variable.name;
  if (const Node* error = node.find("error")) set.error = reading.numbers.shared(*error, positive);
  const double scale = shared_or(node, "scale", 1, reading);
  const double offset = shared_or(node, "offset", 0, reading);
  for (const Measurement& row : record.rows) {
    set.times.push_back(row.time);
    if (variable.is_field()) set.places.push_back(place.value_or(row.x));
    set.values.push_back(offset + scale * row.value);
  }
  description = fmt::format(
      "{}: {} of {}{}, from {}", set.name, count_of(set.values.size(), "value"), set.variable,
      place ? fmt::format(" at x = {:.8g} m", *place) : "", record.description);
  if (!set.values.empty()) {
    const auto [low, high] = std::ranges::minmax(set.values);
    description += fmt::format("; {} {}", format_span({low, high}, 6), variable.units);
  }
  return set;
}

}  // namespace

ObservationTables::ObservationTables(Reading& reading) {
  const Node tables = reading.root.table("observations");
  for (const Node& node : tables.children) {
    Observations set = read_set(node, reading, descriptions.emplace_back());
    if (!set.values.empty()) sets.push_back(std::move(set));
  }
}

void ObservationTables::describe(Description& description) const {
  for (const std::string& text : descriptions) {
    description.line(&text == descriptions.data() ? "Observations" : "", text);
  }
}

Home observations_home() {
  return {{{"observations.NAME", {"variable", "error", "x", "x_units", "time"}},
           {"observations.NAME", series_keys()}},
          read_part<ObservationTables>};
}

}  // namespace halocline::casefile
