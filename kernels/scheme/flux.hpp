// What crosses a face. Each layer obeys eq. 1, written as
//   ∂ₜA + ∂ₓQ = 0,   ∂ₜQ + ∂ₓ(Qu) + gA ∂ₓ(head) = 0,
// and the last term is integrated along a straight path across the jump at a face. That holds
// still water still, needs no datum, and conserves momentum where the channel is uniform.
#pragma once

#include "scheme/reconstruction.hpp"

namespace halocline::scheme {

template <class N>
struct Transport {
  N volume;           ///< m³/s toward increasing x
  Sides<N> momentum;  ///< as the cell on each side feels it: they differ by the pressure jump

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.volume, b.volume);
    zip(visit, a.momentum, b.momentum);
  }
};

template <class N>
using Face = Layers<Transport<N>>;

/// Differences across a face, right minus left.
template <class N>
struct Jump {
  N area;
  N discharge;
  N momentum_flux;  ///< pressure included
};

/// The part of a jump that the central-upwind flux (eq. 36) sends left: (a⁺a⁻ΔW − a⁻ΔF)/(a⁺ − a⁻).
template <class N>
struct Upwinding {
  N of_state;
  N of_flux;
};

template <class N, class Real>
HALOCLINE_FN Upwinding<N> upwinding(const Sides<N>& speed, const Constants<Real>& k) {
  const N leftward = min(speed.left, N(-k.least_speed));
  const N rightward = max(speed.right, N(k.least_speed));
  const N of_flux = leftward / (leftward - rightward);
  return {-rightward * of_flux, of_flux};
}

/// The water in a face, as the means of its two sides.
template <class N>
struct Throat {
  N inverse_area;
  N width;
  N celerity;  ///< √(gA/σ)
  Layers<N> share;
};

template <class N, class Real>
HALOCLINE_FN Throat<N> throat_of(const Cell<N>& left, const Cell<N>& right,
                                 const Sides<Edge<N>>& edge, const Constants<Real>& k) {
  const Layers<N> areas = {edge.left.area.lower + edge.right.area.lower,
                           edge.left.area.upper + edge.right.area.upper};
  const N both = max(total(areas), N(k.least_area));
  const N inverse = reciprocal(both);
  const N widths = left.face_width.upper.right + right.face_width.upper.left;
  const N weight = N(k.gravity) * both;
  return {inverse + inverse,
          N(0.5) * widths,
          weight * reciprocal_sqrt(weight * max(widths, N(k.least_width))),
          {areas.lower * inverse, areas.upper * inverse}};
}

/// With implicit steps: the lower layer's share of the force that surface waves at a face exert on
/// the cell on each side. It is the cell's own share of the area, so that they speed both layers up
/// alike, except where the section makes the face's share differ, as at a toe or a sill. The face's
/// own share would tie the shear at every front to the surface waves, and a long step would then
/// be unstable or brake the front.
template <class N, class Real>
HALOCLINE_FN Sides<N> felt_shares(const Cell<N>& left, const Cell<N>& right,
                                  const Throat<N>& throat, const Constants<Real>& k) {
  const auto felt = [&](const Cell<N>& cell, N lower, N both) HALOCLINE_INLINE {
    // A dry cell is about to hold what the face does.
    const N share = (cell.area.lower + N(k.least_area) * throat.share.lower) *
                    reciprocal(total(cell.area) + N(k.least_area));
    const N by_section = (lower - share * both) * throat.inverse_area;
    return share + minmod(throat.share.lower - share, by_section, by_section);
  };
  return {felt(left, left.under.lower.right, left.under.upper.right),
          felt(right, right.under.lower.left, right.under.upper.left)};
}

