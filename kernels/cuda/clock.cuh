// What is done once a step for each member: its clock, and the values that drive it.
#pragma once

#include "cuda/channel.hpp"
#include "cuda/memory_space.cuh"
#include "probing.hpp"

namespace halocline::cuda {

struct Combine {
  template <class Real>
  __host__ __device__ CellTally<Real> operator()(CellTally<Real> a,
                                                 const CellTally<Real>& b) const {
    a.peak.raise(b.peak);
    a.checksum += b.checksum;
    a.entrained += b.entrained;
    scheme::accumulate(a.side, b.side);
    return a;
  }
};

/// The probes' times that fall in the step just attempted; none unless it was kept.
struct ProbesPassed {
  int count;
  double from;
  double to;
};

/// A member's step control. All but `record` is for one thread.
template <class Real>
struct Clock {
  Channel<Real>& channel;
  const Launch<Real>& launch;
  int member;

  /// Before a launch's first `plan`. It saves each step the wait for these times.
  __device__ __forceinline__ void start() const {
    channel.goal = channel.stop < launch.stop_count
                       ? scheme::min(launch.stops[channel.stop], channel.until)
                       : channel.ledger.time;
    channel.probe_time = probe_time(0);
    channel.probed = 0;
  }

  __device__ __forceinline__ void plan() const {
    const scheme::Ledger& ledger = channel.ledger;
    channel.stepping = ledger.status == scheme::Status::ok && ledger.time < channel.goal;
    if (!channel.stepping) return;
    double limit = channel.goal;
    if (launch.probes.end_steps) {
      limit =
          scheme::min(channel.probe_time > ledger.time ? channel.probe_time : probe_time(1), limit);
    }
    channel.step = plan_step(ledger, channel.settings, limit);
    int due = 0;
    for (double time = channel.probe_time; time < channel.step.end; time = probe_time(due)) ++due;
    channel.probes_due = due;
    channel.stepping = channel.probed + due <= launch.probes.slots;
    channel.pace = channel.drivers.pace(ledger, channel.step, channel.settings.cell_length);
    clear_ends();
  }

  __device__ __forceinline__ void clear_ends() const {
    for (EndReport<Real>* end : {&channel.end_report.left, &channel.end_report.right}) {
      end->tally = {};
      end->peak = {};
    }
  }

  __device__ __forceinline__ ProbesPassed conclude(const CellTally<Real>& cells) const {
    const auto& [left, right] = channel.end_report;
    scheme::Tally tally = {
        left.peak, cells.checksum, cells.entrained, {}, {left.tally, right.tally}};
    tally.peak.raise(right.peak);
    tally.peak.raise(cells.peak);
    scheme::accumulate(tally.side, cells.side);
    const double from = channel.ledger.time;
    if (!conclude_step(channel.ledger, channel.settings, channel.step, tally)) return {};
    const auto before = channel.state;
    channel.state = channel.next;
    channel.next = before;
    if (channel.probes_due == 0) return {};
    channel.next_probe += channel.probes_due;
    channel.probed += channel.probes_due;
    channel.probe_time = probe_time(0);
    return {channel.probes_due, from, channel.step.end};
  }

  /// After `conclude`, the `thread`th of so many `threads` logs its share of the readings.
  __device__ __forceinline__ void record(const ProbesPassed& passed, int thread,
                                         int threads) const {
    const ProbeLog& log = launch.probes;
#pragma unroll 1
    for (int back = passed.count; back > 0; --back) {
      const double time = log.times[channel.next_probe - back];
#pragma unroll 1
      for (int i = thread; i < log.cell_count; i += threads) {
        log.slot(member, channel.probed - back)[i] =
            reading_within(widened(global(channel.next).get(log.cells[i])),
                           widened(global(channel.state).get(log.cells[i])),
                           (time - passed.from) / (passed.to - passed.from));
      }
    }
  }

 private:
  __device__ double probe_time(int ahead) const {
    const int index = channel.next_probe + ahead;
    return index < launch.probes.time_count ? launch.probes.times[index] : HUGE_VAL;
  }
};

/// The `thread`th of so many `threads` brings its share of the side flows up to the step.
template <class Real>
__device__ __forceinline__ void drive_sides(Channel<Real>& channel, int thread, int threads) {
  for (int i = thread; i < channel.side_count; i += threads) {
    global(channel.sides)[i].drive(channel.ledger, channel.step, channel.settings.cell_length);
  }
}

}  // namespace halocline::cuda
