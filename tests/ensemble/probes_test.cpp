// A job's gauges are probes. These tests play the back end themselves.
#include <gmock/gmock.h>

#include <cmath>

#include "ensemble/fixture.hpp"
#include "ensemble/member_job.hpp"
#include "output/sampling.hpp"

namespace halocline::testing {
namespace {

using ::testing::ElementsAre;

/// The gauge is a quarter of the way from cell 2, which holds salt water, to cell 3.
constexpr const char* canal = R"toml(
channel = { x = [0.0, 8.0], cells = 8, bed = 0.0, width = 1.0 }
salinity = {}
initial = { surface = 2.0, interface = "x < 3 ? 1 : 0", lower_salinity = 30.0 }
time = { end = 8.0 }
numerics = { stepping = "implicit" }
[output]
every = 4.0
gauges = [2.75]
gauge_every = 1.0
gauge_variables = ["upper_salinity", "lower_salinity", "bed_level"]
)toml";

class Probing : public EnsembleTest {
 protected:
  Probing() { source = {folder.write("case.toml", canal)}; }

  void start(std::optional<ensemble::Bookmark> bookmark = {}) {
    job.reset();
    setup.emplace(source);
    layout.emplace(*setup, true);
    context.emplace(*setup, *layout, outbox, 0, 1);
    job = start_job({0, std::move(bookmark)}, *context);
    state = job->start();
  }

  /// The upper layer's salinity is the time, plus the cell's index.
  void move_to(double time) {
    state.ledger.time = time;
    for (int i = 0; i < 8; ++i) state.salinity.upper[i] = time + i;
  }

  /// Probes and stops up to `end`, as a back end would.
  void run_until(double end) {
    const double from = state.ledger.time;
    const Probes probes = job->probes();
    std::size_t probe = std::ranges::lower_bound(probes.times, from) - probes.times.begin();
    for (std::size_t stop = 0; stop < layout->stops.size(); ++stop) {
      const double next = layout->stops[stop];
      if (next <= from) continue;
      for (; probe < probes.times.size() && probes.times[probe] < std::min(next, end); ++probe) {
        move_to(probes.times[probe]);
        std::vector<Reading> readings;
        for (const int i : probes.cells) {
          readings.push_back({{state.area.lower[i], state.area.upper[i]},
                              {0, 0},
                              {state.salinity.lower[i], state.salinity.upper[i]},
                              0});
        }
        job->probed(probe, readings);
      }
      move_to(std::min(next, end));
      if (next > end) return;
      job->reached(stop, state);
    }
  }

  /// One variable of the gauge, from all that is delivered.
  std::vector<double> gauge(std::size_t column) {
    for (ensemble::Delivery& delivery : outbox.take()) delivered.push_back(std::move(delivery));
    std::vector<double> values(layout->gauges.times.size(), -1);
    for (const ensemble::Delivery& delivery : delivered) {
      const output::Frames& frames = delivery.report.gauges;
      for (std::size_t i = 0; i < frames.count; ++i) {
        values[frames.first + i] = frames.values[3 * i + column];
      }
    }
    return values;
  }

