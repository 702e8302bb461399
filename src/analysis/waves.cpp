// The characteristic polynomial of the two-layer system is
//   p(λ) = [(λ − u₁)² − c₁²][(λ − u₂)² − c₂²] − r·(gA₁/σ₂)·c₂².
#include "scheme/waves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/hyperbolicity.hpp"
#include "halocline/analysis.hpp"

namespace halocline {
namespace {

using scheme::Celerities;
using scheme::square;
using Pair = std::array<std::complex<double>, 2>;

bool has_lower(const PointState& state) {
  return state.lower_area > 0;
}

bool has_upper(const PointState& state) {
  return state.upper_area > 0;
}

/// Without an upper layer the interface is the surface.
Celerities<double> celerities_of(const PointState& state) {
  const double inverse_interface = has_lower(state) ? 1 / state.interface_width : 0;
  const double inverse_surface = has_upper(state) ? 1 / state.surface_width : inverse_interface;
  return scheme::celerities(state.gravity,
                            {std::max(state.lower_area, 0.0), std::max(state.upper_area, 0.0)},
                            {inverse_interface, inverse_surface});
}

Pair around(double centre, double spread_squared) {
  const double spread = std::sqrt(std::abs(spread_squared));
  if (spread_squared < 0) return {{{centre, -spread}, {centre, spread}}};
  return {centre - spread, centre + spread};
}

struct Characteristic {
  explicit Characteristic(const PointState& state)
      : velocity{state.lower_velocity, state.upper_velocity} {
    const Celerities<double> c = celerities_of(state);
    sound = {scheme::lower_sound_squared(c, state.density_ratio), c.upper};
    coupling = state.density_ratio * c.lower_surface * c.upper;
    buoyancy = (1 - state.density_ratio) * c.lower * c.upper;
  }

  /// û = (c₂²u₁ + c₁²u₂)/(c₁² + c₂²), about which the internal waves move.
  double convective_velocity() const {
    const double total = sound.lower + sound.upper;
    if (total == 0) return velocity.lower;
    return velocity.lower + sound.lower / total * (velocity.upper - velocity.lower);
  }

  /// Newton's method from a bound. Outside the outer roots p is convex, so it never overshoots.
  double outer_root(double bound, double inward) const {
    double root = bound;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const double from_lower = root - velocity.lower;
      const double from_upper = root - velocity.upper;
      const double lower = square(from_lower) - sound.lower;
      const double upper = square(from_upper) - sound.upper;
      const double value = lower * upper - coupling;
      if (!(value > 0)) break;
      const double next = root - value / (2 * (from_lower * upper + from_upper * lower));
      if (!((next - root) * inward > 0)) break;
      root = next;
    }
    return root;
  }

  /// Divides the outer roots out of p, written about û with its large terms cancelled by hand, so
  /// that the slow waves keep their digits as the density ratio nears 1.
  Pair inner_roots(double first, double last) const {
    const double margin = 0.125 * (last - first);
    const double origin = std::clamp(convective_velocity(), first + margin, last - margin);
    const double u1 = velocity.lower - origin;
    const double u2 = velocity.upper - origin;
    const double constant =
        square(u1 * u2) - sound.upper * square(u1) - sound.lower * square(u2) + buoyancy;
    const double linear = 2 * (sound.upper * u1 + sound.lower * u2 - u1 * u2 * (u1 + u2));
    const double outer_product = (first - origin) * (last - origin);
    const double product = constant / outer_product;
    const double half_sum = -0.5 * (linear + product * (first + last - 2 * origin)) / outer_product;
    return around(origin + half_sum, square(half_sum) - product);
  }

  scheme::Layers<double> velocity;
  scheme::Layers<double> sound{};  ///< c₁² and c₂²
  double coupling = 0;             ///< r·(gA₁/σ₂)·c₂²
  double buoyancy = 0;             ///< c₁²c₂² − coupling
};

}  // namespace

std::array<std::complex<double>, 4> eigenvalues(const PointState& state) {
  const Characteristic p(state);
  const auto [u1, u2] = p.velocity;
  if (!has_lower(state)) {
    return {u2 - std::sqrt(p.sound.upper), u1, u1, u2 + std::sqrt(p.sound.upper)};
  }
  if (!has_upper(state)) {
    return {u1 - std::sqrt(p.sound.lower), u2, u2, u1 + std::sqrt(p.sound.lower)};
  }
  const auto [least, greatest] = eigenvalue_bounds(state);
  const double first = p.outer_root(least, 1);
  const double last = p.outer_root(greatest, -1);
  if (first >= last) return {first, first, first, first};
  const Pair inner = p.inner_roots(first, last);
  return {first, inner[0], inner[1], last};
}

Pair approximate_internal_eigenvalues(const PointState& state) {
  const Characteristic p(state);
  if (!has_lower(state) || !has_upper(state)) return around(p.convective_velocity(), 0);
  const double limit = scheme::shear_limit_squared(celerities_of(state), state.density_ratio,
                                                   state.interface_width / state.surface_width);
  const double shear = square(p.velocity.upper - p.velocity.lower);
  return around(p.convective_velocity(), (limit - shear) * p.sound.lower * p.sound.upper /
                                             square(p.sound.lower + p.sound.upper));
}

std::array<double, 2> approximate_external_eigenvalues(const PointState& state) {
  const Celerities<double> c = celerities_of(state);
  const double whole = c.lower_surface + c.upper;
  if (whole == 0) return {state.upper_velocity, state.upper_velocity};
  const double mean =
      (c.lower_surface * state.lower_velocity + c.upper * state.upper_velocity) / whole;
  const double slowing =
      0.5 * (1 - state.density_ratio) * c.lower_surface / whole * (1 - c.lower / whole);
  const double speed = std::sqrt(whole) * (1 - slowing);
  return {mean - speed, mean + speed};
}

std::array<double, 2> eigenvalue_bounds(const PointState& state) {
  const auto squared = scheme::bound_speeds_squared(celerities_of(state), state.density_ratio,
                                                    std::sqrt(state.density_ratio));
  const double lower = std::sqrt(squared.lower);
  const double upper = std::sqrt(squared.upper);
  return {std::min(state.lower_velocity - lower, state.upper_velocity - upper),
          std::max(state.lower_velocity + lower, state.upper_velocity + upper)};
}

double froude_squared(const PointState& state) {
  const Celerities<double> c = celerities_of(state);
  if (!has_lower(state)) return has_upper(state) ? square(state.upper_velocity) / c.upper : 0;
  if (!has_upper(state)) return square(state.lower_velocity) / c.lower;
  const auto [numerator, denominator] =
      scheme::froude_squared(c, {state.lower_velocity, state.upper_velocity}, state.density_ratio);
  return denominator > 0 ? numerator / denominator : std::numeric_limits<double>::quiet_NaN();
}

bool is_hyperbolic(const PointState& state) {
  if (analysis::is_plainly_hyperbolic(state)) return true;
  // A shear that is only round-off, or a state on the limit, grows no faster than this.
  const auto roots = eigenvalues(state);
  return roots[2].imag() <= 1e-7 * (roots[3].real() - roots[0].real());
}

}  // namespace halocline
