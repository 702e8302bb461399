// Side flows, wind, durations, and the choices of front and stepping.
#include "forcing/forcing.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "case/cases.hpp"

namespace halocline::testing {
namespace {

using forcing::value_at;
using Stretch = std::pair<double, double>;

const std::string river = "boundary.right={type='open', inflow='2 + sin(t/10)'}";

Stretch stretch(const std::string& x) {
  const SideFlow side = load({"side.drain={inflow=1, x=" + x + "}"}).build(0).member.sides.at(0);
  return {side.from, side.to};
}

TEST(Side, APointHasItsCellOrHalfOfEachNeighbour) {
  EXPECT_EQ(stretch("37"), Stretch(3, 4));
  EXPECT_EQ(stretch("[37, 37]"), Stretch(3, 4));
  EXPECT_EQ(stretch("30"), Stretch(2.5, 3.5));
  EXPECT_EQ(stretch("'100*(0.1 + 0.2)'"), Stretch(2.5, 3.5));
  EXPECT_EQ(stretch("0"), Stretch(0, 1));
  EXPECT_EQ(stretch("100"), Stretch(9, 10));
  EXPECT_EQ(stretch("[25, 100]"), Stretch(2.5, 10));
  EXPECT_EQ(stretch("[100, 25]"), Stretch(2.5, 10));
}

TEST(Side, AShareScalesTheRiversOwnPieces) {
  const Case setup = load({river, "boundary.left={type='open', inflow=0}",
                           "side.pass={x='45*a', share='0.25*a', layer='lower'}",
                           "side.'St Philip'={x=5, share=0.5}", "ensemble.grid.a=[1, 2]",
                           "numerics.flux=central-upwind"});
  const Member member = setup.build(1).member;
  const SideFlow& pass = member.sides.at(0);
  EXPECT_EQ(pass.inflow.pieces, member.forcing.right.inflow.pieces);
  EXPECT_NEAR(value_at(pass.inflow, 20), -0.5 * (2 + std::sin(2)), 1e-10);
  EXPECT_EQ(pass.from, 8.5);
  EXPECT_TRUE(pass.is_lower);
  EXPECT_FALSE(member.sides.at(1).is_lower);
  EXPECT_TRUE(holds(setup.describe(),
                    "St Philip at x = 5, upper layer, takes 0.5 of boundary.right.inflow"));
}

TEST(Side, FillsADryChannelAtItsOwnScaleAndPace) {
  const Case fed = load({"initial.surface=-4", "time.end=6000",
                         "side.drain={x=55, inflow='t > 600 && t < 1200 ? 3 : 0'}"});
  const scheme::Settings settings = fed.build(0).member.settings;
  EXPECT_NEAR(settings.depth_scale, std::cbrt(3 * 3 / (9.81 * 5 * 5)), 1e-9);  // critical depth
  EXPECT_NEAR(settings.longest_step, 60, 1);
  EXPECT_FALSE(holds(joined(fed.warnings()), "lets water in"));
  const Case drained = load({"initial.surface=-4", "side.intake={x=55, inflow=-3}"});
  EXPECT_TRUE(holds(joined(drained.warnings()), "no end or side lets water in"));
}

TEST(Wind, IsAStressOrASpeedThroughTheDragLaw) {
  EXPECT_FALSE(load().build(0).member.settings.wind);
  const Member blown = load({"wind.stress=-0.05*a"}).build(0).member;
  EXPECT_TRUE(blown.settings.wind);
  EXPECT_EQ(value_at(blown.wind, 7), -0.05);
  EXPECT_DOUBLE_EQ(value_at(load({"wind.speed=10"}).build(0).member.wind, 0), 1.2 * 1.45e-3 * 100);

  const ScratchFolder folder;
  folder.write("wind.csv", "time (s),speed (m/s)\n-10,0\n10,20\n40,-10\n70,-10\n");
  const Overrides recorded = {"wind.speed={file='wind.csv', scale='a'}",
                              "ensemble.grid.a=[1, -0.5]"};
  const Signal reversed = load_in(folder, recorded).build(1).member.wind;
  const auto stress = [](double u) {
    return 1.2e-3 * (0.8 + 0.065 * std::abs(u)) * std::abs(u) * u;
  };
  for (const auto& [time, speed] :
       {Stretch(0, 10), {5, 15}, {29, 1}, {30, 0}, {33, -3}, {60, -10}}) {
    EXPECT_NEAR(value_at(reversed, time), stress(-0.5 * speed), 1e-9) << time;
  }
  const Case shared =
      load({"wind.speed=12*sin(t/5)", "physics.gravity=a", "ensemble.grid.a=[9, 10]"});
  EXPECT_EQ(shared.build(0).member.wind.pieces, shared.build(1).member.wind.pieces);
  EXPECT_NEAR(value_at(shared.build(0).member.wind, 23), stress(12 * std::sin(4.6)), 1e-9);
}

TEST(Stepping, ImplicitFollowsTheForcingMoreClosely) {
  const auto settings = [](const std::string& stepping) {
    return load({"time.end=1 d", "wind.stress=0.1*sin(2*pi*t/20000)",
                 "numerics.stepping=" + stepping})
        .build(0)
        .member.settings;
  };
  EXPECT_TRUE(settings("implicit").numerics.implicit);
  EXPECT_FALSE(settings("explicit").numerics.implicit);
  EXPECT_LT(settings("explicit").longest_step, 20000 / 15);
  EXPECT_LT(settings("implicit").longest_step, 20000 / 100);
}

TEST(Front, IsChosenByName) {
  const auto front = [](const Overrides& overrides) {
    return load(overrides).build(0).member.settings.front;
  };
  EXPECT_EQ(front({}), scheme::FrontLaw::none);
  EXPECT_EQ(front({"physics.front=benjamin"}), scheme::FrontLaw::benjamin);
  EXPECT_EQ(front({"physics.front=huppert-simpson"}), scheme::FrontLaw::huppert_simpson);
}

TEST(Duration, TakesUnitsAndLeavesFormulasAlone) {
  const std::vector<std::pair<std::string, double>> table = {{"90 min", 5400},
                                                             {"2 days", 172800},
                                                             {"1h", 3600},
                                                             {"1.5 Hours", 5400},
                                                             {"1e3s", 1000},
                                                             {"1 week", 604800},
                                                             {"1 h 30 min", 5400},
                                                             {"1d2h3min4s", 93784},
                                                             {"2*1 h 30 min", 10800},
                                                             {"1 d - 1 h", 82800},
                                                             {"(h + d)/5 h", 3600},
                                                             {"d d", 259200},
                                                             {"h*d", 6},
                                                             {"d", 3},
                                                             {"min (h, d)", 2},
                                                             {"t2h", 7}};
  for (const auto& [text, seconds] : table) {
    const std::string parameters = replaced(basin, "a = 1.0", "h = 2\nd = 3\nt2h = 7");
    EXPECT_DOUBLE_EQ(load({"time.end='" + text + "'"}, parameters).schedule().end, seconds) << text;
  }
}

TEST(Duration, IsTakenWhereverATimeIsAsked) {
  const ScratchFolder folder;
  folder.write("tide.csv", "time (s),level (m)\n0,0\n3600,0.1\n36000,1\n");
  const Case setup =
      load_in(folder, {"time={start=2023-06-01T00:00:00Z, end=2023-06-01T04:00:00+02:00}",
                       "output={every='1 h', times=['10 min', 2023-06-01T00:20:00Z], gauges=[0], "
                       "gauge_every='30 min'}",
                       "boundary.left={type='open', radiate=true, radiation_time='a min'}",
                       "boundary.left.surface={file='tide.csv', time_shift='-a h', max_gap='1 d'}",
                       "ensemble.grid.a=[1, 2]"});
  EXPECT_EQ(setup.schedule().output_times, (std::vector<double>{0, 600, 1200, 3600, 7200}));
  EXPECT_EQ(setup.schedule().gauge_times.size(), 5U);
  const Member member = setup.build(1).member;
  EXPECT_EQ(member.settings.left.radiation_time, 120);
  EXPECT_NEAR(value_at(member.forcing.left.surface, 0), 4.2, 1e-12);
  EXPECT_EQ(load({"time={start=2023-06-01, end='2023-06-03'}"}).schedule().end, 172800);
}

TEST(Refusal, CoversSidesWindAndTimes) {
  const std::string paper = "numerics.flux=central-upwind";
  const std::vector<std::pair<Overrides, const char*>> table = {
      {{"side.x=5"}, "give each side flow a name"},
      {{"side.s={inflow=1}"}, "side.s.x: is missing"},
      {{"side.s={x=5}"}, "or give share"},
      {{"side.s={x=101, inflow=1}"}, "within the channel, from 0 to 100 m"},
      {{"side.s={x=[1, 2, 3], inflow=1}"}, "two ends of a stretch"},
      {{"side.s={x=5, inflw=1}"}, "did you mean 'inflow'?"},
      {{"side.s={x=5, inflow={fil='a.csv'}}"}, "did you mean 'file'?"},
      {{"side.s={x=5, inflow=1, layer='bottom'}"}, "upper, lower"},
      {{"side.s={x=5, inflow=1, share=0.1}"}, "remove one"},
      {{"side.s={x=5, share=0.1}"}, "neither end has one"},
      {{river, "side.s={x=5, share=16}"}, "0.16 for 16%"},
      {{river, "boundary.left={type='open', inflow=1}", "side.s={x=5, share=0.1}"}, "both ends"},
      {{river, "side={s={x=5, share=0.6}, u={x=9, share=0.6}}"},
       "side.u.share: must be at most 1 in sum"},
      {{river, "side={s={x=5, share='a'}, u={x=9, share='1.5*a*(1 - a)'}}",
        "ensemble.grid.a=[0, 0.5, 0.8, 1]"},
       "member 2"},
      {{"wind={}"}, "or give speed"},
      {{"wind={stress=1, speed=1}"}, "remove one"},
      {{"wind.speed=500"}, "150 m/s"},
      {{"wind.stress=x"}, "cannot depend on x"},
      {{paper, "numerics.stepping=implicit"}, "has no implicit stepping"},
      {{paper, "physics.front=benjamin"}, "has no condition on fronts"},
      {{"time.end=2 m"}, "'m' is no unit of time"},
      {{"time.end=1 year"}, "write days"},
      {{"time.end=1 h 30"}, "time.end"},
      {{"time.end=-1 h"}, "more than 0"},
      {{"time.end=12:00:00"}, "a duration such as"},
      {{"time.end=2024-01-31"}, "add time.start"},
      {{"time={start=2024-02-01, end=2024-01-31}"}, "must be after time.start"},
      {{"time={start=2024-02-01, end='2024-02-31'}"}, "must be a date"}};
  for (const auto& [overrides, words] : table) {
    EXPECT_TRUE(refuses(overrides, words)) << joined(overrides);
  }
}

}  // namespace
}  // namespace halocline::testing
