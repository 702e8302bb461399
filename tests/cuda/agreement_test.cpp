// Holds every CUDA path to the scalar reference.

#include "cpu/cpu_backend.hpp"
#include "halocline/error.hpp"
#include "on_device.hpp"

namespace halocline::testing {
namespace {

class Agreement : public OnEachPath {
 protected:
  static double gap(const Case& described, Precision precision = Precision::double_precision) {
    const History expected = simulate_probed(*cpu::make_backend({precision}, "scalar"), described);
    EXPECT_TRUE(expected.finished());
    EXPECT_GT(expected.last().ledger.steps, 1);
    return difference(simulate_probed(*backend({precision}), described), expected);
  }

  /// 139 cells are two staged blocks and five warps, the last of each partly filled.
  static void check_specimens(Method method, int steps) {
    for (const Specimen& each : specimens()) {
      if (method == Method::papers && !each.suits_the_paper) continue;
      EXPECT_LE(gap(each.make(method, 139, steps)), each.tolerance) << each.name;
    }
  }
};

TEST_P(Agreement, WithTheLowDissipationFlux) {
  check_specimens(Method::explicit_steps, 30);
}

TEST_P(Agreement, WithImplicitSteps) {
  check_specimens(Method::implicit_steps, 50);
}

TEST_P(Agreement, WithTheCentralUpwindFlux) {
  check_specimens(Method::papers, 10);
}

TEST_P(Agreement, AfterWavesHaveCrossedTheChannel) {
  for (const Specimen& each : specimens()) {
    EXPECT_LE(gap(each.make(Method::explicit_steps, 23, 80)), each.tolerance) << each.name;
  }
}

// The device fuses multiplications and additions that the reference rounds apart. That is 1e-16 an
// operation in double precision and 6e-8 in single, so some hundreds of roundings are allowed here.
TEST_P(Agreement, InSinglePrecision) {
  for (const Specimen& each : specimens()) {
    for (const Method method : each.methods()) {
      EXPECT_LE(gap(each.make(method, 37, 12), Precision::single_precision), 2e-5) << each.name;
    }
  }
}

// The least channel; the ghosts in, across and beyond a tile's end; the ends sharing a warp with
// cells.
TEST_P(Agreement, HoweverTheCellsFillTheWarps) {
  for (const int cells : {4, 30, 31, 32, 33, 128, 254}) {
    for (const auto& [name, method] : {std::pair{"periodic_wave", Method::explicit_steps},
                                       {"strait", Method::explicit_steps},
                                       {"salt_round_a_ring", Method::implicit_steps},
                                       {"estuary", Method::implicit_steps}}) {
      const Specimen& each = specimen(name);
      EXPECT_LE(gap(each.make(method, cells, 6)), each.tolerance) << name << cells;
    }
  }
}

TEST_P(Agreement, OnTheLongestChannelsOfEachPath) {
  const Specimen& lock = specimen("full_depth_lock");
  if (GetParam() == cuda::Path::staged) {
    // More blocks than the warp that sums them has threads.
    EXPECT_LE(gap(lock.make(Method::explicit_steps, 4301, 4)), lock.tolerance);
    // More links than the block that solves them has threads.
    const Specimen& estuary = specimen("estuary");
    EXPECT_LE(gap(estuary.make(Method::implicit_steps, 1101, 6)), estuary.tolerance);
    return;
  }
  if (GetParam() == cuda::Path::tiled) {
    // More tiles than the warp that sums and joins them has threads.
    const Specimen& estuary = specimen("estuary");
    EXPECT_LE(gap(estuary.make(Method::implicit_steps, 4301, 3)), estuary.tolerance);
    // Tiles that fill their blocks, with the wider halo of two stages.
    EXPECT_LE(gap(lock.make(Method::papers, 3 * 118, 4)), lock.tolerance);
    return;
  }
  // Where the resident path gives out depends on the device's shared memory.
  int cells = 511;
  for (; cells > 250; --cells) {
    try {
      EXPECT_LE(gap(lock.make(Method::explicit_steps, cells, 4)), lock.tolerance);
      break;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find("staged"), std::string::npos);
    }
  }
  EXPECT_GT(cells, 250);
  EXPECT_LT(cells, 511);
  for (const cuda::Path path : {cuda::Path::resident, cuda::Path::tiled}) {
    const Case described =
        lock.make(Method::explicit_steps, cells + (path == cuda::Path::tiled), 4);
    EXPECT_EQ(difference(simulate(*cuda::make_backend({}), described),
                         simulate(*cuda::make_backend({}, {}, path), described)),
              0);
  }
}

TEST_P(Agreement, WhenAStepIsTooLongAndTakenAgain) {
  const Specimen& lock = specimen("full_depth_lock");
  for (const Method method : lock.methods()) {
    const Case described = lock.make(method, 37, 12);
    BuiltMember built = described.build(0);
    built.state.ledger.rate = 1;  // a hundredth of the true one
    const std::vector<double>& stops = described.schedule().output_times;
    EXPECT_LE(difference(simulate(*backend(), {&built, 1}, stops).front(),
                         simulate(*cpu::make_backend({}, "scalar"), {&built, 1}, stops).front()),
              lock.tolerance);
  }
}

TEST_P(Agreement, WhenEveryStepIsProbed) {
  const Specimen& estuary = specimen("estuary");
  const Case described = estuary.make(Method::implicit_steps, 5, 60);
  const History on_device = simulate_probed(*backend(), described, 500);
  EXPECT_EQ(on_device.readings.size(), 500U);
  EXPECT_LE(
      difference(on_device, simulate_probed(*cpu::make_backend({}, "scalar"), described, 500)),
      estuary.tolerance);
  // With no room to spare, the log must grow until it holds the times in one step.
  EXPECT_EQ(difference(simulate_probed(*backend({.host_bytes = 0}), described, 500), on_device), 0);
}

TEST_P(Agreement, WhenStepsEndAtProbesAsTheyDoAtStops) {
  const Case described = specimen("strait").make(Method::explicit_steps, 139, 12);
  const BuiltMember built = described.build(0);
  const double end = described.schedule().end;
  const std::vector<double> times = {0.1 * end, 0.11 * end, 0.5 * end, end};
  const std::vector<int> cells = {70};
  const History stopped = simulate(*backend(), {&built, 1}, times).front();
  const History probed =
      simulate(*backend(), {&built, 1}, {&end, 1}, {cells, std::span(times).first(3), true})
          .front();
  EXPECT_EQ(difference({built.member, {probed.last()}}, {built.member, {stopped.last()}}), 0);
  ASSERT_EQ(probed.readings.size(), 3U);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(probed.readings[i][0].discharge.upper, stopped.states[i + 1].discharge.upper[70]);
  }
}

INSTANTIATE_TEST_SUITE_P(Cuda, Agreement, OnEachPath::paths(), OnEachPath::name);

}  // namespace
}  // namespace halocline::testing
