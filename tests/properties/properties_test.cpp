// What must hold in any channel, with either stepping. scripts/search tries fresh seeds.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>

#include "cpu/cpu_backend.hpp"
#include "generators.hpp"
#include "support/measures.hpp"

namespace halocline::testing {
namespace {

RC_GTEST_PROP(AnyChannel, RestStaysAtRest, ()) {
  for (const Scenario& each : with_each_stepping(random_rest(100))) {
    RC_ASSERT(greatest_speed(run(each)) <= 1e-11);
  }
}

// Two hundred crossings give a slowly growing mode the time to show. Between two ends that hold no
// level, nothing opposes the steady drift that round-off drives.
RC_GTEST_PROP(AnyEnds, RestStaysAtRest, ()) {
  Scenario scenario = random_rest(600);
  scenario.left_end = end_that_matches(scenario.pools.front());
  scenario.right_end = end_that_matches(scenario.pools.front());
  for (const Scenario& each : with_each_stepping(scenario)) {
    RC_ASSERT(greatest_speed(run(each)) <= 1e-9);
  }
}

Scenario driven_flow() {
  Scenario scenario = random_flow(60);
  scenario.left_end = driven_end();
  scenario.right_end = driven_end();
  return scenario;
}

/// A layer may come in and drain again between two outputs. Where they show only a trace of one,
/// the most that it held is taken from a run with many more.
double driven_budget_error(Scenario scenario, const History& history) {
  const scheme::Layers<double> most = largest_volumes(history);
  if (std::min(most.lower, most.upper) > 1e-4 * (most.lower + most.upper)) {
    return budget_error(history, most);
  }
  scenario.outputs *= 32;
  const scheme::Layers<double> between = largest_volumes(run(scenario));
  return budget_error(history,
                      {std::max(most.lower, between.lower), std::max(most.upper, between.upper)});
}

RC_GTEST_PROP(AnyEnds, DrivenFlowStaysBoundedAndItsBudgetsClose, ()) {
  for (const Scenario& each : with_each_stepping(driven_flow())) {
    const History history = run(each);
    assert_bounded(history);
    RC_ASSERT(least_area(history) >= 0.0);
    RC_ASSERT(driven_budget_error(each, history) <= 1e-10);
  }
}

// Clipping a negative area would show in the volumes.
RC_GTEST_PROP(AnyChannel, AreasStayPositiveAndVolumesHold, ()) {
  for (const Scenario& each : with_each_stepping(random_flow(20))) {
    const History history = run(each);
    RC_ASSERT(least_area(history) >= 0.0);
    RC_ASSERT(budget_error(history) <= 1e-12);
    const auto& [left, right] = history.last().ledger.inflow_volume;
    RC_ASSERT(left.lower == 0.0 && left.upper == 0.0 && right.lower == 0.0 && right.upper == 0.0);
  }
}

RC_GTEST_PROP(AnyChannel, StepNeverCollapses, ()) {
  for (const Scenario& each : with_each_stepping(random_flow(20))) assert_bounded(run(each));
}

RC_GTEST_PROP(AnyChannel, RealEigenvaluesLieWithinTheirBounds, ()) {
  const History history = run(random_flow(5));
  std::vector<CellDiagnostics> cells;
  analysis::diagnose(history.member, history.last(), cells);
  for (const CellDiagnostics& cell : cells) {
    const auto [least, greatest] = eigenvalue_bounds(cell.point);
    for (const std::complex<double> speed : eigenvalues(cell.point)) {
      RC_ASSERT(speed.imag() != 0 ||
                (speed.real() >= least - 1e-12 && speed.real() <= greatest + 1e-12));
    }
  }
}

// The inputs differ by round-off, which fronts amplify.
void assert_same_in(const View& view, const Scenario& scenario) {
  for (const Scenario& each : with_each_stepping(scenario)) {
    RC_ASSERT(mean_difference(run(each).last(), run(each, view).last(), view) <= 1e-8);
  }
}

RC_GTEST_PROP(AnyChannel, MirrorGivesTheMirroredAnswer, ()) {
  assert_same_in({.mirrored = true}, random_flow(2));
}

RC_GTEST_PROP(AnyChannel, FlumeAndStraitGiveTheSameScaledAnswer, ()) {
  assert_same_in({.scale = pick(0, 1) == 0 ? 0.005 : 500}, random_flow(2));
}

RC_GTEST_PROP(AnyChannel, AltitudeDoesNotMatter, ()) {
  assert_same_in({.altitude = 1500}, random_flow(2));
}

RC_GTEST_PROP(AnyEstuary, BudgetsCloseAndSalinityStaysInRange, ()) {
  Scenario scenario = pick(0, 2) == 0 ? random_flow(60) : driven_flow();
  add_everything(scenario);
  for (const Scenario& each : with_each_stepping(scenario)) {
    const History history = run(each);
    assert_bounded(history);
    RC_ASSERT(least_area(history) >= 0.0);
    RC_ASSERT(driven_budget_error(each, history) <= 1e-10);
    RC_ASSERT(salt_budget_error(history) <= 1e-10);
    const auto [least, greatest] = salinity_range(history);
    RC_ASSERT(least >= -1e-11);
    RC_ASSERT(greatest <= Scenario::sea + 1e-11);
  }
}

RC_GTEST_PROP(AnyEstuary, RestStaysAtRest, ()) {
  Scenario scenario = random_rest(100);
  add_salt(scenario);
  add_works(scenario, false);
  scenario.pools.front().upper_salinity = pick(0, 1) * pick_real(0, 20);
  scenario.front = pick(0, 1) == 0 ? "none" : "benjamin";
  for (const Scenario& each : with_each_stepping(scenario)) {
    RC_ASSERT(greatest_speed(run(each)) <= 1e-11);
  }
}

RC_GTEST_PROP(AnyEstuary, UniformSalinitiesActAsFixedDensities, ()) {
  Scenario scenario = random_flow(2);
  scenario.papers_flux = false;
  if (scenario.physics == Physics::entrainment) scenario.physics = Physics::friction;
  add_works(scenario, false);
  for (Scenario& each : with_each_stepping(scenario)) {
    const MemberState fixed = run(each).last();
    each.salt = {.dispersion = pick(0, 1) * 0.1};
    RC_ASSERT(mean_difference(fixed, run(each).last()) <= 1e-9);
  }
}

RC_GTEST_PROP(AnyEstuary, LayersOfEqualDensityGoOnAsOne, ()) {
  Scenario scenario = random_flow(20);
  add_salt(scenario);
  for (Scenario::Pool& pool : scenario.pools) pool.lower_salinity = pool.upper_salinity = 12;
  for (const Scenario& each : with_each_stepping(scenario)) {
    const History history = run(each);
    assert_bounded(history);
    std::vector<CellDiagnostics> cells;
    analysis::diagnose(history.member, history.last(), cells);
    for (const CellDiagnostics& cell : cells) {
      if (std::min(cell.interface - cell.bed, cell.surface - cell.interface) < 0.01) continue;
      if (std::min(cell.point.lower_area, cell.point.upper_area) < 1e-3) continue;
      RC_ASSERT(std::abs(cell.point.upper_velocity - cell.point.lower_velocity) <= 1e-6);
    }
  }
}

// It runs for half as long as the others, since a head under a front law amplifies round-off
// faster.
RC_GTEST_PROP(AnyEstuary, MirrorAndScaleDoNotMatter, ()) {
  Scenario scenario = random_flow(1);
  add_everything(scenario);
  assert_same_in({.mirrored = true, .scale = 64}, scenario);
}

void expect_same_bits(const MemberState& a, const MemberState& b) {
  EXPECT_EQ(a.ledger.steps, b.ledger.steps);
  EXPECT_EQ(a.area.lower, b.area.lower);
  EXPECT_EQ(a.area.upper, b.area.upper);
  EXPECT_EQ(a.discharge.lower, b.discharge.lower);
  EXPECT_EQ(a.discharge.upper, b.discharge.upper);
}

TEST(AnyMember, HasTheSameBitsAloneOrInAnEnsembleOnAnyThreads) {
  const Case ensemble = example_case("tidal_salt_wedge",
                                     {"channel.cells=53", "ensemble.members=11", "time.end=7452"});
  for (const Precision precision : {Precision::double_precision, Precision::single_precision}) {
    for (const int threads : {1, 2, 5}) {
      const auto together = simulate_all(*cpu::make_backend({precision, threads}), ensemble);
      for (const std::size_t member : {0, 6, 10}) {
        const History alone = simulate(*cpu::make_backend({precision, 3}), ensemble, member);
        ASSERT_TRUE(alone.finished());
        expect_same_bits(alone.last(), together[member].last());
      }
      EXPECT_NE(together[0].last().area.lower, together[1].last().area.lower);
    }
  }
}

}  // namespace
}  // namespace halocline::testing
