#include "scenario.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace halocline::testing {
namespace {

/// Stations as shares of the width, and heights above the bed.
std::vector<std::pair<double, double>> outline(SectionKind kind) {
  switch (kind) {
    case SectionKind::vee:
      return {{0, 1.5}, {0.3, 0}, {1, 1.5}};
    case SectionKind::terrace:
      return {{0, 1.5}, {0, 0.3}, {0.6, 0.3}, {0.7, 0}, {1, 0}, {1, 1.5}};
    case SectionKind::overhang:
      return {{0.3, 1.5}, {0.3, 0.6}, {0, 0.2}, {0.2, 0}, {1, 0}, {1, 0.4}, {0.7, 0.4}, {0.7, 1.5}};
    case SectionKind::island:
      return {{0, 1.5}, {0.2, 0}, {0.5, 0.6}, {0.8, 0.1}, {1, 1.5}};
    default:
      return {{0, 1.5}, {0, 0}, {1, 0}, {1, 1.5}};
  }
}

/// A formula in x that takes each pool's `field`.
std::string by_pool(const Scenario& scenario, const View& view, double Scenario::Pool::*field,
                    double factor, double offset) {
  std::string formula;
  for (const Scenario::Pool& pool : scenario.pools) {
    formula += fmt::format("{}x < {} ? {} : (", view.mirrored ? "-" : "",
                           view.scale * Scenario::length * pool.end / scenario.cells,
                           offset + factor * (pool.*field));
  }
  return formula + '0' + std::string(scenario.pools.size(), ')');
}

std::string physics_text(Physics physics, double scale) {
  const double manning = 0.03 * std::pow(scale, 1.0 / 6);
  if (physics == Physics::none) return "";
  if (physics == Physics::published_friction) {
    return fmt::format(
        "friction = {{law = 'published', bed_manning = {0}, interface_manning = {0}}}\n", manning);
  }
  return fmt::format(
      "friction = {{law = 'perimeter', bed_manning = {}, interface_drag = 0.01}}\n{}", manning,
      physics == Physics::entrainment ? "entrainment = {law = 'interface', coefficient = 0.05}\n"
                                      : "");
}

std::string density_text(const Scenario& scenario, const View& view) {
  if (!scenario.salt) return fmt::format("physics.density_ratio = {}\n", scenario.density_ratio);
  using Pool = Scenario::Pool;
  const Scenario::Salt& salt = *scenario.salt;
  return fmt::format(R"toml(salinity = {{density_slope = {}, dispersion = {}}}
mixing = {{upward = {}, downward = {}, exponent = {}}}
initial.lower_salinity = '{}'
initial.upper_salinity = '{}'
)toml",
                     1000 * (1 / scenario.density_ratio - 1) / Scenario::sea,
                     salt.dispersion * std::pow(view.scale, 1.5), salt.upward, salt.downward,
                     salt.exponent, by_pool(scenario, view, &Pool::lower_salinity, 1, 0),
                     by_pool(scenario, view, &Pool::upper_salinity, 1, 0));
}

std::string stretch_text(double from, double to, const View& view) {
  const double scale = (view.mirrored ? -1 : 1) * view.scale;
  if (from == to) return fmt::format("{}", scale * from);
  return fmt::format("[{}, {}]", scale * (view.mirrored ? to : from),
                     scale * (view.mirrored ? from : to));
}

/// Side flows, works and wind.
std::string surroundings_text(const Scenario& scenario, const View& view) {
  std::string text;
  int name = 0;
  for (const Scenario::Side& side : scenario.sides) {
    text += fmt::format(
        "side.s{} = {{x = {}, inflow = 't < {} ? {} : 0', layer = '{}'{}}}\n", name++,
        stretch_text(side.from, side.to, view), 20 * std::sqrt(view.scale),
        side.inflow * std::pow(view.scale, 2.5), side.is_lower ? "lower" : "upper",
        scenario.salt && side.inflow > 0 ? fmt::format(", salinity = {}", side.salinity) : "");
  }
  for (const Scenario::Works& works : scenario.works) {
    const double level = view.altitude + view.scale * works.level;
    text += fmt::format(
        "works.w{} = {{x = {}, from = {}, {}}}\n", name++, stretch_text(works.from, works.to, view),
        works.begins * std::sqrt(view.scale),
        works.width > 0 ? fmt::format("dredge_to = {}, width = {}", level, view.scale * works.width)
                        : fmt::format("fill_to = {}", level));
  }
  if (scenario.wind_stress != 0) {
    text += fmt::format("wind.stress = {}\n",
                        (view.mirrored ? -1 : 1) * view.scale * scenario.wind_stress);
  }
  return text;
}

}  // namespace

std::string survey_text(const Scenario& scenario, const View& view) {
  std::string text = "x,station,elevation\n";
  for (const Scenario::Section& section : scenario.sections) {
    for (const auto& [share, height] : outline(section.kind)) {
      text += fmt::format("{},{},{}\n", (view.mirrored ? -1 : 1) * view.scale * section.x,
                          view.scale * section.width * share,
                          view.altitude + view.scale * (section.bed + height));
    }
  }
  return text;
}

std::string case_text(const Scenario& scenario, const View& view,
                      const std::filesystem::path& survey) {
  using Pool = Scenario::Pool;
  const double speed = (view.mirrored ? -1 : 1) * std::sqrt(view.scale);
  const double end = scenario.duration * std::sqrt(view.scale);
  return physics_text(scenario.physics, view.scale) + density_text(scenario, view) +
         surroundings_text(scenario, view) +
         fmt::format(
             R"toml(channel = {{sections = '{}', cells = {}}}
physics.front = '{}'
initial.surface = '{}'
initial.interface = '{}'
initial.lower_velocity = '{}'
initial.upper_velocity = '{}'
time.end = {}
output.every = {}
numerics = {{flux = '{}', stepping = '{}'}}
boundary.left = {{{}}}
boundary.right = {{{}}}
)toml",
             survey.string(), scenario.cells, scenario.front,
             by_pool(scenario, view, &Pool::surface, view.scale, view.altitude),
             by_pool(scenario, view, &Pool::interface, view.scale, view.altitude),
             by_pool(scenario, view, &Pool::lower_velocity, speed, 0),
             by_pool(scenario, view, &Pool::upper_velocity, speed, 0), end, end / scenario.outputs,
             scenario.papers_flux ? "central-upwind" : "low-dissipation",
             scenario.implicit ? "implicit" : "explicit", scenario.left_end, scenario.right_end);
}

}  // namespace halocline::testing
