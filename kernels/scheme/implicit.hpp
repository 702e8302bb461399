// The implicit correction that frees the step from surface waves.
//
// The explicit fluxes alone would change a cell's surface and velocities by some amount. The true
// changes also drive a share θ of the first-order upwind flux of surface waves, in which a cell and
// its left or right face are related by
//   q = θA·δū ∓ Z(δη − δη*),   with Z = θσc and c = √(gA/σ) at the face.
// Here q corrects the face's discharge, δη and δη* are the changes of level in the cell and at the
// face, and δū is the cell's change of velocity, with each layer weighted by its share of that
// face. Eliminating the cells leaves a chain for q. The correction is a flux, so it conserves
// volume, and it vanishes in a steady flow.
#pragma once

#include "scheme/chain.hpp"
#include "scheme/flux.hpp"
#include "scheme/side_flow.hpp"

namespace halocline::scheme {

/// How a face takes part in the correction.
template <class N>
struct Gate {
  N admittance;   ///< Z; zero where the step resolves the surface waves
  N lag;          ///< θA/Z = c/g
  N lower_share;  ///< of the volume
  Sides<N> felt;  ///< as `felt_shares` gives them

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.admittance, b.admittance);
    zip(visit, a.lag, b.lag);
    zip(visit, a.lower_share, b.lower_share);
    zip(visit, a.felt, b.felt);
  }
};

/// θ = ½ would centre the step in time, but the explicit flux is of second order and this one of
/// first. At the Courant number C a uniform channel is stable for θ ≥ 0.625 − 0.5/C, and sections
/// that change need some room above that. Any more would damp the tide.
template <class N, class Real>
HALOCLINE_FN Gate<N> find_gate(const Cell<N>& left, const Cell<N>& right,
                               const Sides<Edge<N>>& edge, const Constants<Real>& k,
                               const Pace<Real>& pace) {
  const Throat<N> throat = throat_of(left, right, edge, k);
  // A pool that all stands against this face sloshes up to twice as fast as the face's waves would
  // cross a full cell, so its correction must set in at shorter steps.
  const N leverage = (left.under.upper.right + right.under.upper.left) *
                     reciprocal(max(total(left.area) + total(right.area), N(k.least_area)));
  const N sloshing = min(min(leverage, N(2)) * throat.celerity, N(2 * pace.grid_speed));
  // In a trench between two wide cells, the face's own waves are the fastest.
  const N speed = max(max(left.fastest, right.fastest), max(throat.celerity, sloshing));
  const N unpredicted = unpredicted_speed(speed, pace);
  const N theta_speed =
      max(N(0.7) * unpredicted - N(Real(0.5) * pace.grid_speed), N(0.53) * unpredicted);
  // The flux damps a face's waves at no more than twice their own speed.
  return {min(theta_speed, N(2 * 0.7) * throat.celerity) * throat.width,
          throat.celerity * N(1 / k.gravity), throat.share.lower,
          felt_shares(left, right, throat, k)};
}

/// 1/Z, kept finite.
template <class N, class Real>
HALOCLINE_FN N impedance(const Gate<N>& gate, const Constants<Real>& k) {
  return reciprocal(max(gate.admittance, N(k.least_width * k.least_speed)));
}

/// What the explicit part of a step adds to a cell's total area, and to each discharge.
template <class N>
struct Drift {
  N area;
  Layers<N> discharge;
};

template <class V, class N, class Real>
HALOCLINE_FN Drift<N> find_drift(const State<N>& state, const Sides<Face<N>>& face,
                                 const Layers<N>& force, const Sources<N>& sources,
                                 const Constants<Real>& k, const Pace<Real>& pace) {
  const State<N> moved = apply_fluxes(State<N>{{N(0), N(0)}, state.discharge}, face, force, pace);
  const Layers<N> slowed =
      slow_discharges(moved.discharge, sources, buoyancy_in<V>(state.area, state.salinity, k));
  return {total(moved.area),
          {slowed.lower - state.discharge.lower, slowed.upper - state.discharge.upper}};
}

/// Adds the side flows, as if all that they ask for were there.
template <class N, class Real>
HALOCLINE_FN Drift<N> with_sides(const Drift<N>& drift, const Cell<N>& cell,
                                 const Lateral<N>& lateral, const Constants<Real>& k) {
  const Layers<N> present = presence(cell, k);
  const N demand = total(lateral.demand);
  const N from_lower =
      present.lower * lateral.demand.lower + (N(1) - present.upper) * lateral.demand.upper;
  return {drift.area + (total(lateral.supply) - demand),
          {drift.discharge.lower - from_lower * cell.velocity.lower,
           drift.discharge.upper - (demand - from_lower) * cell.velocity.upper}};
}

/// A cell's δū at each face: `unaided`, plus `own` times g·lag·q there, plus `across` times that at
/// the other face.
template <class N>
struct Response {
  Sides<N> unaided;
  Sides<N> own;
  N across;

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.unaided, b.unaided);
    zip(visit, a.own, b.own);
    zip(visit, a.across, b.across);
  }
};

