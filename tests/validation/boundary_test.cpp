// Open ends, and real surveys and gauge records.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "exact.hpp"
#include "exact_layers.hpp"
#include "forcing/forcing.hpp"
#include "trial.hpp"

namespace halocline::testing {
namespace {

WITH_EACH_SCHEME(Ends);

constexpr const char* uneven_channel = R"toml(
    channel.x = [0, 100]
    channel.cells = 37
    channel.bed = "-5 + 0.02*x + 0.4*sin(0.3*x)"
    channel.width = "6 + cos(0.1*x) + 1.5*(z - bed)"
    physics.density_ratio = 0.98
    friction = {law = "perimeter", bed_manning = 0.02, interface_drag = 1e-3}
    initial = {surface = 0, interface = -2}
    time.end = 200
)toml";

Overrides both_ends(const std::string& left, const std::string& right) {
  return {"boundary.left={" + left + "}", "boundary.right={" + right + "}"};
}

TEST_P(Ends, StillWaterStaysStillWithEveryType) {
  double fastest = 0;
  // At −4 the lower layer does not reach the right end, and at 0 there is no upper layer.
  for (const double interface : {-2.0, -4.0, 0.0}) {
    std::vector<std::string> ends = {"type='wall'", "type='extrapolate'", "type='state'"};
    std::vector<std::string> layer_rules = {"", ", lower_inflow=0",
                                            fmt::format(", interface={}", interface)};
    // With no river, a critical mouth is at rest only when it is full of salt water.
    if (interface == 0) ends.emplace_back("type='open', surface=0, interface='critical'");
    for (const char* column : {"surface=0", "surface=0, radiate=true", "inflow=0"}) {
      for (const std::string& rule : layer_rules) {
        ends.push_back(fmt::format("type='open', {}{}", column, rule));
      }
    }
    for (const std::string& end : ends) {
      Overrides overrides = with_scheme(both_ends(end, end));
      overrides.push_back(fmt::format("initial.interface={}", interface));
      const double speed = greatest_speed(Trial(case_from_text(uneven_channel, overrides)));
      EXPECT_LE(speed, 1e-11) << end << " with the interface at " << interface;
      fastest = std::max(fastest, speed);
    }
  }
  Overrides ring = with_scheme(both_ends("type='periodic'", "type='periodic'"));
  ring.insert(ring.end(), {"channel.bed='-5 + sin(pi*x/50)'", "channel.width='6 + z - bed'"});
  expect_at_most("speed",
                 std::max(greatest_speed(Trial(case_from_text(uneven_channel, ring))), fastest),
                 1e-11);
}

TEST_P(Ends, InflowIsDeliveredFromTheFirstStep) {
  for (const bool from_left : {true, false}) {
    const std::string river = "type='open', inflow='3 + 0.01*t', lower_inflow=1";
    Overrides overrides = with_scheme(from_left ? both_ends(river, "") : both_ends("", river));
    overrides.emplace_back("output.times=[0.01, 1, 30]");
    const Trial trial(case_from_text(uneven_channel, overrides));
    EXPECT_EQ(trial.states[1].ledger.steps, 1);
    double error = 0;
    for (std::size_t i = 1; i < trial.states.size(); ++i) {
      const scheme::Ledger& ledger = trial.states[i].ledger;
      const auto [lower, upper] =
          from_left ? ledger.inflow_volume.left : ledger.inflow_volume.right;
      const double t = ledger.time;
      error =
          std::max({error, std::abs(lower / t - 1), std::abs(upper / (2 * t + 0.005 * t * t) - 1)});
    }
    expect_at_most("relative error", error, 1e-12);
    EXPECT_LE(budget_error(trial), 1e-12);
  }
}

TEST_P(Ends, WithdrawingTooMuchTakesWhatIsThereAndSaysSo) {
  const Trial trial(case_from_text(
      uneven_channel, with_scheme(both_ends("type='open', inflow=-20, lower_inflow=-20",
                                            "type='open', surface=0"))));
  const scheme::Ledger& ledger = trial.last().ledger;
  EXPECT_GT(ledger.shortfall_volume.left, 0);
  EXPECT_NEAR(ledger.shortfall_volume.left - ledger.inflow_volume.left.lower, 20 * 200, 1e-8);
  EXPECT_LE(budget_error(trial), 1e-12);
}

constexpr const char* straight_channel = R"toml(
    channel = {x = [0, 1000], cells = 200, bed = -10, width = 20}
    physics.density_ratio = 0.98
    initial = {surface = 0, interface = "bed"}
    boundary.right = {type = "open", surface = 0, radiate = true}
)toml";

