#include "cuda/report_plan.hpp"

#include <algorithm>

namespace halocline::cuda {

template <class T>
const T* ReportPlan::upload(std::span<const T> values, Uplink& uplink) {
  if (values.empty()) return nullptr;
  return reinterpret_cast<const T*>(memory_.emplace_back(uplink.copy_of(values)).get());
}

ReportPlan::ReportPlan(const Job& job, std::span<const double> stops, std::size_t probe_bytes,
                       Uplink& uplink)
    : probe_bytes_(probe_bytes),
      serves_stops_(job.sampling().serves_stops),
      fields_(std::ranges::count_if(job.sampling().outputs,
                                    [](Sampled one) { return one < first_total; })) {
  const Probes probes = job.probes();
  log_.cells = upload(probes.cells, uplink);
  log_.cell_count = static_cast<int>(probes.cells.size());
  log_.times = upload(probes.times, uplink);
  log_.time_count = static_cast<int>(probes.times.size());
  log_.end_steps = probes.end_steps;
  if (probes.end_steps) step_ends_.assign(probes.times.begin(), probes.times.end());
  auto passed = probes.times.begin();
  for (const double stop : stops) {
    const auto next = std::lower_bound(passed, probes.times.end(), stop);
    most_between_stops_ = std::max<std::size_t>(next - passed, most_between_stops_);
    passed = next;
  }

  const SamplePlan sampling = job.sampling();
  const auto place_of = [&](int cell) {
    return static_cast<int>(std::ranges::find(probes.cells, cell) - probes.cells.begin());
  };
  std::vector<scheme::Sides<int>> readings;
  readings.reserve(sampling.gauges.size());
  for (const Gauging& one : sampling.gauges) {
    readings.push_back({place_of(one.cell), place_of(one.cell + 1)});
  }
  report_.gauges = upload(sampling.gauges, uplink);
  report_.gauge_readings = upload<scheme::Sides<int>>(readings, uplink);
  report_.gauge_count = static_cast<int>(sampling.gauges.size());
  report_.outputs = upload(sampling.outputs, uplink);
  report_.output_count = static_cast<int>(sampling.outputs.size());
  report_.intrusion = sampling.intrusion;
  report_.probe_size = sampling.gauges.empty()
                           ? probes.cells.size() * sizeof(Reading) / sizeof(double)
                           : sampling.gauges.size();
}

std::size_t ReportPlan::steps_cut(double from, double to) const {
  return std::ranges::lower_bound(step_ends_, to) - std::ranges::lower_bound(step_ends_, from);
}

ProbeLog ReportPlan::log_for(std::size_t members) const {
  const std::size_t slot_bytes =
      log_.cell_count * sizeof(Reading) + report_.probe_size * sizeof(double);
  const std::size_t room = probe_bytes_ / std::max<std::size_t>(members * slot_bytes, 1);
  ProbeLog log = log_;
  log.slots = std::max(static_cast<int>(std::min(most_between_stops_, room)), least_slots_);
  return log;
}

Report ReportPlan::report_for(int cells, bool salty, std::size_t real_bytes) const {
  using scheme::Compiled;
  constexpr auto flux = scheme::Flux::low_dissipation;
  Report report = report_;
  report.state_numbers =
      salty ? state_numbers<Compiled<flux, true, true>> : state_numbers<Compiled<flux>>;
  report.state_size = (real_bytes * report.state_numbers * cells - 1) / sizeof(double) + 1;
  const std::size_t sample_size =
      fields_ * (cells - 1) + report.output_count + report.gauge_count + 1;
  if (serves_stops_ && sample_size < report.state_size) report.sample_size = sample_size;
  return report;
}

}  // namespace halocline::cuda
