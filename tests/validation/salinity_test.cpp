// Salinity, mixing, dispersion, side flows, works and wind, against closed forms.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "exact.hpp"
#include "trial.hpp"

namespace halocline::testing {
namespace {

WITH_EACH_STEPPING(Salinity);

/// A field of the last state, linear between the cells' centres.
double at(const Trial& trial, const std::vector<double>& field, double x) {
  const double place = (x - trial.grid.left) / trial.grid.cell_length() - 0.5;
  const auto before = static_cast<std::size_t>(place);
  return std::lerp(field[before], field[before + 1], place - static_cast<double>(before));
}

void expect_budgets_to_close(const Trial& trial) {
  expect_at_most("volume budget error", budget_error(trial), 1e-10);
  expect_at_most("salt budget error", salt_budget_error(trial), 1e-10);
}

// The river carries out what dispersion brings in, and the surface leans against the salt.
TEST_P(Salinity, WellMixedEstuaryIsExponential) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 40000], cells = 200, bed = -10, width = 100}
      salinity.dispersion = 500
      initial = {surface = 0, interface = "bed", upper_discharge = -100}
      boundary.left = {type = "open", surface = 0, radiate = true, lower_inflow = 0, upper_salinity = 30}
      boundary.right = {type = "open", inflow = 100, lower_inflow = 0}
      time.end = "30 d")toml",
                                   with_scheme()));
  for (const double x : {5e3, 10e3}) {
    expect_close(fmt::format("salinity at {} m", x), at(trial, trial.last().salinity.upper, x),
                 30 * std::exp(-x / 5e3), 0.03);
  }
  expect_close("rise of the surface", trial.profile().cells().back().surface,
               10 * (std::sqrt(1 + 0.76e-3 * 30) - 1), 0.05);
  expect_budgets_to_close(trial);
}

// In a steady estuary no salt crosses a section (Knudsen 1900).
TEST_P(Salinity, MixingWedgeObeysKnudsensRelation) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 12000], cells = 200, bed = -10, width = 100}
      salinity = {}
      friction.interface_drag = 4e-4
      mixing.upward = 1e-3
      initial = {surface = 0, interface = "-10 + max(0, 5.5*(1 - x/6000))", upper_discharge = -400, lower_salinity = 30}
      boundary.left = {type = "open", surface = 0, interface = "critical", lower_salinity = 30}
      boundary.right = {type = "open", inflow = 400, lower_inflow = 0}
      time.end = "6 d")toml",
                                   with_scheme()));
  const MemberState& end = trial.last();
  double worst = 0;
  for (double x = 500; x < 7200; x += 500) {
    const double lower = at(trial, end.salinity.lower, x);
    const double knudsen = 400 * lower / (lower - at(trial, end.salinity.upper, x));
    worst = std::max(worst, std::abs(at(trial, end.discharge.upper, x) / knudsen + 1));
  }
  expect_at_most("departure from Knudsen's relation", worst, 0.01);
  expect_close("upper salinity at 1 km", at(trial, end.salinity.upper, 1000), 2.2, 0.15);
  expect_close("Q1 at 1 km", at(trial, end.discharge.lower, 1000), 31, 0.15);
  expect_close("length", intrusion_length(trial.profile()), 7600, 0.1);
  expect_budgets_to_close(trial);
}

