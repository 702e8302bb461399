// The two ends of a channel: a ghost cell for the end cell's slopes, and the flux through the end.
// Periodic ends need neither. The right end is mirrored into a left one.
#pragma once

#include "scheme/end.hpp"
#include "scheme/open_end.hpp"
#include "scheme/update.hpp"

namespace halocline::scheme {

template <class Real>
HALOCLINE_FN Edge<Real> mirrored(Edge<Real> edge, bool mirror = true) {
  if (mirror) edge.velocity = {-edge.velocity.lower, -edge.velocity.upper};
  return edge;
}

template <class Real>
HALOCLINE_FN Cell<Real> mirrored(Cell<Real> cell, bool mirror = true) {
  if (mirror) {
    cell.velocity = {-cell.velocity.lower, -cell.velocity.upper};
    cell.under = {{cell.under.lower.right, cell.under.lower.left},
                  {cell.under.upper.right, cell.under.upper.left}};
    cell.face_width = {{cell.face_width.lower.right, cell.face_width.lower.left},
                       {cell.face_width.upper.right, cell.face_width.upper.left}};
    cell.speed = {-cell.speed.right, -cell.speed.left};
    cell.internal_speed = {-cell.internal_speed.right, -cell.internal_speed.left};
  }
  return cell;
}

template <class Real>
HALOCLINE_FN Transport<Real> mirrored(const Transport<Real>& transport, bool mirror) {
  if (!mirror) return transport;
  return {-transport.volume, {transport.momentum.right, transport.momentum.left}};
}

/// The constants with the buoyancy that holds at an end. The water outside stands in for a layer
/// that is dry inside. A reservoir keeps its full contrast however mixed the end cell is, or a
/// cell gone fresh would never let the sea in again.
template <class V, class Real, class Stored>
HALOCLINE_FN Constants<Real> constants_at(const End<Real, Stored>& end, const Cell<Real>& cell,
                                          Constants<Real> k) {
  if constexpr (V::salty) {
    Layers<Real> salinity = cell.salinity;
    if (end.is_driven()) {
      const Layers<Real> outside = end.outside_salinity();
      const Layers<Real> present = presence(cell, k);
      salinity = {outside.lower + present.lower * (salinity.lower - outside.lower),
                  outside.upper + present.upper * (salinity.upper - outside.upper)};
      const bool is_state = end.rule.type == EndType::state;
      if (is_state || end.rule.layers != LayerCondition::free) {
        salinity.lower = max(salinity.lower, outside.lower);
      }
      if (is_state || end.rule.layers == LayerCondition::reservoir) {
        salinity.upper = min(salinity.upper, outside.upper);
      }
    }
    k.buoyancy = buoyancy_of<V>(salinity, k);
  }
  return k;
}

/// The water that a `state` end holds outside, in the section of the end's face.
template <class V, class Real, class Stored>
HALOCLINE_FN Cell<Real> held_cell(const End<Real, Stored>& end, const Constants<Real>& k) {
  const auto line_at = [&](Real level) HALOCLINE_INLINE {
    const auto [area, width] = opening(end, level, k);
    return Waterline<Real>{level, width, 1 / width, 0, {area, area}, {width, width}};
  };
  const Layers<Waterline<Real>> line = {line_at(min(end.value.interface, end.value.surface)),
                                        line_at(end.value.surface)};
  const Real lower = line.lower.face_area.left;
  const Layers<Real> area = {lower, max(line.upper.face_area.left - lower, Real(0))};
  const Real inward = end.is_right ? -1 : 1;
  return describe<typename V::WithFixedDensities>(
      State<Real>{area,
                  {inward * end.value.lower * (end.rule.lower_is_velocity ? area.lower : 1),
                   inward * end.value.upper * (end.rule.upper_is_velocity ? area.upper : 1)}},
      line, k);
}

/// Of two slopes, the gentler if they agree in sign, and else none.
template <class Real>
HALOCLINE_FN Real gentler(Real a, Real b) {
  return minmod(a, b, a);
}

/// Extrapolates the surface and the mean velocity into the ghost cell. The interface's own slope is
/// left out, since it would grow at a boundary with no condition on the layers.
template <class Real>
HALOCLINE_FN Cell<Real> continued_cell(const Cell<Real>& first, const Cell<Real>& second,
                                       const Cell<Real>& third) {
  Cell<Real> ghost = first;
  ghost.under.lower.right = first.under.lower.left;
  ghost.under.upper.right = first.under.upper.left;
  if (!(min(first.under.upper.left, first.under.upper.right) > 0)) return ghost;

  const Real share = first.area.lower / (first.area.lower + first.area.upper);
  // No more than resolved flow could ask for: a steeper slope would choke the end or feed a jet.
  const Real most_gain = first.under.upper.left / 4;
  const Real most_speedup = (first.speed.right - first.speed.left) / 16;
  const Real gain = clamp(gentler(second.under.upper.left - first.under.upper.right,
                                  third.under.upper.left - second.under.upper.right),
                          -most_gain, most_gain);
  const Real speedup =
      clamp(share * gentler(second.velocity.lower - first.velocity.lower,
                            third.velocity.lower - second.velocity.lower) +
                (1 - share) * gentler(second.velocity.upper - first.velocity.upper,
                                      third.velocity.upper - second.velocity.upper),
            -most_speedup, most_speedup);
  ghost.under.lower.right = max(first.under.lower.left - share * gain, Real(0));
  ghost.under.upper.right = first.under.upper.left - gain;
  ghost.area = {ghost.under.lower.right, ghost.under.upper.right - ghost.under.lower.right};
  ghost.velocity = {first.velocity.lower - speedup, first.velocity.upper - speedup};
  return ghost;
}

/// Continues each layer's slope of salinity, but never past the value outside.
template <class Real, class Stored>
HALOCLINE_FN Layers<Real> continued_salinity(const End<Real, Stored>& end, const Cell<Real>& first,
                                             const Cell<Real>& second, const Constants<Real>& k) {
  const Layers<Real>& own = first.salinity;
  const Layers<Real> outside = end.outside_salinity();
  const Layers<Real> present = presence(second, k);
  return {own.lower - gentler(present.lower * (second.salinity.lower - own.lower),
                              own.lower - outside.lower),
          own.upper - gentler(present.upper * (second.salinity.upper - own.upper),
                              own.upper - outside.upper)};
}

/// The velocities beyond an `extrapolate` end. Where the section narrows inward, the flux drags the
/// end cell along with the faster water inside, and the end then draws in still more. Slowing the
/// ghost by as much offsets that. In a uniform channel or a uniform flow it is a plain copy.
template <class Real>
HALOCLINE_FN Layers<Real> extrapolated_velocity(const Cell<Real>& first, const Cell<Real>& second,
                                                const Constants<Real>& k) {
  const auto narrowing = [&](const Sides<Real>& face) HALOCLINE_INLINE {
    return max(face.left - face.right, Real(0)) / max(face.right, k.least_area);
  };
  const auto slowed = [&](bool is_lower) HALOCLINE_INLINE {
    const Layers<Sides<Real>> outer = face_areas(first);
    const Layers<Sides<Real>> inner = face_areas(second);
    const Real most =
        min(narrowing(layer_of(outer, is_lower)) + narrowing(layer_of(inner, is_lower)), Real(1));
    const Real own = layer_of(first.velocity, is_lower);
    return own - gentler(layer_of(second.velocity, is_lower) - own, most * own);
  };
  return {slowed(true), slowed(false)};
}

/// The cell beyond an end, from the three nearest inside, the end cell first.
template <class V, class Real, class Stored>
HALOCLINE_FN Cell<Real> ghost_cell(const End<Real, Stored>& end, const Cell<Real>& first,
                                   const Cell<Real>& second, const Cell<Real>& third,
                                   const Constants<Real>& k) {
  const bool flip = end.is_right;
  Cell<Real> ghost;
  if (end.rule.type == EndType::state) {
    ghost = mirrored(held_cell<V>(end, constants_at<V>(end, first, k)), flip);
  } else if (end.rule.type == EndType::open) {
    ghost = mirrored(
        continued_cell(mirrored(first, flip), mirrored(second, flip), mirrored(third, flip)), flip);
  } else {
    ghost = mirrored(first);
    if (end.rule.type == EndType::extrapolate) {
      const Layers<Real> velocity =
          extrapolated_velocity(mirrored(first, flip), mirrored(second, flip), k);
      ghost.velocity = {flip ? -velocity.lower : velocity.lower,
                        flip ? -velocity.upper : velocity.upper};
    }
  }
  if (V::salty && end.is_driven()) ghost.salinity = continued_salinity(end, first, second, k);
  return ghost;
}

/// One layer's flux through an `extrapolate` end: what it carries through the end cell's inner
/// face, but no more than the cell's own discharge, and less where the end is far smaller. Any more
/// would feed itself, even from still water.
/// `drag` is the flux's damping of the step in velocity to the ghost.
template <class Real>
HALOCLINE_FN Transport<Real> copy_outward(const Sides<Real>& face_area, Real area, Real velocity,
                                          Real drag, const Pace<Real>& pace) {
  const Real open = max(min(min(face_area.right, mean(face_area)), 2 * face_area.left), Real(0));
  const Real volume = max(open * velocity, allowance(area, velocity, Real(-1), pace));
  const Real momentum = volume * velocity - open * drag;
  return {volume, {momentum, momentum}};
}

/// What passes a left end. `outside` is its ghost.
template <class V, class Real, class Stored>
HALOCLINE_FN Passage<Real> find_passage(const End<Real, Stored>& end, const Cell<Real>& outside,
                                        const Cell<Real>& cell, const Sides<Edge<Real>>& edge,
                                        const Constants<Real>& k, const Pace<Real>& pace) {
  if (end.rule.type == EndType::open) return pass_open_end<V>(end, cell, edge.right, k, pace);
  Passage<Real> passage{};
  passage.reflection = {end.rule.type == EndType::wall, 1};
  if (end.rule.type == EndType::extrapolate) {
    const Layers<Sides<Real>> area = face_areas(cell);
    const Real damping =
        (V::flux == Flux::central_upwind ? cell.fastest : magnitude(cell.internal_speed)) / 2;
    passage.face = {copy_outward(area.lower, cell.area.lower, cell.velocity.lower,
                                 damping * (cell.velocity.lower - outside.velocity.lower), pace),
                    copy_outward(area.upper, cell.area.upper, cell.velocity.upper,
                                 damping * (cell.velocity.upper - outside.velocity.upper), pace)};
  } else {
    passage.face = cross<V>(outside, cell, edge, k, pace);
    if (end.rule.type == EndType::wall) passage.face.lower.volume = passage.face.upper.volume = 0;
  }
  passage.fastest = outside.fastest;
  if constexpr (V::implicit) {
    passage.slow = magnitude(outside.internal_speed);
    passage.resolved = resolved_speed(outside);
  }
  return passage;
}

/// An end's face in one stage, and its part in an implicit correction.
template <class Real>
struct EndFace {
  Face<Real> face;
  Gate<Real> gate;
  Anchor<Real> anchor;
  Real lower_share;  ///< of the correction to the volumes
};

/// The flux through an end in one stage, before `gate_end` and `settle_end`. `end_edge` is the end
/// cell's edge there. The ghost's speeds, which bound the end cell's velocities, become those at
/// the end.
template <class V, class Real, class Stored>
HALOCLINE_FN EndFace<Real> pass_end(const End<Real, Stored>& end, Cell<Real>& ghost,
                                    const Cell<Real>& end_cell, const Edge<Real>& end_edge,
                                    const Constants<Real>& member_k, const Pace<Real>& pace,
                                    EndTally& tally, Peaks<double>& peak) {
  const bool flip = end.is_right;
  const Constants<Real> k = constants_at<V>(end, end_cell, member_k);
  const Real deficit = k.buoyancy.deficit;
  const Cell<Real> cell = mirrored(end_cell, flip);
  const Cell<Real> outside = mirrored(ghost, flip);
  Sides<Edge<Real>> edge;
  edge.right = mirrored(end_edge, flip);
  if constexpr (V::salty) edge.right.head = heads(edge.right.head, deficit);
  const bool is_state = end.rule.type == EndType::state;
  edge.left = is_state ? Edge<Real>{outside.area, outside.velocity,
                                    heads(above(end.bed, outside.level), deficit)}
                       : mirrored(edge.right);
  EndFace<Real> result{};
  const Passage<Real> passage =
      find_passage<typename V::WithFixedDensities>(end, outside, cell, edge, k, pace);

  tally.shortfall += passage.shortfall;
  ghost.fastest = passage.fastest;
  result.face = {mirrored(passage.face.lower, flip), mirrored(passage.face.upper, flip)};
  if constexpr (V::implicit) {
    peak.raise(Peaks<Real>{passage.resolved * k.inverse_cell_length, passage.fastest, 0});
    ghost.internal_speed = {-passage.slow, passage.slow};
    result.lower_share = passage.lower_share;
    result.anchor = {passage.reflection.holds_discharge, 0, passage.reflection.openness};
  } else {
    peak.rate = max(double(passage.fastest * k.inverse_cell_length), peak.rate);
  }
  return result;
}

/// With implicit steps, completes what `pass_end` has found with the end's part in the correction.
/// It is a function of its own so that a GPU need not hold both cells in registers throughout.
template <class V, class Real, class Stored>
HALOCLINE_FN void gate_end(const End<Real, Stored>& end, const Cell<Real>& ghost,
                           const Cell<Real>& end_cell, const Edge<Real>& end_edge,
                           const Constants<Real>& k, const Pace<Real>& pace,
                           EndFace<Real>& passing) {
  if constexpr (V::implicit) {
    const Cell<Real> cell = mirrored(end_cell, end.is_right);
    Cell<Real> outside = mirrored(ghost, end.is_right);
    Sides<Edge<Real>> edge = {end_edge, end_edge};  // of which only the areas matter
    if (end.rule.type == EndType::state) {
      edge.left.area = outside.area;
    } else {
      outside.face_width.upper.right = cell.face_width.upper.left;
    }
    passing.gate = find_gate(outside, cell, edge, k, pace);
    passing.gate.felt.left = passing.gate.felt.right;
    if (end.rule.type != EndType::open) passing.lower_share = passing.gate.lower_share;
    passing.anchor.own *= impedance(passing.gate, k);
  }
}

/// Corrects what passes an end if the step is implicit, finds its salinity, and adds both to
/// `tally`. `cell` and `salt_slope` are the end cell's.
template <class V, class Real, class Stored>
HALOCLINE_FN Settled<Real> settle_end(const End<Real, Stored>& end, const EndFace<Real>& passing,
                                      Real correction, const Cell<Real>& cell,
                                      const Layers<Real>& salt_slope, const Pace<Real>& pace,
                                      EndTally& tally) {
  // The outside is a cell that holds any amount, at one salinity.
  Cell<Real> outside = cell;
  outside.area = {Real(HUGE_VAL), Real(HUGE_VAL)};
  outside.velocity = {0, 0};
  if (end.is_driven()) outside.salinity = end.outside_salinity();
  const Cell<Real> left = end.is_right ? cell : outside;
  const Cell<Real> right = end.is_right ? outside : cell;

  Settled<Real> settled = {volumes(passing.face), {}};
  if constexpr (V::implicit) {
    const Real imposed = settled.volume.lower;
    settled.volume = corrected_volumes(settled.volume, passing.lower_share, correction,
                                       allowances(left, right, pace));
    if (end.rule.type == EndType::open && end.rule.layers == LayerCondition::lower_inflow) {
      settled.volume.lower = imposed;
    }
  }
  const Real inward = end.is_right ? -1 : 1;
  tally.inflow.lower += inward * settled.volume.lower;
  tally.inflow.upper += inward * settled.volume.upper;
  if constexpr (V::salty) {
    const Layers<Real> none = {0, 0};
    settled.salinity = crossing_salinity(
        settled.volume, left, right,
        {end.is_right ? salt_slope : none, end.is_right ? none : salt_slope}, pace);
    tally.salt += inward * (double(settled.volume.lower) * settled.salinity.lower +
                            double(settled.volume.upper) * settled.salinity.upper);
  }
  return settled;
}

/// The values at the ends of one layer's dispersion chain, of which `whole` is the merged link.
/// Salt disperses through an end that names its salinity, and is added to that end's tally.
template <class Real, class Stored>
HALOCLINE_FN Sides<Real> solve_dispersion_ends(const Link<Real>& whole, bool is_lower,
                                               const Sides<End<Real, Stored>>& end,
                                               const Pace<Real>& pace, EndTally& left,
                                               EndTally& right) {
  const auto anchor_of = [&](const End<Real, Stored>& one) HALOCLINE_INLINE {
    const Layers<bool>& named = one.rule.names_salinity;
    return Anchor<Real>{is_lower ? named.lower : named.upper,
                        is_lower ? one.value.lower_salinity : one.value.upper_salinity, 0};
  };
  const Sides<Anchor<Real>> anchor = {anchor_of(end.left), anchor_of(end.right)};
  const Sides<Real> value = solve_ends(whole, anchor, end.left.rule.type == EndType::periodic);
  const Sides<Real> gained = intake(whole, value);
  if (anchor.left.is_fixed) left.salt += gained.left * pace.grid_speed;
  if (anchor.right.is_fixed) right.salt += gained.right * pace.grid_speed;
  return value;
}

}  // namespace halocline::scheme