  ensemble::Outbox outbox{std::size_t{1} << 30};
  std::optional<Case> setup;
  std::optional<output::Layout> layout;
  std::optional<ensemble::JobContext> context;
  std::unique_ptr<Job> job;
  MemberState state;
  std::vector<ensemble::Delivery> delivered;
};

TEST_F(Probing, OnlyExplicitStepsLandOnProbes) {
  folder.write("salt.csv", "t,salinity\n0.5,0\n4,0\n");
  folder.write("toe.csv", "t,toe\n3,0\n");
  source.overrides = {R"(observations.salt={file="salt.csv", variable="upper_salinity", x=6.5})",
                      R"(observations.toe={file="toe.csv", variable="intrusion_length"})"};
  start();
  EXPECT_THAT(layout->stops, ElementsAre(0, 3, 4, 8));
  EXPECT_THAT(layout->probe_times, ElementsAre(0.5, 1, 2, 5, 6, 7));
  EXPECT_THAT(layout->probe_cells, ElementsAre(2, 3, 6));
  EXPECT_FALSE(job->probes().end_steps);
  source.overrides.emplace_back(R"(numerics.stepping="explicit")");
  start();
  EXPECT_THAT(layout->stops, ElementsAre(0, 3, 4, 8));
  EXPECT_TRUE(job->probes().end_steps);
}

TEST_F(Probing, ExplicitGaugesReadWhatStopsAtTheirTimesWould) {
  const Words common = {R"(numerics.stepping="explicit")", "output.gauge_every=0.25",
                        "works.fill={x=[0.0, 8.0], fill_to=0.5, from=2.5}"};
  source.overrides = common;
  run_into("probed.nc");
  source.overrides = common + Words{"output.every=0.25"};
  run_into("stopped.nc");
  for (const char* name : {"steps", "gauge_upper_salinity", "gauge_bed_level"}) {
    EXPECT_EQ(read(name, "probed.nc"), read(name, "stopped.nc")) << name;
  }
}

TEST_F(Probing, GaugesTakeTheWetCellAndTheChannelOfTheirTime) {
  source.overrides = {"works.fill={x=[0.0, 8.0], fill_to=0.5, from=2.5}"};
  start();
  run_until(8);
  EXPECT_THAT(gauge(0), ElementsAre(0, 3.25, 4.25, 5.25, 6.25, 7.25, 8.25, 9.25, 10.25));
  EXPECT_EQ(gauge(1), std::vector<double>(9, 30));
  EXPECT_THAT(gauge(2), ElementsAre(0, 0, 0, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5));
}

TEST_F(Probing, AnObservedLayerThatIsDryIsComparedWithTheOther) {
  folder.write("salt.csv", "t,salinity\n0.5,0\n4,0\n");
  source.overrides = {R"(observations.salt={file="salt.csv", variable="lower_salinity", x=6.5})"};
  start();
  run_until(8);
  std::vector<double> predicted;
  for (const ensemble::Delivery& delivery : outbox.take()) {
    std::ranges::copy(delivery.report.predictions.values, std::back_inserter(predicted));
  }
  EXPECT_THAT(predicted, ElementsAre(6.5, 10));
}

TEST_F(Probing, ResumesBetweenProbes) {
  start();
  run_until(5.5);
  context->stopping = true;
  EXPECT_FALSE(job->paused(state));
  gauge(0);
  start(delivered.back().bookmark);
  run_until(8);
  EXPECT_THAT(gauge(0), ElementsAre(0, 3.25, 4.25, 5.25, 6.25, 7.25, 8.25, 9.25, 10.25));
}

TEST_F(Probing, AFailureLeavesTheLaterOnesMissing) {
  start();
  run_until(2.5);
  job->failed(state, 0);
  const std::vector<double> values = gauge(0);
  EXPECT_EQ(values[2], 4.25);
  EXPECT_EQ(std::ranges::count_if(values, [](double value) { return std::isnan(value); }), 6);
}

TEST_F(Probing, AMemberThatStandsAtAProbeCanPauseOrFailThere) {
  start();
  run_until(2);
  context->stopping = true;
  EXPECT_FALSE(job->paused(state));
  gauge(0);
  start(delivered.back().bookmark);
  job->failed(state, 0);
  EXPECT_EQ(gauge(0)[2], 4.25);
}

TEST_F(Probing, ManyBetweenTwoStopsAreNotHeld) {
  source.overrides = {"output.gauge_every=0.00006103515625"};
  start();
  run_until(8);
  EXPECT_EQ(gauge(1), std::vector<double>(8 * 16384 + 1, 30));
  std::size_t outputs = 0;
  for (const ensemble::Delivery& delivery : delivered) {
    EXPECT_LE(delivery.report.gauges.values.size(), output::most_values_held + 3);
    if (delivery.bookmark || delivery.report.outcome) outputs += delivery.report.outputs.count;
  }
  EXPECT_EQ(outputs, 3) << "the statistics may count only frames that are never sent again";
}

}  // namespace
}  // namespace halocline::testing
