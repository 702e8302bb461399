// Tidal constituents and their astronomy, after P. Schureman, Manual of Harmonic Analysis and
// Prediction of Tides (1958), which NOAA's published constants follow.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace halocline::tide {

/// The constituents whose nodal corrections all the others share.
inline constexpr std::size_t nodal_kinds = 11;

struct Constituent {
  std::string name;
  /// Of the mean sun's hour angle, and of the longitudes of moon, sun, lunar and solar perigee.
  std::array<int, 5> multiples{};
  double degrees = 0;                     ///< Added to their sum.
  std::array<int, nodal_kinds> angles{};  ///< Multiples of each kind's angle u...
  std::array<int, nodal_kinds> powers{};  ///< ...and powers of its factor f.

  /// In degrees an hour.
  double speed() const;
};

/// By any of its usual names, in any letter case.
std::optional<Constituent> find_constituent(std::string_view name);
/// For messages.
std::string list_constituents();

struct Harmonic {
  Constituent constituent;
  double amplitude;
  double phase;  ///< The lag behind the equilibrium tide at Greenwich, in degrees.
};

/// The sum of f·A·cos(V + u − phase), `time` seconds after `start`, which counts from 1970 in UTC.
/// Without a start, it is the sum of A·cos(speed·time − phase).
double predict(const std::vector<Harmonic>& harmonics, std::optional<double> start, double time);

}  // namespace halocline::tide
