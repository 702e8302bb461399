// Dates and times of day as they are written, before any calendar or time zone is applied.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace halocline {

enum class DateOrder : std::uint8_t { ymd, dmy, mdy };

struct Clock {
  double seconds = 0;     ///< Since midnight.
  std::string_view zone;  ///< What follows the time, if anything: "Z", "-05:00", "EST".
};

struct Stamp {
  std::array<int, 3> date{};       ///< In the order written; a month's name becomes its number.
  std::optional<DateOrder> order;  ///< If the spelling settles it.
  bool short_year = false;
  std::optional<Clock> clock;
};

/// From 1, of a month's name or its abbreviation in a common European language; 0 for other text.
int month_number(std::string_view name);

/// "13:05", "13h05", "1:05:30.5 PM", "13:05+01:00".
std::optional<Clock> parse_clock(std::string_view text);

/// "2024-01-31T13:05Z", "1/31/24 1:05 PM", "31.01.2024", "31 Jan 2024 13:05", "202401311305".
std::optional<Stamp> parse_stamp(std::string_view text);

/// "2024-01-31 13:05:00", from seconds since the start of 1970. `separator` follows the date.
std::string format_stamp(std::int64_t seconds, char separator = ' ');

}  // namespace halocline