// Implicit steps do not resolve so short a surface wave.
WITH_SCHEMES(ShortWaves, "default", "paper");

TEST_P(ShortWaves, PulseLeavesThroughARadiatingEnd) {
  // The pulse starts at rest, and halves of 1 cm go each way.
  const Trial trial(case_from_text(
      straight_channel,
      with_scheme({"initial.surface='0.02*exp(-((x - 500)/50)^2)'",
                   "initial.interface='-5 + 0.01*exp(-((x - 500)/50)^2)'",
                   "boundary.left={type='open', surface=0, radiate=true}", "time.end=80"})));
  const Profile end = trial.profile();
  double highest = 0;
  for (const CellDiagnostics& cell : end.cells())
    highest = std::max(highest, std::abs(cell.surface));
  expect_at_most("reflection", highest / 0.01, 0.02);
}

TEST_P(Ends, RiverThroughARadiatingEndKeepsTheMeanLevel) {
  // An end that only radiated would stand u·√(h/g) = 0.5 m too high.
  const Trial trial(case_from_text(
      straight_channel,
      with_scheme({cells(40), "boundary.left={type='open', inflow=100, lower_inflow=0}",
                   "time.end=40000"})));
  expect_at_most("shift in level", trial.profile().error(surface_level, [](double) { return 0.0; }),
                 1e-3);
  EXPECT_NEAR(trial.profile().at(900, upper_discharge), 100, 0.1);
}

WITH_EACH_SCHEME(Surveys);

std::string surveyed_case(const std::filesystem::path& file, const std::string& reach) {
  return fmt::format(R"toml(
      channel = {{sections = '{}', cells = 100{}}}
      physics.density_ratio = 0.98
      initial = {{surface = "bed + 1", interface = "bed"}}
      time.end = 1
      )toml",
                     file.string(), reach.empty() ? "" : ", reach = '" + reach + "'");
}

double speed_from_rest(const std::string& text, const auto& with_scheme) {
  const Case bare = case_from_text(text);
  const auto geometry = bare.build(0).member.geometry;
  const double relief = std::max(std::ranges::max(geometry->face_bed), 0.1);
  double fastest = 0;
  // Shores in the lower layer alone, and then in both.
  for (const double depth : {1.5 * relief, 0.83 * relief}) {
    const Trial trial(case_from_text(
        text,
        with_scheme(Overrides{
            fmt::format("initial.surface={}", geometry->datum + depth),
            fmt::format("initial.interface={}", geometry->datum + 0.47 * depth),
            fmt::format("time.end={}", 10 * bare.grid().length() / std::sqrt(gravity * depth))})));
    fastest = std::max(greatest_speed(trial), fastest);
  }
  return fastest;
}

TEST_P(Surveys, TwoLayersAtRestStayAtRestOnAnInventedOne) {
  const std::string text = surveyed_case(source_path("bench/cases/survey.csv"), "");
  expect_at_most("speed", speed_from_rest(text, with_scheme), 1e-10);
}

TEST_P(Surveys, TwoLayersAtRestStayAtRestOnEach) {
  SKIP_WITHOUT_SHARED();
  const std::vector<std::pair<std::string, std::string>> surveys = {
      {"gibraltar/sections.csv", ""},       {"hecras/winooski.g01", ""},
      {"hecras/Baxter.g02", "Upper Reach"}, {"hecras/Baxter.g02", "Tributary"},
      {"hecras/Baxter.g02", "Lower Reach"}, {"mascaret/Test21.geo", "Bief_1"},
      {"mascaret/Test21.geo", "Bief_2"},    {"mascaret/Test21.geo", "Bief_3"}};
  for (const auto& [file, reach] : surveys) {
    const double fastest =
        speed_from_rest(surveyed_case(shared_path("data") / file, reach), with_scheme);
    expect_at_most(fmt::format("speed on {} {}", file, reach), fastest, 1e-10);
  }
}

