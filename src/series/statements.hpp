// What a record says of itself outside its columns: in a header block, in spare headings, and in
// closing remarks.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "series/calendar.hpp"
#include "series/quantities.hpp"

namespace halocline::series {

/// The remark by which a format's reader says that each value is the mean up to its time.
inline constexpr std::string_view closing_means = "# each mean ends at its time";

struct StatedUnits {
  std::vector<Unit> units;  ///< Of this kind's values; more than one if the remarks disagree.
  std::string unknown;      ///< What is given as the unit, but is none of this kind.
};

struct StatedZone {
  std::optional<TimeZone> zone;
  std::string unclear;  ///< A remark that speaks of the zone without settling it.
};

StatedUnits stated_units(const Table& table, const Kind& kind);
StatedZone stated_zone(const Table& table);
/// The numbers that are declared to stand for no reading.
std::vector<double> stated_fill_values(const Table& table);
/// What a legend such as "1 = good, 4 = bad" says of each flag.
std::map<std::string, std::string, std::less<>> stated_flags(const Table& table);
/// The "hours" or "hours since 2020-01-01" of "time in hours"; blank if no remark says.
std::string stated_time_unit(const Table& table);
bool stated_as_closing_means(const Table& table);
/// Whether the values are called daily or monthly means.
bool stated_as_means(const Table& table);
/// Whether there is anything outside the columns that could state a unit.
bool has_remarks(const Table& table);

}  // namespace halocline::series
