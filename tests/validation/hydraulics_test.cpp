// Straits and estuaries against two-layer hydraulic theory.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "exact.hpp"
#include "trial.hpp"

namespace halocline::testing {
namespace {

WITH_EACH_SCHEME(Hydraulics);

// Armi and Farmer (1986), J. Fluid Mech. 164, 27.
TEST_P(Hydraulics, MaximalExchangeThroughAContraction) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [-3, 3], cells = 200, bed = 0, width = "2 - exp(-(x^2))"}
      physics.density_ratio = 0.98
      initial = {surface = 1, interface = "x < 0 ? 0.02 : 0.98"}
      boundary.left = {type = "open", inflow = 0}
      boundary.right = {type = "open", surface = 1, radiate = true}
      time.end = 200
      output.every = 5)toml",
                                   with_scheme()));
  const Profile end = trial.profile();
  const double maximal = 0.25 * std::sqrt(0.02 * gravity);
  expect_close("Q1", end.at(0, lower_discharge), -maximal, 0.03);
  expect_close("Q2", end.at(0, upper_discharge), maximal, 0.03);
  expect_within("interface at the throat", end.at(0, interface_level), 0.5, 0.02);
}

// Farmer and Armi (1986), J. Fluid Mech. 164, 53: one control is on the crest, and the other where
// the channel opens into the dense reservoir.
TEST_P(Hydraulics, MaximalExchangeOverASill) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [-3, 5], cells = 200, bed = "-8 + 7*exp(-(x^2)/2)", width = "1 + max(0, x - 3)^2"}
      physics.density_ratio = 0.98
      initial = {surface = 0, interface = "x < 0 ? -6 : -0.1"}
      boundary.left = {type = "open", inflow = 0, interface = -6}
      boundary.right = {type = "open", surface = 0, radiate = true, interface = -0.1}
      time.end = 200)toml",
                                   with_scheme()));
  const double scale = std::sqrt(0.02 * gravity);
  expect_close("Q1/sqrt(g'D^3)", trial.profile().at(0, lower_discharge) / scale, -0.208, 0.05);
  expect_close("Q2/sqrt(g'D^3)", trial.profile().at(0, upper_discharge) / scale, 0.208, 0.05);
}

TEST_P(Hydraulics, GibraltarExchange) {
  SKIP_WITHOUT_SHARED();
  const Profile end = Trial(shared_case("gibraltar_exchange", with_scheme())).profile();
  // The means along the strait, since cell averages on a rough bed scatter about the flux.
  double lower = 0;
  double upper = 0;
  for (const CellDiagnostics& cell : end.cells()) {
    lower += cell.discharge.lower / end.grid().cells;
    upper += cell.discharge.upper / end.grid().cells;
  }
  expect_close("Q1", lower, -1.48e6, 0.15);
  expect_at_most("net flow as a share", std::abs(1 + upper / lower), 0.01);
  std::vector<double> net;
  for (const CellDiagnostics& cell : end.cells()) {
    net.push_back(std::abs((cell.discharge.lower + cell.discharge.upper) / lower));
  }
  std::ranges::sort(net);
  fmt::print("figure: the net flow in the worst cell is {:.2g} of Q1\n", net.back());
  expect_at_most("net flow in the median cell", net[net.size() / 2], 0.01);
}

