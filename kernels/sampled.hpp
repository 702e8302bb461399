// The output variables that a device can work out itself, so as not to send back whole states.
#pragma once

#include <cstdint>
#include <span>

namespace halocline {

enum class Sampled : std::uint8_t {
  surface,
  interface,
  lower_area,
  upper_area,
  lower_discharge,
  upper_discharge,
  lower_velocity,
  upper_velocity,
  lower_salinity,
  upper_salinity,
  salinity_at_surface,
  bed_level,
  // The rest are totals.
  lower_volume,
  upper_volume,
  salt_content,
  intrusion_length,
  connected_intrusion_length,
  surface_intrusion_length
};

inline constexpr Sampled first_total = Sampled::lower_volume;

/// What counts as intruding water.
struct IntrusionRule {
  bool from_right = false;         ///< the sea is at the right end
  double lower_salinity = 1;       ///< g/kg; not applied unless salinity is carried
  double surface_salinity = 0.45;  ///< g/kg; 250 mg/l of chloride, the limit for drinking water
};

/// One field at one gauge, which reads (1 − weight) of a probed cell and `weight` of the next.
struct Gauging {
  Sampled field;
  int cell;
  double weight;
};

/// What a job would take in place of cells and states. A back end is free to ignore it, but must do
/// the same throughout a run, since its last bits may differ from the host's.
struct SamplePlan {
  /// If there are any, their values are all that is needed at a probe's time.
  std::span<const Gauging> gauges = {};
  /// Whether a sample is all that is needed at a stop. It holds the `outputs`, a field taking one
  /// value for each cell; then the `gauges`; then 1 if the wedge is at the landward end, or else 0.
  bool serves_stops = false;
  std::span<const Sampled> outputs = {};
  IntrusionRule intrusion = {};
};

}  // namespace halocline
