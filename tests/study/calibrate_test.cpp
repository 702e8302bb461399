#include "halocline/calibrate.hpp"

#include <fmt/core.h>

#include <array>
#include <random>

#include "study/estuary.hpp"
#include "study/smoother.hpp"
#include "support/mpi.hpp"

namespace halocline::testing {
namespace {

// Two scores with a standard normal prior, seen as a + b = 1 ± 0.5 by each of `copies` instruments.
TEST(Smoother, IsBayesRuleInALinearModelInAnyNumberOfPasses) {
  for (const auto& [passes, copies] : {std::pair(1, 1), {4, 1}, {3, 9}}) {
    const double unit = std::sqrt(0.75);
    study::MemberRows scores = {{unit, unit}, {unit, -unit}, {-unit, unit}, {-unit, -unit}};
    double weight_left = 1;
    for (int left = passes; left > 0; --left) {
      study::MemberRows residuals;
      for (const auto& row : scores) residuals.emplace_back(copies, (row[0] + row[1] - 1) / 0.5);
      weight_left -= study::smooth(scores, residuals, weight_left, left);
    }
    EXPECT_NEAR(weight_left, 0, 1e-12);
    const double gain = 1 / (2 + 0.25 / copies);
    double mean = 0;
    double variance = 0;
    double covariance = 0;
    for (const auto& row : scores) {
      mean += row[0] / 4;
      variance += (row[0] - gain) * (row[0] - gain) / 3;
      covariance += (row[0] - gain) * (row[1] - gain) / 3;
    }
    EXPECT_NEAR(mean, gain, 1e-12);
    EXPECT_NEAR(variance, 1 - gain, 1e-12);
    EXPECT_NEAR(covariance, -gain, 1e-12);
  }
}

/// Twin experiments: the observations are a run of the same model, with noise.
class Twin : public EstuaryTest {
 protected:
  struct Instrument {
    const char* name;
    const char* keys;
    double error;
  };
  static constexpr std::array<Instrument, 3> instruments = {
      {{"toe", "variable='intrusion_length'", 100},
       {"mouth", "variable='interface',x=200", 0.05},
       {"intake", "variable='salinity_at_surface',x=600", 0.02}}};

  Twin() {
    for (const Instrument& one : instruments) {
      common.push_back(fmt::format("observations.{0}={{file='{0}.csv',{1},error={2}}}", one.name,
                                   one.keys, one.error));
    }
    common.emplace_back(
        "ensemble={members=32,sample={river.uniform=[180,320],drag.lognormal=[1e-3,0.4],"
        "mixing.lognormal=[1e-3,0.5]}}");
  }

  void observe(const std::array<double, 3>& truth, std::mt19937_64& random) {
    const auto write = [&](const Instrument& one, const std::vector<double>& values) {
      std::string text = "time (h),value\n";
      for (std::size_t i = 0; i < values.size(); ++i)
        text += fmt::format("{},{}\n", 2 * i + 2, values[i]);
      folder.write(std::string(one.name) + ".csv", text);
    };
    for (const Instrument& one : instruments) write(one, {1, 1, 1, 1});
    run_into("truth.nc", {"ensemble={}", fmt::format("parameters={{river={},drag={},mixing={}}}",
                                                     truth[0], truth[1], truth[2])});
    for (const Instrument& one : instruments) {
      std::vector<double> values = read("truth.nc", std::string("modelled_") + one.name);
      for (double& value : values) value += std::normal_distribution(0.0, one.error)(random);
      write(one, values);
    }
  }

  void observe() {
    std::mt19937_64 random(::testing::UnitTest::GetInstance()->random_seed());
    observe({230, 1.2e-3, 8e-4}, random);
  }

