#pragma once

#include <optional>
#include <string>
#include <vector>

#include "geometry/grid.hpp"

namespace halocline {

enum class Statistic { mean, sd, min, max };

struct Gauge {
  std::string name;
  double x = 0;  ///< within the channel
};

/// The `[output]` table. Names are those of analysis/variables.hpp, each at most once.
struct OutputRequest {
  std::vector<std::string> variables;  ///< the standard set unless the case chooses
  ChannelEnd intrusion_from = ChannelEnd::left;
  std::optional<double> intrusion_salinity;  ///< g/kg; analysis::IntrusionRule has the defaults
  std::optional<double> surface_salinity;
  int compress = 0;  ///< deflate level; 0 for none
  std::vector<Statistic> statistics;
  std::vector<double> quantiles;  ///< rising, in (0, 1)
  /// Whether each member's fields along x are stored. Off by default with statistics or quantiles.
  bool member_fields = true;
  bool member_beds = true;  ///< if false, all members have one bed, which is stored once
  std::vector<Gauge> gauges;
  std::vector<std::string> gauge_variables;  ///< fields; empty without gauges
  std::vector<std::string> grid_parameters;  ///< those whose values pictures take for scenarios
};

}  // namespace halocline