// With no effect on density, salinity goes once round a ring and must come back as it was.
TEST_P(Salinity, IsCarriedToSecondOrderWithoutNewExtremes) {
  const auto round_trip = [&](int count, const std::string& salinity) {
    return Trial(case_from_text(R"toml(
        channel = {x = [0, 1000], bed = -10, width = 20}
        salinity.density_slope = 0
        initial = {surface = 0, interface = -4, lower_velocity = 0.5, upper_velocity = 0.5, lower_salinity = 30}
        boundary = {left.type = "periodic", right.type = "periodic"}
        time.end = 2000
        output.every = 250)toml",
                                with_scheme({cells(count), "initial.upper_salinity=" + salinity})));
  };
  const auto error = [&](int count) {
    const Trial trial = round_trip(count, "'10 + 5*sin(2*pi*x/1000)'");
    double sum = 0;
    for (int i = 0; i < count; ++i) {
      sum += std::abs(trial.last().salinity.upper[i] - trial.states[0].salinity.upper[i]);
    }
    return sum / count;
  };
  expect_at_least("order from 50 to 200 cells", std::log2(error(50) / error(200)) / 2, 1.8);
  for (const MemberState& state : round_trip(100, "'abs(x - 300) < 100 ? 20 : 2'").states) {
    EXPECT_GE(std::ranges::min(state.salinity.upper), 2 - 1e-13);
    EXPECT_LE(std::ranges::max(state.salinity.upper), 20 + 1e-13);
  }
}

TEST_P(Salinity, DispersionDampsACosineAndNeverShortensTheStep) {
  const auto spread = [&](double dispersion) {
    return Trial(case_from_text(R"toml(
        channel = {x = [0, 1000], cells = 100, bed = -2, width = "10 + 4*(z - bed)"}
        initial = {surface = 0, interface = -1, lower_salinity = "25 + cos(pi*x/1000)", upper_salinity = "5 - cos(pi*x/1000)"}
        salinity.density_slope = 0
        time.end = 20000)toml",
                                with_scheme({fmt::format("salinity.dispersion={}", dispersion)})));
  };
  const Trial gentle = spread(5);
  const double left = std::cos(std::numbers::pi * 0.1) *
                      std::exp(-5 * 20000 * std::pow(std::numbers::pi / 1000, 2));
  expect_close("lower layer's amplitude", at(gentle, gentle.last().salinity.lower, 100) - 25, left,
               0.01);
  expect_close("upper layer's amplitude", 5 - at(gentle, gentle.last().salinity.upper, 100), left,
               0.01);
  const Trial fierce = spread(1e6);
  EXPECT_EQ(fierce.last().ledger.steps, gentle.last().ledger.steps);
  EXPECT_NEAR(fierce.last().salinity.lower[0], 25, 1e-7);
}

TEST_P(Salinity, TheSeaEntersAgainstDownwardMixing) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 12000], cells = 60, bed = -10, width = 100}
      salinity = {}
      friction.interface_drag = 4e-4
      mixing = {upward = 1e-3, downward = 3e-4}
      initial = {surface = 0, interface = "bed", upper_discharge = -400, lower_salinity = 0}
      boundary.left = {type = "open", surface = 0, interface = "critical", lower_salinity = 30}
      boundary.right = {type = "open", inflow = 400, lower_inflow = 0}
      time.end = "3 d")toml",
                                   with_scheme()));
  expect_at_least("length", intrusion_length(trial.profile()), 4000);
  EXPECT_GT(at(trial, trial.last().salinity.lower, 500), 25);
  expect_budgets_to_close(trial);
}

// The upper layer runs onto a reach that has none, where the case gives it one salinity or another.
TEST_P(Salinity, ThatOfADryLayerHasNoEffect) {
  const auto run = [](double placeholder) {
    return Trial(
        case_from_text(R"toml(
        parameters.placeholder = 0
        channel = {x = [0, 10], cells = 50, bed = "0.02*x", width = "1 + z"}
        salinity = {}
        mixing = {upward = 0.01, downward = 0.1}
        friction = {bed_manning = 0.03, interface_drag = 0.01}
        time.end = 3
        [initial]
        surface = "x < 4 ? 1 : 0.6"
        interface = "x < 4 ? 0.3 : 1"
        lower_salinity = 30
        upper_salinity = "x < 4 ? 10 : placeholder")toml",
                       with_scheme({fmt::format("parameters.placeholder={}", placeholder)})));
  };
  const Profile other = run(29).profile();
  expect_at_most("change in the interface",
                 run(10).profile().error(interface_level,
                                         [&](double x) { return other.at(x, interface_level); }),
                 1e-12);
}

