#include "analysis/diagnostics.hpp"

#include <algorithm>

namespace halocline::analysis {
namespace {

double value_in(std::span<const double> field, int cell) {
  return field.empty() ? 0 : field[cell];
}

}  // namespace

Reading reading_of(const MemberState& state, int cell) {
  return {{state.area.lower[cell], state.area.upper[cell]},
          {state.discharge.lower[cell], state.discharge.upper[cell]},
          {value_in(state.salinity.lower, cell), value_in(state.salinity.upper, cell)},
          value_in(state.corrected, cell)};
}

CellReader::CellReader(const Member& member, double time)
    : geometry_(*member.geometry_at(time)),
      k_(scheme::make_constants<double>(member.settings)),
      salt_(member.settings.salt),
      density_ratio_(member.settings.density_ratio) {}

CellDiagnostics CellReader::operator()(int cell, const Reading& reading,
                                       std::span<const double> corrected_before) const {
  const scheme::Layers<double> area = {std::max(reading.area.lower, 0.0),
                                       std::max(reading.area.upper, 0.0)};
  const auto [lower, upper] = scheme::waterlines(geometry_.table(cell), area, k_);
  Reading own = reading;
  if (!salt_.carried) own.salinity = {no_salinity, no_salinity};
  own.corrected -= value_in(corrected_before, cell);
  return at_levels(cell, own, {lower.level, upper.level}, {lower.width, upper.width});
}

void diagnose(const Member& member, const MemberState& state, std::vector<CellDiagnostics>& cells,
              std::span<const double> corrected_before) {
  const CellReader read(member, state.ledger.time);
  cells.resize(member.geometry->cells());
  for (int i = 0; i < member.geometry->cells(); ++i) {
    cells[i] = read(i, reading_of(state, i), corrected_before);
  }
}

}  // namespace halocline::analysis
