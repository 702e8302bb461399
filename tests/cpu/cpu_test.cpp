#include <gtest/gtest.h>

#include <cmath>

#include "cpu/cpu_backend.hpp"
#include "cpu/team.hpp"
#include "halocline/error.hpp"
#include "support/specimens.hpp"

namespace halocline::testing {
namespace {

History run(const Case& described, std::string_view target = {}, BackendOptions options = {}) {
  return simulate_probed(*cpu::make_backend(options, target), described);
}

class EachSpecimen : public ::testing::TestWithParam<Specimen> {};

// 37 cells are part of one tile; 259 leave a short last tile; 523 need a tile with two neighbours.
TEST_P(EachSpecimen, EveryTargetAgreesWithTheScalarReference) {
  for (const Method method : GetParam().methods()) {
    for (const int cells : {5, 37, 259, 523}) {
      const Case described = GetParam().make(method, cells, 60);
      const History reference = run(described, "scalar");
      ASSERT_TRUE(reference.finished());
      for (const std::string& target : cpu::available_targets()) {
        if (target == "scalar") continue;
        EXPECT_LE(difference(reference, run(described, target)), GetParam().tolerance)
            << target << ", method " << int(method) << ", " << cells << " cells";
      }
    }
  }
}

TEST_P(EachSpecimen, SinglePrecisionFollowsDouble) {
  for (const Method method : GetParam().methods()) {
    const Case described = GetParam().make(method, 1043, 40);
    const History reference = run(described, "scalar");
    for (const std::string& target : cpu::available_targets()) {
      const History single = run(described, target, {.precision = Precision::single_precision});
      const double gap = difference(reference, single);
      EXPECT_LE(gap, GetParam().single_tolerance) << target << ", method " << int(method);
      EXPECT_GT(gap, 1e-10) << target << " did not run in single precision";
    }
  }
}

TEST_P(EachSpecimen, ALongChannelGivesTheSameBitsOnAnyNumberOfThreads) {
  for (const Method method : {Method::explicit_steps, Method::implicit_steps}) {
    const Case described = GetParam().make(method, 3331, 8);
    EXPECT_EQ(difference(run(described, {}, {.threads = 1}), run(described, {}, {.threads = 3})),
              0);
  }
}

TEST_P(EachSpecimen, ARestartGivesTheSameBits) {
  for (const Method method : GetParam().methods()) {
    const Case described = GetParam().make(method, 300, 40);
    const std::vector<double>& stops = described.schedule().output_times;
    for (const Precision precision : {Precision::double_precision, Precision::single_precision}) {
      const auto backend = cpu::make_backend({.precision = precision});
      History whole = simulate(*backend, described);
      const BuiltMember half_way = {whole.member, whole.states[1]};
      whole.states.erase(whole.states.begin());
      EXPECT_EQ(difference(whole, simulate(*backend, {&half_way, 1}, stops)[0]), 0);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cpu, EachSpecimen, ::testing::ValuesIn(specimens()),
                         ::testing::PrintToStringParamName());

TEST(Cpu, AMemberDoesNotFeelTheOnesBeforeIt) {
  std::vector<BuiltMember> members;
  for (const Specimen& specimen : specimens()) {
    for (const Method method : {Method::explicit_steps, Method::implicit_steps}) {
      members.push_back(specimen.make(method, 270, 1).build(0));
    }
  }
  members[3].state.discharge.lower[260] = NAN;
  const std::vector<double> stops = {0.05};
  const auto backend = cpu::make_backend({.threads = 1});
  const std::vector<History> together = simulate(*backend, members, stops);
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (i == 3) {
      EXPECT_EQ(together[i].last().ledger.status, scheme::Status::non_finite);
    } else {
      EXPECT_EQ(difference(together[i], simulate(*backend, {&members[i], 1}, stops)[0]), 0) << i;
    }
  }
}

TEST(Cpu, AnAbsurdVelocityCollapsesTheStep) {
  BuiltMember built = specimens().front().make(Method::explicit_steps, 50, 1).build(0);
  built.state.discharge.upper[20] = 1e9;
  const std::vector<double> stops = {1.0};
  for (const std::string& target : cpu::available_targets()) {
    const History history = simulate(*cpu::make_backend({}, target), {&built, 1}, stops)[0];
    EXPECT_EQ(history.last().ledger.status, scheme::Status::step_collapsed) << target;
  }
}

TEST(Cpu, ProbesReadTheFlowBetweenStepsAndLeaveItAlone) {
  const Specimen& wave = specimens().front();
  const Case described = wave.make(Method::explicit_steps, 200, 100);
  History probed = run(described);
  ASSERT_EQ(probed.readings.size(), 23U);
  const double time = described.schedule().end * 15.3 / 23;
  const BuiltMember built = described.build(0);
  const MemberState there = simulate(*cpu::make_backend({}), {&built, 1}, {&time, 1})[0].last();
  // A step changes the area by 1e-4, so the nearer end of one would not do.
  EXPECT_NEAR(probed.readings[15][0].area.upper, there.area.upper[199], 2e-6);
  EXPECT_NEAR(probed.readings[15][2].area.upper, there.area.upper[100], 2e-6);
  probed.readings.clear();
  EXPECT_EQ(difference(probed, simulate(*cpu::make_backend({}), described)), 0);
}

/// The seconds that a team takes over ten seconds of one thread's work, in pieces of a
/// tenth of a millisecond, if a piece takes it `together`.
double team_time(double together) {
  constexpr double alone = 1e-4;
  cpu::TeamRecord record;
  double now = 0;
  for (int piece = 0; piece < 100'000; ++piece) {
    const bool rests = record.rests(now);
    now += rests ? alone : together;
    if (!rests) record.enter(alone, together, now);
  }
  return now;
}

TEST(Cpu, ATeamThatLosesTimeGivesWayToOneThread) {
  EXPECT_NEAR(team_time(0.6e-4), 6, 1e-6);
  for (const double stalled : {1.5e-4, 4e-3, 0.1}) EXPECT_LT(team_time(stalled), 10.5);
}

TEST(Cpu, AnUnknownTargetIsRefused) {
  EXPECT_THROW(cpu::make_backend({}, "mmx"), InputError);
}

}  // namespace
}  // namespace halocline::testing
