#include "specimens.hpp"

#include <cmath>
#include <limits>

#include "loading.hpp"

namespace halocline::testing {
namespace {

constexpr double smooth = 1e-11;
constexpr double fronts = 1e-8;
// The shear that layers can hold goes as the root of their difference in density. Where that
// difference is round-off, so does the error: this is ten times the root of single precision's.
constexpr double equal_densities = 2.5e-3;

// Every specimen is 1 m long and about 1 m deep, so surface waves run at about this speed.
constexpr double wave_speed = 3.3;
constexpr double sea = 30;  // g/kg

std::string flume(const std::string& rest) {
  return "channel = { x = [0, 1], bed = 0, width = 0.7 }\n" + rest;
}

std::string sill(const std::string& rest) {
  return R"toml([channel]
x = [0, 1]
bed = "0.3*exp(-30*(x - 0.45)^2)"
width = "1 - 0.3*exp(-20*(x - 0.6)^2) + 0.4*z - 0.3*z^2"
dz = 0.03
)toml" + rest;
}

std::string valley(const std::string& rest) {
  return R"toml([channel]
x = [0, 1]
bed = "1.2*x^2"
width = "(1.5 - x)*(z - bed)"
)toml" + rest;
}

constexpr const char* real_friction = R"toml(
[friction]
bed_manning = "0.02 + 0.01*x"
interface_drag = 0.01
[entrainment]
coefficient = 0.1
)toml";

constexpr const char* published_friction = R"toml(
[friction]
law = "published"
bed_manning = 0.02
interface_manning = 0.03
[entrainment]
law = "published"
coefficient = 0.1
)toml";

constexpr const char* works_and_sides = R"toml(
[works]
sill = { x = [0.43, 0.431], fill_to = 0.45, from = "0.3*run" }
cut = { x = [0.8, 1.0], dredge_to = -0.1, width = 0.3, until = "0.5*run" }
[wind]
stress = "30*cos(20*t)"
[side]
brook = { x = [0.1, 0.35], inflow = "0.05*(1 + t)" }
spring = { x = 0.31, inflow = 0.02, layer = "lower" }
pump = { x = [0.55, 0.95], inflow = -0.2, layer = "lower" }
)toml";

