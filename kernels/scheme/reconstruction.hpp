// From cell means to the values at a cell's two faces.
#pragma once

#include "scheme/sources.hpp"

namespace halocline::scheme {

/// A cell's values at one of its faces.
template <class N>
struct Edge {
  Layers<N> area;
  Layers<N> velocity;
  /// The level whose slope drives each layer: εw₁ + rw₂, and w₂. A salty variant keeps w₁ and w₂,
  /// since both sides of a face must weigh them with one ε.
  Layers<N> head;

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.area, b.area);
    zip(visit, a.velocity, b.velocity);
    zip(visit, a.head, b.head);
  }
};

template <class N>
struct Profile {
  Sides<Edge<N>> edge;
  Layers<N> force;  ///< ∫ gA ∂ₓ(head) over the cell, and the like of salinity and wind
  Layers<N> salt_slope = {};  ///< the rise in salinity from the centre to the right face
};

/// ½·minmod(α·behind, (behind + ahead)/2, α·ahead), as in eq. 40.
template <class N, class Real>
HALOCLINE_FN N half_slope(N behind, N ahead, const Constants<Real>& k) {
  return N(k.half_limiter) * minmod(behind, ahead, (behind + ahead) * N(k.inverse_twice_limiter));
}

template <class N, class Real>
HALOCLINE_FN Layers<N> half_slopes(const Layers<N>& left, const Layers<N>& centre,
                                   const Layers<N>& right, const Constants<Real>& k) {
  return {half_slope(centre.lower - left.lower, right.lower - centre.lower, k),
          half_slope(centre.upper - left.upper, right.upper - centre.upper, k)};
}

/// Limits the area between two neighbours' flat levels, measured in the face that they share. A
/// face's area so stays between two areas of its own section: it is never negative, the two faces
/// average to the cell's area, a pond stays level, and a film lies parallel to a slope.
template <class N, class Real>
HALOCLINE_FN N half_slope_under(const Sides<N>& left, const Sides<N>& centre, const Sides<N>& right,
                                const Constants<Real>& k) {
  return half_slope(centre.left - left.right, right.left - centre.right, k);
}

/// From a cell's centre to its right face, the change in the area under each level beyond what the
/// change of section gives. To the left face it is the negative.
template <bool rectangular, class N, class Real>
HALOCLINE_FN Layers<N> half_slopes_under(const Cell<N>& left, const Cell<N>& cell,
                                         const Cell<N>& right, const Constants<Real>& k) {
  if (!rectangular && k.reconstruction == Reconstruction::areas) {
    const Layers<N> area = stacked(half_slopes(left.area, cell.area, right.area, k));
    return {area.lower - N(0.5) * (cell.under.lower.right - cell.under.lower.left),
            area.upper - N(0.5) * (cell.under.upper.right - cell.under.upper.left)};
  }
  return {half_slope_under(left.under.lower, cell.under.lower, right.under.lower, k),
          half_slope_under(left.under.upper, cell.under.upper, right.under.upper, k)};
}

/// A neighbour counts as far as it holds the layer, so a dry one's salinity stays out.
template <class N, class Real>
HALOCLINE_FN Layers<N> salt_slopes(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right,
                                   const Constants<Real>& k) {
  const Layers<N> behind = presence(left, k);
  const Layers<N> ahead = presence(right, k);
  return {half_slope(behind.lower * (cell.salinity.lower - left.salinity.lower),
                     ahead.lower * (right.salinity.lower - cell.salinity.lower), k),
          half_slope(behind.upper * (cell.salinity.upper - left.salinity.upper),
                     ahead.upper * (right.salinity.upper - cell.salinity.upper), k)};
}

template <class N>
HALOCLINE_FN Layers<N> heads(const Layers<N>& level, N deficit) {
  return {level.upper + deficit * (level.lower - level.upper), level.upper};
}

/// A level under a face's bed counts as the bed, so that a drop pulls only on water that is there.
template <class N>
HALOCLINE_FN Layers<N> above(N bed, const Layers<N>& level) {
  return {max(level.lower, bed), max(level.upper, bed)};
}

/// A face's areas once the levels have risen by `rise`, where it has the widths `width`.
template <class N>
HALOCLINE_FN Layers<N> risen(const Layers<N>& area, const Layers<N>& rise, const Layers<N>& width) {
  const N lower = rise.lower * width.lower;
  return {max(area.lower + lower, N(0)),
          max(area.upper + (rise.upper * width.upper - lower), N(0))};
}

