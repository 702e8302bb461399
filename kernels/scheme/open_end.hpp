// The flux through an open end, seen from the left end. The whole column is settled first, across
// the fast surface wave that enters; then the layers, across the slow internal one. The discharges
// so found cross the end as they are, with no numerical diffusion.
#pragma once

#include "scheme/internal_wave.hpp"
#include "scheme/surface_wave.hpp"

namespace halocline::scheme {

template <class Real, class Stored>
HALOCLINE_FN Inside<Real> look_inside(const End<Real, Stored>& end, const Edge<Real>& edge,
                                      const Constants<Real>& k) {
  const Real area = edge.area.lower + edge.area.upper;
  const Real discharge =
      edge.area.lower * edge.velocity.lower + edge.area.upper * edge.velocity.upper;
  const Real width = opening(end, edge.head.upper, k).width;
  return {area,
          discharge,
          discharge / max(area, k.least_area),
          edge.head.upper,
          width,
          max(celerity_in(area, width, k), k.least_speed)};
}

/// How much of an arriving surface wave the end lets out: 0 holds the level, and 1 reflects
/// nothing. Where the flow is critical at the mouth, the interface rises with the inflow, and a
/// rigidly held surface would then feed the channel's seiche. A real sea holds the lower layer's
/// head instead, which for quick changes is the same as letting out the share √ε of the wave.
template <class Real>
HALOCLINE_FN Real openness(const EndRule& rule, const Constants<Real>& k) {
  if (rule.column == ColumnCondition::radiating_surface) return 1;
  return rule.opens_on_reservoir() ? sqrt(k.buoyancy.deficit) : 0;
}

template <class Real, class Stored>
HALOCLINE_FN Column<Real> settle_column(const End<Real, Stored>& end, const Inside<Real>& in,
                                        const Constants<Real>& k) {
  if (end.rule.column == ColumnCondition::inflow)
    return impose_inflow(end, in, end.value.inflow, k);
  Real surface = max(end.value.surface, end.bed);
  if (const Real yield = openness(end.rule, k); yield > 0) {
    // The linear theory knows no bounds where the end is all but dry.
    const Real highest = 2 * max(surface, in.surface) - end.bed;
    surface =
        clamp(yielding_surface(in, surface, opening(end, surface, k), end.mean_inflow, yield, k),
              end.bed, highest);
  }
  return hold_surface(in, surface, opening(end, surface, k), k);
}

/// The layers' shares of the column if it had the reservoir's interface. The sea beyond a critical
/// mouth is all lower water.
template <class Real, class Stored>
HALOCLINE_FN Layers<Real> reservoir_shares(const End<Real, Stored>& end, const Inside<Real>& in,
                                           const Column<Real>& column, const Constants<Real>& k) {
  const Real surface =
      end.rule.column == ColumnCondition::inflow ? in.surface + column.rise : end.value.surface;
  if (end.rule.layers == LayerCondition::critical || end.value.interface >= surface) return {1, 0};
  const Real share =
      min(opening(end, end.value.interface, k).area / max(column.area, k.least_area), Real(1));
  return {share, 1 - share};
}

/// The shear at an end with no condition on the layers, where the column has `area` and
/// `discharge`. It makes the lower layer's discharge continue that through the end cell's inner
/// face. Where the section changes, to copy the shear itself would feed the flow, even from still
/// water.
template <class V, class Real>
HALOCLINE_FN Real continued_shear(const Cell<Real>& cell, Real area,
                                  const Stratification<Real>& edge, Real discharge,
                                  const Constants<Real>& k) {
  // A face's exchange flow is its shear times A₁A₂/A. No more is copied than the cell's own mean.
  const Layers<Real> under = {cell.under.lower.right, cell.under.upper.right};
  const Real inner_share = under.lower / max(under.upper, k.least_area);
  const Real inner = inner_share * max(under.upper - under.lower, Real(0));
  const Real outer = area * edge.share.lower * edge.share.upper;
  const Real copied = min(inner, (inner + outer) / 2);
  // Each layer keeps half of its share of the net flow at least, so that it can be flushed out.
  const Real shift =
      clamp(inner_share - edge.share.lower, -edge.share.lower / 2, edge.share.upper / 2);
  // Implicit steps damp internal waves less, so they never raise the shear to match.
  return (edge.shear * copied + shift * discharge) /
         max(outer, max(V::implicit ? copied : copied / 2, k.least_area));
}

template <class Real>
struct Delivery {
  Layers<Real> discharge;
  Real shortfall;
};

/// Shares the column's discharge out, where one layer makes up what the other cannot give.
/// `least` is the most that each can lose.
template <class Real, class Stored>
HALOCLINE_FN Delivery<Real> deliver_total(const End<Real, Stored>& end,
                                          const Stratification<Real>& layers,
                                          const Layers<Real>& least, const Column<Real>& column) {
  const Real total = max(column.discharge, least.lower + least.upper);
  const Real wanted =
      layers.share.lower * (total + column.area * layers.share.upper * layers.shear);
  const Real lower = max(min(wanted, total - least.upper), least.lower);
  return {{lower, max(total - lower, least.upper)},
          end.rule.column == ColumnCondition::inflow ? total - end.value.inflow : 0};
}

/// Gives each layer its own discharge, or as much of a withdrawal as is there and as a free outfall
/// would pass. If that changes the total, `column` is settled again.
template <class Real, class Stored>
HALOCLINE_FN Delivery<Real> deliver_each(const End<Real, Stored>& end, const Inside<Real>& in,
                                         const Layers<Real>& least, Column<Real>& column,
                                         const Constants<Real>& k) {
  const bool total_is_imposed = end.rule.column == ColumnCondition::inflow;
  const Real lower = max(end.value.lower, least.lower);
  const Layers<Real> asked = {end.value.lower, total_is_imposed ? end.value.inflow - end.value.lower
                                                                : column.discharge - lower};
  Layers<Real> given = {lower, max(asked.upper, least.upper)};
  if (given.upper > asked.upper ||
      (total_is_imposed && (lower > asked.lower || column.discharge > end.value.inflow))) {
    const Real total = given.lower + given.upper;
    column = impose_inflow(end, in, total, k);
    if (column.discharge > total) {
      const Layers<Real> leaving = {min(given.lower, Real(0)), min(given.upper, Real(0))};
      const Real cut = (column.discharge - total) / (leaving.lower + leaving.upper);
      given = {given.lower + cut * leaving.lower, given.upper + cut * leaving.upper};
    }
  }
  return {given, given.lower - asked.lower + (total_is_imposed ? given.upper - asked.upper : 0)};
}

/// The momentum flux of each layer as the end cell feels it. `inside` and `outside` are the layers
/// before and after the internal wave, whose own step in the surface carries none of the column's.
/// `mean` is the column's velocity.
template <class Real>
HALOCLINE_FN Layers<Real> open_momentum(const Edge<Real>& edge, const Column<Real>& column,
                                        Real mean, const Layers<Real>& inside,
                                        const Layers<Real>& outside, const Layers<Real>& discharge,
                                        Real shear_limit, const Constants<Real>& k) {
  const Layers<Real> area = {inside.lower * column.area, inside.upper * column.area};
  const Real shear = edge.velocity.lower - edge.velocity.upper;
  const Layers<Real> velocity = {mean + inside.upper * shear, mean - inside.lower * shear};
  const Layers<Real> carried = {area.lower * square(velocity.lower),
                                area.upper * square(velocity.upper)};
  const Layers<Real> rise =
      heads(Layers<Real>{inside.lower * column.rise, column.rise}, k.buoyancy.deficit);

  // A layer drawn through a sliver of the end does not take more momentum with it than a wave can.
  const Real slowest = min(mean, min(velocity.lower, velocity.upper)) - shear_limit;
  const Real fastest = max(mean, max(velocity.lower, velocity.upper)) + shear_limit;
  const Layers<Real> crossing = {
      clamp(discharge.lower / max(outside.lower * column.area, k.least_area), slowest, fastest),
      clamp(discharge.upper / max(outside.upper * column.area, k.least_area), slowest, fastest)};
  const Real path = (inside.lower + outside.lower) / 2;
  const Real buoyancy = column.area * square(shear_limit) * path * (outside.lower - inside.lower);
  const Real exchange = (1 - path) * (discharge.lower * crossing.lower - carried.lower + buoyancy) -
                        path * (discharge.upper * crossing.upper - carried.upper);
  return {carried.lower + k.gravity / 2 * (area.lower + edge.area.lower) * rise.lower + exchange,
          carried.upper + k.gravity / 2 * (area.upper + edge.area.upper) * rise.upper - exchange};
}

template <class V, class Real, class Stored>
HALOCLINE_FN Passage<Real> pass_open_end(const End<Real, Stored>& end, const Cell<Real>& cell,
                                         const Edge<Real>& edge, const Constants<Real>& k,
                                         const Pace<Real>& pace) {
  const EndRule& rule = end.rule;
  const Inside<Real> in = look_inside(end, edge, k);
  Column<Real> column = settle_column(end, in, k);
  Real inverse_area = 1 / max(column.area, k.least_area);
  const Real mean = column.discharge * inverse_area;

  // What enters a dry end is upper water, unless the end's condition on the layers says otherwise.
  const bool wet = in.area > k.least_area;
  const Stratification<Real> inside = {
      {wet ? edge.area.lower / in.area : 0, wet ? edge.area.upper / in.area : 1},
      edge.velocity.lower - edge.velocity.upper};
  // Area over the interface's width has no bound in a V without lower water, hence the cap.
  const Real internal_depth = min(column.area * cell.inverse_width.lower,
                                  4 * max(in.surface + column.rise - end.bed, Real(0)));
  const Real shear_limit =
      max(sqrt(k.buoyancy.deficit * k.gravity * internal_depth), k.least_speed);

  Stratification<Real> layers = inside;
  if (rule.opens_on_reservoir()) {
    layers = meet_reservoir(inside, reservoir_shares(end, in, column, k), mean, shear_limit);
    if (column.is_held) {
      // The surface is held beyond the internal wave's step in it, not before.
      // That step is kept within half the depth, which a film with any shear could far exceed.
      const Real most = square(column.celerity) / 2;
      const Real head =
          clamp(layers.momentum_flux(shear_limit) - inside.momentum_flux(shear_limit), -most, most);
      column.rise += head / k.gravity;
      column.discharge += column.area * head / max(column.celerity, shear_limit);
    }
  } else if (rule.layers == LayerCondition::free) {
    layers.shear = continued_shear<V>(cell, in.area, inside, column.discharge, k);
  }

  const Layers<Real> least = {allowance(cell.area.lower, cell.velocity.lower, Real(-1), pace),
                              allowance(cell.area.upper, cell.velocity.upper, Real(-1), pace)};
  Delivery<Real> delivery;
  if (rule.layers == LayerCondition::lower_inflow) {
    const Real area = column.area;
    delivery = deliver_each(end, in, least, column, k);
    if (column.area != area) inverse_area = 1 / max(column.area, k.least_area);
    layers.share = shares_for_flows(inside,
                                    Layers<Real>{delivery.discharge.lower * inverse_area,
                                                 delivery.discharge.upper * inverse_area},
                                    shear_limit);
  } else {
    delivery = deliver_total(end, layers, least, column);
  }

  const Layers<Real>& discharge = delivery.discharge;
  Layers<Real> momentum = open_momentum(edge, column, column.discharge * inverse_area, inside.share,
                                        layers.share, discharge, shear_limit, k);
  const Real thrust = missing_thrust(in, column, k);
  momentum = {momentum.lower + inside.share.lower * thrust,
              momentum.upper + inside.share.upper * thrust};
  Passage<Real> passage{};
  passage.face = {{discharge.lower, {momentum.lower, momentum.lower}},
                  {discharge.upper, {momentum.upper, momentum.upper}}};
  passage.shortfall = delivery.shortfall;
  passage.fastest = abs(mean) + column.celerity;
  if constexpr (V::implicit) {
    Real internal = sqrt(k.buoyancy.deficit) * column.celerity / 2;
    if (rule.layers != LayerCondition::free) {
      // A layer that is thicker at the boundary than its cell's mean responds faster to what is
      // imposed there, by up to a factor of two.
      const Real leverage = max(edge.area.lower / max(cell.area.lower, k.least_area),
                                edge.area.upper / max(cell.area.upper, k.least_area));
      internal = max(internal, min(leverage, Real(2)) * shear_limit *
                                   sqrt(max(inside.share.lower * inside.share.upper, Real(0))));
    }
    passage.slow = abs(mean) + internal;
    passage.resolved = resolved_speed(passage.slow, abs(mean), column.celerity);
    passage.reflection = {rule.column == ColumnCondition::inflow || column.is_imposed,
                          column.is_held ? openness(rule, k) : 1};
    passage.lower_share = rule.layers == LayerCondition::lower_inflow ? 0 : layers.share.lower;
  }
  return passage;
}

}  // namespace halocline::scheme
