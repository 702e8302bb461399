// Comparing a run with observations.
#include <gmock/gmock.h>

#include <cmath>

#include "ensemble/fixture.hpp"
#include "support/refusal.hpp"

namespace halocline::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

/// A basin of 100 m by 2 m, which gains `river` m³/s. At the start its surface is 0.001·x.
constexpr const char* basin = R"toml(
channel = { x = [0.0, 100.0], cells = 20, bed = -2.0, width = 2.0 }
physics = { density_ratio = 0.98 }
initial = { surface = "0.001*x", interface = "bed" }
boundary.left = { type = "open", inflow = "river", lower_inflow = 0.0 }
time = { end = 100.0, start = 2020-01-01T00:00:00Z }
output = { every = 50.0 }
ensemble.grid.river = [0.1, 0.2, 0.4]
)toml";

class Observed : public EnsembleTest {
 protected:
  Observed() { source = {folder.write("case.toml", basin)}; }

  void observe(const std::string& name, const std::string& keys, const std::string& rows) {
    folder.write(name + ".csv", rows);
    source.overrides.push_back("observations." + name + "={file=\"" + name + ".csv\", " + keys +
                               "}");
  }

  /// The volume of the member whose river is 0.2, but 1 too high at t = 30.
  void observe_volume() {
    observe("volume", R"(variable="upper_volume", error=2.0)",
            "time (s),volume\n-5,0\n100,430\n7,411.4\n7,411.4\n20,\n30,417\n101,0\n");
  }

  ::testing::AssertionResult refuses(const std::string& keys, const std::string& rows,
                                     std::string_view words) {
    source.overrides.clear();
    observe("a", keys, rows);
    return refused([&] { check(source); }, words);
  }
};

TEST_F(Observed, ATotalIsComparedAtItsOwnTimes) {
  observe_volume();
  std::string notes;
  const Summary summary =
      run_into("a.nc", {.on_note = [&](const std::string& note) { notes += note; }});
  EXPECT_THAT(notes, HasSubstr("2 of 5 observations left out, being outside the run"));
  EXPECT_THAT(read("time_of_volume"), ElementsAre(7, 30, 100));
  EXPECT_THAT(read("observed_volume"), ElementsAre(411.4, 417, 430));
  EXPECT_THAT(read("modelled_volume"),
              Pointwise(DoubleNear(1e-9),
                        std::vector<double>{410.7, 413, 420, 411.4, 416, 430, 412.8, 422, 450}));
  const std::vector<double> squares = {0.49 + 16 + 100, 1, 1.96 + 25 + 400};
  for (int i = 0; i < 3; ++i) {
    EXPECT_NEAR(read("misfit_volume")[i], std::sqrt(squares[i] / 3), 1e-9);
  }
  EXPECT_NEAR(read("bias_volume")[1], -1.0 / 3, 1e-9);
  const Misfit& misfit = summary.misfits.at(0);
  EXPECT_NEAR(misfit.bias, (-14.7 - 1 + 26.4) / 9, 1e-9);
  EXPECT_NEAR(misfit.rms, std::sqrt((squares[0] + squares[1] + squares[2]) / 9), 1e-9);
  EXPECT_THAT(describe(summary),
              HasSubstr("volume, 3 observations of upper_volume: bias 1.19 m3, RMS 7.78 m3 over 3 "
                        "members; member 1 fits best, with RMS 0.577 m3"));
}

TEST_F(Observed, ARecordReadsWhatAGaugeDoesAndChangesNoMoreThanItsStops) {
  source.overrides = {"output.gauges=[33.0]", "output.gauge_every=20"};
  run_into("gauged.nc", {.member = 0});
  source.overrides.clear();
  observe("stage", R"(variable="surface", x=33.0, offset=1.0)",
          "date (UTC),level (ft)\n2020-01-01 00:00:20,1\n2020-01-01 00:00:40,2\n"
          "2020-01-01 00:01:00,3\n2020-01-01 00:01:20,4\n");
  run_into("a.nc", {.member = 0});
  const std::vector<double> gauge = read("gauge_surface", "gauged.nc");
  EXPECT_EQ(read("modelled_stage"), std::vector(gauge.begin() + 1, gauge.end() - 1));
  EXPECT_EQ(read("surface"), read("surface", "gauged.nc"));
  EXPECT_DOUBLE_EQ(read("observed_stage")[0], 1.3048);
}

