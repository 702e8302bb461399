// Salinity: the forces that it exerts, how it is carried, and how the layers mix.
#pragma once

#include "scheme/cell.hpp"

namespace halocline::scheme {

/// The mean depth of each layer's area under its own top. `moment` is that of `Waterline`, under
/// the interface and under the surface.
template <class N>
HALOCLINE_FN Layers<N> mean_depths(const Cell<N>& cell, const Layers<N>& moment,
                                   const Layers<N>& inverse_area) {
  const N thickness = max(cell.level.upper - cell.level.lower, N(0));
  const N upper_moment = (moment.upper - moment.lower) - cell.area.lower * thickness;
  return {moment.lower * inverse_area.lower,
          clamp(upper_moment * inverse_area.upper, N(0), thickness)};
}

/// The mean of two amounts that are alike, and nothing if either is nothing.
template <class N>
HALOCLINE_FN N shared_part(N a, N b) {
  return max(min(N(0.5) * (a + b), N(2) * min(a, b)), N(0));
}

/// A face's steps in salinity, weighted by the water that they press on.
template <class N>
struct SaltSteps {
  Layers<N> own;  ///< AₖΔSₖ
  N overlying;    ///< A₁h₂ΔS₂
};

/// A layer counts only where it meets itself through the face. A dry cell's salinity so has no
/// effect, and nor has that of a pool beyond a bar.
template <class N>
HALOCLINE_FN SaltSteps<N> salt_steps(const Cell<N>& left, const Cell<N>& right) {
  const Layers<N> area = {shared_part(face_areas(left).lower.right, face_areas(right).lower.left),
                          shared_part(face_areas(left).upper.right, face_areas(right).upper.left)};
  const N thickness =
      shared_part(left.level.upper - left.level.lower, right.level.upper - right.level.lower);
  const N upper_step = right.salinity.upper - left.salinity.upper;
  return {{area.lower * (right.salinity.lower - left.salinity.lower), area.upper * upper_step},
          area.lower * thickness * upper_step};
}

/// What the hydrostatic pressure adds to ε∂ₓw₁ + r∂ₓw₂ and to ∂ₓw₂ where density varies along the
/// channel, integrated over a cell. With h₂ = w₂ − w₁, and dₖ the layers' mean depths:
///   lower: gA₁(d₁∂ₓρ₁ + h₂∂ₓρ₂)/ρ₁      upper: gA₂d₂∂ₓρ₂/ρ₂
template <class N, class Real>
HALOCLINE_FN Layers<N> density_force(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right,
                                     const Layers<N>& depth, const Constants<Real>& k) {
  const SaltSteps<N> behind = salt_steps(left, cell);
  const SaltSteps<N> ahead = salt_steps(cell, right);
  const N scale(Real(0.5) * k.gravity * k.contraction);
  return {scale * lightness(cell.salinity.lower, k) *
              (depth.lower * (behind.own.lower + ahead.own.lower) +
               (behind.overlying + ahead.overlying)),
          scale * lightness(cell.salinity.upper, k) * depth.upper *
              (behind.own.upper + ahead.own.upper)};
}

/// xᵖ for a normal x > 0.
template <std::floating_point N>
HALOCLINE_FN N power(N x, N exponent) {
  if constexpr (sizeof(N) == sizeof(float)) {
    return ::expf(exponent * ::logf(x));
  } else {
    return ::exp(exponent * ::log(x));
  }
}

/// The speed at which water leaves each layer for the other: its coefficient times |Δu|·Ri⁻ᵖ, with
/// Ri = g′(A₂/σ₂)/Δu², taken as at least 1. It fades as the square of the receiving layer's
/// presence, or a trace of that layer would grow from nothing.
template <class N, class Real>
HALOCLINE_FN Layers<N> mixing_speeds(const Cell<N>& cell, N deficit, const Constants<Real>& k) {
  const N shear = abs(cell.velocity.upper - cell.velocity.lower);
  const N stability = deficit * N(k.gravity) * cell.area.upper * cell.inverse_width.upper;
  const N stirring = square(shear) + N(tiny);
  const N inverse_richardson = max(stirring * reciprocal(max(stability, stirring)), N(tiny));
  const N speed =
      shear * (k.mixing_exponent == Real(1.5) ? inverse_richardson * second_sqrt(inverse_richardson)
                                              : power(inverse_richardson, N(k.mixing_exponent)));
  const Layers<N> present = presence(cell, k);
  return {N(k.mixing.lower) * speed * square(present.upper),
          N(k.mixing.upper) * speed * square(present.lower)};
}

/// A layer's water in one cell, with its salinity rising by `slope` from the centre to the right.
template <class N>
struct Parcel {
  N area;
  N salinity;
  N slope;
};

/// The mean salinity of the water that `volume` takes from the end of the cell upstream. What stays
/// behind is then the middle of that cell's profile, so no new extreme can arise.
template <class N, class Real>
HALOCLINE_FN N upstream_salinity(N volume, const Sides<Parcel<N>>& side, const Pace<Real>& pace) {
  const auto rightward = volume > N(0);
  const N area = select(rightward, side.left.area, side.right.area);
  const N taken = min(N(pace.ratio) * abs(volume) * reciprocal(max(area, N(tiny))), N(1));
  return select(rightward, side.left.salinity, side.right.salinity) +
         select(rightward, side.left.slope, -side.right.slope) * (N(1) - taken);
}

/// The salinities that cross a face with each layer's `volume`.
template <class N, class Real>
HALOCLINE_FN Layers<N> crossing_salinity(const Layers<N>& volume, const Cell<N>& left,
                                         const Cell<N>& right, const Sides<Layers<N>>& slope,
                                         const Pace<Real>& pace) {
  return {upstream_salinity(volume.lower,
                            {{left.area.lower, left.salinity.lower, slope.left.lower},
                             {right.area.lower, right.salinity.lower, slope.right.lower}},
                            pace),
          upstream_salinity(volume.upper,
                            {{left.area.upper, left.salinity.upper, slope.left.upper},
                             {right.area.upper, right.salinity.upper, slope.right.upper}},
                            pace)};
}

/// A layer's salinity after the step, from its new area and its old profile. It is written in
/// differences, so that a uniform salinity stays exactly so. The bounds catch only the round-off
/// of a layer that all but drains.
template <class N, class Real>
HALOCLINE_FN N carry_salt(const Parcel<N>& water, const Sides<N>& volume, const Sides<N>& crossing,
                          const Pace<Real>& pace) {
  const N gain = N(pace.ratio) * (volume.left * (crossing.left - water.salinity) -
                                  volume.right * (crossing.right - water.salinity));
  return clamp(water.salinity + gain * reciprocal(max(water.area, N(tiny))),
               min(min(crossing.left, crossing.right), water.salinity - abs(water.slope)),
               max(max(crossing.left, crossing.right), water.salinity + abs(water.slope)));
}

/// Moves as much of the area `leaving` each layer as is there, with its salt and momentum. Returns
/// the lower layer's gain. A layer that has just drained may be left with any momentum, so its
/// water counts as no faster than `fastest`.
template <class N>
HALOCLINE_FN N mix(State<N>& state, const Layers<N>& leaving, N fastest) {
  const N up = min(leaving.lower, state.area.lower);
  const N down = min(leaving.upper, state.area.upper);
  const auto velocity = [&](N discharge, N area) HALOCLINE_INLINE {
    return clamp(discharge * reciprocal(max(area, N(tiny))), -fastest, fastest);
  };
  const N momentum = down * velocity(state.discharge.upper, state.area.upper) -
                     up * velocity(state.discharge.lower, state.area.lower);
  const N contrast = state.salinity.lower - state.salinity.upper;
  state.area = {(state.area.lower - up) + down, (state.area.upper - down) + up};
  state.discharge = {state.discharge.lower + momentum, state.discharge.upper - momentum};
  state.salinity = {
      state.salinity.lower - contrast * (down * reciprocal(max(state.area.lower, N(tiny)))),
      state.salinity.upper + contrast * (up * reciprocal(max(state.area.upper, N(tiny))))};
  return down - up;
}

/// Where the upper layer has become the saltier, the column overturns and both take the mean.
template <class N>
HALOCLINE_FN void overturn(State<N>& state) {
  const N excess = max(state.salinity.upper - state.salinity.lower, N(0));
  if (!any(excess > N(0))) return;
  const N upper_share = state.area.upper * reciprocal(max(total(state.area), N(tiny)));
  state.salinity.lower = state.salinity.lower + upper_share * excess;
  state.salinity.upper = min(state.salinity.upper, state.salinity.lower);
}

}  // namespace halocline::scheme
