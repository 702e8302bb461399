// The time of each row of a record.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "series/series.hpp"

namespace halocline::series {

struct Times {
  bool dated = false;  ///< Whether `seconds` count from 1970 in UTC, or from the run's start.
  std::vector<double> seconds;       ///< By row.
  std::vector<std::size_t> columns;  ///< Those that gave them.
  double first_local = 0;            ///< What the first row's own clock read, if it has a date.
  bool dates_only = false;           ///< Whether no row has a time of day.
  bool closes_days = false;          ///< Whether every row is stamped 24:00.
  std::string reading;               ///< How they were read, for `check`.
  std::vector<std::string> warnings;
};

Times read_times(const Table& table, const SeriesOptions& options);

}  // namespace halocline::series