/// With implicit steps: the `fan`, or range of internal wave speeds, at a face over which the lower
/// layer spills, such as a sill's crest. The speeds of the deep pool behind the crest would make
/// the flux pass several times the critical flow. So as the far side runs dry of the layer, the fan
/// narrows to 1.2 times the wave speed over the crest itself. A still pool then spills about as
/// much as it would over a broad-crested weir.
template <class N, class Real>
HALOCLINE_FN Sides<N> fan_over_crest(const Sides<N>& fan, const Cell<N>& left, const Cell<N>& right,
                                     const Sides<Edge<N>>& edge, const Throat<N>& throat, N deficit,
                                     const Constants<Real>& k) {
  const Sides<N> area = {edge.left.area.lower, edge.right.area.lower};
  const N least = min(area.left, area.right);
  const N most = max(area.left, area.right);
  // The water that stands behind the face, against that in it.
  const N pool = select(area.left > area.right, left.area.lower, right.area.lower);
  const auto spills = (N(4) * least < most) & (N(2) * most < pool) & (most > N(k.least_area));
  if (!any(spills)) return fan;
  const N inverse_most = reciprocal(max(most, N(k.least_area)));
  const N narrowing = select(
      spills, (N(1) - N(4) * least * inverse_most) * min(N(0.5) * pool * inverse_most - N(1), N(1)),
      N(0));
  const N width = max(left.face_width.lower.right + right.face_width.lower.left, N(k.least_width));
  const N celerity = N(1.2) * sqrt(deficit * N(k.gravity) * throat.share.upper * (least + most) *
                                   reciprocal(width));
  const N velocity =
      select(area.left > area.right, edge.left.velocity.lower, edge.right.velocity.lower);
  const Sides<N> own = {max(velocity - celerity, fan.left), min(velocity + celerity, fan.right)};
  return {fan.left + narrowing * (own.left - fan.left),
          fan.right + narrowing * (own.right - fan.right)};
}

/// One layer's flux on the left of a face, and its jumps.
template <class N>
struct Meeting {
  N discharge;
  N momentum_flux;
  N pressure;
  Jump<N> jump;
};

template <class N>
HALOCLINE_FN Meeting<N> meet(const Sides<N>& area, const Sides<N>& velocity, N head_jump,
                             N half_gravity) {
  const Sides<N> discharge = {area.left * velocity.left, area.right * velocity.right};
  N momentum_flux = discharge.left * velocity.left;
  const N pressure = half_gravity * (area.left + area.right) * head_jump;
  return {discharge.left,
          momentum_flux,
          pressure,
          {area.right - area.left, discharge.right - discharge.left,
           discharge.right * velocity.right + (pressure - momentum_flux)}};
}

/// Each layer's salinity at a face, as the mean of the two cells' over the water that they hold.
template <class N>
HALOCLINE_FN Layers<N> salinity_between(const Cell<N>& left, const Cell<N>& right) {
  const Layers<N> weight = {
      right.area.lower * reciprocal(max(left.area.lower + right.area.lower, N(tiny))),
      right.area.upper * reciprocal(max(left.area.upper + right.area.upper, N(tiny)))};
  return {left.salinity.lower + weight.lower * (right.salinity.lower - left.salinity.lower),
          left.salinity.upper + weight.upper * (right.salinity.upper - left.salinity.upper)};
}

template <class V, class N, class Real>
HALOCLINE_FN Layers<Meeting<N>> meet(const Sides<Edge<N>>& edge, N deficit,
                                     const Constants<Real>& k) {
  const N half_gravity(Real(0.5) * k.gravity);
  Layers<N> head_jump = {edge.right.head.lower - edge.left.head.lower,
                         edge.right.head.upper - edge.left.head.upper};
  if constexpr (V::salty) head_jump = heads(head_jump, deficit);
  return {meet(Sides<N>{edge.left.area.lower, edge.right.area.lower},
               Sides<N>{edge.left.velocity.lower, edge.right.velocity.lower}, head_jump.lower,
               half_gravity),
          meet(Sides<N>{edge.left.area.upper, edge.right.area.upper},
               Sides<N>{edge.left.velocity.upper, edge.right.velocity.upper}, head_jump.upper,
               half_gravity)};
}

template <class N>
struct Crossing {
  N volume;
  N momentum;
};

/// `crossing` plus the part of `jump` that runs left.
template <class N>
HALOCLINE_FN Crossing<N> upwind(const Crossing<N>& crossing, const Jump<N>& jump,
                                const Upwinding<N>& weight) {
  return {
      crossing.volume + weight.of_flux * jump.discharge + weight.of_state * jump.area,
      crossing.momentum + weight.of_flux * jump.momentum_flux + weight.of_state * jump.discharge};
}