std::vector<Specimen> list_specimens() {
  return {
      {"periodic_wave", flume(R"toml(
physics.density_ratio = 0.9
initial = { surface = "1 + 0.01*cos(2*pi*x)", interface = "0.4 + 0.05*sin(2*pi*x)", lower_velocity = 0.1 }
boundary = { left.type = "periodic", right.type = "periodic" }
)toml"),
       smooth},
      {"sloshing_over_a_sill", sill(R"toml(
[physics]
density_ratio = 0.95
[initial]
surface = "1 + 0.02*cos(pi*x)"
interface = "0.6 - 0.05*cos(pi*x)"
upper_velocity = "0.2*sin(pi*x)"
)toml") + real_friction,
       smooth},
      {"areas_reconstructed", sill(R"toml(
[physics]
density_ratio = 0.95
[initial]
surface = 1
interface = 0.6
[numerics]
reconstruction = "areas"
)toml"),
       smooth},
      {"fast_jump", flume(R"toml(
physics.density_ratio = 0.98
initial = { surface = 1, interface = "x < 0.3 ? 0.4 : 0.6", lower_velocity = 0.5, upper_velocity = 0.3 }
boundary = { left.type = "extrapolate", right.type = "extrapolate" }
)toml"),
       fronts},
      {"full_depth_lock", flume(R"toml(
physics.density_ratio = 0.8
initial = { surface = 1, interface = "x < 0.5 ? 1 : 0" }
)toml") + real_friction,
       fronts},
      {"beyond_the_shear_limit", flume(R"toml(
physics.density_ratio = 0.98
initial = { surface = 1, interface = "0.5 + 0.1*sin(2*pi*x)", lower_velocity = "-0.4*sin(pi*x)", upper_velocity = "0.4*sin(pi*x)" }
)toml"),
       fronts},
      {"held_current", sill(R"toml(
[physics]
density_ratio = 0.9
[initial]
surface = 1
interface = "bed"
[boundary]
left = { type = "state", interface = "0.4 + 0.1*t", lower_discharge = 0.1, upper_velocity = 0 }
right.type = "extrapolate"
[numerics]
hyperbolicity = "report"
)toml") + published_friction,
       fronts},
      {"river_down_a_dry_valley", valley(R"toml(
[physics]
density_ratio = 0.975
[initial]
surface = 0.9
interface = 0.4
[boundary]
left = { type = "open", surface = "0.9 + 0.05*sin(9*t)", interface = "critical" }
right = { type = "open", inflow = "0.001*(1 + t)", lower_inflow = 0 }
)toml") + real_friction,
       fronts},
      {"strait", sill(R"toml(
[physics]
density_ratio = 0.9
[initial]
surface = 1
interface = "0.8 - 0.4*x"
[boundary]
left = { type = "open", inflow = "0.1*sin(7*t)", interface = 0.9 }
right = { type = "open", surface = 1, radiate = true, interface = 0.2 }
)toml"),
       fronts},
      {"overdrawn", flume(R"toml(
physics.density_ratio = 0.9
initial = { surface = 1, interface = 0.05 }
[boundary]
left = { type = "open", surface = "1 + 0.05*t" }
right = { type = "open", inflow = -0.3, lower_inflow = -0.25 }
)toml"),
       fronts},
      {"works_sides_and_wind", sill(R"toml(
[physics]
density_ratio = 0.95
[initial]
surface = 1
interface = "0.7 - 0.8*x"
[boundary]
left = { type = "open", surface = 1, interface = 0.7 }
)toml") + works_and_sides,
       fronts},
      {"pumped_dry", valley(R"toml(
[physics]
density_ratio = 0.95
[initial]
surface = 0.5
interface = 0.2
[side]
pump = { x = [0.55, 0.9], inflow = -0.01 }
)toml"),
       fronts},
      {"heads", flume(R"toml(
physics = { density_ratio = 0.8, front = "benjamin" }
initial = { surface = 1, interface = "x < 0.5 ? 1 : 0" }
)toml"),
       fronts, false},
      {"salt_round_a_ring", flume(R"toml(
salinity = { density_slope = 3, dispersion = "0.02*(1.5 + sin(2*pi*x))" }
mixing = { upward = 0.05, downward = 0.02, exponent = 1.2 }
boundary = { left.type = "periodic", right.type = "periodic" }
[initial]
surface = 1
interface = "0.4 + 0.05*sin(2*pi*x)"
lower_velocity = -0.1
upper_velocity = 0.2
lower_salinity = "25 + 5*cos(2*pi*x)"
upper_salinity = "4 + 3*sin(4*pi*x)"
)toml"),
       smooth, false},
      {"estuary",
       sill(R"toml(
[physics]
front = "huppert-simpson"
[salinity]
density_slope = 3
dispersion = 0.01
[mixing]
upward = 0.05
[initial]
surface = 1
interface = "0.7 - 0.8*x"
upper_discharge = -0.15
lower_salinity = 25
upper_salinity = "5*(1 - x)"
[boundary]
left = { type = "open", surface = "1 + 0.01*sin(9*t)", interface = "critical", lower_salinity = "30 + t" }
right = { type = "open", inflow = 0.15, lower_inflow = 0, upper_salinity = 0.2 }
)toml") + works_and_sides +
           real_friction,
       fronts, false},
      {"overturning", flume(R"toml(
salinity.density_slope = 3
initial = { surface = 1, interface = 0.5, lower_salinity = "20*x", upper_salinity = 10, lower_velocity = 0.1, upper_velocity = 0.15 }
boundary = { left = { type = "state", upper_salinity = 0, lower_salinity = 30 }, right.type = "extrapolate" }
side.brine = { x = 0.7, inflow = 0.02, salinity = 40 }
)toml"),
       fronts, false, equal_densities},
  };
}

