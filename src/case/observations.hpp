#pragma once

#include <optional>
#include <string>
#include <vector>

namespace halocline {

/// One `[observations.NAME]` table: at least one observation, all within the run and the channel.
struct Observations {
  std::string name;
  std::string variable;
  std::optional<double> error;  ///< one standard deviation
  std::vector<double> times;    ///< seconds after the start, never falling
  std::vector<double> places;   ///< empty for a total
  std::vector<double> values;   ///< in the variable's units
};

}  // namespace halocline
