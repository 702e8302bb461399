// Results of a run with salinity, side flows, works and implicit stepping.
#include <gmock/gmock.h>

#include <cmath>

#include "ensemble/fixture.hpp"

namespace halocline::testing {
namespace {

constexpr const char* estuary = R"toml(
channel = { x = [0.0, 8000.0], cells = 40, bed = -8.0, width = 100.0 }
salinity = {}
mixing = { upward = 1e-3 }
friction = { bed_manning = 0.02, interface_drag = 1e-3 }
initial = { surface = 0.0, interface = "bed", upper_discharge = -400.0, lower_salinity = 30.0 }
boundary.left = { type = "open", surface = "0.2*sin(t/2000)", interface = "critical", lower_salinity = 30.0 }
boundary.right = { type = "open", inflow = 400.0, lower_inflow = 0.0 }
side.pump = { x = 500.0, inflow = -5.0, layer = "lower" }
works.sill = { x = [900.0, 1300.0], fill_to = -7.0, from = 9000.0 }
numerics = { stepping = "implicit" }
time = { end = 20000.0 }
output = { every = 5000.0, gauges = [300.0, 1100.0], gauge_every = 10.0 }
)toml";

class Estuary : public EnsembleTest {
 protected:
  Estuary() { source = {folder.write("case.toml", estuary)}; }

  double gain(const std::string& name) const { return read(name).back() - read(name).front(); }
};

TEST_F(Estuary, TheBudgetsThatAreWrittenClose) {
  run_into("a.nc");
  const double volume = read("upper_volume").front();
  EXPECT_NEAR(gain("displaced_volume"), 400 * 100, 0.5 * 400 * 100);
  EXPECT_NEAR(gain("side_inflow_volume"), -5 * 20000 - gain("displaced_volume"), 1e-10 * volume);
  EXPECT_NEAR(
      gain("lower_volume") + gain("upper_volume"),
      gain("lower_inflow_volume") + gain("upper_inflow_volume") + gain("side_inflow_volume"),
      1e-10 * volume);
  EXPECT_NEAR(
      gain("lower_volume"),
      gain("lower_inflow_volume") + gain("lower_side_inflow_volume") + gain("entrained_volume"),
      1e-10 * volume);
  EXPECT_GT(gain("salt_content"), 30 * 100 * 500) << "a wedge has entered";
  EXPECT_NEAR(gain("salt_content"), gain("salt_inflow"), 1e-10 * gain("salt_content"));
}

TEST_F(Estuary, FrequentGaugesChangeNoStepAndReadWhatStopsWould) {
  run_into("a.nc");
  source.overrides = {"output.gauge_every=5000"};
  run_into("sparse.nc");
  EXPECT_EQ(read("steps"), read("steps", "sparse.nc"));
  EXPECT_EQ(read("interface"), read("interface", "sparse.nc"));

  source.overrides = {"output.every=10", "output.variables=[]"};
  run_into("stopped.nc");
  const auto probed = read("gauge_surface"), stopped = read("gauge_surface", "stopped.nc");
  ASSERT_EQ(probed.size(), 2 * 2001);
  double squares = 0;
  for (std::size_t i = 0; i < probed.size(); ++i) squares += std::pow(probed[i] - stopped[i], 2);
  // A twentieth of the tide's amplitude; long steps damp the surge that the start sets off.
  EXPECT_LT(std::sqrt(squares / 4002), 0.01);
  EXPECT_EQ(read("gauge_bed_level")[2 * 899 + 1], -8);
  EXPECT_EQ(read("gauge_bed_level")[2 * 900 + 1], -7);
}

TEST_F(Estuary, StoppedAgainAndAgainItResumesToTheSameBytes) {
  folder.write("salt.csv", "t,salinity\n7,0\n5003,1\n12345,2\n19999,3\n");
  source.overrides = {R"(observations.salt={file="salt.csv", variable="lower_salinity", x=700.0})",
                      "channel.cells=300", "output.every=500", "output.statistics=true"};
  run_into("whole.nc", {.threads = 1});
  for (bool complete = false; !complete;) {
    std::optional<double> first;
    const auto until_it_has_moved = [&](const Progress& progress) {
      if (!first) first = progress.fraction;
      return progress.fraction == *first;
    };
    complete = run_into("a.nc", {.threads = 1,
                                 .resume = true,
                                 .checkpoint_seconds = 0,
                                 .on_progress = until_it_has_moved})
                   .complete;
  }
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
}

TEST_F(Estuary, AnIntakeThatFindsTooLittleFallsShort) {
  source.overrides = {R"(boundary={left={type="wall"}, right={type="wall"}})", "works={}",
                      "initial.upper_discharge=0", "side.pump={x=[0.0, 8000.0], inflow=-400.0}"};
  const Summary summary = run_into("a.nc");
  EXPECT_NEAR(summary.largest_shortfall - gain("side_inflow_volume"), 400 * 20000, 1e-3);
  EXPECT_NEAR(summary.largest_shortfall, 400 * 20000 - 8000 * 800, 1e-3);
  EXPECT_THAT(describe(summary), ::testing::HasSubstr("ends or sides"));
}

TEST_F(Estuary, TheCorrectionLeavesATraceOnlyUntilTheNextOutput) {
  source = {folder.write("case.toml", R"toml(
channel = { x = [0.0, 10.0], cells = 10, bed = 0.0, width = 1.0 }
physics = { density_ratio = 0.98 }
friction = { interface_drag = 0.1 }
initial = { surface = 1.0, interface = 0.5, lower_velocity = -0.5, upper_velocity = 0.5 }
boundary = { left = { type = "periodic" }, right = { type = "periodic" } }
time = { end = 2.0 }
output = { every = 1.0, variables = ["shear_corrected", "corrected_fraction"] }
)toml")};
  run_into("a.nc");
  EXPECT_THAT(read("corrected_fraction"), ::testing::ElementsAre(0, 1, 0));
  // The shear of 1 m/s is cut to its limit, √(g′H), less what drag takes in the first step.
  EXPECT_NEAR(read("shear_corrected")[10], 1 - std::sqrt(0.02 * 9.81), 0.15);
}

}  // namespace
}  // namespace halocline::testing