/// Keeps a NaN, which std::max would drop.
void widen(double& largest, double a, double b, double unit) {
  const double gap = std::abs(a - b) / unit;
  if (std::isnan(gap) || gap > largest) largest = gap;
}

}  // namespace

std::vector<Method> Specimen::methods() const {
  std::vector<Method> all = {Method::explicit_steps, Method::implicit_steps};
  if (suits_the_paper) all.push_back(Method::papers);
  return all;
}

Case Specimen::make(Method method, int cells, int steps, Overrides overrides) const {
  const double end = 0.9 * steps / (cells * wave_speed);
  overrides.insert(overrides.begin(), {"channel.cells=" + std::to_string(cells), "time.end='run'",
                                       "output.times=['run/2']"});
  if (method == Method::papers) overrides.emplace_back("numerics.flux='central-upwind'");
  if (method == Method::implicit_steps) overrides.emplace_back("numerics.stepping='implicit'");
  return case_from_text("parameters.run = " + std::to_string(end) + "\n" + text,
                        std::move(overrides));
}

const std::vector<Specimen>& specimens() {
  static const std::vector<Specimen> all = list_specimens();
  return all;
}

double difference(const History& a, const History& b) {
  constexpr double unlike = std::numeric_limits<double>::infinity();
  if (a.states.size() != b.states.size() || a.readings.size() != b.readings.size()) return unlike;
  const scheme::Settings& settings = a.member.settings;
  const double area = settings.depth_scale * settings.width_scale;
  const double speed = std::sqrt(settings.gravity * settings.depth_scale);
  const double discharge = area * speed;
  const double volume = area * settings.cell_length * a.member.geometry->cells();
  double largest = 0;
  const auto compare = [&](double unit, const auto& x, const auto& y) {
    scheme::zip([&](double p, double q) { widen(largest, p, q, unit); }, x, y);
  };
  // Salinity counts as far as there is water to hold it.
  const auto compare_cells = [&](const auto& x, const auto& y) {
    compare(area, x.area, y.area);
    compare(discharge, x.discharge, y.discharge);
    compare(area * sea, x.area.lower * x.salinity.lower, y.area.lower * y.salinity.lower);
    compare(area * sea, x.area.upper * x.salinity.upper, y.area.upper * y.salinity.upper);
    compare(area * area * speed, x.area.lower * x.area.upper * x.corrected,
            y.area.lower * y.area.upper * y.corrected);
  };
  for (std::size_t i = 0; i < a.states.size(); ++i) {
    const scheme::Ledger& x = a.states[i].ledger;
    const scheme::Ledger& y = b.states[i].ledger;
    if (x.steps != y.steps || x.status != y.status) return unlike;
    for (int cell = 0; cell < a.member.geometry->cells(); ++cell) {
      compare_cells(state_of<double>(a.states[i], cell), state_of<double>(b.states[i], cell));
    }
    compare(discharge, x.mean_inflow, y.mean_inflow);
    compare(volume, x.inflow_volume, y.inflow_volume);
    compare(volume, x.shortfall_volume, y.shortfall_volume);
    compare(volume, x.entrained_volume, y.entrained_volume);
    compare(volume, x.side_volume, y.side_volume);
    compare(volume, x.side_shortfall_volume, y.side_shortfall_volume);
    compare(volume, x.displaced_volume, y.displaced_volume);
    compare(volume * sea, x.salt_inflow, y.salt_inflow);
  }
  for (std::size_t time = 0; time < a.readings.size(); ++time) {
    for (std::size_t i = 0; i < a.readings[time].size(); ++i) {
      compare_cells(a.readings[time][i], b.readings[time][i]);
    }
  }
  return largest;
}

}  // namespace halocline::testing