WITH_EACH_STEPPING(Sides);

TEST_P(Sides, TributaryAndOutletAddUp) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 10000], cells = 100, bed = -4, width = 50}
      salinity = {}
      friction.bed_manning = 0.025
      initial = {surface = 0, interface = "bed"}
      boundary.left = {type = "open", surface = 0, lower_inflow = 0}
      boundary.right = {type = "open", inflow = 60, lower_inflow = 0}
      side.drain = {x = 7050, inflow = 20, salinity = 8}
      side.canal = {x = 3050, share = 0.5}
      time.end = "4 d")toml",
                                   with_scheme()));
  const MemberState& end = trial.last();
  expect_close("discharge at 9 km", at(trial, end.discharge.upper, 9e3), -60, 0.005);
  expect_close("discharge at 5 km", at(trial, end.discharge.upper, 5e3), -80, 0.005);
  expect_close("discharge at 1 km", at(trial, end.discharge.upper, 1e3), -50, 0.005);
  expect_within("salinity at 9 km", at(trial, end.salinity.upper, 9e3), 0, 0.01);
  expect_close("salinity at 5 km", at(trial, end.salinity.upper, 5e3), 2, 0.005);
  expect_close("salinity at 1 km", at(trial, end.salinity.upper, 1e3), 2, 0.005);
  EXPECT_NEAR(end.ledger.side_volume.upper / (-10 * 4 * 86400), 1, 1e-12);
  expect_budgets_to_close(trial);
}

WITH_EACH_SCHEME(Surroundings);

TEST_P(Surroundings, APumpTakesWhatIsThereAndReportsTheRest) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 100], cells = 20, bed = -2, width = 5}
      physics.density_ratio = 0.98
      initial = {surface = 0, interface = -1}
      side.pump = {x = [0, 100], inflow = -1}
      time.end = 1500)toml",
                                   with_scheme()));
  const scheme::Ledger& ledger = trial.last().ledger;
  EXPECT_NEAR(ledger.side_shortfall_volume - ledger.side_volume.lower - ledger.side_volume.upper,
              1500, 1e-9);
  // Two stages take half of the last film in each step.
  EXPECT_NEAR(ledger.side_shortfall_volume, 500, is_default_flux() ? 1e-6 : 0.01);
}

TEST_P(Surroundings, ASillShorterThanACellHoldsTheSaltBack) {
  for (const int count : {50, 73, 200, 400}) {
    const Trial trial(case_from_text(R"toml(
        channel = {x = [0, 10000], bed = -8, width = 200}
        works.sill = {x = [5035, 5065], fill_to = -2}
        physics.density_ratio = 0.975
        friction = {bed_manning = 0.02, interface_drag = 4e-4}
        initial = {surface = 0, interface = "x < 4900 ? -3 : bed"}
        time.end = 20000)toml",
                                     with_scheme({cells(count)})));
    double beyond = 0;
    for (int i = 0; i < count; ++i) {
      if (trial.grid.centre(i) > 5100) beyond += trial.last().area.lower[i];
    }
    expect_at_most(fmt::format("share that passes on {} cells", count),
                   beyond * trial.grid.cell_length() / volumes(trial.member, trial.last()).lower,
                   1e-3);
  }
}

