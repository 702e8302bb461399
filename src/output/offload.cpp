#include "output/offload.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "output/layout.hpp"

namespace halocline::output {
namespace {

std::optional<Sampled> sampled_as(const analysis::Variable& variable) {
  using enum Sampled;
  constexpr auto known = std::to_array<std::pair<std::string_view, Sampled>>({
      {"surface", surface},
      {"interface", interface},
      {"lower_area", lower_area},
      {"upper_area", upper_area},
      {"lower_discharge", lower_discharge},
      {"upper_discharge", upper_discharge},
      {"lower_velocity", lower_velocity},
      {"upper_velocity", upper_velocity},
      {"lower_salinity", lower_salinity},
      {"upper_salinity", upper_salinity},
      {"salinity_at_surface", salinity_at_surface},
      {"bed_level", bed_level},
      {"lower_volume", lower_volume},
      {"upper_volume", upper_volume},
      {"salt_content", salt_content},
      {"intrusion_length", intrusion_length},
      {"connected_intrusion_length", connected_intrusion_length},
      {"surface_intrusion_length", surface_intrusion_length},
  });
  for (const auto& [name, quantity] : known) {
    if (name == variable.name) return quantity;
  }
  return std::nullopt;
}

/// Empty unless a device can read them all.
std::vector<Gauging> gaugings_of(const Layout& layout) {
  std::vector<Gauging> gaugings;
  for (const Column& column : layout.gauges.columns) {
    const std::optional<Sampled> field = sampled_as(*column.variable);
    if (!field) return {};
    for (const GaugeStencil& place : layout.stencils) {
      gaugings.push_back({*field, static_cast<int>(place.cell), place.weight});
    }
  }
  return gaugings;
}

}  // namespace

bool is_in_ledger(const analysis::Variable& variable) {
  constexpr auto names = std::to_array<std::string_view>(
      {"lower_inflow_volume", "upper_inflow_volume", "entrained_volume", "salt_inflow",
       "side_inflow_volume", "lower_side_inflow_volume", "displaced_volume", "step_rate",
       "left_mean_inflow", "right_mean_inflow"});
  return std::ranges::count(names, variable.name) > 0;
}

Offload plan_offload(const Layout& layout, bool steady) {
  Offload offload;
  const bool probes_observations = std::ranges::any_of(layout.predictions.times, [&](double time) {
    return std::ranges::binary_search(layout.probe_times, time);
  });
  if (!probes_observations) offload.gauges = gaugings_of(layout);
  offload.serves_stops =
      !steady && layout.predicted.empty() && offload.gauges.size() == layout.gauges.width;
  for (const Column& column : layout.outputs.columns) {
    if (const std::optional<Sampled> quantity = sampled_as(*column.variable)) {
      offload.outputs.push_back(*quantity);
    } else if (!is_in_ledger(*column.variable)) {
      offload.serves_stops = false;
    }
  }
  return offload;
}

}  // namespace halocline::output
