// The conveyance of a section that is divided by verticals, on which there is no friction:
//   K = Σ Aᵢ·(Aᵢ/Pᵢ)^(2/3)/nᵢ.
// The step knows one n and one perimeter, so the tables hold the effective perimeter, for which
//   K = A·(A/P)^(2/3)/n.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>

#include "geometry/shape.hpp"

namespace halocline::geometry {

struct Subsection {
  Bands bands;
  double smoothness = 1;  ///< the n that the step uses, over its own
};

/// Water spreading over flatter ground: the perimeter grows, and the hydraulic radius stays under
/// its peak.
struct Spill {
  std::size_t band;  ///< whose base is at the peak
  double trough;     ///< a level by which the perimeter has grown
};

/// The share by which a spill adds to the perimeter, at least. A fine survey has many small flats
/// in its bed that are no banks.
inline constexpr double least_drawn_spill = 0.03;
inline constexpr double least_surveyed_spill = 0.25;

/// The lowest spill in `part` of at least the share `least`. One where the part holds next to none
/// of the water in `whole` does not count.
std::optional<Spill> first_spill(std::span<const Band> part, const Bands& whole, double least);

/// A·R^(2/3); 0 without water.
double conveyance(double area, double perimeter);

/// Gives `shape` the effective perimeter of its subsections, splitting strips as that needs.
void divide_into(Shape& shape, std::span<const Subsection> subsections, bool walls);

/// Divides a section of which only the widths are known, at the water's edge of each spill.
/// No rows are spent on following the perimeter far above both `highest_water` and the last spill.
void divide_by_shape(Shape& shape, bool walls, double least_spill,
                     double highest_water = std::numeric_limits<double>::infinity());

/// What a surveyed section's own subsections make of its perimeter, beyond what its widths show.
/// Kept as a ratio at each level, it lets a survey's banks and roughness outlast works or
/// stretching, so that a small alteration makes a small change.
class Division {
 public:
  Division() = default;
  /// `divided` has its effective perimeter, and its bed at 0.
  Division(const Shape& divided, bool walls, double least_spill);

  /// Divides a section that was made from this one, when its bed was at `lift`.
  void apply(Shape& altered, double lift) const;

 private:
  bool walls_ = true;
  double least_spill_ = least_drawn_spill;
  Bands surveyed_;  ///< this and the next are empty if neither divides the section
  Bands by_shape_;
};

}  // namespace halocline::geometry
