#pragma once

#include <cmath>

#include "loading.hpp"

namespace halocline {

/// Where a member failed, judged from its last good state: the cell with the fastest waves.
inline int failed_cell(const Member& member, const MemberState& state) {
  const auto k = scheme::make_constants<double>(member.settings);
  const Geometry& geometry = *member.geometry_at(state.ledger.time);
  using V = scheme::Compiled<scheme::Flux::central_upwind>;
  int fastest = 0;
  double fastest_rate = 0;
  for (int i = 0; i < geometry.cells(); ++i) {
    const auto cell = state_of<double>(state, i);
    const auto line = scheme::waterlines(geometry.table(i), cell.area, k);
    const double rate = wave_rate<V>(scheme::describe<V>(cell, line, k), k);
    if (!std::isfinite(rate + checksum<V>(cell) + total(cell.salinity))) return i;
    if (rate > fastest_rate) {
      fastest = i;
      fastest_rate = rate;
    }
  }
  return fastest;
}

}  // namespace halocline
