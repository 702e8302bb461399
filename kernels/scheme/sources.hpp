// Friction, entrainment and mixing. Their coefficients are found once per step, from its first
// state.
#pragma once

#include "scheme/salt.hpp"

namespace halocline::scheme {

/// A friction law: the accelerations are
///   du₁/dt = −bed₁u₁ + r·interface·(u₂ − u₁)/A₁,   du₂/dt = −bed₂u₂ − interface·(u₂ − u₁)/A₂.
template <class N>
struct Resistance {
  Layers<N> bed;  ///< 1/s
  N interface;    ///< m²/s
  N rate;         ///< 1/s that the step must resolve
};

/// One step of friction and entrainment in one cell.
template <class N>
struct Sources {
  /// Friction is implicit: each new velocity is `own`·its old one + `other`·the other layer's.
  /// The weights are positive and sum to at most 1, so it never reverses a flow, however stiff.
  Layers<N> own;
  Layers<N> other;
  N entrained;           ///< area that passes from the upper layer to the lower
  N lifted = {};         ///< area that passes the other way
  Layers<N> depth = {};  ///< as `mean_depths` gives it

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.own, b.own);
    zip(visit, a.other, b.other);
    zip(visit, a.entrained, b.entrained);
    zip(visit, a.lifted, b.lifted);
    zip(visit, a.depth, b.depth);
  }
};

/// What the laws need to know of a cell's section.
template <class N>
struct Wetting {
  N interface_width;
  Layers<N> perimeter;  ///< under the interface and under the surface
  Layers<N> moment;     ///< likewise

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.interface_width, b.interface_width);
    zip(visit, a.perimeter, b.perimeter);
    zip(visit, a.moment, b.moment);
  }
};

template <class N>
HALOCLINE_FN Wetting<N> wetting(const Layers<Waterline<N>>& line) {
  return {line.lower.width,
          {line.lower.perimeter, line.upper.perimeter},
          {line.lower.moment, line.upper.moment}};
}

/// R^(−4/3) from 1/R.
template <class N>
HALOCLINE_FN N roughness(N inverse_radius) {
  return square(inverse_radius * reciprocal_cbrt(max(inverse_radius, N(1e-20))));
}

/// Manning's law on the bed and walls that each layer touches, and quadratic drag between them.
template <class N, class Real>
HALOCLINE_FN Resistance<N> perimeter_friction(const Cell<N>& cell, const Wetting<N>& wet,
                                              const Layers<N>& inverse_area, N manning,
                                              const Constants<Real>& k) {
  const Layers<N> present = presence(cell, k);
  const N upper_perimeter = max(wet.perimeter.upper - present.lower * wet.perimeter.lower, N(0));
  const N weight = N(k.gravity) * square(manning);
  return {{weight * abs(cell.velocity.lower) * roughness(wet.perimeter.lower * inverse_area.lower),
           weight * abs(cell.velocity.upper) * roughness(upper_perimeter * inverse_area.upper)},
          N(k.interface_friction) * wet.interface_width * present.lower * present.upper *
              abs(cell.velocity.upper - cell.velocity.lower),
          N(0)};
}

/// The paper's law (eq. 5 and 6), which scales with g·|Q₁A₁ + Q₂A₂|/(A·R^(4/3)), and its limit 5τ_f
/// on the step (eq. 59). That limit ignores the shallowest water, where it would stall a dry front.
/// Friction is implicit, so the limit serves accuracy only, and is not allowed to outweigh the
/// waves far.
template <class N, class Real>
HALOCLINE_FN Resistance<N> published_friction(const Cell<N>& cell, const Wetting<N>& wet,
                                              const Layers<N>& inverse_area, N manning, N ratio,
                                              const Constants<Real>& k) {
  const N inverse_total =
      reciprocal(max(cell.area.lower + cell.area.upper, N(k.thin_depth) * wet.interface_width));
  const N flow = N(k.gravity) * inverse_total *
                 abs(square(cell.area.lower) * cell.velocity.lower +
                     square(cell.area.upper) * cell.velocity.upper);
  const N rough = roughness(wet.perimeter.upper * inverse_total);
  const N largest_manning = max(manning, N(k.interface_friction));
  return {{square(manning) * flow * rough * inverse_area.lower, N(0)},
          N(square(k.interface_friction)) * flow * rough,
          min(N(5) * ratio * square(largest_manning) * flow * inverse_total *
                  min(rough, N(k.largest_resolved_roughness)),
              N(k.largest_friction_rate))};
}

/// Area per second gained by the lower layer: k·G²/(G² + 5) times σ₁|u₁ − u₂| (`interface`) or
/// (A₁/σ₁)|u₁| (`published`). It fades as a square, or a trace of a layer would grow from nothing.
template <class N, class Real>
HALOCLINE_FN N entrainment(const Cell<N>& cell, const Wetting<N>& wet, N ratio,
                           const Constants<Real>& k) {
  const Fraction<N> froude =
      froude_squared(celerities(N(k.gravity), cell.area, cell.inverse_width), cell.velocity, ratio);
  const N excess = max(froude.numerator, N(0));
  const N efficiency =
      N(k.entrainment_coefficient) * excess *
      reciprocal(excess + N(5) * froude.denominator + N(square(square(k.least_speed))));
  const Layers<N> present = presence(cell, k);
  if (k.entrainment == EntrainmentLaw::published) {
    return efficiency * square(present.upper) * cell.area.lower * cell.inverse_width.lower *
           abs(cell.velocity.lower);
  }
  return efficiency * square(present.lower * present.upper) * wet.interface_width *
         abs(cell.velocity.upper - cell.velocity.lower);
}

