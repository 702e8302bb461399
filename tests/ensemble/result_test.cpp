// What a result holds.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "ensemble/fixture.hpp"
#include "output/distribution.hpp"
#include "support/refusal.hpp"

namespace halocline::testing {
namespace {

using output::NetcdfFile;
using Result = EnsembleTest;

constexpr std::size_t cells = 21;
constexpr std::size_t members = 140;
constexpr std::size_t times = 5;

/// Water at rest over a bed that rises 1 in 100, with the interface meeting it at x = 60.
constexpr const char* still_wedge = R"toml(
title = "100% {salt} \"Øresund\" \u001b[31m"
channel = { x = [0.0, 100.0], cells = 50, bed = "-2 + 0.01*x", width = 3.0 }
physics = { density_ratio = 0.98 }
initial = { surface = 0.0, interface = -1.4 }
time = { end = 50.0, start = 2014-03-08T01:02:03Z }
output = { every = 5.0 }
)toml";

TEST_F(Result, HoldsTheStandardVariablesAndItsProvenance) {
  source = {folder.write("case.toml", still_wedge), {}, {"physics.gravity=9.8"}};
  EXPECT_TRUE(run_into("a.nc").complete);
  const auto file = NetcdfFile::open_to_read(at("a.nc"));
  for (const char* name : {"surface", "interface", "lower_area", "upper_area", "lower_discharge",
                           "upper_discharge", "lower_velocity", "upper_velocity"}) {
    const output::VariableInfo info = file.describe(file.variable(name));
    EXPECT_EQ(info.dimensions, (Words{"time", "realization", "x"}));
    EXPECT_EQ(info.shape, (output::Extent{11, 1, 50}));
    EXPECT_EQ(info.type, output::ValueType::float64);
  }
  EXPECT_EQ(file.text("title"), "100% {salt} \"Øresund\" \x1b[31m");
  EXPECT_EQ(file.text("case"), still_wedge);
  EXPECT_EQ(file.text("overrides"), "physics.gravity=9.8");
  EXPECT_EQ(file.text("start_time"), "2014-03-08T01:02:03Z");
  EXPECT_EQ(file.text("backend"), "cpu");
  EXPECT_EQ(file.text("precision"), "double");
  EXPECT_EQ(file.text("version"), version());
  EXPECT_NE(info().find("Revision " + file.text("revision").value()), std::string::npos);
  EXPECT_EQ(file.integer("complete"), 1);
  EXPECT_EQ(names_in(folder.path()), (Words{"a.nc", "case.toml"}));

  EXPECT_NEAR(read("lower_volume").back(), 0.5 * 60 * 0.6 * 3, 1e-10);
  EXPECT_NEAR(read("upper_volume").back(), 100 * 1.5 * 3 - 54, 1e-10);
  // The thickness 0.6 − 0.01x is 1% of the depth 2 − 0.01x there.
  EXPECT_NEAR(read("intrusion_length").back(), 0.58 / 0.0099, 1e-9);
  EXPECT_EQ(read("interface").back(), read("bed").back());
  EXPECT_EQ(read("nonhyperbolic_fraction").back(), 0);
  EXPECT_EQ(read("status"), std::vector{0.0});
}

TEST_F(Result, MeasuresIntrusionFromEitherEnd) {
  source = {folder.write("case.toml", still_wedge),
            {},
            {"channel.bed=\"-1 - 0.01*x\"", "output.intrusion_from=\"right\""}};
  run_into("a.nc");
  EXPECT_NEAR(read("intrusion_length").back(), 0.58 / 0.0099, 1e-9);
}

TEST_F(Result, AFailedMemberHasATimeAndAPlaceAndNoLaterValues) {
  const Summary summary = run_into("a.nc");
  EXPECT_TRUE(summary.complete);
  ASSERT_EQ(summary.failed, 7);
  EXPECT_EQ(summary.finished, 133);
  const auto surge = read("surge"), status = read("status"), volume = read("lower_volume");
  for (std::size_t member = 0; member < members; ++member) {
    const bool fails = surge[member] > 0.95;
    EXPECT_EQ(status[member] != 0, fails);
    for (std::size_t time = 0; time < times; ++time) {
      EXPECT_EQ(std::isnan(volume[time * members + member]), fails && time >= 2);
    }
  }
  const Failure& failure = summary.failures[0];
  EXPECT_NEAR(failure.time, 1.2, 0.2);
  EXPECT_TRUE(failure.x > 0 && failure.x < 10);

  const Summary alone = run_into("alone.nc", {.member = failure.member});
  EXPECT_EQ(alone.members, 1);
  EXPECT_EQ(alone.failures.at(0).member, failure.member);
  EXPECT_TRUE(same_members(at("alone.nc"), at("a.nc")));
}

void expect_statistics_of_the_fields(const std::filesystem::path& result, double quantile_error) {
  const auto read = [&](const char* name) { return read_variable(result, name); };
  const auto field = read("interface"), mean = read("interface_mean"), sd = read("interface_sd"),
             min = read("interface_min"), max = read("interface_max"),
             quantiles = read("interface_quantile"), probabilities = read("quantile"),
             counts = read("member_count");
  const std::size_t size = read("realization").size();
  for (std::size_t point = 0; point < times * cells; ++point) {
    const std::size_t time = point / cells;
    std::vector<double> values;
    for (std::size_t member = 0; member < size; ++member) {
      const double value = field[(time * size + member) * cells + point % cells];
      if (!std::isnan(value)) values.push_back(value);
    }
    std::ranges::sort(values);
    ASSERT_EQ(counts[time], values.size());
    const double average = std::reduce(values.begin(), values.end()) / counts[time];
    double variance = 0;
    for (const double value : values) variance += std::pow(value - average, 2) / counts[time];
    EXPECT_NEAR(mean[point], average, 1e-14);
    EXPECT_NEAR(sd[point], std::sqrt(variance), 1e-14);
    EXPECT_EQ(min[point], values.front());
    EXPECT_EQ(max[point], values.back());
    for (std::size_t i = 0; i < probabilities.size(); ++i) {
      EXPECT_NEAR(quantiles[(time * probabilities.size() + i) * cells + point % cells],
                  output::quantile(values, probabilities[i]),
                  quantile_error * (max[point] - min[point]));
    }
  }
}

TEST_F(Result, StoresAnUnvariedBedOnceIfAsked) {
  source.overrides = {"output.member_beds=false"};
  EXPECT_TRUE(refused([&] { run_into("a.nc"); }, "channel.bed gives each member its own bed"));
  source.overrides = {"channel.bed='-1 + 0.01*x'", "works.sill={x=[4, 5], fill_to='-depth/2'}",
                      "output.member_beds=false"};
  EXPECT_TRUE(refused([&] { run_into("a.nc"); }, "works.sill.fill_to gives"));

  source.overrides.emplace_back("works.sill.from=2");
  run_into("a.nc");
  const std::vector<double> bed = read("bed");
  ASSERT_EQ(bed.size(), cells);
  for (std::size_t i = 0; i < cells; ++i) EXPECT_NEAR(bed[i], -1 + 0.01 * read("x")[i], 1e-14);
  run_into("0.nc", {.shard = {0, 2}});
  run_into("1.nc", {.shard = {1, 2}});
  merge({at("0.nc"), at("1.nc")}, at("merged.nc"));
  EXPECT_EQ(read("bed", "merged.nc"), bed);
}

TEST_F(Result, StatisticsHaveTheSameBytesOnAnyNumberOfThreads) {
  // Enough values for several threads, with histograms and without.
  for (const char* size : {"ensemble.members=140", "ensemble.members=100"}) {
    source.overrides = {size, "channel.cells=150", "time.end=0.1", "output.every=0.005"};
    run_into("one.nc", {.threads = 1, .overwrite = true});
    run_into("five.nc", {.threads = 5, .overwrite = true});
    EXPECT_TRUE(same_bytes(at("one.nc"), at("five.nc")));
  }
}

TEST_F(Result, StatisticsAreThoseOfTheMembersThatHaveValues) {
  run_into("a.nc");
  expect_statistics_of_the_fields(at("a.nc"), 1.0 / 127);
  source.overrides = {"ensemble.members=128"};
  run_into("small.nc");
  expect_statistics_of_the_fields(at("small.nc"), 0);

  source.overrides = {"output.member_fields=false"};
  run_into("lean.nc");
  EXPECT_FALSE(NetcdfFile::open_to_read(at("lean.nc")).find("interface"));
  EXPECT_EQ(read("interface_quantile", "lean.nc"), read("interface_quantile"));
  run_into("alone.nc", {.member = 5});
  EXPECT_EQ(read("interface", "alone.nc").size(), times * cells);
}

TEST_F(Result, GaugesInterpolateBetweenCellsAtTheirOwnTimes) {
  run_into("a.nc", {.member = 1});
  const auto gauge = read("gauge_interface"), field = read("interface");
  ASSERT_EQ(read("gauge_time").size(), 11);
  // Gauge time 5 is output time 2, and x = 4 is 0.9 of the way from centre 7 to centre 8.
  EXPECT_EQ(gauge[5 * 2], field[2 * cells]);
  EXPECT_NEAR(gauge[5 * 2 + 1], 0.1 * field[2 * cells + 7] + 0.9 * field[2 * cells + 8], 1e-14);
}

TEST_F(Result, ASteadyMemberStopsEarlyAndKeepsItsValues) {
  source = {folder.write("case.toml", still_wedge), {}, {"time.steady=1e-8"}};
  EXPECT_EQ(run_into("a.nc").steady, 1);
  EXPECT_EQ(read("end_time"), std::vector{5.0});
  EXPECT_EQ(read("status"), std::vector{0.0});
  EXPECT_EQ(read("lower_volume").back(), read("lower_volume")[1]);

  source.overrides.emplace_back(R"(boundary.left={type="open", inflow="t > 30 ? 0.1 : 0"})");
  EXPECT_EQ(run_into("flood.nc").steady, 0) << "the calm before a flood is not a steady state";
  EXPECT_NEAR(read("lower_inflow_volume", "flood.nc").back() +
                  read("upper_inflow_volume", "flood.nc").back(),
              2, 1e-6);
}

TEST_F(Result, ReportsAWithdrawalThatFallsShort) {
  source = {
      folder.write("case.toml", still_wedge), {}, {R"(boundary.left={type="open", inflow=-100})"}};
  const Summary summary = run_into("a.nc");
  EXPECT_EQ(summary.members_with_shortfall, 1);
  const double withdrawn = -read("lower_inflow_volume").back() - read("upper_inflow_volume").back();
  EXPECT_NEAR(summary.largest_shortfall + withdrawn, 100 * 50, 1e-8);
}

TEST_F(Result, WarnsOfAWedgeThatReachesTheRiversEnd) {
  source = {folder.write("case.toml", still_wedge),
            {},
            {"time.end=600", "output.every=20", "ensemble.grid.sea=[-1.4, -0.3]",
             R"(boundary.left={type="open", surface=0, interface="sea"})",
             R"(boundary.right={type="open", inflow=0.001, lower_inflow=0})"}};
  const Summary summary = run_into("a.nc");
  EXPECT_EQ(summary.members_at_river_end, 1);
  EXPECT_NE(describe(summary).find("reached the river's end in 1 member"), std::string::npos);
  EXPECT_TRUE(std::isnan(read("time_at_river_end")[0]));
  const auto output = static_cast<std::size_t>(summary.first_at_river_end / 20);
  EXPECT_EQ(read("intrusion_length").at(2 * output + 1), 100);
  EXPECT_LT(read("intrusion_length").at(2 * output - 1), 100);

  source.overrides.pop_back();
  EXPECT_EQ(run_into("basin.nc").members_at_river_end, 0) << "a wall is no river";
}

TEST_F(Result, AnOutputGivesWayToAParameterOfItsName) {
  source = {
      folder.write("case.toml", still_wedge),
      {},
      {"ensemble.grid.corrected_fraction=[1.0, 2.0]", "ensemble.grid.time_at_river_end=[3.0]",
       "ensemble.grid.connected_intrusion_length_mean=[4.0]",
       R"(channel.width="corrected_fraction + time_at_river_end + connected_intrusion_length_mean")",
       "output.statistics=true"}};
  std::string notes;
  const Summary summary =
      run_into("a.nc", {.on_note = [&](const std::string& note) { notes += note; }});
  EXPECT_NE(notes.find("is stored as corrected_fraction_output"), std::string::npos);
  EXPECT_EQ(summary.members_at_river_end, 0);
  EXPECT_EQ(read("corrected_fraction"), (std::vector{1.0, 2.0}));
  EXPECT_EQ(read("time_at_river_end"), (std::vector{3.0, 3.0}));
  EXPECT_EQ(read("connected_intrusion_length_mean"), (std::vector{4.0, 4.0}));
  EXPECT_EQ(read("corrected_fraction_output"), std::vector<double>(22, 0));
  EXPECT_NEAR(read("connected_intrusion_length_mean_output").back(), 0.58 / 0.0099, 1e-9);
}

TEST_F(Result, HasNoSalinityWithFixedDensities) {
  for (const char* setting :
       {R"(output.variables=["salt_content"])", R"(output.gauge_variables=["lower_salinity"])",
        "output.intrusion_salinity=9", "output.surface_salinity=0.45"}) {
    source.overrides = {setting};
    EXPECT_TRUE(refused([&] { check(source); }, "[salinity]")) << setting;
  }
}

TEST_F(Result, CompressionChangesNoValue) {
  run_into("a.nc", {.precision = "single"});
  source.overrides = {"output.compress=true"};
  run_into("packed.nc", {.precision = "single"});
  const auto packed = NetcdfFile::open_to_read(at("packed.nc"));
  EXPECT_TRUE(packed.is_compressed());
  EXPECT_EQ(packed.describe(packed.variable("interface")).type, output::ValueType::float32);
  EXPECT_TRUE(same_members(at("packed.nc"), at("a.nc")));
  EXPECT_EQ(read("interface_sd", "packed.nc"), read("interface_sd"));
}

TEST_F(Result, IsNeverReplacedUnlessAsked) {
  folder.write("a.nc", "precious");
  EXPECT_TRUE(refused([&] { run_into("a.nc"); }, "--overwrite"));
  EXPECT_TRUE(refused([&] { run_into("a.nc", {.resume = true}); }, "not a usable"));
  EXPECT_TRUE(refused([&] { run_into("a.nc", {.overwrite = true, .member = 140}); }, "0 to 139"));
  EXPECT_EQ(contents_of(at("a.nc")), "precious");
  EXPECT_TRUE(refused([&] { run_into("case.toml", {.overwrite = true}); }, "one of the inputs"));
  EXPECT_TRUE(refused([&] { run_into(".", {.overwrite = true}); }, "not an ordinary file"));
  EXPECT_TRUE(refused([&] { run_into("absent/a.nc"); }, "no folder"));
  EXPECT_EQ(names_in(folder.path()), (Words{"a.nc", "case.toml"}));

  create_symlink(at("a.nc"), at("link.nc"));
  run_into("link.nc", {.overwrite = true, .member = 0});
  EXPECT_TRUE(is_symlink(at("link.nc")));
  EXPECT_TRUE(output::read_header(at("a.nc")).complete);
}

TEST_F(Result, TwoRunsCannotShareOne) {
  int attempts = 0;
  const auto intrude = [&](const Progress&) {
    ++attempts;
    EXPECT_TRUE(refused([&] { run_into("a.nc", {.overwrite = true}); }, "another run"));
    return true;
  };
  EXPECT_TRUE(run_into("a.nc", {.member = 0, .on_progress = intrude}).complete);
  EXPECT_GT(attempts, 0);
}

}  // namespace
}  // namespace halocline::testing
