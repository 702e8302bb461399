// Carries a member's water from one channel into the next, when works begin or end.
#pragma once

#include <algorithm>
#include <limits>

#include "loading.hpp"

namespace halocline {

/// The time of the member's first change after `time`; infinite if there is none.
inline double next_change(const Member& member, double time) {
  const auto next = std::ranges::upper_bound(member.changes, time, {}, &Change::time);
  return next == member.changes.end() ? std::numeric_limits<double>::infinity() : next->time;
}

/// The water of a cell whose section goes from `before` to `after`. Works take days, so they raise
/// no wave: the levels stay, and so do the discharges, unless the water is all but shut out. A film
/// only marks the old bed, and is not deepened by a cut under it.
inline scheme::State<double> resettled(scheme::State<double> water,
                                       const scheme::Table<double>& before,
                                       const scheme::Table<double>& after,
                                       const scheme::Constants<double>& k) {
  const auto line = scheme::waterlines(before, water.area, k);
  const auto refilled = [&](double area, const scheme::Waterline<double>& top) {
    const scheme::Sides<double> faces = after.face_areas(top.level);
    const double under = (faces.left + faces.right) / 2;
    return area > k.thin_depth * top.width ? under : std::min(under, area);
  };
  const double lower = refilled(water.area.lower, line.lower);
  const double both = std::max(refilled(total(water.area), line.upper), lower);
  const bool has_upper = water.area.upper > k.thin_depth * line.upper.width;
  const scheme::Layers<double> area =
      has_upper ? scheme::Layers<double>{lower, both - lower}
                : scheme::Layers<double>{lower, std::min(water.area.upper, both - lower)};
  const auto kept = [](double from, double to) { return from > 2 * to ? 2 * to / from : 1; };
  water.discharge = {water.discharge.lower * kept(water.area.lower, area.lower),
                     water.discharge.upper * kept(water.area.upper, area.upper)};
  water.area = area;
  return water;
}

/// Moves `state` from the channel `before` into that of its own time, and enters the water and salt
/// that this displaces in its ledger. At time 0 a spin-up ends, and the accounts are opened anew.
inline void apply_change(const Member& member, const Geometry& before, MemberState& state) {
  scheme::Ledger& ledger = state.ledger;
  if (ledger.time == 0) {
    ledger = {.rate = ledger.rate, .steps = ledger.steps, .mean_inflow = ledger.mean_inflow};
    std::ranges::fill(state.corrected, 0);
  }
  const Geometry& after = *member.geometry_at(ledger.time);
  const auto k = scheme::make_constants<double>(member.settings);
  const double length = member.settings.cell_length;
  for (int cell = 0; cell < after.cells(); ++cell) {
    if (before.table(cell).rows == after.table(cell).rows) continue;
    const auto old = state_of<double>(state, cell);
    const auto water = resettled(old, before.table(cell), after.table(cell), k);
    set_state(state, cell, water);
    const scheme::Layers<double> gain = {length * (water.area.lower - old.area.lower),
                                         length * (water.area.upper - old.area.upper)};
    ledger.side_volume.lower += gain.lower;
    ledger.side_volume.upper += gain.upper;
    ledger.displaced_volume -= total(gain);
    ledger.salt_inflow += gain.lower * old.salinity.lower + gain.upper * old.salinity.upper;
  }
}

}  // namespace halocline
