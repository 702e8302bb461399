// A member's typical sizes. They follow Froude scaling, and ignore mirroring and altitude.
#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "member.hpp"

namespace halocline::casefile {

/// A cell holding `area`. An empty cell's level is its lowest bed.
scheme::Waterline<double> waterline(const Geometry& geometry, int cell, double area);

/// The surface's elevation in a cell; none if it is dry.
std::optional<double> water_level(const Geometry& geometry, const MemberState& state, int cell);
/// The highest over the cells, or the lowest bed if all are dry.
double highest_water_level(const Geometry& geometry, const MemberState& state);

inline constexpr double no_level = std::numeric_limits<double>::lowest();
/// Differences under this share of the depth are round-off.
inline constexpr double negligible = 1e-9;

/// The most that an end or a side can put in its cell.
struct Load {
  int cell = 0;
  double level = no_level;  ///< an elevation
  double discharge = 0;
};

struct Scales {
  double depth = 0;
  double width = 0;
};

/// Both layers of a cell together.
struct Water {
  double area = 0;
  double width = 0;  ///< at the surface
};

std::vector<Water> water_of(const Geometry& geometry, const MemberState& state);

/// The mean depth and width of the initial water or, in a channel that starts all but dry, of what
/// its ends and sides bring in.
Scales typical_scales(const Geometry& geometry, std::span<const Water> water,
                      std::span<const Load> loads, double gravity, double length);

/// Of surface waves at the typical depth.
double typical_celerity(const scheme::Settings& settings);

/// From the fastest surface wave at the start.
double estimated_steps(const Member& member, const MemberState& state, std::span<const Water> water,
                       double duration);

}  // namespace halocline::casefile
