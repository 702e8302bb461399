// Solutions of the two-layer equations in a flat channel of unit length, width and depth, with a
// density ratio of 0.98. Each gives the lower layer's mean thickness in so many equal cells.
#pragma once

#include <vector>

namespace halocline::testing {

/// bench/cases/riemann.toml at its end: rarefactions along integral curves, and shocks along
/// straight paths between their states.
std::vector<double> riemann_thickness(int cells);

/// bench/cases/smooth_wave.toml at its end, by Fourier collocation.
std::vector<double> smooth_wave_thickness(int cells);

}  // namespace halocline::testing
