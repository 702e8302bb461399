#pragma once

#include "halocline/analysis.hpp"
#include "scheme/waves.hpp"

namespace halocline::analysis {

/// A quick test without branches, which most hyperbolic states pass and no other does. Two real
/// roots lie on each side of any λ between the layers' waves at which the characteristic polynomial
/// is positive, and it tries the speed about which the internal waves move.
HALOCLINE_FN bool is_plainly_hyperbolic(const PointState& state) {
  using scheme::square;
  const auto c = scheme::celerities<double>(state.gravity, {state.lower_area, state.upper_area},
                                            {1 / state.interface_width, 1 / state.surface_width});
  const double lower = scheme::lower_sound_squared(c, state.density_ratio);
  const double both = lower + c.upper;
  const double shear = square(state.upper_velocity - state.lower_velocity);
  const double spare = scheme::min(square(both) - shear * scheme::max(lower, c.upper),
                                   (1 - state.density_ratio) * c.lower * both - lower * shear);
  return scheme::select(scheme::min(state.lower_area, state.upper_area) > 0, spare, 1.0) >= 0;
}

}  // namespace halocline::analysis
