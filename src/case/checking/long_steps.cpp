#include "case/checking/long_steps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "case/building/builder.hpp"
#include "case/checking/estuary.hpp"
#include "case/checking/review.hpp"
#include "case/tables/boundary.hpp"
#include "scheme/cell.hpp"

namespace halocline::casefile {
namespace {

using scheme::long_steps::fast_flow;
using scheme::long_steps::growth;
using scheme::long_steps::most_gain;

/// Of an implicit step, in explicit ones, as the benchmark's rivers show it.
constexpr double step_cost = 1.8;
/// What sets the step, over the mean current, as shares of √(g′H). One layer is stepped for the
/// fastest internal wave that it could carry. Two also slide past each other, and most of all in an
/// exchange between two seas.
constexpr double one_layer_speed = 0.5;
constexpr double two_layer_speed = 0.7;
constexpr double exchange_speed = 1.1;

/// m³/s at each cell, typical of the run: the river, and what fills and drains the tide's prism.
std::vector<double> typical_discharges(const Trial& trial, const std::vector<double>& widths) {
  const Assembly& built = trial.built;
  const int cells = trial.model.grid.cells;
  std::vector<double> river(cells);
  std::vector<double> tide(cells);
  bool is_driven = false;
  for (const End& end : trial.model.get<Boundary>().ends) {
    if (end.drives.inflow.given()) {
      is_driven = true;
      const RiverFlow flow(trial, end);
      const forcing::Forcing& inflow = built.forcing(end.drives.inflow);
      // An inflow that reverses is a tide, whose mean says nothing of its strength.
      const double reversing =
          2 / std::numbers::pi * std::max(std::min(-inflow.lowest, inflow.highest), 0.0);
      for (int cell = 0; cell < cells; ++cell) {
        river[cell] = std::max(river[cell], std::abs(flow.through(cell)) + reversing);
      }
    }
    const forcing::Forcing& level = built.forcing(end.drives.surface);
    const double range = level.highest - level.lowest;
    const double celerity = typical_celerity(built.member.settings);
    double surface_area = 0;
    for (int i = 0; i < cells; ++i) {
      const int cell = end.cell == 0 ? cells - 1 - i : i;
      surface_area += widths[cell] * built.member.settings.cell_length;
      // In a long channel the tide is a travelling wave, which fills only part of it at a time.
      tide[cell] += range * std::min(surface_area / level.time_scale, widths[cell] * celerity / 3);
    }
  }
  for (int cell = 0; cell < cells; ++cell) {
    const double initial = built.state.discharge.lower[cell] + built.state.discharge.upper[cell];
    river[cell] = std::hypot(is_driven ? river[cell] : initial, tide[cell]);
  }
  return river;
}

/// A step or a hump in the surface at the start, in a channel that keeps its waves or in a run
/// that ends before they have left; or a run so short that little else can happen in it.
bool is_about_surface_waves(const Trial& trial) {
  const Assembly& built = trial.built;
  const scheme::Settings& settings = built.member.settings;
  const double crossings =
      trial.model.schedule.end * typical_celerity(settings) / trial.model.grid.length();
  const Geometry& geometry = *built.member.geometry;
  const double highest = highest_water_level(geometry, built.state);
  double lowest = highest;
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    lowest = std::min(lowest, water_level(geometry, built.state, cell).value_or(lowest));
  }
  const bool is_uneven = highest - lowest > 1e-4 * settings.depth_scale;
  return crossings < 10 || (is_uneven && (crossings < 100 || built.loads.empty()));
}

}  // namespace

LongSteps estimate_long_steps(const Trial& trial) {
  const Assembly& built = trial.built;
  const scheme::Settings& settings = built.member.settings;
  const Geometry& geometry = *built.member.geometry;
  const auto& area = built.state.area;
  const auto& ends = trial.model.get<Boundary>().ends;

  std::vector<double> widths(geometry.cells());
  bool has_lower =
      std::ranges::any_of(ends, [&](const End& end) { return end.brings_lower_water(built); });
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    widths[cell] = waterline(geometry, cell, area.lower[cell] + area.upper[cell]).width;
    has_lower = has_lower || built.is_wet(area.lower[cell]);
  }
  const auto is_open = [](const End& end) { return end.rule.type == scheme::EndType::open; };
  const bool is_exchange = std::ranges::all_of(ends, is_open) && !find_estuary(trial);
  const double layered_speed = is_exchange ? exchange_speed : two_layer_speed;
  const double internal =
      (has_lower ? layered_speed : one_layer_speed) * std::sqrt(1 - settings.density_ratio);
  double ebb = 0;  // the furthest that an end's level falls from where it starts
  for (const End& end : ends) {
    const forcing::Forcing& level = built.forcing(end.drives.surface);
    ebb = std::max(ebb, forcing::value_at(level.signal, 0) - level.lowest);
  }

  const std::vector<double> discharges = typical_discharges(trial, widths);
  bool is_unsuited = false;
  double speed = 0;
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    const double total = area.lower[cell] + area.upper[cell];
    const double bed =
        geometry.datum + std::max(geometry.face_bed[cell], geometry.face_bed[cell + 1]);
    if (!built.is_wet(total) ||
        water_level(geometry, built.state, cell).value_or(bed) - ebb <= bed) {
      is_unsuited = true;
      speed = std::max(speed, typical_celerity(settings) / 2);
      continue;
    }
    const double celerity = std::sqrt(settings.gravity * total / widths[cell]);
    const double flow = discharges[cell] / total;
    is_unsuited = is_unsuited || flow > fast_flow * celerity;
    speed = std::max(speed, scheme::resolved_speed(flow + internal * celerity, flow, celerity));
  }

  const double duration = trial.model.schedule.end - trial.built.state.ledger.time;
  double steps = std::max(duration * speed / (settings.numerics.cfl * settings.cell_length),
                          built.steps / most_gain);
  steps = std::max(steps, duration / longest_step(built, true));
  steps = std::min(steps, built.steps);
  const double lengthening = std::log(built.steps / steps) / std::log(growth);
  // Each output time cuts one step short.
  const auto stops = static_cast<double>(trial.model.schedule.output_times.size() - 1);
  steps = std::ceil(std::max(std::min(steps + lengthening + stops / 2, built.steps), stops));
  if (is_unsuited || is_about_surface_waves(trial)) return {steps, 1};
  return {steps, std::max(built.steps, stops) / (step_cost * steps)};
}

}  // namespace halocline::casefile
