// Three-point Gauss quadrature over a cell.
#pragma once

#include <array>

namespace halocline::geometry {

using GaussSamples = std::array<double, 3>;

/// The points, in cells from the centre: 0 and ±√(3/5)/2. None is on a face.
inline constexpr GaussSamples gauss_offsets = {-0.38729833462074168852, 0, 0.38729833462074168852};

/// Exact for equal samples, and the same in a mirror.
inline double gauss_mean(const GaussSamples& at) {
  return at[1] + (5.0 / 18.0) * ((at[0] - at[1]) + (at[2] - at[1]));
}

}  // namespace halocline::geometry