TEST_P(Surveys, HecRasReachUnderANoaaTideAndAUsgsHydrograph) {
  SKIP_WITHOUT_SHARED();
  const std::string text = surveyed_case(shared_path("data/hecras/winooski.g01"), "");
  const auto geometry = case_from_text(text).build(0).member.geometry;
  // The tide gauge reads 7.402 m at the start, and the river gauge 21,200 ft³/s.
  const double sea = geometry->datum + geometry->face_bed.front() + 9;
  const Trial trial(
      case_from_text(text + fmt::format(R"toml(
        friction = {{law = "perimeter", bed_manning = 0.035, interface_drag = 1e-3}}
        output.every = 3600
        [boundary.left]
        type = "open"
        interface = "critical"
        surface = {{file = '{0}/coops_tadc_Example.csv', offset = {1}, time_zone = "UTC", record_start = 2016-10-01T00:00:00Z}}
        [boundary.right]
        type = "open"
        lower_inflow = 0
        inflow = {{file = '{0}/usgs_03287500_uv.txt', column = "02_00060", units = "cfs"}}
        )toml",
                                        shared_path("data/forcing").string(), sea - 7.402),
                     with_scheme({fmt::format("initial.surface='max({}, bed + 3)'", sea),
                                  "time.start=2014-01-01T05:00:00Z", "time.end=90000"})));
  const Signal& tide = trial.member.forcing.left.surface;
  const Signal& river = trial.member.forcing.right.inflow;
  EXPECT_NEAR(geometry->datum + forcing::value_at(tide, 0), sea, 1e-9);
  EXPECT_NEAR(forcing::value_at(river, 0), 21200 * std::pow(0.3048, 3), 1e-9);

  int cursor = 0;
  const double asked = 90000 * scheme::mean_of(river.view(), 0, 90000, cursor);
  expect_at_most("error in the river's volume",
                 std::abs(trial.last().ledger.inflow_volume.right.upper / asked - 1), 1e-11);
  double gap = 0;
  for (double time = 7200; time <= 90000; time += 3600) {
    gap = std::max(gap, std::abs(trial.profile(time).cells().front().surface - geometry->datum -
                                 forcing::value_at(tide, time)));
  }
  expect_at_most("first cell's level from the tide", gap, 0.05);
  expect_at_most("budget error", budget_error(trial), 1e-10);
  expect_at_most("speed", greatest_speed(trial), 10);
}

WITH_EACH_SCHEME(SinglePrecision);

TEST_P(SinglePrecision, StillWaterStaysStill) {
  for (const double altitude : {0.0, 1500.0}) {
    for (const double interface : {-2.0, -4.0}) {
      const Trial trial(
          case_from_text(uneven_channel,
                         with_scheme({cells(200), fmt::format("channel.bed_offset={}", altitude),
                                      fmt::format("initial.surface={}", altitude),
                                      fmt::format("initial.interface={}", altitude + interface),
                                      "time.end=1000", "output.every=100"})),
          Precision::single_precision);
      // A hundred roundings of the surface-wave speed.
      expect_at_most(fmt::format("speed at {} m, interface {}", altitude, interface),
                     greatest_speed(trial), 100 * 1.2e-7 * std::sqrt(5 * gravity));
    }
  }
}

TEST_P(SinglePrecision, RiemannIsAsAccurateAsInDouble) {
  const Trial trial(bench_case("riemann", with_scheme()), Precision::single_precision);
  expect_at_most("error", thickness_error(trial.profile(), riemann_thickness(1000)),
                 is_default_flux() ? 1e-4 : 1.5e-4);
}

}  // namespace
}  // namespace halocline::testing