// The references come from integrating the steady equations up from the critical mouth.
TEST_P(Hydraulics, ArrestedSaltWedge) {
  const std::string wedge = R"toml(
      channel = {x = [0, 12000], cells = 200, bed = -10, width = 100}
      physics.density_ratio = 0.975
      friction = {law = "perimeter", bed_manning = 0, interface_drag = 4e-4}
      initial = {surface = 0, interface = "max(bed, -4.5 - 5.5*x/6000)", upper_discharge = -470}
      boundary.left = {type = "open", surface = 0, interface = "critical"}
      boundary.right = {type = "open", inflow = 470, lower_inflow = 0}
      time.end = 400000
      output.every = 10000)toml";
  constexpr double exact_volume = 2.169e6;
  const Trial trial(case_from_text(wedge, with_scheme()));
  const Profile end = trial.profile();
  const double volume = volumes(trial.member, trial.last()).lower;
  constexpr double allowed = 0.04;
  expect_close("length", intrusion_length(end), 8702, allowed);
  expect_close("volume", volume, exact_volume, allowed);
  const auto exact = {std::pair{1e3, 4.096}, {2e3, 3.491}, {4e3, 2.574}, {6e3, 1.756}};
  for (const auto& [x, thickness] : exact) {
    expect_within(fmt::format("thickness at {} m", x), end.at(x, lower_thickness), thickness,
                  allowed * 4.096);
  }
  const Profile before = trial.profile(390'000);
  expect_at_most(
      "mean change in Q2 over the last output",
      end.error(upper_discharge, [&](double x) { return before.at(x, upper_discharge); }),
      1e-3 * 470);
  // Not by the volume, in which errors of opposite sign can cancel on a coarse grid.
  const auto worst_error = [&](const Profile& profile) {
    double worst = 0;
    for (const auto& [x, thickness] : exact) {
      worst = std::max(worst, std::abs(profile.at(x, lower_thickness) - thickness));
    }
    return worst;
  };
  const Trial coarse(case_from_text(wedge, with_scheme({cells(50)})));
  expect_at_most("worst error in thickness", worst_error(end), worst_error(coarse.profile()));
}

WITH_EACH_STEPPING(Theory);

// With a rigid lid and nearly equal densities, the steady equations give the wedge's length as
// (H/4c)·(1/(5F²) − 2 + 3F^(2/3) − (6/5)·F^(4/3)), c being the interface drag.
TEST_P(Theory, ArrestedWedgeHasItsClosedFormLength) {
  constexpr double froude = 0.35;
  const Trial trial(case_from_text(
      R"toml(
      parameters.river = 0
      channel = {x = [0, 750], cells = 100, bed = -5, width = 1}
      physics.density_ratio = 0.996
      friction = {law = "perimeter", bed_manning = 0, interface_drag = 2e-3}
      initial = {surface = 0, interface = "-2.5 - x/150", upper_discharge = "-river"}
      boundary.left = {type = "open", surface = 0, interface = "critical"}
      boundary.right = {type = "open", inflow = "river", lower_inflow = 0}
      time.end = 60000)toml",
      with_scheme(
          {fmt::format("parameters.river={}", froude * 5 * std::sqrt(0.004 * gravity * 5))})));
  const double mouth = std::cbrt(froude * froude);
  const double length =
      5 / (4 * 2e-3) * (0.2 / (froude * froude) - 2 + 3 * mouth - 1.2 * mouth * mouth);
  expect_close("length", intrusion_length(trial.profile()), length, 0.04);
}

TEST_P(Theory, ContractionCarriesTheMaximalExchangeAtFieldScale) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [-6000, 6000], cells = 100, bed = -40, width = "500*(1 + (x/3000)^2)"}
      physics.density_ratio = 0.995
      initial = {surface = 0, interface = "x < 0 ? -39 : -1"}
      boundary.left = {type = "open", inflow = 0, interface = -39}
      boundary.right = {type = "open", surface = 0, radiate = true, interface = -1}
      time.end = 100000)toml",
                                   with_scheme()));
  expect_close("Q1", trial.profile().at(0, lower_discharge),
               -0.25 * 500 * 40 * std::sqrt(0.005 * gravity * 40), 0.03);
}

/// As a multiple of the steps that waves of `speed` would need.
double relative_steps(const Trial& trial, double speed) {
  const scheme::Settings& settings = trial.member.settings;
  const scheme::Ledger& ledger = trial.last().ledger;
  return ledger.steps * settings.numerics.cfl * settings.cell_length / (speed * ledger.time);
}

