// A member in the form and precision that stepping uses, on any back end.
#pragma once

#include <vector>

#include "member.hpp"
#include "scheme/boundary.hpp"

namespace halocline {

inline scheme::Variant variant_of(const Member& member) {
  const scheme::Settings& settings = member.settings;
  const bool salty = settings.salt.carried;
  const bool implicit = settings.numerics.implicit;
  const bool with_sources = settings.friction != scheme::FrictionLaw::none ||
                            settings.entrainment != scheme::EntrainmentLaw::none ||
                            settings.front != scheme::FrontLaw::none || settings.wind ||
                            !member.sides.empty();
  return {settings.numerics.flux, with_sources || salty || implicit, salty, implicit};
}

inline scheme::SignalView view_on_host(const Signal& signal) {
  return signal.view();
}

/// A member's two ends and its wind, with the signals that drive them. Plain data that a device
/// can hold.
template <class Real>
struct Drivers {
  scheme::Sides<scheme::End<Real, double>> end{};
  scheme::Sides<scheme::EndValues<scheme::SignalView>> signal{};
  scheme::Sides<scheme::EndValues<int>> cursor{};
  scheme::SignalView wind{};
  int wind_cursor = 0;

  /// `table_of(cell)` and `view(signal)` say where the back end keeps them.
  void load(const Member& member, const Geometry& geometry, const auto& table_of,
            const auto& view) {
    const int last = geometry.cells() - 1;
    end = {{member.settings.left, false, {}, 0, Real(geometry.face_bed.front()), table_of(0)},
           {member.settings.right, true, {}, 0, Real(geometry.face_bed.back()), table_of(last)}};
    const auto take = [&](scheme::SignalView& to, const Signal& from) { to = view(from); };
    scheme::EndValues<Signal>::for_each(take, signal.left, member.forcing.left);
    scheme::EndValues<Signal>::for_each(take, signal.right, member.forcing.right);
    cursor = {};
    wind = view(member.wind);
    wind_cursor = 0;
  }

  void load(const Member& member, const Geometry& geometry) {
    load(
        member, geometry, [&](int cell) { return geometry.table(cell); }, view_on_host);
  }

  HALOCLINE_FN void drive_end(bool right, const scheme::Ledger& ledger, const scheme::Step& step) {
    scheme::drive(side(end, right), side(signal, right), ledger, step, side(cursor, right));
  }

  HALOCLINE_FN scheme::Pace<Real> pace(const scheme::Ledger& ledger, const scheme::Step& step,
                                       double cell_length) {
    return scheme::make_pace<Real>(step.length, cell_length,
                                   mean_of(wind, ledger.time, step.end, wind_cursor));
  }

  /// Both of the above.
  scheme::Pace<Real> drive(const scheme::Ledger& ledger, const scheme::Step& step,
                           double cell_length) {
    drive_end(false, ledger, step);
    drive_end(true, ledger, step);
    return pace(ledger, step, cell_length);
  }
};

void load_sides(const Member& member, std::vector<scheme::Side>& sides, const auto& view) {
  sides.clear();
  for (const SideFlow& side : member.sides) {
    sides.push_back({side.from, side.to, side.is_lower, view(side.inflow), view(side.salinity)});
  }
}

/// Zero where the member has no such values.
template <class Real>
Real value_or_zero(const std::vector<double>& values, int cell) {
  return values.empty() ? 0 : Real(values[cell]);
}

template <class Real>
scheme::State<Real> state_of(const MemberState& state, int cell) {
  return {{Real(state.area.lower[cell]), Real(state.area.upper[cell])},
          {Real(state.discharge.lower[cell]), Real(state.discharge.upper[cell])},
          value_or_zero<Real>(state.corrected, cell),
          {value_or_zero<Real>(state.salinity.lower, cell),
           value_or_zero<Real>(state.salinity.upper, cell)}};
}

/// Gives `state` a place for every field of the member.
inline void make_room(MemberState& state, const Member& member) {
  const int cells = member.geometry->cells();
  for (auto* field : {&state.area.lower, &state.area.upper, &state.discharge.lower,
                      &state.discharge.upper, &state.corrected}) {
    field->resize(cells);
  }
  for (auto* field : {&state.salinity.lower, &state.salinity.upper}) {
    field->resize(member.settings.salt.carried ? cells : 0);
  }
}

template <class Real>
void set_state(MemberState& state, int cell, const scheme::State<Real>& value) {
  state.area.lower[cell] = value.area.lower;
  state.area.upper[cell] = value.area.upper;
  state.discharge.lower[cell] = value.discharge.lower;
  state.discharge.upper[cell] = value.discharge.upper;
  state.corrected[cell] = value.corrected;
  if (state.salinity.lower.empty()) return;
  state.salinity.lower[cell] = value.salinity.lower;
  state.salinity.upper[cell] = value.salinity.upper;
}

}  // namespace halocline