  Calibration fit(const std::string& name, const Words& overrides = {}) {
    return calibrate(with(overrides), {into(name)});
  }
};

// A range that is right misses one truth in ten, and so 5 or more of one parameter's 20 with a
// chance of 4%. The three parameters are therefore counted together.
TEST_F(Twin, TheRangesCoverTheTruthAndAreNarrow) {
  const char* asked = std::getenv("HALOCLINE_TWIN_TRIALS");
  const int trials = asked != nullptr ? std::stoi(asked) : 20;
  std::array<int, 3> covered = {};
  std::array<double, 3> width = {};
  int poor = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::mt19937_64 random(trial);
    const std::array truth = {std::uniform_real_distribution(180.0, 320.0)(random),
                              std::lognormal_distribution(std::log(1e-3), 0.4)(random),
                              std::lognormal_distribution(std::log(1e-3), 0.5)(random)};
    observe(truth, random);
    const Calibration result = fit("fit.nc", {fmt::format("ensemble.seed={}", trial)});
    poor += result.poor_fit;
    for (std::size_t i = 0; i < 3; ++i) {
      const auto& [name, prior, fitted, constrained] = result.parameters.at(i);
      covered[i] += fitted.low <= truth[i] && truth[i] <= fitted.high;
      width[i] += std::log(fitted.high / fitted.low) / std::log(prior.high / prior.low) / trials;
    }
  }
  fmt::print(
      "Of {} trials, covered: {}, {}, {}; poor: {}. Width over the prior's: {:.2f}, {:.2f}, "
      "{:.2f}\n",
      trials, covered[0], covered[1], covered[2], poor, width[0], width[1], width[2]);
  EXPECT_GE(covered[0] + covered[1] + covered[2], 3 * trials * 16 / 20);
  EXPECT_THAT(width, ::testing::Each(::testing::Lt(0.5)));
  EXPECT_LE(poor, trials * 3 / 20);
}

TEST_F(Twin, IsTheSameOnAnyThreadsAndWhenResumed) {
  observe();
  common.emplace_back("ensemble.members=12");
  const std::string report = describe(fit("whole.nc"));
  CalibrateOptions options = {into("a.nc")};
  options.run.threads = 3;
  options.run.on_progress = [](const Progress& progress) { return progress.fraction < 0.39; };
  EXPECT_FALSE(calibrate(with({}), options).summary.complete);
  EXPECT_FALSE(exists(at("a.nc")));

  options.run.on_progress = {};
  options.run.overwrite = false;
  EXPECT_TRUE(refused([&] { calibrate(with({}), options); }, "not finished"));
  options.run.resume = true;
  EXPECT_TRUE(refused([&] { calibrate(with({"ensemble.seed=2"}), options); }, "cannot resume"));
  EXPECT_TRUE(refused([&] { calibrate(with({}), {options.run, 2}); }, "other --passes"));
  calibrate(with({}), options);
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
  EXPECT_FALSE(exists(at("a.nc.passes")));

  const Calibration again = calibrate(with({}), options);
  EXPECT_EQ(again.summary.cell_steps, 0);
  EXPECT_EQ(describe(again).substr(0, 200), report.substr(0, 200));
  EXPECT_TRUE(refused([&] { calibrate(with({"ensemble.seed=2"}), options); }, "not a fit of this"));
}

TEST_F(Twin, IsTheSameUnderMpi) {
  if (std::string_view(HALOCLINE_MPIEXEC).empty()) GTEST_SKIP() << "this build has no MPI";
  observe();
  common.emplace_back("ensemble.members=12");
  fit("whole.nc");
  Words words = {"calibrate", path, "-o", at("a.nc"), "--backend", "cpu"};
  for (const std::string& setting : common) words = words + Words{"--set", setting};
  const Words launcher = mpi_launcher("2");
  const Exit exit = run_program(words, launcher);
  EXPECT_EQ(exit.status, 0) << exit.text;
  EXPECT_THAT(exit.text, HasSubstr("2 ranks"));
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
  EXPECT_EQ(run_program(words, launcher).status, 2);
}

TEST_F(Twin, StartsAForecastWhateverTheCaseStores) {
  observe();
  common = common +
           Words{"ensemble.members=8", "output.statistics=true", "output.variables=['interface']"};
  fit("fit.nc");
  run_into("on.nc", {"initial.from={file='fit.nc',time='4 h',continue=true}"});
  EXPECT_EQ(read("on.nc", "drag"), read("fit.nc", "drag"));
  EXPECT_LT(gap(frame("on.nc", "interface_mean"), frame("fit.nc", "interface_mean")), 1e-5);
}

TEST_F(Twin, SaysWhatTheDataCannotTellAndKeepsWithinBounds) {
  observe();
  // The truth's river is 230, and a breeze this light does nothing.
  const Calibration result = fit(
      "fit.nc",
      {"ensemble.sample={river.uniform=[300,400],breeze.uniform=[0,1e-6]}", "wind.stress=breeze"});
  EXPECT_THAT(read("fit.nc", "river"), ::testing::Each(::testing::Ge(300)));
  EXPECT_TRUE(result.poor_fit);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("river is pressed against the low end")));

  const Calibration idle =
      fit("fit.nc", {"ensemble.sample.breeze.uniform=[0,1e-6]", "wind.stress=breeze"});
  EXPECT_TRUE(idle.parameters.front().constrained);
  EXPECT_FALSE(idle.parameters.back().constrained);
  EXPECT_THAT(describe(idle), HasSubstr("not constrained by the observations"));
}

