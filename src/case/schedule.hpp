#pragma once

#include <optional>
#include <vector>

namespace halocline {

/// A member stops at the first output time at which, since the one before, no area has changed by
/// more than `tolerance` times the largest total area, and no discharge by more than `tolerance`
/// times the largest discharge.
struct SteadyStop {
  double tolerance = 0;
};

/// Times are seconds after the start. Both lists rise strictly from `begin` to `end`, and a gauge
/// time within round-off of an output time is equal to it.
struct Schedule {
  double begin = 0;  ///< later than the start only where an earlier run is carried further
  double end = 0;
  std::optional<double> start;  ///< seconds since 1970-01-01T00:00:00Z, if the case is dated
  std::vector<double> output_times;
  std::vector<double> gauge_times;  ///< empty without gauges
  std::optional<SteadyStop> steady;
};

}  // namespace halocline
