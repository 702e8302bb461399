// Dates and time zones. Instants are seconds since 1970-01-01T00:00:00, without leap seconds.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "table/stamps.hpp"

namespace date {
class time_zone;
}

namespace halocline::series {

inline constexpr double one_hour = 3600;
inline constexpr double one_day = 24 * one_hour;

/// What a stamp's own clock reads, if its date exists when read in this order.
std::optional<double> local_seconds(const Stamp& stamp, DateOrder order);

/// "2014-03-09 07:00 UTC".
std::string format_instant(double instant);
/// "90 s", "15 min", "2.8 d".
std::string format_duration(double seconds);

class TimeZone {
 public:
  /// "UTC", "+01:00", "GMT-5", "EST" or "America/New_York".
  static std::optional<TimeZone> parse(std::string_view text);

  /// The instants at which the zone's clocks read `local`: equal, except in the hour that is
  /// repeated in autumn. Nothing in the hour that is skipped in spring.
  struct Instants {
    double first;
    double last;
  };
  std::optional<Instants> instants(double local) const;

  /// Whether this is a named zone that calls itself `abbreviation` at that time.
  bool goes_by(std::string_view abbreviation, double local) const;
  /// Seconds ahead of UTC, if that never changes.
  std::optional<int> fixed_offset() const;
  const std::string& name() const { return name_; }

 private:
  std::string name_ = "UTC";
  int offset_ = 0;
  const date::time_zone* rules_ = nullptr;
};

}  // namespace halocline::series
