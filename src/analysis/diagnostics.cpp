#include "analysis/diagnostics.hpp"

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
    : CellReader(member.settings, *member.geometry_at(time)) {}

CellReader::CellReader(const scheme::Settings& settings, const Geometry& geometry)
    : Diagnoser(settings, geometry.datum, geometry.face_bed.data()), geometry_(geometry) {}

CellDiagnostics CellReader::operator()(int cell, const Reading& reading,
                                       std::span<const double> corrected_before) const {
  Reading own = reading;
  own.corrected -= value_in(corrected_before, cell);
  return in_table(cell, own, geometry_.table(cell));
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
