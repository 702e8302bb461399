// Wave speeds of the two-layer system.
// Here and in the rest of this folder, "eq." cites the paper of Hernández-Dueñas and Balbás.
#pragma once

#include "scheme/number.hpp"

namespace halocline::scheme {

/// The three squared speeds from which every wave speed follows.
template <class N>
struct Celerities {
  N lower;          ///< gA₁/σ₁
  N lower_surface;  ///< gA₁/σ₂
  N upper;          ///< gA₂/σ₂, the c₂² of eq. 8
};

template <class N>
HALOCLINE_FN Celerities<N> celerities(N gravity, const Layers<N>& area,
                                      const Layers<N>& inverse_width) {
  const N per_surface_width = gravity * inverse_width.upper;
  return {gravity * area.lower * inverse_width.lower, area.lower * per_surface_width,
          area.upper * per_surface_width};
}

/// c₁² = r·gA₁/σ₂ + ε·gA₁/σ₁ (eq. 9).
template <class N>
HALOCLINE_FN N lower_sound_squared(const Celerities<N>& c, N density_ratio) {
  return density_ratio * c.lower_surface + (N(1) - density_ratio) * c.lower;
}

/// (γₖ − uₖ)² of the eigenvalue bounds (eq. 21): every real eigenvalue lies within the extremes of
/// γₖ.
template <class N>
HALOCLINE_FN Layers<N> bound_speeds_squared(const Celerities<N>& c, N density_ratio,
                                            N root_density_ratio) {
  return {lower_sound_squared(c, density_ratio) + root_density_ratio * c.lower_surface,
          (N(1) + root_density_ratio) * c.upper};
}

/// A ratio kept apart, so that it can be used where its denominator vanishes.
template <class N>
struct Fraction {
  N numerator;
  N denominator;
};

/// The Kelvin–Helmholtz limit on (u₂ − u₁)² (eq. 20): ε(c₁² + c₂²)·(gA₁/σ₁)/c₁². The last factor is
/// 1/(ε + rσ₁/σ₂), which stays finite as the lower layer dries.
template <class N>
HALOCLINE_FN Fraction<N> shear_limit_fraction(const Celerities<N>& c, N density_ratio,
                                              const Layers<N>& inverse_width) {
  const N scaled_deficit = (N(1) - density_ratio) * inverse_width.lower;
  return {scaled_deficit * (lower_sound_squared(c, density_ratio) + c.upper),
          scaled_deficit + density_ratio * inverse_width.upper};
}

/// The same as one number; `width_ratio` is σ₁/σ₂.
template <class N>
HALOCLINE_FN N shear_limit_squared(const Celerities<N>& c, N density_ratio, N width_ratio) {
  const Fraction<N> limit = shear_limit_fraction(c, density_ratio, Layers<N>{N(1), width_ratio});
  return limit.numerator / limit.denominator;
}

/// The composite Froude number (eq. 16): G² = (c₂²u₁² + c₁²u₂² − u₁²u₂²)/(ε·(gA₁/σ₁)·c₂²).
template <class N>
HALOCLINE_FN Fraction<N> froude_squared(const Celerities<N>& c, const Layers<N>& velocity,
                                        N density_ratio) {
  const N lower = square(velocity.lower);
  const N upper = square(velocity.upper);
  return {(c.upper - upper) * lower + lower_sound_squared(c, density_ratio) * upper,
          (N(1) - density_ratio) * c.lower * c.upper};
}

}  // namespace halocline::scheme
