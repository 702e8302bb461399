#include "case/building/scales.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace halocline::casefile {
namespace {

/// Keeps the tip of a V from dividing by zero, and is no width of any real channel.
constexpr double least_width = 1e-150;
/// Initial water shallower than this share of what the ends bring is a film.
constexpr double film_share = 0.1;
/// In channel lengths. Deeper water is a wild value, against which no step would seem to collapse.
constexpr double deepest = 1e3;
/// In typical wave speeds. A member this fast fails at once, and takes no steps to speak of.
constexpr double wild_speed = 1e4;

Scales holding(const Geometry& geometry, int cell, double area) {
  if (area <= 0) return {};
  const double width = waterline(geometry, cell, area).width;
  return {area / width, width};
}

double area_under(const Geometry& geometry, int cell, double level) {
  const scheme::Sides<double> faces = geometry.table(cell).face_areas(level);
  return (faces.left + faces.right) / 2;
}

/// The area at which Q²σ = gA³. Starting from a rectangle's, each pass gains a factor of three or
/// more in any section that does not narrow upward.
double critical_area(const Geometry& geometry, int cell, double discharge, double gravity) {
  if (discharge == 0) return 0;
  const scheme::Table<double> table = geometry.table(cell);
  const scheme::Row<double>& top = table.rows[table.count - 1];
  double width = (top.left.width + top.right.width) / 2;
  double area = 0;
  for (int pass = 0; pass < 20; ++pass) {
    area = std::cbrt(discharge * discharge * width / gravity);
    width = waterline(geometry, cell, area).width;
  }
  return area;
}

/// Area over surface width, and that width, of the cells that hold water.
Scales mean_over_wet_cells(std::span<const Water> cells) {
  double areas = 0;
  double widths = 0;
  int wet = 0;
  for (const Water& cell : cells) {
    if (cell.area <= 0) continue;
    areas += cell.area;
    widths += cell.width;
    ++wet;
  }
  return wet == 0 ? Scales{} : Scales{areas / widths, widths / wet};
}

std::vector<Water> water_in(const Geometry& geometry, const auto& area_of) {
  std::vector<Water> cells(geometry.cells());
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    const double area = area_of(cell);
    if (area > 0) cells[cell] = {area, waterline(geometry, cell, area).width};
  }
  return cells;
}

}  // namespace

scheme::Waterline<double> waterline(const Geometry& geometry, int cell, double area) {
  const scheme::Table<double> table = geometry.table(cell);
  return scheme::fill(table.rows[table.row_of_area(area)], area, least_width);
}

std::optional<double> water_level(const Geometry& geometry, const MemberState& state, int cell) {
  const double area = state.area.lower[cell] + state.area.upper[cell];
  if (area <= 0) return std::nullopt;
  return geometry.datum + waterline(geometry, cell, area).level;
}

double highest_water_level(const Geometry& geometry, const MemberState& state) {
  double highest = geometry.datum + std::ranges::min(geometry.face_bed);
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    highest = std::max(highest, water_level(geometry, state, cell).value_or(highest));
  }
  return highest;
}

double typical_celerity(const scheme::Settings& settings) {
  return std::sqrt(settings.gravity * settings.depth_scale);
}

std::vector<Water> water_of(const Geometry& geometry, const MemberState& state) {
  return water_in(geometry,
                  [&](int cell) { return state.area.lower[cell] + state.area.upper[cell]; });
}

Scales typical_scales(const Geometry& geometry, std::span<const Water> water,
                      std::span<const Load> loads, double gravity, double length) {
  const Scales initial = mean_over_wet_cells(water);
  Scales driven;
  for (const Load& load : loads) {
    const Scales brought =
        holding(geometry, load.cell,
                std::max(area_under(geometry, load.cell, load.level - geometry.datum),
                         critical_area(geometry, load.cell, load.discharge, gravity)));
    if (std::tie(brought.depth, brought.width) > std::tie(driven.depth, driven.width)) {
      driven = brought;
    }
  }
  const auto is_plausible = [&](const Scales& scales) {
    return scales.depth > 0 && scales.depth < deepest * length;
  };
  if (is_plausible(driven) && driven.depth * film_share >= initial.depth) return driven;
  if (is_plausible(initial)) return initial;
  // Any size that scales with the channel will do.
  const double level = *std::ranges::max_element(geometry.face_bed) + 1e-3 * length;
  return mean_over_wet_cells(
      water_in(geometry, [&](int cell) { return area_under(geometry, cell, level); }));
}

double estimated_steps(const Member& member, const MemberState& state, std::span<const Water> water,
                       double duration) {
  const scheme::Settings& settings = member.settings;
  const double natural_speed = typical_celerity(settings);
  double speed = natural_speed;
  for (int cell = 0; cell < member.geometry->cells(); ++cell) {
    const auto [area, width] = water[cell];
    const double depth = area > 0 ? area / width : 0;
    if (depth < film_share * settings.depth_scale) continue;
    const double flow =
        std::abs(state.discharge.lower[cell]) + std::abs(state.discharge.upper[cell]);
    const double local = flow / area + std::sqrt(settings.gravity * depth);
    if (local < wild_speed * natural_speed) speed = std::max(speed, local);
  }
  return std::ceil(duration * speed / (settings.numerics.cfl * settings.cell_length));
}

}  // namespace halocline::casefile
