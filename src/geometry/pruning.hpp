// Fewer strips for a finely surveyed section: a step is quicker the fewer rows its levels cross.
#pragma once

#include "geometry/shape.hpp"

namespace halocline::geometry {

/// How far a pruned section may stray from its survey at any level, as a share of each quantity.
inline constexpr double pruned_area_tolerance = 2e-4;
inline constexpr double pruned_width_tolerance = 0.01;
inline constexpr double pruned_perimeter_tolerance = 0.01;

/// Joins runs of strips into single trapezoids. The bed stays, and so does the area under each
/// level that is kept. With `exact`, only strips between the same straight sides are joined.
Shape pruned(const Shape& shape, bool walls, bool exact);

}  // namespace halocline::geometry