TEST_P(Hydraulics, FloodFlushesTheWedgeAndItComesBack) {
  // The flood runs at 2.5 m/s, and no wedge can stand against more than 1.4 m/s.
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 6000], cells = 80, bed = -8, width = 50}
      physics.density_ratio = 0.975
      friction = {law = "perimeter", bed_manning = 0.015, interface_drag = 1e-3}
      initial = {surface = 0, interface = "-4 - x/700", upper_discharge = -170}
      boundary.left = {type = "open", surface = 0, interface = "critical"}
      boundary.right = {type = "open", inflow = "170 + 830*exp(-((t - 80000)/15000)^4)", lower_inflow = 0}
      time.end = 200000
      output.every = 1000)toml",
                                   with_scheme()));
  ASSERT_TRUE(trial.finished());
  const auto salt = [&](int output) { return volumes(trial.member, trial.states[output]).lower; };
  expect_at_least("length before", intrusion_length(trial.profile(50000)), 1500);
  expect_at_most("share left by the flood", salt(90) / salt(50), 0.01);
  expect_close("volume after", salt(200), salt(50), 0.1);
  expect_at_most("speed", greatest_speed(trial), 4);
  expect_at_most("relative steps", relative_steps(trial, std::sqrt(8 * gravity)), 2);
}

TEST_P(Hydraulics, FullDepthLockExchangeAtAnyDensityRatio) {
  for (const double ratio : {0.8, 0.9, 0.98, 0.998, 0.9999}) {
    const double speed = std::sqrt((1 - ratio) * gravity);
    const Trial trial(case_from_text(fmt::format(R"toml(
        channel = {{x = [-5, 5], cells = 200, bed = 0, width = 1}}
        physics.density_ratio = {0}
        initial = {{surface = 1, interface = "x < 0 ? 1 : 0"}}
        time.end = {1}
        output.every = {2})toml",
                                                 ratio, 16 / speed, 1 / speed),
                                     with_scheme()));
    ASSERT_TRUE(trial.finished());
    const std::string label = fmt::format("ratio {}, ", ratio);
    // The gate is a control until the fronts return. Half the difference leaves out the seiche.
    const Profile early(trial.grid, trial.member, trial.states[4]);
    const double exchange = 0.5 * (early.at(0, lower_discharge) - early.at(0, upper_discharge));
    expect_close(label + "exchange/sqrt(g'H^3)", exchange / speed, 0.25, 0.1);
    expect_at_most(label + "speed/sqrt(g'H)", greatest_speed(trial) / speed, 2);
    expect_at_most(label + "relative steps", relative_steps(trial, std::sqrt(gravity)), 2);
    EXPECT_LE(budget_error(trial), 1e-12);
  }
}

TEST_P(Hydraulics, BudgetsCloseOverTenTides) {
  const Trial trial(bench_case(
      "tidal_wedge", with_scheme({cells(60), "time.end=447120", "entrainment.law='interface'",
                                  "entrainment.coefficient=2e-4"})));
  EXPECT_GT(trial.last().ledger.entrained_volume, 0);
  expect_at_most("budget error", budget_error(trial), 1e-10);
}

TEST(Examples, SaltReachesFurtherWithLessRiverOrMoreDredging) {
  const auto reach = [](double river, double dredge) {
    return intrusion_length(
        Trial(example_case(
                  "tidal_salt_wedge",
                  {"ensemble.members=1",
                   fmt::format("ensemble.sample.river={{uniform=[{}, {}]}}", river, river + 1),
                   fmt::format("ensemble.sample.dredge={{uniform=[{}, {}]}}", dredge,
                               dredge + 0.01)}))
            .profile());
  };
  const double usual = reach(700, 0);
  EXPECT_GT(usual, 1000);
  EXPECT_GT(reach(500, 0), 1.1 * usual);
  EXPECT_GT(reach(700, 2), 1.1 * usual);
}

}  // namespace
}  // namespace halocline::testing
