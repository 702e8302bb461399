// The readings of a job's probes, from the steps that span their times.
#pragma once

#include <algorithm>
#include <vector>

#include "backend.hpp"
#include "scheme/cell.hpp"

namespace halocline {

template <class Real>
HALOCLINE_FN scheme::State<double> widened(const scheme::State<Real>& state) {
  scheme::State<double> wide{};
  scheme::zip([](double& to, Real from) { to = from; }, wide, state);
  return wide;
}

HALOCLINE_FN Reading reading_in(const scheme::State<double>& cell) {
  return {cell.area, cell.discharge, cell.salinity, cell.corrected};
}

/// A cell at `weight` of the way through a step.
HALOCLINE_FN Reading reading_within(scheme::State<double> before, scheme::State<double> after,
                                    double weight) {
  // A layer that the step wets had no salinity before it, and one that it dries has none after.
  const auto keep_wet = [](double area, double& salinity, double at_other_end) {
    if (area == 0) salinity = at_other_end;
  };
  keep_wet(before.area.lower, before.salinity.lower, after.salinity.lower);
  keep_wet(before.area.upper, before.salinity.upper, after.salinity.upper);
  keep_wet(after.area.lower, after.salinity.lower, before.salinity.lower);
  keep_wet(after.area.upper, after.salinity.upper, before.salinity.upper);
  scheme::zip([&](double& value, double later) { value += weight * (later - value); }, before,
              after);
  return reading_in(before);
}

/// The index of the first time to be read by a member that stands at `start`.
inline std::size_t first_probe(const Probes& probes, double start) {
  return std::ranges::lower_bound(probes.times, start) - probes.times.begin();
}

/// Hands a job its readings as steps are kept.
class Prober {
 public:
  Prober(const Probes& probes, double start)
      : probes_(probes), next_(first_probe(probes, start)), readings_(probes.cells.size()) {}

  /// The latest end for a step from `time` toward `stop`.
  double limit(double time, double stop) const {
    if (!probes_.end_steps) return stop;
    std::size_t ahead = next_;
    if (ahead < probes_.times.size() && probes_.times[ahead] == time) ++ahead;
    return ahead < probes_.times.size() ? std::min(probes_.times[ahead], stop) : stop;
  }

  /// Reads every time in the step [from, to). `states(cell)` gives the Sides of that cell's state:
  /// before the step and after it.
  void read(Job& job, double from, double to, const auto& states) {
    for (; next_ < probes_.times.size() && probes_.times[next_] < to; ++next_) {
      const double weight = (probes_.times[next_] - from) / (to - from);
      for (std::size_t i = 0; i < readings_.size(); ++i) {
        const scheme::Sides<scheme::State<double>> both = states(probes_.cells[i]);
        readings_[i] = reading_within(both.left, both.right, weight);
      }
      job.probed(next_, readings_);
    }
  }

 private:
  Probes probes_;
  std::size_t next_;
  std::vector<Reading> readings_;
};

}  // namespace halocline
