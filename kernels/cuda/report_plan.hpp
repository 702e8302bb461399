// What a run's jobs want read and sampled, as one device holds it.
#pragma once

#include <span>
#include <vector>

#include "cuda/channel.hpp"
#include "cuda/report.hpp"
#include "cuda/runtime.hpp"

namespace halocline::cuda {

class ReportPlan {
 public:
  /// Any `job` of the run will do. A launch's probes may take about `probe_bytes` of the device.
  ReportPlan(const Job& job, std::span<const double> stops, std::size_t probe_bytes,
             Uplink& uplink);

  /// How many steps are cut short by a probe between two times, at most.
  std::size_t steps_cut(double from, double to) const;

  /// Makes room in later logs for a step that spans so many probes' times.
  void allow_for(int probes_due) { least_slots_ = std::max(probes_due, least_slots_); }

  // These two leave out where a launch's own results go.
  ProbeLog log_for(std::size_t members) const;
  Report report_for(int cells, bool salty, std::size_t real_bytes) const;

 private:
  template <class T>
  const T* upload(std::span<const T> values, Uplink& uplink);

  std::vector<Memory> memory_;
  std::vector<double> step_ends_;
  ProbeLog log_{};
  Report report_{};
  std::size_t probe_bytes_;
  std::size_t most_between_stops_ = 0;
  int least_slots_ = 0;
  bool serves_stops_;
  std::size_t fields_;  ///< among the outputs
};

}  // namespace halocline::cuda
