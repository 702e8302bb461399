// Implicit steps against explicit ones.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "trial.hpp"

namespace halocline::testing {
namespace {

const std::string implicit = "numerics.stepping='implicit'";

constexpr double tide = 44712;
constexpr int samples_in_tide = 24;

/// The range, and the phase in degrees, of the last tide in the last cell.
std::pair<double, double> tide_at_head(const Trial& trial) {
  std::vector<double> levels;
  std::complex<double> harmonic = 0;
  for (auto state = trial.states.end() - samples_in_tide; state != trial.states.end(); ++state) {
    levels.push_back(Profile(trial.grid, trial.member, *state).cells().back().surface);
    harmonic += std::polar(1.0, 2 * std::numbers::pi * state->ledger.time / tide) * levels.back();
  }
  return {std::ranges::max(levels) - std::ranges::min(levels),
          std::arg(harmonic) * 180 / std::numbers::pi};
}

// The first is near its quarter-wave resonance, where an error shows most.
TEST(LongSteps, TideReachesTheHeadOfALongEstuaryAsWithExplicitOnes) {
  const std::vector<std::pair<std::string, Overrides>> estuaries = {
      {"straight", {}},
      {"funnel", {"channel.width='(200 + 6*(z - bed))*exp((1e5 - x)/5e4)'", "parameters.tide=1.5"}},
      {"shoaling", {"channel.bed='-15 + 1e-4*x'", "parameters.tide=0.3"}},
      {"fresh",
       {"physics.density_ratio=1",
        "boundary.left={type='open', surface='0.2*sin(2*pi*t/44712)'}"}}};
  for (auto [name, overrides] : estuaries) {
    const std::string text = fmt::format(R"toml(
        parameters.tide = 1
        channel = {{x = [0, 100000], cells = 200, bed = -10, width = 500}}
        physics.density_ratio = 0.975
        friction = {{bed_manning = 0.02, interface_drag = 5e-4}}
        initial = {{surface = 0, interface = "bed", upper_discharge = -500}}
        boundary.left = {{type = "open", surface = "tide*sin(2*pi*t/{0})", interface = "critical"}}
        boundary.right = {{type = "open", inflow = 500, lower_inflow = 0}}
        time.end = "8*{0}"
        output.every = "{0}/{1}")toml",
                                         tide, samples_in_tide);
    const Trial short_steps(case_from_text(text, overrides));
    overrides.push_back(implicit);
    const Trial long_steps(case_from_text(text, overrides));
    const auto [range, phase] = tide_at_head(short_steps);
    expect_close(name + ", range", tide_at_head(long_steps).first, range, 0.01);
    expect_within(name + ", phase", tide_at_head(long_steps).second, phase, 1);
    expect_at_least(name + ", fewer steps",
                    1.0 * short_steps.last().ledger.steps / long_steps.last().ledger.steps, 2.5);
  }
}

void expect_same_wedge(const Case& with_explicit, const Case& with_implicit, double fewer_steps) {
  const MemberState exact = Trial(with_explicit).last();
  const MemberState quick = Trial(with_implicit).last();
  double gap = 0;
  double area = 0;
  for (std::size_t i = 0; i < exact.area.lower.size(); ++i) {
    gap += std::abs(quick.area.lower[i] - exact.area.lower[i]);
    area += exact.area.lower[i];
  }
  expect_at_most("difference in lower area", gap / area, 0.01);
  expect_at_least("fewer steps", 1.0 * exact.ledger.steps / quick.ledger.steps, fewer_steps);
}

TEST(LongSteps, TidalWedgeIsTheSame) {
  expect_same_wedge(bench_case("tidal_wedge"), bench_case("tidal_wedge", {implicit}), 5);
}

TEST(LongSteps, TidalWedgeWithSalinityIsTheSame) {
  expect_same_wedge(example_case("tidal_salt_wedge", {"numerics.stepping='explicit'"}),
                    example_case("tidal_salt_wedge", {implicit}), 5);
}

TEST(LongSteps, TidalSillIsTheSame) {
  const std::string springs = "ensemble.grid.tidal_flow=[30000]";
  expect_same_wedge(example_case("tidal_sill", {springs, "numerics.stepping='explicit'"}),
                    example_case("tidal_sill", {springs, implicit}), 10);
}

TEST(LongSteps, GibraltarIsTheSame) {
  SKIP_WITHOUT_SHARED();
  expect_same_wedge(shared_case("gibraltar_exchange"),
                    shared_case("gibraltar_exchange", {implicit}), 14);
}

// The tide runs over a flat that lies dry at low water.
TEST(LongSteps, TideOverADryingFlatIsTheSame) {
  const std::string text = R"toml(
      channel = {x = [0, 8000], cells = 80, bed = "x < 4000 ? -8 + 1.75e-3*x : -1 + 6e-4*(x - 4000)", width = 300}
      physics.density_ratio = 0.98
      friction = {bed_manning = 0.025, interface_drag = 5e-4}
      initial = {surface = 0, interface = -5}
      boundary.left = {type = "open", surface = "1.2*sin(2*pi*t/44712)", interface = -5}
      time.end = 89424
      output.every = 3726)toml";
  const Trial short_steps(case_from_text(text));
  const Trial long_steps(case_from_text(text, {implicit}));
  double worst = 0;
  for (const MemberState& state : short_steps.states) {
    const Profile exact = short_steps.profile(state.ledger.time);
    worst =
        std::max(worst, long_steps.profile(state.ledger.time).error(surface_level, [&](double x) {
          return exact.at(x, surface_level);
        }));
  }
  expect_at_most("mean difference in level", worst, 0.005);
  EXPECT_LT(long_steps.last().ledger.steps, short_steps.last().ledger.steps);
}

}  // namespace
}  // namespace halocline::testing
