// From what a record's clocks read to universal time.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "series/calendar.hpp"
#include "series/time_columns.hpp"
#include "series/times.hpp"

namespace halocline::series {

/// What a row's clock read, and the zone that the row itself names.
struct LocalTime {
  double seconds = 0;
  std::string_view zone;
};

class Zones {
 public:
  /// `key` is the value of `time_zone`. Refuses one that is unknown.
  Zones(const Table& table, const TimeColumns& columns, const std::string& key);

  /// `local` holds a time for each row.
  void to_universal(const std::vector<LocalTime>& local, Times& times);

 private:
  std::optional<TimeZone> zone_in_headings(bool& local) const;
  TimeZone default_zone(Times& times) const;
  const TimeZone& zone_at(std::size_t row, const LocalTime& time, Times& times);

  const Table& table_;
  const TimeColumns& columns_;
  std::optional<TimeZone> given_;
  std::map<std::string, TimeZone> zones_;
};

}  // namespace halocline::series
