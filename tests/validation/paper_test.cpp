// The paper's experiments, and the comparisons with other two-layer solutions.
#include <algorithm>
#include <cmath>
#include <filesystem>

#include "cpu/cpu_backend.hpp"
#include "exact_layers.hpp"
#include "trial.hpp"

namespace halocline::testing {
namespace {

/// Runs this project's example of an experiment, that with the default flux and, where the folder
/// of reference cases is present, its case too.
class Paper : public ::testing::TestWithParam<std::string> {
 protected:
  static Case experiment(const std::string& name, Overrides overrides = {}) {
    if (GetParam() == "shared") return shared_case(name, overrides);
    if (GetParam() == "default") overrides.emplace_back("numerics.flux=\"low-dissipation\"");
    return example_case("paper/" + name, overrides);
  }
};

std::vector<std::string> paper_sources() {
  if (std::filesystem::exists(shared_path("cases"))) return {"paper", "default", "shared"};
  return {"paper", "default"};
}

INSTANTIATE_TEST_SUITE_P(, Paper, ::testing::ValuesIn(paper_sources()),
                         [](const auto& source) { return source.param; });

/// The least and greatest of a quantity away from the ends of the paper's 2 m channel.
std::pair<double, double> inner_range(const Profile& profile, const Profile::Quantity& quantity) {
  std::vector<double> values;
  for (int i = 0; i < profile.grid().cells; ++i) {
    const double x = profile.grid().centre(i);
    if (x > 0.2 && x < 1.9) values.push_back(quantity(profile.cells()[i]));
  }
  return {std::ranges::min(values), std::ranges::max(values)};
}

void expect_steady_wave(const Profile& profile) {
  const auto discharge = inner_range(profile, lower_discharge);
  const auto energy =
      inner_range(profile, [](auto& cell) { return analysis::layer_energies(cell).lower; });
  const auto surface = inner_range(profile, surface_level);
  EXPECT_GT(discharge.first, 0);
  expect_at_most("relative spread of Q1", discharge.second / discharge.first - 1, 0.03);
  expect_at_most("relative spread of E1", energy.second / energy.first - 1, 1e-3);
  expect_at_most("spread of the surface", surface.second - surface.first, 0.01);
}

TEST_P(Paper, RiemannMiddleState) {
  const Profile end = Trial(experiment("riemann")).profile();
  expect_within("thickness", end.at(0.5, lower_thickness), 0.5250, 2e-4);
  expect_within("u1", end.at(0.5, [](auto& c) { return c.point.lower_velocity; }), 2.4887, 2e-4);
  expect_within("u2", end.at(0.5, [](auto& c) { return c.point.upper_velocity; }), 2.5109, 2e-4);
}

TEST_P(Paper, RestStaysAtRest) {
  const Trial covered(experiment("rest", {"parameters.bump=0"}));
  expect_at_most("speed", greatest_speed(covered), 1e-11);
  const Trial bare(experiment("rest", {"parameters.bump=0", "parameters.level=0.3037"}));
  expect_at_most("speed with a dry sill", greatest_speed(bare), 1e-11);
}

TEST_P(Paper, PerturbedRestSettles) {
  const Trial trial(experiment("rest", {"parameters.bump=0.01"}));
  expect_at_most("speed at t = 5", greatest_speed({trial.member, {trial.last()}}), 1e-4);
}

TEST_P(Paper, InternalWaveIsSteady) {
  const Profile end = Trial(experiment("internal_wave")).profile();
  expect_steady_wave(end);
  expect_at_most("Q2 over Q1", std::abs(end.at(1, upper_discharge) / end.at(1, lower_discharge)),
                 0.01);
}

TEST_P(Paper, LockExchange) {
  for (const std::string film : {"1e-3", "0"}) {
    const Trial trial(experiment("lock_exchange", {"parameters.film=" + film}));
    const std::string label = "film " + film + ", ";
    expect_at_most(label + "speed", greatest_speed(trial), 1.5);
    expect_at_most(label + "steps", trial.last().ledger.steps, 120'000);
    expect_close(label + "Q1 at the sill", trial.profile(0.5).at(0.75, lower_discharge), -0.229,
                 0.04);
    EXPECT_LT(inner_range(trial.profile(), lower_discharge).second, 0);
    EXPECT_GT(inner_range(trial.profile(), upper_discharge).first, 0);
  }
}

TEST_P(Paper, GravityCurrent) {
  const Trial mixed(experiment("gravity_current"));
  const Trial unmixed(experiment("gravity_current", {"entrainment.coefficient=0"}));
  const Profile end = mixed.profile();
  double front = end.grid().right;
  while (front > 0 && end.at(front, lower_thickness) < 0.02) front -= 1e-3;
  expect_within("front", front, 1.34, 0.1);
  const double gain =
      volumes(mixed.member, mixed.last()).lower / volumes(unmixed.member, unmixed.last()).lower;
  expect_within("share added by entrainment", gain - 1, 0.02, 0.01);
}

TEST(Examples, PerturbedInternalWaveRecovers) {
  const Trial trial(example_case("paper/perturbed_internal_wave"));
  EXPECT_NEAR(trial.profile(0).at(0.15, interface_level), 1.1, 1e-12);
  expect_steady_wave(trial.profile());
}

TEST(Examples, ReconstructingAreasStirsStillWater) {
  const Trial areas(example_case("paper/rest_unbalanced"));
  const Trial levels(example_case("paper/rest_unbalanced", {"numerics.reconstruction=\"levels\""}));
  expect_at_least("speed from areas", greatest_speed(areas), 1e-3);
  expect_at_most("speed from levels", greatest_speed(levels), 1e-11);
}

TEST(Examples, EachRunsBrieflyWithoutAWarning) {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("examples"))) {
    if (entry.path().extension() != ".toml") continue;
    SCOPED_TRACE(entry.path().string());
    const Case example({entry.path()});
    EXPECT_EQ(example.warnings(), std::vector<std::string>{});
    const BuiltMember built = example.build(example.member_count() - 1);
    const std::vector<double> stop = {example.schedule().end / 100};
    const History history = simulate(*cpu::make_backend({}), {&built, 1}, stop).front();
    EXPECT_TRUE(history.finished());
    EXPECT_EQ(history.last().ledger.time, stop.front());
    ++count;
  }
  EXPECT_GE(count, 9);
}

WITH_EACH_SCHEME(Reference);

TEST_P(Reference, Riemann) {
  const Trial trial(bench_case("riemann", with_scheme()));
  expect_at_most("error", thickness_error(trial.profile(), riemann_thickness(1000)),
                 is_default_flux() ? 1e-4 : 1.5e-4);
}

TEST_P(Reference, InternalDamBreak) {
  SKIP_WITHOUT_SHARED();
  const Trial trial(shared_case("internal_dam_break", with_scheme()));
  expect_at_most("error",
                 thickness_error(trial.profile(),
                                 shared_column("peers/internal_dambreak_t1_clawpack.csv", "h1")),
                 5e-3);
}

TEST_P(Reference, SmoothWave) {
  const auto error = [](int count) {
    const Trial trial(bench_case("smooth_wave", with_scheme({cells(count)})));
    return thickness_error(trial.profile(), smooth_wave_thickness(count));
  };
  if (is_implicit()) {
    // What remains is the surface waves that the start sets off, which long steps damp.
    expect_at_most("error", error(200), 5e-6);
    return;
  }
  expect_at_most("error", error(200), is_default_flux() ? 1.5e-6 : 5e-6);
  expect_at_least("order from 125 to 500 cells", std::log2(error(125) / error(500)) / 2, 1.8);
}

TEST(ExactSolutions, OfTwoLayersMatchClawpackAndAnotherFourierSolution) {
  SKIP_WITHOUT_SHARED();
  const auto difference = [](const std::vector<double>& ours, std::string_view file) {
    const std::vector<double> theirs = shared_column(file, "h1");
    double sum = 0;
    for (std::size_t i = 0; i < ours.size(); ++i) sum += std::abs(ours[i] - theirs.at(i));
    return sum / static_cast<double>(ours.size());
  };
  // A tenth of what is allowed on 1,000 cells, for Clawpack's 20,000.
  expect_at_most("Riemann", difference(riemann_thickness(1000), "peers/riemann_clawpack.csv"),
                 1e-5);
  expect_at_most("wave", difference(smooth_wave_thickness(1000), "exact/smooth_wave.csv"), 1e-10);
}

TEST_P(Reference, GibraltarLock) {
  SKIP_WITHOUT_SHARED();
  const Case lock = shared_case("gibraltar_lock", with_scheme());
  const std::vector<History> members = simulate_all(*cpu::make_backend({}), lock);
  ASSERT_EQ(members.size(), 64);
  double drift = 0;
  for (const History& history : members) {
    EXPECT_TRUE(history.finished());
    EXPECT_EQ(history.last().ledger.inflow_volume.left.lower, 0);
    drift = std::max(budget_error(history), drift);
  }
  expect_at_most("drift in volume", drift, 1e-12);
  const History& first = members.front();
  expect_close("lower volume", volumes(first.member, first.last()).lower, 2.53e11, 0.02);
  const Profile end(lock.grid(), first.member, first.last());
  expect_within("interface at 25 km", end.at(25e3, interface_level), -105, 10);
}

}  // namespace
}  // namespace halocline::testing
