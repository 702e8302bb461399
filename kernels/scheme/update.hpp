// From what crosses a cell's faces to its next state.
#pragma once

#include "scheme/implicit.hpp"
#include "scheme/shear.hpp"

namespace halocline::scheme {

/// What finally crosses a face.
template <class N>
struct Settled {
  Layers<N> volume;
  Layers<N> salinity;
};

/// Corrects a face's volumes if the step is implicit, and finds their salinities if it is salty.
template <class V, class N, class Real>
HALOCLINE_FN Settled<N> settle(const Layers<N>& volume, const Gate<N>& gate, N correction,
                               const Cell<N>& left, const Cell<N>& right,
                               const Sides<Layers<N>>& salt_slope, const Pace<Real>& pace) {
  Settled<N> settled = {volume, {}};
  if constexpr (V::implicit) {
    settled.volume =
        corrected_volumes(volume, gate.lower_share, correction, allowances(left, right, pace));
  }
  if constexpr (V::salty) {
    settled.salinity = crossing_salinity(settled.volume, left, right, salt_slope, pace);
  }
  return settled;
}

/// What a stage has found for one cell.
template <class N>
struct Balance {
  Sides<Face<N>> face;
  Layers<N> force;
  Sides<Layers<N>> salinity = {};  ///< of what crosses each face
  Layers<N> salt_slope = {};
};

template <class N>
HALOCLINE_FN void hold_velocities(State<N>& state, const Sides<N>& range) {
  state.discharge = {
      clamp(state.discharge.lower, state.area.lower * range.left, state.area.lower * range.right),
      clamp(state.discharge.upper, state.area.upper * range.left, state.area.upper * range.right)};
}

/// One forward step, but for the side flows. The lower layer's gain from the upper is added to
/// `entrained`.
///
/// A layer that all but drains is left with the difference of two large momenta, so its velocity
/// is held within that of the fastest wave nearby. The floor on the areas removes round-off only.
template <class V, class N, class Real>
HALOCLINE_FN State<N> advance(const State<N>& state, const Stencil<Cell<N>>& cell,
                              const Balance<N>& balance, const Sources<N>& sources,
                              const Constants<Real>& k, const Pace<Real>& pace, N& entrained) {
  const N fastest = reach(cell.left, cell.centre, cell.right);
  State<N> next = apply_fluxes(state, balance.face, balance.force, pace);
  next.area = {max(N(0), next.area.lower), max(N(0), next.area.upper)};
  if constexpr (V::salty) {
    const auto& [left, right] = balance.face;
    const Sides<Layers<N>>& crossing = balance.salinity;
    next.salinity = {
        carry_salt<N>({next.area.lower, state.salinity.lower, balance.salt_slope.lower},
                      {left.lower.volume, right.lower.volume},
                      {crossing.left.lower, crossing.right.lower}, pace),
        carry_salt<N>({next.area.upper, state.salinity.upper, balance.salt_slope.upper},
                      {left.upper.volume, right.upper.volume},
                      {crossing.left.upper, crossing.right.upper}, pace)};
    entrained = entrained + mix(next, {sources.lifted, sources.entrained}, fastest);
  } else if constexpr (V::with_sources) {
    entrained = entrained + entrain(next, cell.centre.velocity, sources.entrained, k);
  }
  if constexpr (V::with_sources) {
    next.discharge =
        slow_discharges(next.discharge, sources, buoyancy_in<V>(state.area, state.salinity, k));
  }
  hold_velocities(next, {-fastest, fastest});
  return next;
}

/// With implicit steps a film would set the step, so each layer's velocity is held within the fans
/// nearby, widened by the change in the column's own velocity.
template <class N, class Real>
HALOCLINE_FN void hold_within_fans(State<N>& next, const Stencil<Cell<N>>& cell,
                                   const Constants<Real>& k) {
  const Cell<N>& before = cell.centre;
  const N flow =
      before.area.lower * before.velocity.lower + before.area.upper * before.velocity.upper;
  const N speedup = total(next.discharge) * reciprocal(max(total(next.area), N(k.least_area))) -
                    flow * reciprocal(max(total(before.area), N(k.least_area)));
  const Sides<N> fan =
      hull(hull(cell.left.internal_speed, cell.right.internal_speed), before.internal_speed);
  hold_velocities(next, {fan.left + min(speedup, N(0)), fan.right + max(speedup, N(0))});
}

/// The state after a whole step, from the one before it and the result of its last stage, whose
/// cells are `cell`. Two stages are averaged as SSP-RK2 (eq. 55). `beds()` gives the Stencil of the
/// cells' mean beds, and is called only for a front law.
template <class V, class N, class Real, class Beds>
HALOCLINE_FN State<N> finish(const State<N>& before, State<N> last, const Stencil<Cell<N>>& cell,
                             const Beds& beds, const Constants<Real>& k) {
  if constexpr (V::stages == 2) {
    last.area = {N(0.5) * (before.area.lower + last.area.lower),
                 N(0.5) * (before.area.upper + last.area.upper)};
    last.discharge = {N(0.5) * (before.discharge.lower + last.discharge.lower),
                      N(0.5) * (before.discharge.upper + last.discharge.upper)};
  }
  if constexpr (V::salty) overturn(last);
  const Buoyancy<N> buoyancy = buoyancy_in<V>(last.area, last.salinity, k);
  if constexpr (V::with_extras && V::flux == Flux::low_dissipation) {
    if (k.front != FrontLaw::none) [[unlikely]]
      limit_fronts(last, cell, beds(), buoyancy, k);
  }
  if (k.correct_hyperbolicity) limit_shear(last, cell.centre.inverse_width, buoyancy.ratio, k);
  if constexpr (V::implicit) hold_within_fans(last, cell, k);
  return last;
}

/// Finite only if the whole state is.
template <class V, class N>
HALOCLINE_FN N checksum(const State<N>& state) {
  const N flow = total(state.area) + total(state.discharge);
  return V::salty ? flow + total(state.salinity) : flow;
}

}  // namespace halocline::scheme
