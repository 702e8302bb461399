// One cross-section, as a width that is piecewise linear in height.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "scheme/section.hpp"
#include "survey/survey.hpp"

namespace halocline::geometry {

/// The part of a section from one break level up to the next.
struct Strip {
  double level;
  double width;   ///< just above `level`
  double flare;   ///< d(width)/dz
  double shelf;   ///< length of the horizontal boundary at `level`
  double slant;   ///< length of the boundary per unit height
  double spread;  ///< the horizontal projection of `slant`
  /// What turns the boundary into the effective perimeter of a divided section: see conveyance.hpp.
  double extra_shelf = 0;
  double extra_slant = 0;

  double width_at(double z) const { return width + flare * (z - level); }
  /// The rest of the strip, from a higher level.
  Strip from(double z) const { return {z, width_at(z), flare, 0, slant, spread, 0, extra_slant}; }
};

/// Strips at strictly rising levels. The first starts at the bed; the last has vertical walls.
using Shape = std::vector<Strip>;

/// The region above a surveyed line, between verticals that rise from its ends. Each vertical is a
/// wall, or else open water that adds nothing to the boundary.
Shape shape_of_polygon(std::span<const SurveyPoint> points,
                       scheme::Sides<bool> is_wall = {true, true});

/// Whether `middle` is on the line between the others, within the round-off of a width formula that
/// was worked out at these levels plus `datum`.
bool collinear(const SurveyWidth& low, const SurveyWidth& middle, const SurveyWidth& high,
               double datum);

/// The symmetric section through widths at levels that never fall. Overwrites `shape`.
void shape_of_widths(std::span<const SurveyWidth> widths, double datum, Shape& shape);

/// (1 − weight)·first + weight·second at each height above their beds. Its own bed is at 0.
Shape blend(const Shape& first, const Shape& second, double weight);

/// Multiplies every width.
void stretch(Shape& shape, double factor);

/// The index of the strip that holds `level`; 0 under the bed.
std::size_t strip_at(const Shape& shape, double level);

/// Just above `level`.
double width_at(const Shape& shape, double level);
double area_under(const Shape& shape, double level);

/// Whether it is a rectangle, trapezoid or V, or lies between two of them.
bool is_plain(const Shape& shape);

/// A strip with all that lies under it summed.
struct Band {
  double level;
  scheme::Trapezoid<double> trapezoid;
  double perimeter;
  double perimeter_rate;

  Band from(double base) const {
    const double height = base - level;
    return {base,
            {scheme::area_at(trapezoid, height), trapezoid.width + trapezoid.flare * height,
             trapezoid.flare},
            perimeter + perimeter_rate * height,
            perimeter_rate};
  }
};

using Bands = std::vector<Band>;

enum class Perimeter : std::uint8_t { wetted, effective };

/// One band for each strip. Without `walls` the boundary is only its horizontal projection.
void sum_strips(const Shape& shape, Perimeter perimeter, bool walls, Bands& bands);

/// The section from `level` upward; all zero under the bed.
Band band_at(const Bands& bands, double level);

}  // namespace halocline::geometry