TEST_P(Surroundings, WorksDisplaceTheirOwnVolumeAndRaiseNoWave) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [0, 1000], cells = 50, bed = -10, width = 40}
      works.sill = {x = [190, 310], fill_to = -3, from = 100, until = 500}
      works.cut = {x = [590, 810], dredge_to = -12, width = 10, from = 300}
      physics.density_ratio = 0.975
      initial = {surface = 0, interface = -5}
      time.end = 600
      output.times = [200, 400])toml",
                                   with_scheme()));
  const double sill = 120 * 40 * 7;
  const double cut = 220 * 10 * 2;
  EXPECT_NEAR(trial.states[1].ledger.displaced_volume, sill, 1e-7);
  EXPECT_NEAR(trial.states[1].ledger.side_volume.lower, -sill * 5 / 7, 1e-7);
  EXPECT_NEAR(trial.states[2].ledger.displaced_volume, sill - cut, 1e-7);
  EXPECT_NEAR(trial.states[3].ledger.displaced_volume, -cut, 1e-7);
  EXPECT_LE(greatest_speed({trial.member, {trial.states[1], trial.states[2]}}), 1e-11);
  EXPECT_LE(budget_error(trial), 1e-12);
}

// At rest the surface's slope bears the stress, and the interface's cancels it in the lower layer.
// A channel 50 m wide and 4 m deep between plains of 500 m, in uniform flow down a slope of 2e-4.
// With one hydraulic radius the deeper flow would stand 0.35 m too high, and the shallower have a
// second steady state over the banks.
TEST_P(Surroundings, FlowBetweenFloodPlainsHasTheDepthOfADividedChannel) {
  // A channel 50 m wide and 4 m deep between plains of 500 m, on a slope of 1 in 5,000.
  const ScratchFolder folder;
  std::string survey = "x,station,elevation\n";
  for (const int x : {0, 20000}) {
    for (const auto& [station, height] :
         {std::pair(0, 8), {0, 4}, {500, 4}, {500, 0}, {550, 0}, {550, 4}, {1050, 4}, {1050, 8}}) {
      survey += fmt::format("{},{},{}\n", x, station, height + x / 5000);
    }
  }
  folder.write("plain.csv", survey);
  const auto path = folder.write("plain.toml", R"toml(
      parameters = {flow = 234.4, depth = 4.1, start_depth = "depth"}
      channel = {sections = "plain.csv", cells = 100}
      physics.density_ratio = 0.98
      friction.bed_manning = 0.03
      initial = {surface = "bed + start_depth", interface = "bed", upper_discharge = "-flow"}
      boundary.left = {type = "open", surface = "depth"}
      boundary.right = {type = "open", inflow = "flow"}
      time.end = 600000)toml");
  const auto depth = [&](const Overrides& overrides) {
    return Trial(Case({.path = path, .overrides = with_scheme(overrides)}))
        .profile()
        .at(17000, [](const CellDiagnostics& cell) { return cell.surface - cell.bed; });
  };
  expect_within("depth over the banks", depth({}), 4.10, 0.02);
  expect_within(
      "depth within the banks, after a flood",
      depth({"parameters.flow=174.3", "parameters.depth=3.5", "parameters.start_depth=4.5"}), 3.50,
      0.02);
}

TEST_P(Surroundings, WindTiltsTheSurfaceAndTheInterface) {
  const auto basin = [&](const std::string& interface) {
    return Trial(case_from_text(R"toml(
        channel = {x = [0, 10000], cells = 50, bed = -10, width = 100}
        physics.density_ratio = 0.98
        wind.stress = "0.025*(1 + tanh((t - 3e5)/6e4))"
        initial.surface = 0
        time.end = 700000)toml",
                                with_scheme({"initial.interface=" + interface})))
        .profile();
  };
  const auto slope = [](const Profile& profile, const Profile::Quantity& level) {
    return (profile.at(5500, level) - profile.at(4500, level)) / 1000;
  };
  const double surface = 0.05 / (1000 * gravity * 5);
  const Profile layered = basin("-5");
  expect_close("slope of the surface", slope(layered, surface_level), surface, 0.03);
  expect_close("slope of the interface", slope(layered, interface_level), -49 * surface, 0.03);
  expect_close("slope over lower water alone", slope(basin("1"), surface_level), 0.98 * surface / 2,
               0.01);
}

}  // namespace
}  // namespace halocline::testing