TEST_F(Observed, ProfilesHaveAColumnOfPlaces) {
  observe_volume();
  observe("survey", R"(variable="surface", time=0.0)", "x (km),level\n0.06,0\n0.021,0\n0.2,0\n");
  observe("track", R"(variable="surface", x="post")", "t,post,level\n0,40,0\n50,2.5,0\n");
  run_into("a.nc", {.member = 0});
  EXPECT_THAT(read("x_of_survey"), Pointwise(DoubleNear(1e-12), {21.0, 60.0}));
  EXPECT_THAT(read("modelled_survey"), Pointwise(DoubleNear(1e-12), {0.021, 0.06}));
  EXPECT_THAT(read("modelled_track"), Pointwise(DoubleNear(1e-12), {0.04, read("surface")[20]}));
}

TEST_F(Observed, ShardsAndEagerCheckpointsGiveTheSameFile) {
  observe_volume();
  observe("stage", R"(variable="surface", x=33.0)", "t,level\n1,0\n7,0\n80,0\n");
  run_into("a.nc");
  run_into("0.nc", {.shard = {0, 2}, .checkpoint_seconds = 0});
  run_into("1.nc", {.shard = {1, 2}, .checkpoint_seconds = 0});
  EXPECT_EQ(merge({at("0.nc"), at("1.nc")}, at("merged.nc")).misfits.at(0).best_member, 1);
  EXPECT_TRUE(same_bytes(at("merged.nc"), at("a.nc")));
}

TEST_F(Observed, AFailedMemberHasNoMisfit) {
  source = {folder.write("case.toml", ensemble_case)};
  observe("volume", R"(variable="lower_volume")", "t,volume\n0.5,1\n3.5,1\n");
  const Summary summary = run_into("a.nc");
  EXPECT_EQ(summary.misfits.at(0).members, summary.finished);
  const auto failed = static_cast<std::size_t>(summary.failures.at(0).member);
  EXPECT_TRUE(std::isnan(read("misfit_volume")[failed]));
  EXPECT_FALSE(std::isnan(read("modelled_volume")[2 * failed]));
  EXPECT_TRUE(std::isnan(read("modelled_volume")[2 * failed + 1]));
}

TEST_F(Observed, NoneWithinTheRunLeavesNothingToCompare) {
  observe("late", R"(variable="surface", x=1.0)", "t,level\n200,0\n");
  EXPECT_THAT(check(source), HasSubstr("so nothing is compared"));
  EXPECT_TRUE(run_into("a.nc").misfits.empty());
}

TEST_F(Observed, BadOnesAreRefused) {
  const std::string rows = "t,level\n1,0\n2,1\n";
  EXPECT_TRUE(refuses(R"(variable="surface")", rows, "give x in metres"));
  EXPECT_TRUE(refuses(R"(variable="surface", x=101.0)", rows, "outside the channel"));
  EXPECT_TRUE(refuses(R"(variable="surfac", x=1.0)", rows, "surface"));
  EXPECT_TRUE(refuses(R"(variable="intrusion_length", x=1.0)", rows, "whole channel"));
  EXPECT_TRUE(refuses(R"(variable="intrusion_length", error=0.0)", rows, "error"));
  EXPECT_TRUE(refuses(R"(variable="intrusion_length", offset="river")", rows, "shared by all"));
  EXPECT_TRUE(refuses(R"(variable="upper_salinity", x=1.0)", rows, "[salinity]"));
  EXPECT_TRUE(refuses(R"(variable="surface", x=1.0)", rows + "3,-9999\n", "`missing`"));
  EXPECT_TRUE(refuses(R"(variable="entropy")", "t,a,b\n1,0,0\n", "`column`"));
}

TEST_F(Observed, TheMississippisCaseIsAccepted) {
  SKIP_WITHOUT_SHARED();
  const Case setup({shared_path("cases/mississippi_2023.toml")});
  const Observations& toe = setup.observations().at(0);
  EXPECT_EQ(toe.times.size(), 11);
  EXPECT_EQ(toe.times[0], 29 * 86400);
  EXPECT_EQ(toe.values[0], 116356);
  EXPECT_EQ(toe.error, 8000);
}

}  // namespace
}  // namespace halocline::testing
