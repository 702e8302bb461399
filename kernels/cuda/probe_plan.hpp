// A run's probes on one device.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "cuda/flight.hpp"

namespace halocline::cuda {

class ProbePlan {
 public:
  ProbePlan(const Probes& probes, std::span<const double> stops, const Stream& stream)
      : cells_(probes.cells.begin(), probes.cells.end()),
        time_count_(static_cast<int>(probes.times.size())) {
    if (time_count_ == 0) return;
    std::ranges::sort(cells_);
    cells_.erase(std::unique(cells_.begin(), cells_.end()), cells_.end());
    auto passed = probes.times.begin();
    for (const double stop : stops) {
      const auto next = std::lower_bound(passed, probes.times.end(), stop);
      most_between_stops_ = std::max<int>(next - passed, most_between_stops_);
      passed = next;
    }
    const auto copy = [&](auto values) {
      Memory memory = device_memory(values.size_bytes() + 1, stream);
      if (!values.empty()) upload(memory.get(), values.data(), values.size_bytes(), stream);
      return memory;
    };
    device_cells_ = copy(std::span(cells_));
    device_times_ = copy(probes.times);
  }

  /// For a launch of so many `attempts` in a channel of so many `cells`, without its results'
  /// places.
  template <class Real>
  ProbeLog<Real> log_for(int cells, int attempts) const {
    ProbeLog<Real> log{};
    if (time_count_ == 0) return log;
    log.cells = reinterpret_cast<const int*>(device_cells_.get());
    log.cell_count = static_cast<int>(cells_.size());
    log.times = reinterpret_cast<const double*>(device_times_.get());
    log.time_count = time_count_;
    const int room =
        static_cast<int>(probe_log_states(cells, cells_.size())) / std::max(2 * log.cell_count, 1);
    log.slots = std::max(std::min({attempts, most_between_stops_, room}), 1);
    return log;
  }

  /// Hands a job what its member has logged. The log's results must be on the host.
  template <class Real>
  void read(const ProbeLog<Real>& log, int member, Prober& prober, Job& job) const {
    for (int slot = 0; slot < log.counts[member]; ++slot) {
      const std::size_t place = log.place(member, slot);
      prober.read(job, log.spans[place].left, log.spans[place].right, [&](int cell) {
        const auto index = std::ranges::lower_bound(cells_, cell) - cells_.begin();
        const auto& [before, after] = log.states[place * log.cell_count + index];
        return scheme::Sides<scheme::State<double>>{widened(before), widened(after)};
      });
    }
  }

 private:
  std::vector<int> cells_;  ///< rising
  int time_count_;
  int most_between_stops_ = 0;
  Memory device_cells_;
  Memory device_times_;
};

}  // namespace halocline::cuda