/// The largest flux that may leave a cell through its right (`direction` 1) or left (−1) face.
/// The two faces' allowances sum to what the cell holds, so no area can turn negative, and in
/// resolved flow neither is reached.
template <class N, class Real>
HALOCLINE_FN N allowance(N area, N velocity, Real direction, const Pace<Real>& pace) {
  return area * (N(Real(0.5) * direction * pace.grid_speed) + N(0.5) * velocity);
}

/// The least and the greatest flux of each layer through the face between two cells.
template <class N, class Real>
HALOCLINE_FN Layers<Sides<N>> allowances(const Cell<N>& left, const Cell<N>& right,
                                         const Pace<Real>& pace) {
  return {{allowance(right.area.lower, right.velocity.lower, Real(-1), pace),
           allowance(left.area.lower, left.velocity.lower, Real(1), pace)},
          {allowance(right.area.upper, right.velocity.upper, Real(-1), pace),
           allowance(left.area.upper, left.velocity.upper, Real(1), pace)}};
}

template <class N>
HALOCLINE_FN N within(const Sides<N>& range, N value) {
  return clamp(value, range.left, range.right);
}

/// Water that an allowance holds back keeps its momentum too. A film would otherwise hand on more
/// momentum than it has, and could drive a puddle beside it ever faster.
template <class N>
HALOCLINE_FN Crossing<N> held_back(const Crossing<N>& crossing, const Sides<N>& allowed,
                                   const Sides<N>& velocity) {
  const N volume = within(allowed, crossing.volume);
  const N cut = volume - crossing.volume;
  return {volume, crossing.momentum + cut * select(cut < N(0), velocity.left, velocity.right)};
}

/// With implicit steps: how far `felt_shares` apply, from 0 where surface waves cross a quarter of
/// a cell in the step to 1 where they cross half. Short steps do not need them, and they would let
/// a film be driven by the other layer's water as that pours through to an outlet.
template <class N, class Real>
HALOCLINE_FN N long_step_share(const Cell<N>& left, const Cell<N>& right, const Throat<N>& throat,
                               const Constants<Real>& k, const Pace<Real>& pace) {
  const N depth = max(total(left.area) * left.inverse_width.upper,
                      total(right.area) * right.inverse_width.upper);
  const N courant_squared =
      N(square(pace.ratio)) * max(N(k.gravity) * depth, square(throat.celerity));
  return clamp((N(16) * courant_squared - N(1)) * N(1.0 / 3), N(0), N(1));
}

