// Tributaries, outlets and intakes.
#pragma once

#include "scheme/cell.hpp"
#include "scheme/clock.hpp"
#include "scheme/signal.hpp"

namespace halocline::scheme {

/// What a step's side flows bring to one cell and ask of it, as areas.
template <class N>
struct Lateral {
  Layers<N> supply;
  Layers<N> salt;  ///< the supply times its salinity
  Layers<N> demand;

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.supply, b.supply);
    zip(visit, a.salt, b.salt);
    zip(visit, a.demand, b.demand);
  }
};

/// A side flow during one step. Plain data that a device can hold.
struct Side {
  double from;  ///< in cells from the left end
  double to;
  bool is_lower;
  SignalView inflow;
  SignalView salinity;
  int inflow_cursor = 0;
  int salinity_cursor = 0;
  double area = 0;  ///< that the step brings to a cell wholly within the stretch
  double salt = 0;

  HALOCLINE_FN void drive(const Ledger& ledger, const Step& step, double cell_length) {
    area = mean_of(inflow, ledger.time, step.end, inflow_cursor) * step.length /
           (cell_length * (to - from));
    salt = area > 0 ? area * mean_of(salinity, ledger.time, step.end, salinity_cursor) : 0;
  }

  /// The part of a cell that lies within the stretch.
  HALOCLINE_FN double overlap(int cell) const {
    return max(min(to, cell + 1.0) - max(from, double(cell)), 0.0);
  }

  template <class Real>
  HALOCLINE_FN void add_to(Lateral<Real>& lateral, double part) const {
    const Layers<double> share = {is_lower ? part : 0, is_lower ? 0 : part};
    const auto add = [&](Layers<Real>& sum, double amount) {
      sum = {sum.lower + Real(share.lower * amount), sum.upper + Real(share.upper * amount)};
    };
    add(lateral.supply, max(area, 0.0));
    add(lateral.salt, salt);
    add(lateral.demand, max(-area, 0.0));
  }
};

template <class Real>
HALOCLINE_FN Lateral<Real> lateral_of(const Side* sides, int count, int cell) {
  Lateral<Real> lateral{};
  for (int i = 0; i < count; ++i) {
    if (const double part = sides[i].overlap(cell); part > 0) sides[i].add_to(lateral, part);
  }
  return lateral;
}

/// Water enters with no speed along the channel, and leaves with its layer's speed and salinity.
/// Each layer makes up what the other cannot give.
template <class V, class N>
HALOCLINE_FN SideGains<N> apply_sides(State<N>& state, const Lateral<N>& lateral) {
  const auto& [supply, salt, demand] = lateral;
  const Layers<N> area = {state.area.lower + supply.lower, state.area.upper + supply.upper};
  const Layers<N> inverse = {reciprocal(max(area.lower, N(tiny))),
                             reciprocal(max(area.upper, N(tiny)))};
  const Layers<N> given = {min(demand.lower, area.lower), min(demand.upper, area.upper)};
  const Layers<N> unmet = {demand.lower - given.lower, demand.upper - given.upper};
  const Layers<N> spare = {area.lower - given.lower, area.upper - given.upper};
  const Layers<N> made_up = {min(unmet.upper, spare.lower), min(unmet.lower, spare.upper)};
  const Layers<N> taken = {given.lower + made_up.lower, given.upper + made_up.upper};

  state.area = {spare.lower - made_up.lower, spare.upper - made_up.upper};
  state.discharge = {state.discharge.lower * (N(1) - taken.lower * inverse.lower),
                     state.discharge.upper * (N(1) - taken.upper * inverse.upper)};
  SideGains<N> gains = {{supply.lower - taken.lower, supply.upper - taken.upper},
                        (unmet.upper - made_up.lower) + (unmet.lower - made_up.upper),
                        N(0)};
  if constexpr (V::salty) {
    Layers<N>& salinity = state.salinity;
    salinity = {salinity.lower + (salt.lower - supply.lower * salinity.lower) * inverse.lower,
                salinity.upper + (salt.upper - supply.upper * salinity.upper) * inverse.upper};
    gains.salt = total(salt) - (taken.lower * salinity.lower + taken.upper * salinity.upper);
  }
  return gains;
}

}  // namespace halocline::scheme
