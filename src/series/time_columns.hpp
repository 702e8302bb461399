// Which columns of a record hold its times.
#pragma once

#include <cstddef>
#include <vector>

#include "series/columns.hpp"

namespace halocline::series {

struct TimeColumns {
  std::size_t main = 0;        ///< A number, a date, or a date and time.
  Column clock;                ///< The time of day, if it stands apart.
  Column minute;               ///< If `clock` may hold only the hour.
  bool joins_minutes = false;  ///< Whether `clock` writes 13:05 as 1305, and so 00:30 as 30.
  Column zone;
  /// Year, month, day, hour, minute, second, if these stand apart.
  std::vector<std::size_t> parts;
};

TimeColumns find_time_columns(const Table& table, const SeriesOptions& options);

}  // namespace halocline::series