/// A face's pressure acts on the layers by their shares of it, against friction. Where the two
/// faces are shared differently, as at a toe or a sill, surface waves so drive the shear too, and
/// a long step is stable only if the solve knows it.
template <class N, class Real>
HALOCLINE_FN Response<N> find_response(const Cell<N>& cell, const Drift<N>& drift,
                                       const Sides<Gate<N>>& gate, const Sources<N>& sources,
                                       const Constants<Real>& k, const Pace<Real>& pace) {
  const Layers<N> left = {gate.left.felt.right, N(1) - gate.left.felt.right};
  const Layers<N> right = {gate.right.felt.left, N(1) - gate.right.felt.left};
  const Layers<N> inverse = {reciprocal(max(cell.area.lower, N(k.least_area))),
                             reciprocal(max(cell.area.upper, N(k.least_area)))};
  const auto dot = [](const Layers<N>& a, const Layers<N>& b)
                       HALOCLINE_INLINE { return a.lower * b.lower + a.upper * b.upper; };
  const auto speedup = [&](const Layers<N>& impulse) HALOCLINE_INLINE {
    return Layers<N>{impulse.lower * inverse.lower, impulse.upper * inverse.upper};
  };
  const Layers<N> drifted = speedup(drift.discharge);
  const Sides<N> free = {dot(left, drifted), dot(right, drifted)};

  // The symmetric matrix that turns the pressures at the two faces into δū at both.
  const N ratio(pace.ratio);
  const Layers<N> by_left = slow_velocities(speedup(left), sources);
  const Layers<N> by_right = slow_velocities(speedup(right), sources);
  const Sides<N> own = {ratio * dot(left, by_left), ratio * dot(right, by_right)};
  const N across = N(0.5) * ratio * (dot(left, by_right) + dot(right, by_left));
  const N determinant = max(own.left * own.right - square(across), N(0));

  const Sides<N> stiffness = {N(k.gravity) * gate.left.admittance * square(gate.left.lag),
                              N(k.gravity) * gate.right.admittance * square(gate.right.lag)};
  const Sides<N> held = {own.left + determinant * stiffness.right,
                         own.right + determinant * stiffness.left};
  const N scale = reciprocal(N(1) + held.left * stiffness.left + own.right * stiffness.right);
  return {{scale * (free.left + stiffness.right * (own.right * free.left - across * free.right)),
           scale * (free.right + stiffness.left * (own.left * free.right - across * free.left))},
          {scale * held.left, scale * held.right},
          scale * across};
}

/// The cell's part of the tridiagonal system. Its two equations give the change of level δη* at the
/// left face, and −δη* at the right.
template <class N, class Real>
HALOCLINE_FN Link<N> surface_link(const Cell<N>& cell, const Drift<N>& drift,
                                  const Sides<Gate<N>>& gate, const Response<N>& response,
                                  const Constants<Real>& k, const Pace<Real>& pace) {
  const Sides<N> lag = {gate.left.lag, gate.right.lag};
  const N gravity(k.gravity);
  const N rise = drift.area * cell.inverse_width.upper;
  const N across = gravity * response.across * (lag.left * lag.right);
  return {N(pace.ratio) * cell.inverse_width.upper + across,
          {impedance(gate.left, k) - (gravity * response.own.left * square(lag.left) + across),
           impedance(gate.right, k) - (gravity * response.own.right * square(lag.right) + across)},
          {lag.left * response.unaided.left - rise, lag.right * response.unaided.right + rise}};
}

/// A cell's `force` with the pressure of the correction added, given q at its faces.
template <class N, class Real>
HALOCLINE_FN Layers<N> corrected_force(const Layers<N>& force, const Sides<Gate<N>>& gate,
                                       const Response<N>& response, const Sides<N>& correction,
                                       const Constants<Real>& k) {
  const auto& [left, right] = gate;
  const Sides<N> celerity = {N(k.gravity) * left.lag, N(k.gravity) * right.lag};
  const Sides<N> pull = {celerity.left * correction.left, celerity.right * correction.right};
  const Sides<N> speedup = {
      response.unaided.left + response.own.left * pull.left + response.across * pull.right,
      response.unaided.right + response.own.right * pull.right + response.across * pull.left};
  const Sides<N> pressure = {
      celerity.left * (left.admittance * left.lag) * speedup.left - pull.left,
      celerity.right * (right.admittance * right.lag) * speedup.right - pull.right};
  const Sides<N> lower = {left.felt.right * pressure.left, right.felt.left * pressure.right};
  return {force.lower + (lower.left + lower.right),
          force.upper + ((pressure.left - lower.left) + (pressure.right - lower.right))};
}

/// A face's volumes with q shared out between them, within their allowances. What one layer cannot
/// pass is given to the other, since the column's discharge is what the solve counted on.
template <class N>
HALOCLINE_FN Layers<N> corrected_volumes(const Layers<N>& volume, N lower_share, N correction,
                                         const Layers<Sides<N>>& allowed) {
  const N wanted_lower = volume.lower + lower_share * correction;
  const N lower = within(allowed.lower, wanted_lower);
  const N wanted_upper = volume.upper + (N(1) - lower_share) * correction + (wanted_lower - lower);
  const N upper = within(allowed.upper, wanted_upper);
  return {within(allowed.lower, lower + (wanted_upper - upper)), upper};
}

/// The change in a cell's depth over a step, as a share of that depth. The correction is linear, so
/// the clock keeps this small.
template <class N, class Real>
HALOCLINE_FN N relative_change(const State<N>& before, const State<N>& after, N inverse_width,
                               const Constants<Real>& k) {
  const N area = total(before.area);
  return abs(total(after.area) - area) * inverse_width *
         reciprocal(max(area * inverse_width, N(k.resolved_depth)));
}

}  // namespace halocline::scheme
