// Water in divided and worked channels.
#include <fmt/core.h>

#include "cpu/cpu_backend.hpp"
#include "support/files.hpp"
#include "support/measures.hpp"

namespace halocline::testing {
namespace {

History run(const Case& described) {
  return simulate(*cpu::make_backend({}), described);
}

/// The depth in the middle of a river 50 m wide and 4 m deep, between plains 500 m wide, with a
/// slope of 2e-4 and n = 0.03. The sea stands at `depth`.
double settled_depth(double flow, double depth, double start_depth) {
  const ScratchFolder folder;
  std::string survey = "x,station,elevation\n";
  for (const auto& [x, bed] : {std::pair(0, 0), {10000, 2}}) {
    for (const auto& [station, height] :
         {std::pair(0, 9), {0, 4}, {500, 4}, {500, 0}, {550, 0}, {550, 4}, {1050, 4}, {1050, 9}}) {
      survey += fmt::format("{},{},{}\n", x, station, bed + height);
    }
  }
  const Case river = case_from_text(fmt::format(R"toml(
      channel = {{sections = '{0}', cells = 50}}
      physics.density_ratio = 0.98
      friction.bed_manning = 0.03
      initial = {{surface = "bed + {3}", interface = "bed", upper_discharge = -{1}}}
      boundary.left = {{type = "open", surface = {2}}}
      boundary.right = {{type = "open", inflow = {1}}}
      time.end = 3e5)toml",
                                                folder.write("plains.csv", survey).string(), flow,
                                                depth, start_depth));
  const History history = run(river);
  return Profile(river.grid(), history.member, history.last()).at(8000, surface_level) - 1.6;
}

// Each discharge is that of uniform flow at its depth, by the divided-channel method.
TEST(FloodPlain, CarriesEachDischargeAtOneDepth) {
  EXPECT_NEAR(settled_depth(234.4, 4.1, 4.1), 4.1, 0.02);
  EXPECT_NEAR(settled_depth(174.3, 3.5, 3.5), 3.5, 0.02);
  EXPECT_NEAR(settled_depth(174.3, 3.5, 4.5), 3.5, 0.02);
}

TEST(WorkedChannel, StillWaterStaysStill) {
  const History history = run(case_from_text(R"toml(
      channel = {x = [0, 1000], cells = 20, bed = "-8 + x/500", width = "100 + 8*(z - bed)"}
      works.sill = {x = [410, 420], fill_to = -2}
      works.lane = {x = [200, 700], dredge_to = -11, width = 30, side_slope = 2}
      works.bar = {x = 850, fill_to = -3}
      physics.density_ratio = 0.98
      friction.bed_manning = 0.02
      initial = {surface = 0, interface = -4}
      time.end = 1000)toml"));
  ASSERT_TRUE(history.finished());
  EXPECT_LT(greatest_speed(history), 1e-11);
}

TEST(WorkedChannel, SillShorterThanACellHoldsBackTheSaltOnAnyGrid) {
  for (const int cells : {50, 73, 100, 400}) {
    const Case basin = case_from_text(R"toml(
        channel = {x = [0, 10000], bed = -8, width = 200}
        works.sill = {x = [5035, 5065], fill_to = -2}
        physics.density_ratio = 0.975
        friction = {bed_manning = 0.02, interface_drag = 4e-4}
        initial = {surface = 0, interface = "x < 4900 ? -3 : bed"}
        time.end = 20000)toml",
                                      {fmt::format("channel.cells={}", cells)});
    const History history = run(basin);
    ASSERT_TRUE(history.finished());
    double all = 0;
    double beyond = 0;
    for (int cell = 0; cell < cells; ++cell) {
      all += history.last().area.lower[cell];
      if ((cell + 0.5) * 10000 / cells > 5100) beyond += history.last().area.lower[cell];
    }
    EXPECT_LT(beyond, 1e-3 * all) << cells << " cells";
  }
}

}  // namespace
}  // namespace halocline::testing