/// What acts on a cell's layers beside their heads and friction, in the sense of `Profile::force`.
template <class N>
struct Push {
  bool acts = false;
  Layers<N> force = {};
};

template <class V, class N, class Real>
HALOCLINE_FN Push<N> find_push(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right,
                               const Sources<N>& sources, const Constants<Real>& k,
                               const Pace<Real>& pace) {
  Push<N> push;
  if constexpr (V::salty) push = {true, density_force(left, cell, right, sources.depth, k)};
  if (V::with_extras && k.length_over_density != 0) [[unlikely]] {
    const Layers<N> wind = wind_force<V>(cell, k, pace);
    push = {true, {push.force.lower - wind.lower, push.force.upper - wind.upper}};
  }
  return push;
}

/// Half a step's change in a cell.
template <class N>
struct Prediction {
  Layers<N> gain;      ///< in area
  Layers<N> velocity;  ///< after it
};

/// The part of a surface wave's `speed` that an implicit step leaves to the solve: none while the
/// wave crosses less than one cell in the step, and all once it crosses two.
template <class N, class Real>
HALOCLINE_FN N unpredicted_speed(N speed, const Pace<Real>& pace) {
  return clamp(N(2) * (speed - N(pace.grid_speed)), N(0), speed);
}

/// The mean of the fastest waves at a cell's two faces, weighted by the faces' areas. A shallow
/// cell with a narrow way into deep water so keeps its predictor: its wide face gets no implicit
/// correction to stand in for it.
template <class N, class Real>
HALOCLINE_FN N speed_at_faces(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right,
                              const Constants<Real>& k) {
  const Sides<N>& area = cell.under.upper;
  return (area.left * max(left.fastest, cell.fastest) +
          area.right * max(right.fastest, cell.fastest)) *
         reciprocal(max(area.left + area.right, N(k.least_area)));
}

/// Takes the unpredicted share of the whole column's change out of a prediction.
template <class N, class Real>
HALOCLINE_FN Prediction<N> without_surface_waves(const Prediction<N>& whole, const Cell<N>& cell,
                                                 N speed, const Constants<Real>& k,
                                                 const Pace<Real>& pace) {
  const N scale = unpredicted_speed(speed, pace) *
                  reciprocal(max(total(cell.area), N(k.least_area)) * max(speed, N(k.least_speed)));
  const Layers<N> weight = {scale * cell.area.lower, scale * cell.area.upper};
  const N gain = total(whole.gain);
  const N speedup = weight.lower * (whole.velocity.lower - cell.velocity.lower) +
                    weight.upper * (whole.velocity.upper - cell.velocity.upper);
  return {{whole.gain.lower - weight.lower * gain, whole.gain.upper - weight.upper * gain},
          {whole.velocity.lower - speedup, whole.velocity.upper - speedup}};
}

/// The MUSCL–Hancock predictor, from the cell's own slopes and forces.
template <class V, class N, class Real>
HALOCLINE_FN Prediction<N> predict(const Cell<N>& cell, const Sides<Layers<N>>& area,
                                   const Layers<N>& velocity_slope, const Layers<N>& head_slope,
                                   const Push<N>& push, const Sources<N>& sources,
                                   const Constants<Real>& k, const Pace<Real>& pace) {
  const Layers<N>& velocity = cell.velocity;
  const N half_ratio(Real(0.5) * pace.ratio);
  Prediction<N> half;
  half.gain = {half_ratio * (area.left.lower * (velocity.lower - velocity_slope.lower) -
                             area.right.lower * (velocity.lower + velocity_slope.lower)),
               half_ratio * (area.left.upper * (velocity.upper - velocity_slope.upper) -
                             area.right.upper * (velocity.upper + velocity_slope.upper))};
  Layers<N> braking = {velocity.lower * velocity_slope.lower + N(k.gravity) * head_slope.lower,
                       velocity.upper * velocity_slope.upper + N(k.gravity) * head_slope.upper};
  if (push.acts) {
    braking = {braking.lower +
                   N(0.5) * push.force.lower * reciprocal(max(cell.area.lower, N(k.least_area))),
               braking.upper +
                   N(0.5) * push.force.upper * reciprocal(max(cell.area.upper, N(k.least_area)))};
  }
  if constexpr (V::with_sources) {
    const N twice_ratio(2 * pace.ratio);
    const Layers<N> after = slow_velocities(Layers<N>{velocity.lower - twice_ratio * braking.lower,
                                                      velocity.upper - twice_ratio * braking.upper},
                                            sources);
    half.velocity = {N(0.5) * (velocity.lower + after.lower),
                     N(0.5) * (velocity.upper + after.upper)};
  } else {
    half.velocity = {velocity.lower - N(pace.ratio) * braking.lower,
                     velocity.upper - N(pace.ratio) * braking.upper};
  }
  return half;
}

