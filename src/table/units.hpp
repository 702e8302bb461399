// Units of measurement, as files and case keys spell them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "table/table.hpp"

namespace halocline {

enum class Dimension : std::uint8_t { length, discharge, velocity, time, salinity, stress };

struct Unit {
  Dimension dimension;
  std::string_view symbol;
  double in_si;
};

/// "ft³/s", "cfs" and "cubic feet per second" are the same unit.
std::optional<Unit> parse_unit(std::string_view text, Dimension dimension);
bool is_unit(std::string_view text);
/// A file that says "feet" may mean survey feet, two parts in a million longer, so those agree.
bool units_disagree(const Unit& stated, const Unit& given);
Unit si_unit(Dimension dimension);
/// The symbols of a dimension's units, for messages.
std::string list_units(Dimension dimension);

/// The unit that a case-file key names, if it is set. Refuses one that is unknown.
std::optional<Unit> unit_from_key(std::string_view file, std::string_view key,
                                  std::string_view value, Dimension dimension);

/// The unit that a file states, or else the one given by `key`. Refuses a contradiction.
std::optional<Unit> reconcile_units(std::string_view file, std::string_view key,
                                    const std::optional<Unit>& stated,
                                    const std::optional<Unit>& given);

/// The unit that "feet above chart datum" starts with.
std::optional<Unit> leading_unit(std::string_view text, Dimension dimension);
/// The unit in "level (ft NAVD88)" or "level_ft".
std::optional<Unit> unit_of(const Heading& heading, Dimension dimension);
/// The name before any such unit, squashed: "Bed Level ft" gives "bedlevel".
std::string stem_of(const Heading& heading, Dimension dimension);

}  // namespace halocline
