// What is done once a step for each member: its clock, and the values that drive it.
#pragma once

#include "cuda/channel.hpp"
#include "cuda/memory_space.cuh"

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

/// What becomes of an attempt's state.
struct Fate {
  bool keep;
  int probe_slot;  ///< where the step is to be recorded, or −1
};

/// A member's step control, for one thread.
template <class Real>
struct Clock {
  Channel<Real>& channel;
  const Launch<Real>& launch;
  int member;

  __device__ __forceinline__ void plan() const {
    const scheme::Ledger& ledger = channel.ledger;
    channel.stepping = ledger.status == scheme::Status::ok && has_stops() && !at_stop() &&
                       ledger.time < channel.until &&
                       (!has_probes() || channel.probed_steps < launch.probes.slots);
    if (!channel.stepping) return;
    channel.step =
        plan_step(ledger, channel.settings, scheme::min(launch.stops[channel.stop], channel.until));
    channel.pace = channel.drivers.pace(ledger, channel.step, channel.settings.cell_length);
    for (EndReport<Real>* end : {&channel.end_report.left, &channel.end_report.right}) {
      end->tally = {};
      end->peak = {};
    }
  }

  __device__ __forceinline__ Fate conclude(const CellTally<Real>& cells) const {
    const auto& [left, right] = channel.end_report;
    scheme::Tally tally = {
        left.peak, cells.checksum, cells.entrained, {}, {left.tally, right.tally}};
    tally.peak.raise(right.peak);
    tally.peak.raise(cells.peak);
    scheme::accumulate(tally.side, cells.side);
    const double from = channel.ledger.time;
    if (!conclude_step(channel.ledger, channel.settings, channel.step, tally)) return {false, -1};
    if (!passed_probe()) return {true, -1};
    while (passed_probe()) ++channel.next_probe;
    launch.probes.spans[launch.probes.place(member, channel.probed_steps)] = {from,
                                                                              channel.step.end};
    return {true, channel.probed_steps++};
  }

  /// Ends a launch. The next one heads for the next stop without being told.
  __device__ __forceinline__ void report() const {
    launch.ledgers[member] = channel.ledger;
    launch.probes.counts[member] = channel.probed_steps;
    channel.probed_steps = 0;
    if (has_stops() && at_stop()) ++channel.stop;
  }

 private:
  __device__ bool has_stops() const { return channel.stop < launch.stop_count; }
  __device__ bool at_stop() const { return channel.ledger.time >= launch.stops[channel.stop]; }
  __device__ bool has_probes() const { return channel.next_probe < launch.probes.time_count; }
  __device__ bool passed_probe() const {
    return has_probes() && launch.probes.times[channel.next_probe] < channel.ledger.time;
  }
};

/// Where a member's step is to record the `index`th probed cell.
template <class Real>
__device__ __forceinline__ scheme::Sides<scheme::State<Real>>& probe_record(
    const ProbeLog<Real>& log, int member, int slot, int index) {
  return log.states[log.place(member, slot) * log.cell_count + index];
}

/// The `thread`th of so many `threads` brings its share of the side flows up to the step.
template <class Real>
__device__ __forceinline__ void drive_sides(Channel<Real>& channel, int thread, int threads) {
  for (int i = thread; i < channel.side_count; i += threads) {
    global(channel.sides)[i].drive(channel.ledger, channel.step, channel.settings.cell_length);
  }
}

}  // namespace halocline::cuda