/// The edges at the start of the stage (central-upwind), or half a step later (low-dissipation).
///
/// `rectangular` only saves work, where the three cells are one `Rectangle`.
template <class V, bool rectangular = false, class N, class Real>
HALOCLINE_FN Profile<N> reconstruct(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right,
                                    const Sides<N>& bed, const Sources<N>& sources, Push<N> push,
                                    const Constants<Real>& k, const Pace<Real>& pace) {
  const N deficit = buoyancy_in<V>(cell.area, cell.salinity, k).deficit;
  const Layers<N> under_slope = half_slopes_under<rectangular>(left, cell, right, k);
  const Layers<N> level_slope = {under_slope.lower * cell.inverse_width.lower,
                                 under_slope.upper * cell.inverse_width.upper};
  const Layers<N> velocity_slope = half_slopes(left.velocity, cell.velocity, right.velocity, k);
  const N twice_upper = cell.area.upper + cell.area.upper;
  const Sides<N> upper_flat =
      rectangular ? Sides<N>{cell.area.upper, cell.area.upper} : face_areas(cell).upper;
  const N upper_slope = under_slope.upper - under_slope.lower;
  Sides<Layers<N>> area = {{cell.under.lower.left - under_slope.lower,
                            clamp(upper_flat.left - upper_slope, N(0), twice_upper)},
                           {cell.under.lower.right + under_slope.lower,
                            clamp(upper_flat.right + upper_slope, N(0), twice_upper)}};
  Layers<N> velocity = cell.velocity;
  Layers<N> level = cell.level;

  if constexpr (V::flux == Flux::low_dissipation) {
    Prediction<N> half =
        predict<V>(cell, area, velocity_slope, heads(level_slope, deficit), push, sources, k, pace);
    if constexpr (V::implicit) {
      half = without_surface_waves(half, cell, speed_at_faces(left, cell, right, k), k, pace);
    }
    const Layers<N> rise = {half.gain.lower * cell.inverse_width.lower,
                            total(half.gain) * cell.inverse_width.upper};
    area = {
        risen(area.left, rise, Layers<N>{cell.face_width.lower.left, cell.face_width.upper.left}),
        risen(area.right, rise,
              Layers<N>{cell.face_width.lower.right, cell.face_width.upper.right})};
    level = {level.lower + rise.lower, level.upper + rise.upper};
    velocity = half.velocity;
  }

  const Sides<Layers<N>> edge_level = {
      above(bed.left, Layers<N>{level.lower - level_slope.lower, level.upper - level_slope.upper}),
      above(bed.right,
            Layers<N>{level.lower + level_slope.lower, level.upper + level_slope.upper})};
  const Layers<N> centre = heads(level, deficit);
  const Sides<Layers<N>> head = {heads(edge_level.left, deficit), heads(edge_level.right, deficit)};
  Profile<N> profile = {
      {{area.left,
        {velocity.lower - velocity_slope.lower, velocity.upper - velocity_slope.upper},
        V::salty ? edge_level.left : head.left},
       {area.right,
        {velocity.lower + velocity_slope.lower, velocity.upper + velocity_slope.upper},
        V::salty ? edge_level.right : head.right}},
      {N(k.gravity) * (area.right.lower * (head.right.lower - centre.lower) +
                       area.left.lower * (centre.lower - head.left.lower)),
       N(k.gravity) * (area.right.upper * (head.right.upper - centre.upper) +
                       area.left.upper * (centre.upper - head.left.upper))}};
  if (push.acts) {
    profile.force = {profile.force.lower + push.force.lower,
                     profile.force.upper + push.force.upper};
  }
  if constexpr (V::salty) profile.salt_slope = salt_slopes(left, cell, right, k);
  return profile;
}

/// The same, with the push that `find_push` gives.
template <class V, bool rectangular = false, class N, class Real>
HALOCLINE_FN Profile<N> reconstruct(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right,
                                    const Sides<N>& bed, const Sources<N>& sources,
                                    const Constants<Real>& k, const Pace<Real>& pace) {
  return reconstruct<V, rectangular>(left, cell, right, bed, sources,
                                     find_push<V>(left, cell, right, sources, k, pace), k, pace);
}

}  // namespace halocline::scheme
