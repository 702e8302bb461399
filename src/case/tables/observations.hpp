// [observations.NAME].
#pragma once

#include <string>
#include <vector>

#include "case/observations.hpp"
#include "case/reading/part.hpp"

namespace halocline::casefile {

struct ObservationTables : Part {
  std::vector<Observations> sets;  ///< those that have anything within the run
  std::vector<std::string> descriptions;

  explicit ObservationTables(Reading& reading);

  void describe(Description& description) const override;
};

}  // namespace halocline::casefile