/// Area lost by the upper layer for each unit that the lower gains.
template <class Real>
HALOCLINE_FN Real entrainment_loss(const Constants<Real>& k) {
  return k.entrainment == EntrainmentLaw::published ? k.buoyancy.ratio : Real(1);
}

/// Also raises `rate`, the cell's wave rate, to max(rate + τ_e, 5τ_f): eq. 57 and 58.
template <class V, class N, class Real>
HALOCLINE_FN Sources<N> find_sources(const Cell<N>& cell, const Wetting<N>& wet, N manning,
                                     const Constants<Real>& k, const Pace<Real>& pace, N& rate) {
  const N thin_area = N(k.thin_depth) * wet.interface_width;
  const Layers<N> inverse_area = {reciprocal(max(cell.area.lower, thin_area)),
                                  reciprocal(max(cell.area.upper, thin_area))};
  const Buoyancy<N> buoyancy = buoyancy_in<V>(cell.area, cell.salinity, k);
  const N step(pace.step);
  Sources<N> sources = {{N(1), N(1)}, {N(0), N(0)}, N(0)};
  if (k.entrainment != EntrainmentLaw::none) {
    const N gain = entrainment(cell, wet, buoyancy.ratio, k);
    sources.entrained = step * gain;
    rate = rate + N(entrainment_loss(k)) * gain *
                      min(inverse_area.upper, cell.inverse_width.lower * N(1 / k.resolved_depth));
  }
  if constexpr (V::salty) {
    sources.depth = mean_depths(cell, wet.moment, inverse_area);
    if (k.mixing.lower > 0 || k.mixing.upper > 0) {
      const Layers<N> speed = mixing_speeds(cell, buoyancy.deficit, k);
      sources.lifted = step * wet.interface_width * speed.lower;
      sources.entrained = sources.entrained + step * wet.interface_width * speed.upper;
    }
  }
  if (k.friction != FrictionLaw::none) {
    const Resistance<N> resistance =
        k.friction == FrictionLaw::perimeter
            ? perimeter_friction(cell, wet, inverse_area, manning, k)
            : published_friction(cell, wet, inverse_area, manning, buoyancy.ratio, k);
    const N drag = step * resistance.interface;
    const Layers<N> pull = {buoyancy.ratio * drag * inverse_area.lower, drag * inverse_area.upper};
    const Layers<N> hold = {N(1) + step * resistance.bed.lower, N(1) + step * resistance.bed.upper};
    const N inverse_determinant =
        reciprocal(hold.lower * (hold.upper + pull.upper) + pull.lower * hold.upper);
    sources.own = {(hold.upper + pull.upper) * inverse_determinant,
                   (hold.lower + pull.lower) * inverse_determinant};
    sources.other = {pull.lower * inverse_determinant, pull.upper * inverse_determinant};
    rate = max(rate, resistance.rate);
  }
  return sources;
}

template <class N>
HALOCLINE_FN Layers<N> slow_velocities(const Layers<N>& velocity, const Sources<N>& sources) {
  return {sources.own.lower * velocity.lower + sources.other.lower * velocity.upper,
          sources.own.upper * velocity.upper + sources.other.upper * velocity.lower};
}

/// Friction, on discharges. The drag between the layers conserves Q₁ + rQ₂.
template <class N>
HALOCLINE_FN Layers<N> slow_discharges(const Layers<N>& discharge, const Sources<N>& sources,
                                       const Buoyancy<N>& buoyancy) {
  const auto& [lower, upper] = discharge;
  return {sources.own.lower * lower + buoyancy.ratio * sources.other.upper * upper,
          sources.own.upper * upper + buoyancy.inverse_ratio * sources.other.lower * lower};
}

/// Entrains into a lower layer of fixed density, and returns the area that was there to take.
template <class N, class Real>
HALOCLINE_FN N entrain(State<N>& state, Layers<N> velocity, N area, const Constants<Real>& k) {
  const N gained = min(state.area.upper, area);
  const N lost = N(entrainment_loss(k)) * gained;
  N gained_velocity = velocity.upper;
  if (k.entrainment == EntrainmentLaw::published) gained_velocity = velocity.lower;
  state.area = {state.area.lower + gained, state.area.upper - lost};
  state.discharge = {state.discharge.lower + gained * gained_velocity,
                     state.discharge.upper - lost * velocity.upper};
  return gained;
}

/// The wind's force on each layer of a cell, over that layer's density. It passes to the lower
/// layer as the upper thins. It fades with the last of the water, and in a puddle whose downwind
/// face is dry: nothing there could resist it.
template <class V, class N, class Real>
HALOCLINE_FN Layers<N> wind_force(const Cell<N>& cell, const Constants<Real>& k,
                                  const Pace<Real>& pace) {
  const N scale = cell.inverse_width.upper * N(k.inverse_fading_depth);
  const N on_upper = min(cell.area.upper * scale, N(1));
  const N on_both = min(total(cell.area) * scale, N(1));
  const N downwind = pace.wind_stress > 0 ? cell.under.upper.right : cell.under.upper.left;
  const N way_out = min(N(2) * downwind * reciprocal(max(total(cell.area), N(k.least_area))), N(1));
  const N force =
      N(pace.wind_stress * k.length_over_density) * way_out * reciprocal(cell.inverse_width.upper);
  const Layers<N> light =
      V::salty ? Layers<N>{lightness(cell.salinity.lower, k), lightness(cell.salinity.upper, k)}
               : Layers<N>{N(k.buoyancy.ratio), N(1)};
  return {force * (on_both - on_upper) * light.lower, force * on_upper * light.upper};
}

}  // namespace halocline::scheme
