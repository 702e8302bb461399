// The conveyance of a section that is divided by verticals, on which there is no friction:
//   K = Σ Aᵢ·(Aᵢ/Pᵢ)^(2/3)/nᵢ.
// The step knows one n and one perimeter, so the tables hold the effective perimeter, for which
//   K = A·(A/P)^(2/3)/n.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "geometry/shape.hpp"

namespace halocline::geometry {

struct Subsection {
  Bands bands;
  double smoothness = 1;  ///< the main channel's n over its own
};

/// A part of a section is divided where its hydraulic radius falls by this share.
inline constexpr double dividing_fall = 0.02;

/// Water spreading over flatter ground, so that the hydraulic radius falls from a peak.
struct Spill {
  std::size_t band;  ///< whose base is at the peak
  double trough;     ///< a level at which the radius has fallen
};

/// The lowest spill in `part` by more than the share `fall`. One where the part holds next to none
/// of the water in `whole` does not count.
std::optional<Spill> first_spill(std::span<const Band> part, const Bands& whole, double fall);

/// A·R^(2/3); 0 without water.
double conveyance(double area, double perimeter);

/// Gives `shape` the effective perimeter of its subsections, splitting strips as that needs.
void divide_into(Shape& shape, std::span<const Subsection> subsections, bool walls);

/// The divided section from which another was made by works or stretching.
struct Original {
  const Shape* shape = nullptr;
  double lift = 0;  ///< from its levels to the other's
};

/// Divides a section of which only the widths are known, at the water's edge of each spill. What
/// the original's own subsections made of its perimeter, beyond that, is kept as a ratio at each
/// level: so a survey's banks and roughness outlast works, and small works make a small change.
void divide_by_shape(Shape& shape, bool walls, const Original& original = {});

}  // namespace halocline::geometry