/// `left` and `right` are the cells beside the face, and `edge` their values at it.
///
/// The low-dissipation flux upwinds every jump at the speeds of internal waves. Only the jump of
/// the whole column, shared out in proportion to the layers' areas, gets those of surface waves.
/// An implicit step holds the volumes within their allowances later, once it has corrected them.
template <class V, class N, class Real>
HALOCLINE_FN Face<N> cross(const Cell<N>& left, const Cell<N>& right, const Sides<Edge<N>>& edge,
                           const Constants<Real>& k, const Pace<Real>& pace) {
  const Layers<N> beside = {left.area.lower + right.area.lower, left.area.upper + right.area.upper};
  const N deficit = buoyancy_in<V>(beside, salinity_between(left, right), k).deficit;
  Sides<N> speed = hull(left.speed, right.speed);
  Sides<N> fan = hull(left.internal_speed, right.internal_speed);
  const Throat<N> throat = throat_of(left, right, edge, k);
  Sides<N> handed_share = {N(0), N(0)};  // of the column's momentum flux, beyond the face's share
  // Before the jumps are found, which would otherwise have to wait in a GPU's registers.
  if constexpr (V::implicit) {
    const Sides<N> felt = felt_shares(left, right, throat, k);
    const N extent = long_step_share(left, right, throat, k, pace);
    handed_share = {extent * (felt.left - throat.share.lower),
                    extent * (felt.right - throat.share.lower)};
    // A crest or a shore beside deep water would otherwise be stiffer than a solve can follow.
    const N most = N(2) * throat.celerity;
    speed = {max(speed.left, fan.left - most), min(speed.right, fan.right + most)};
    fan = fan_over_crest(fan, left, right, edge, throat, deficit, k);
  }
  Layers<Meeting<N>> meeting = meet<V>(edge, deficit, k);
  const Jump<N>& lower = meeting.lower.jump;
  const Jump<N>& upper = meeting.upper.jump;
  Layers<Crossing<N>> crossing = {{meeting.lower.discharge, meeting.lower.momentum_flux},
                                  {meeting.upper.discharge, meeting.upper.momentum_flux}};
  Upwinding<N> weight = upwinding(speed, k);
  Sides<N> handed_down = {N(0), N(0)};  // momentum flux, from the upper layer to the lower
  if constexpr (V::flux == Flux::low_dissipation) {
    const Upwinding<N> internal = upwinding(fan, k);
    const Upwinding<N> extra = {weight.of_state - internal.of_state,
                                weight.of_flux - internal.of_flux};
    const Jump<N> column = {lower.area + upper.area, lower.discharge + upper.discharge,
                            lower.momentum_flux + upper.momentum_flux};
    const Crossing<N> shared = upwind(Crossing<N>{N(0), N(0)}, column, extra);
    const auto& [lower_share, upper_share] = throat.share;
    crossing = {{crossing.lower.volume + lower_share * shared.volume,
                 crossing.lower.momentum + lower_share * shared.momentum},
                {crossing.upper.volume + upper_share * shared.volume,
                 crossing.upper.momentum + upper_share * shared.momentum}};
    if constexpr (V::implicit) {
      const N leftward = upwind(Crossing<N>{N(0), N(0)}, column, weight).momentum;
      handed_down = {handed_share.left * leftward,
                     handed_share.right * (leftward - column.momentum_flux)};
    }
    weight = internal;
  }
  crossing = {upwind(crossing.lower, lower, weight), upwind(crossing.upper, upper, weight)};
  const Layers<Sides<N>> allowed = allowances(left, right, pace);
  const Layers<N> unheld = {crossing.lower.volume, crossing.upper.volume};
  crossing = {
      held_back(crossing.lower, allowed.lower, {left.velocity.lower, right.velocity.lower}),
      held_back(crossing.upper, allowed.upper, {left.velocity.upper, right.velocity.upper})};
  Face<N> face = {{crossing.lower.volume,
                   {crossing.lower.momentum, crossing.lower.momentum - meeting.lower.pressure}},
                  {crossing.upper.volume,
                   {crossing.upper.momentum, crossing.upper.momentum - meeting.upper.pressure}}};
  if constexpr (V::implicit) {
    face.lower.volume = unheld.lower;
    face.upper.volume = unheld.upper;
    Sides<N>& down = face.lower.momentum;
    Sides<N>& up = face.upper.momentum;
    down = {down.left + handed_down.left, down.right + handed_down.right};
    up = {up.left - handed_down.left, up.right - handed_down.right};
  }
  return face;
}

template <class N>
HALOCLINE_FN Layers<N> volumes(const Face<N>& face) {
  return {face.lower.volume, face.upper.volume};
}

template <class N>
HALOCLINE_FN void set_volumes(Face<N>& face, const Layers<N>& volume) {
  face.lower.volume = volume.lower;
  face.upper.volume = volume.upper;
}

/// The areas and discharges after a step of what crosses a cell's faces and acts inside it.
template <class N, class Real>
HALOCLINE_FN State<N> apply_fluxes(State<N> state, const Sides<Face<N>>& face,
                                   const Layers<N>& force, const Pace<Real>& pace) {
  const N ratio(pace.ratio);
  const auto& [left, right] = face;
  state.area = {state.area.lower - ratio * (right.lower.volume - left.lower.volume),
                state.area.upper - ratio * (right.upper.volume - left.upper.volume)};
  state.discharge = {state.discharge.lower - ratio * (right.lower.momentum.left -
                                                      left.lower.momentum.right + force.lower),
                     state.discharge.upper - ratio * (right.upper.momentum.left -
                                                      left.upper.momentum.right + force.upper)};
  return state;
}

}  // namespace halocline::scheme
