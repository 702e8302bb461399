// The split between the layers at an open end, across the internal wave that enters there.
// Velocities and discharges are positive inward.
#pragma once

#include "scheme/number.hpp"

namespace halocline::scheme {

/// The layers within a column of given area and discharge, under a rigid lid.
template <class Real>
struct Stratification {
  Layers<Real> share;  ///< of the area
  Real shear;          ///< u₁ − u₂

  /// Q₁/A, when the column moves at `mean`.
  HALOCLINE_FN Real lower_flow(Real mean) const {
    return share.lower * (mean + share.upper * shear);
  }

  /// The part of the column's momentum flux, per area, that depends on how it is layered.
  HALOCLINE_FN Real momentum_flux(Real shear_limit) const {
    return share.lower * (share.upper * square(shear) + share.lower * square(shear_limit) / 2);
  }
};

template <class Real>
struct Angle {
  Real cos;
  Real sin;

  HALOCLINE_FN Angle operator+(const Angle& other) const {
    return {cos * other.cos - sin * other.sin, sin * other.cos + cos * other.sin};
  }
  HALOCLINE_FN Angle operator-() const { return {cos, -sin}; }
  /// Half the angle whose sine is `rising` − `falling`; the two sum to 1.
  static HALOCLINE_FN Angle half_of(Real rising, Real falling) {
    const Real a = sqrt(Real(0.5) * rising);
    const Real b = sqrt(Real(0.5) * falling);
    return {a + b, a - b};
  }
};

/// The layers at an end that opens on a reservoir, whose interface would give the shares `outside`.
///
/// Write sin θ = s₁ − s₂ and sin φ = shear/V, with V the shear limit. An internal wave that enters
/// keeps δ = φ − θ, and stands still where 3cos(θ + φ) = cos δ − 4ū/V. Along it the lower layer's
/// flow is a function of θ alone, so Godunov's rule applies: take its largest value between the
/// inside's θ and the reservoir's if that is higher, and else its smallest. This holds the level
/// where the flow is subcritical, and gives a control or a free outflow where it is not.
template <class Real>
HALOCLINE_FN Stratification<Real> meet_reservoir(const Stratification<Real>& inside,
                                                 const Layers<Real>& outside, Real mean,
                                                 Real shear_limit) {
  using Turn = Angle<Real>;
  const Real slowness = 1 / shear_limit;
  const Real slip = clamp(inside.shear * slowness, Real(-1), Real(1));
  const Turn half_delta = Turn::half_of((1 + slip) / 2, (1 - slip) / 2) +
                          -Turn::half_of(inside.share.lower, inside.share.upper);
  const Turn delta = half_delta + half_delta;
  const Real sense = outside.lower > inside.share.lower ? 1 : -1;

  const Real cos_sum = clamp((delta.cos - 4 * mean * slowness) * Real(1.0 / 3), Real(-1), Real(1));
  const Turn still = Turn{sqrt((1 + cos_sum) / 2), sense * sqrt((1 - cos_sum) / 2)} + -half_delta;
  const Real critical = clamp((1 + still.sin) / 2, min(inside.share.lower, outside.lower),
                              max(inside.share.lower, outside.lower));

  Stratification<Real> best = {inside.share, slip * shear_limit};
  for (int candidate = 0; candidate < 2; ++candidate) {
    const Layers<Real> share = candidate == 0 ? outside : Layers<Real>{critical, 1 - critical};
    const Turn theta = {2 * sqrt(share.lower * share.upper), share.lower - share.upper};
    const Stratification<Real> next = {share, shear_limit * (theta + delta).sin};
    if (sense * (next.lower_flow(mean) - best.lower_flow(mean)) > 0) best = next;
  }
  return best;
}

/// The shares at an end where each layer's flow Qₖ/A is imposed. An entering layer is at least as
/// thick as critical flow makes it.
template <class Real>
HALOCLINE_FN Layers<Real> shares_for_flows(const Stratification<Real>& inside,
                                           const Layers<Real>& flow, Real shear_limit) {
  const Real mean = flow.lower + flow.upper;
  const Layers<Real>& share = inside.share;
  const Real internal = shear_limit * sqrt(share.lower * share.upper);
  const Real slowness = 1 / shear_limit;
  Layers<Real> critical = {cube_root(square(max(flow.lower, Real(0)) * slowness)),
                           cube_root(square(max(flow.upper, Real(0)) * slowness))};
  if (const Real crowding = critical.lower + critical.upper; crowding > 1) [[unlikely]] {
    critical = {critical.lower / crowding, critical.upper / crowding};
  }
  const Real wave_speed = max(mean + (share.upper - share.lower) * inside.shear + internal,
                              max(internal, Real(0.25) * shear_limit));
  const Real lower = clamp(share.lower + (flow.lower - inside.lower_flow(mean)) / wave_speed,
                           critical.lower, 1 - critical.upper);
  return {lower, 1 - lower};
}

}  // namespace halocline::scheme
