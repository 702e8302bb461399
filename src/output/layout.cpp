#include "output/layout.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace halocline::output {
namespace {

using analysis::variable_named;

void add_column(FrameLayout& frame, const std::string& prefix, const analysis::Variable& variable,
                std::size_t width, bool stored) {
  frame.columns.push_back(
      {prefix + std::string(variable.name), &variable, frame.width, width, stored});
  frame.width += width;
}

GaugeStencil stencil_at(double x, const Case& setup) {
  const auto& grid = setup.grid();
  const double position =
      std::clamp((x - grid.left) / grid.cell_length() - 0.5, 0.0, grid.cells - 1.0);
  const auto cell = static_cast<std::size_t>(position);
  return {cell, position - static_cast<double>(cell)};
}

template <class T>
std::vector<T> distinct(std::vector<T> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

void list_predictions(const Case& setup, Layout& layout) {
  const std::vector<Observations>& sets = setup.observations();
  for (std::size_t set = 0; set < sets.size(); ++set) {
    const analysis::Variable& variable = variable_named(sets[set].variable);
    for (std::size_t i = 0; i < sets[set].times.size(); ++i) {
      const double x = variable.is_field() ? sets[set].places[i] : setup.grid().left;
      layout.predicted.push_back({&variable, stencil_at(x, setup), set, i});
    }
  }
  const auto time_of = [&](const Prediction& one) { return sets[one.set].times[one.index]; };
  std::ranges::stable_sort(layout.predicted, {}, time_of);
  std::ranges::transform(layout.predicted, std::back_inserter(layout.predictions.times), time_of);
  layout.predictions.width = 1;
}

/// Probes suit a long record at a few places. A profile is cheaper to take at a stop.
bool is_record(const Observations& set) {
  return !set.places.empty() && distinct(set.places).size() <= distinct(set.times).size();
}

void choose_stops(const Case& setup, Layout& layout) {
  layout.probes_end_steps = (!layout.stencils.empty() || !layout.predicted.empty()) &&
                            !setup.build(0).member.settings.numerics.implicit;
  std::vector<double> stops = layout.outputs.times;
  std::vector<double> probed;
  std::vector<int> cells;
  const auto add_times = [&](const std::vector<double>& times, bool by_probe) {
    std::ranges::copy(times, std::back_inserter(by_probe ? probed : stops));
  };
  const auto add_cells = [&](const GaugeStencil& stencil) {
    cells.push_back(static_cast<int>(stencil.cell));
    if (stencil.weight > 0) cells.push_back(cells.back() + 1);
  };
  add_times(layout.gauges.times, true);
  std::ranges::for_each(layout.stencils, add_cells);
  for (const Observations& set : setup.observations()) {
    const bool by_probe = is_record(set);
    add_times(set.times, by_probe);
    if (!by_probe) continue;
    for (const double x : distinct(set.places)) add_cells(stencil_at(x, setup));
  }
  layout.stops = distinct(std::move(stops));
  std::ranges::set_difference(distinct(std::move(probed)), layout.stops,
                              std::back_inserter(layout.probe_times));
  if (!layout.probe_times.empty()) layout.probe_cells = distinct(std::move(cells));
}

}  // namespace

Layout::Layout(const Case& setup, bool member_fields) {
  const OutputRequest& request = setup.output();
  outputs.times = setup.schedule().output_times;
  gauges.times = setup.schedule().gauge_times;
  for (const std::string& name : request.variables) {
    const analysis::Variable& variable = variable_named(name);
    const bool field = variable.is_field();
    add_column(outputs, "", variable, field ? setup.grid().cells : 1, member_fields || !field);
  }
  for (const std::string& name : request.gauge_variables) {
    add_column(gauges, "gauge_", variable_named(name), request.gauges.size(), true);
  }
  for (const Gauge& gauge : request.gauges) stencils.push_back(stencil_at(gauge.x, setup));
  intrusion.from_right = request.intrusion_from == ChannelEnd::right;
  intrusion.lower_salinity = request.intrusion_salinity.value_or(intrusion.lower_salinity);
  intrusion.surface_salinity = request.surface_salinity.value_or(intrusion.surface_salinity);
  list_predictions(setup, *this);
  choose_stops(setup, *this);
  offload = plan_offload(*this, setup.schedule().steady.has_value());
}

}  // namespace halocline::output