TEST_F(Twin, SurvivesMembersThatFailAndValuesThatTheCaseRefuses) {
  std::mt19937_64 random(1);
  observe({230, 1.2e-3, 1e-6}, random);
  // Mixing is drawn toward 0, past which its prior reaches.
  const Calibration result =
      fit("fit.nc", {"side.burst={x=3000,inflow='t > 100 && river > 290 ? 1e36 : 0'}",
                     "ensemble.sampling=sobol", "ensemble.sample.mixing={normal=[1e-3,3e-4]}"});
  EXPECT_THAT(notes, Contains(HasSubstr("failed, and will be replaced")));
  EXPECT_EQ(result.summary.finished, 32);
  EXPECT_NEAR(result.parameters[0].fitted.median, 230, 15);
  EXPECT_GE(result.parameters[2].fitted.low, 0);
  EXPECT_LT(result.parameters[2].fitted.median, 2e-4);
}

TEST_F(Twin, FollowsAToeThatJumpsFromBarToBar) {
  common = {common[0],
            "channel.bed=-9 + x/3000 + 1.5*sin(x*pi/1000)^2",
            "channel.cells=36",
            "initial.interface=bed",
            "observations.toe.error=200",
            "ensemble={members=32,sample.river.uniform=[150,600]}"};
  folder.write("toe.csv", "time (h),value\n8,0\n");
  run_into("truth.nc", {"ensemble={}", "parameters.river=330"});
  folder.write("toe.csv",
               fmt::format("time (h),value\n8,{}\n", read("truth.nc", "modelled_toe")[0]));
  const Calibration result = fit("fit.nc");
  EXPECT_FALSE(result.poor_fit);
  EXPECT_TRUE(result.parameters[0].constrained);
  EXPECT_LT(result.parameters[0].fitted.low, 330);
  EXPECT_GT(result.parameters[0].fitted.high, 330);
}

TEST_F(Twin, RefusesACaseThatCannotBeFitted) {
  observe();
  for (const auto& [setting, words] :
       {std::pair("ensemble={}", "gives nothing to fit"),
        {"ensemble.members=4", "too few"},
        {"observations={}", "none within the run"},
        {"observations.toe={file='toe.csv',variable='intrusion_length'}",
         "observations.toe.error"}}) {
    EXPECT_TRUE(refused([&, one = setting] { fit("fit.nc", {one}); }, words));
  }
  EXPECT_TRUE(refused(
      [&] {
        fit("fit.nc", {"ensemble.grid.air=[0,1]", "wind.stress=air"});
      },
      "one scenario"));
  EXPECT_THAT(names_in(folder.path()), Not(Contains(HasSubstr("fit"))));
}

}  // namespace
}  // namespace halocline::testing
