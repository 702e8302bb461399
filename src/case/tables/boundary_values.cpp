// What drives a member's two ends.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/tables/boundary.hpp"

namespace halocline::casefile {
namespace {

/// The default radiation time, in crossings of the channel by a surface wave.
constexpr double radiation_crossings = 10;

double highest_level(const End& end, const Assembly& built) {
  for (const Drive* level : {&end.drives.surface, &end.drives.interface}) {
    if (level->given()) return built.forcing(*level).highest;
  }
  return no_level;
}

double largest_discharge(const End& end, const Assembly& built) {
  const auto largest = [&](const Drive& drive, bool is_velocity) {
    const forcing::Forcing& flow = built.forcing(drive);
    return is_velocity ? 0 : std::max(std::abs(flow.lowest), std::abs(flow.highest));
  };
  return std::max(largest(end.drives.inflow, false),
                  largest(end.drives.lower, end.rule.lower_is_velocity) +
                      largest(end.drives.upper, end.rule.upper_is_velocity));
}

/// What a `state` end holds where the case gives nothing: its cell's initial values.
scheme::EndValues<double> initial_values(const scheme::EndRule& rule, const Geometry& geometry,
                                         const MemberState& state, int cell) {
  const auto flow = [&](const std::vector<double>& areas, const std::vector<double>& discharges,
                        bool is_velocity) {
    if (!is_velocity) return discharges[cell];
    return areas[cell] > 0 ? discharges[cell] / areas[cell] : 0;
  };
  const double lower_area = state.area.lower[cell];
  return {.surface = waterline(geometry, cell, lower_area + state.area.upper[cell]).level,
          .interface = waterline(geometry, cell, lower_area).level,
          .inflow = 0,
          .lower = flow(state.area.lower, state.discharge.lower, rule.lower_is_velocity),
          .upper = flow(state.area.upper, state.discharge.upper, rule.upper_is_velocity)};
}

scheme::EndValues<Signal> signals_of(const End& end, const Assembly& built) {
  const Geometry& geometry = *built.member.geometry;
  const bool is_state = end.rule.type == scheme::EndType::state;
  scheme::EndValues<double> held = {};
  if (is_state) held = initial_values(end.rule, geometry, built.state, end.cell);
  if (built.member.settings.salt.carried && (is_state || end.rule.type == scheme::EndType::open)) {
    held.lower_salinity = built.state.salinity.lower[end.cell];
    held.upper_salinity = is_state ? built.state.salinity.upper[end.cell] : 0;
  }
  scheme::EndValues<Signal> signals;
  scheme::EndValues<Signal>::for_each(
      [&](Signal& signal, const Drive& drive, double otherwise) {
        const bool is_level = &drive == &end.drives.surface || &drive == &end.drives.interface;
        signal = drive.given() ? built.forcing(drive).signal : Signal{.offset = otherwise};
        if (drive.given() && is_level) signal.offset -= geometry.datum;
      },
      signals, end.drives, held);
  return signals;
}

}  // namespace

bool End::brings_lower_water(const Assembly& built) const {
  const bool above_bed = drives.interface.given() &&
                         built.forcing(drives.interface).highest > bed(*built.member.geometry);
  if (rule.type != scheme::EndType::open) return above_bed;
  return above_bed || rule.layers == scheme::LayerCondition::critical ||
         built.forcing(drives.lower).highest > 0;
}

void Boundary::prepare(Draft& draft) const {
  draft.member.settings.left = ends[0].rule;
  draft.member.settings.right = ends[1].rule;
  for (std::size_t side = 0; side < 2; ++side) {
    const End& end = ends.at(side);
    if (end.given().empty()) continue;
    draft.end_levels.at(side) = highest_level(end, draft);
    draft.loads.push_back({end.cell, draft.end_levels.at(side), largest_discharge(end, draft)});
  }
}

void Boundary::finish(Draft& draft) const {
  const int last = draft.model.grid.cells - 1;
  const auto& discharge = draft.state.discharge;
  draft.state.ledger.mean_inflow = {discharge.lower[0] + discharge.upper[0],
                                    -(discharge.lower[last] + discharge.upper[last])};
  draft.member.forcing = {signals_of(ends[0], draft), signals_of(ends[1], draft)};

  scheme::Settings& settings = draft.member.settings;
  const auto radiation_time = [&](const Value& given) {
    return given.given()
               ? given.evaluate(draft.evaluator)
               : radiation_crossings * draft.model.grid.length() / typical_celerity(settings);
  };
  settings.left.radiation_time = radiation_time(ends[0].radiation_time);
  settings.right.radiation_time = radiation_time(ends[1].radiation_time);
}

/// Periodic ends are one face, so they should be one section.
void Boundary::review(const Trial& trial, Review& review) const {
  if (ends[0].rule.type != scheme::EndType::periodic) return;
  const Geometry& geometry = *trial.built.member.geometry;
  const scheme::Settings& settings = trial.built.member.settings;
  const double top = highest_water_level(geometry, trial.built.state) - geometry.datum;
  for (const double share : {0.25, 0.5, 0.75, 1.0}) {
    const double left = geometry.table(0).face_areas(share * top).left;
    const double right = geometry.table(geometry.cells() - 1).face_areas(share * top).right;
    if (std::abs(left - right) > negligible * settings.depth_scale * settings.width_scale) {
      review.warn(
          "seam",
          fmt::format("{}: periodic ends join two different sections, of {:.6g} and {:.6g} m² "
                      "under the level {:.6g} m, so still water may move there; give both ends "
                      "the same bed and width",
                      ends[0].where, left, right, geometry.datum + share * top));
    }
  }
}

}  // namespace halocline::casefile
