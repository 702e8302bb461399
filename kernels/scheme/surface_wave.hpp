// The whole column at an open end, across the surface wave that enters the channel there.
// Velocities and discharges are positive inward.
#pragma once

#include "scheme/end.hpp"

namespace halocline::scheme {

/// Both layers together, at the end's face.
template <class Real>
struct Column {
  Real area;
  Real discharge;
  Real rise;  ///< of the surface, over its level just inside
  Real celerity;
  bool is_held = false;     ///< whether the surface is the one asked for
  bool is_imposed = false;  ///< whether the discharge is
};

/// The water just inside the end.
template <class Real>
struct Inside {
  Real area;
  Real discharge;
  Real velocity;
  Real surface;
  Real width;
  Real celerity;
};

/// √(gA/σ), with one slow operation in place of two: a GPU's block waits for its ends.
template <class Real>
HALOCLINE_FN Real celerity_in(Real area, Real width, const Constants<Real>& k) {
  const Real weight = k.gravity * area;
  return weight * reciprocal_sqrt(max(weight * width, Real(tiny)));
}

/// The most that can leave: critical flow, or the flow as it is if that is faster.
template <class Real>
HALOCLINE_FN Column<Real> free_outfall(const Inside<Real>& in) {
  const Real slowing = clamp((2 * in.celerity - in.velocity) / (3 * in.celerity), Real(0), Real(1));
  const Real area = in.area * square(slowing);
  return {area, area * min(-slowing * in.celerity, in.velocity), (area - in.area) / in.width,
          slowing * in.celerity};
}

/// Holds the surface, as far as the flow lets it: u − 2c comes from inside, water enters at no
/// more than critical speed, and a level under a critical or faster outflow has no effect.
template <class Real>
HALOCLINE_FN Column<Real> hold_surface(const Inside<Real>& in, Real surface,
                                       const Opening<Real>& opening, const Constants<Real>& k) {
  const Real rise = surface - in.surface;
  const Real celerity = celerity_in(opening.area, opening.width, k);
  const Real velocity =
      min(in.velocity + 2 * k.gravity * rise / (celerity + in.celerity), celerity);
  const Column<Real> held = {opening.area, opening.area * velocity, rise, celerity, true};
  const bool swept_out = in.velocity + in.celerity < 0;
  const bool holds = rise > 0 ? !swept_out || held.discharge > in.discharge
                              : !swept_out && velocity + celerity > 0;
  return holds ? held : free_outfall(in);
}

/// The level at a radiating boundary. It equals `surface` when the discharge is `mean_inflow`, and
/// otherwise departs by `openness` times an outgoing wave's height: 0 holds the level, and 1
/// reflects nothing.
template <class Real>
HALOCLINE_FN Real yielding_surface(const Inside<Real>& in, Real surface,
                                   const Opening<Real>& opening, Real mean_inflow, Real openness,
                                   const Constants<Real>& k) {
  const Real width = max(in.width, opening.width);
  const Real celerity = max(in.celerity, celerity_in(opening.area, width, k));
  const Real velocity = clamp(in.velocity, -celerity / 2, celerity / 2);
  const Real outgoing = celerity - velocity;
  return in.surface +
         (openness * (mean_inflow - in.discharge) + width * outgoing * (surface - in.surface)) /
             (width * (outgoing + openness * (celerity + velocity)));
}

/// The width at which `discharge` would be critical, if that is deeper than the water inside.
/// Froude's number squared goes as depth⁻³ in a box and depth⁻⁵ in a V, hence the fourth root.
template <class Real, class Stored>
HALOCLINE_FN Real critical_width(const End<Real, Stored>& end, const Inside<Real>& in,
                                 Real discharge, const Constants<Real>& k) {
  if (discharge <= in.area * in.celerity) return in.width;
  Real depth = max(in.surface - end.bed, 1 / k.inverse_fading_depth);
  Opening<Real> section = opening(end, end.bed + depth, k);
  for (int i = 0; i < 5; ++i) {
    const Real area = max(section.area, k.least_area);
    depth *= sqrt(
        clamp(discharge / (area * celerity_in(area, section.width, k)), Real(1e-2), Real(1e2)));
    section = opening(end, end.bed + depth, k);
  }
  return section.width;
}

/// Imposes the discharge, or as much of a withdrawal as can leave. The area is at least critical,
/// which is what lets a river into a dry or steep channel.
template <class Real, class Stored>
HALOCLINE_FN Column<Real> impose_inflow(const End<Real, Stored>& end, const Inside<Real>& in,
                                        Real inflow, const Constants<Real>& k) {
  if (inflow < 0) {
    const Column<Real> outfall = free_outfall(in);
    if (inflow < outfall.discharge) return outfall;
  }
  const Real inverse_width = 1 / critical_width(end, in, inflow, k);
  const Real critical_speed =
      max(cube_root(abs(inflow) * k.gravity * inverse_width), k.least_speed);
  const Real wave_speed = max(in.celerity + max(in.velocity, -in.celerity / 2), critical_speed);
  const Real area =
      max(in.area + (inflow - in.discharge) / wave_speed, abs(inflow) / critical_speed);
  return {area,  inflow, (area - in.area) * inverse_width, max(in.celerity, critical_speed),
          false, true};
}

/// The momentum flux that `column` lacks. Only a wave that enters the channel can hold an outflow
/// back, and across it the flux rises by its speed times the discharge held back. The states above
/// come from weak waves and miss that in a fast outflow, whose water would then leave its momentum
/// behind and drive what stays ever faster.
template <class Real>
HALOCLINE_FN Real missing_thrust(const Inside<Real>& in, const Column<Real>& column,
                                 const Constants<Real>& k) {
  if (in.velocity >= -in.celerity / 2 || column.discharge < in.discharge) return 0;
  const Real flux = square(column.discharge) / max(column.area, k.least_area) +
                    k.gravity / 2 * (column.area + in.area) * column.rise;
  return max(in.discharge * in.velocity - flux, Real(0));
}

}  // namespace halocline::scheme
