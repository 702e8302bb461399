// Hands a job the readings of its probes, as the steps that span their times are kept.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "backend.hpp"
#include "scheme/cell.hpp"

namespace halocline {

class Prober {
 public:
  Prober(const Probes& probes, double start)
      : probes_(probes),
        next_(std::ranges::lower_bound(probes.times, start) - probes.times.begin()),
        readings_(probes.cells.size()) {}

  /// The index of the next time to be read.
  std::size_t next() const { return next_; }

  /// Reads every time in the step [from, to). `states(cell)` gives the Sides of that cell's state:
  /// before the step and after it.
  void read(Job& job, double from, double to, const auto& states) {
    for (; next_ < probes_.times.size() && probes_.times[next_] < to; ++next_) {
      const double weight = (probes_.times[next_] - from) / (to - from);
      for (std::size_t i = 0; i < readings_.size(); ++i) {
        scheme::Sides<scheme::State<double>> both = states(probes_.cells[i]);
        scheme::State<double>& cell = both.left;
        // A layer that the step wets had no salinity before it, and one that it dries has none
        // after.
        keep_wet_salinity(both, &scheme::Layers<double>::lower);
        keep_wet_salinity(both, &scheme::Layers<double>::upper);
        scheme::zip([&](double& value, double after) { value = std::lerp(value, after, weight); },
                    cell, both.right);
        readings_[i] = {cell.area, cell.discharge, cell.salinity, cell.corrected};
      }
      job.probed(next_, readings_);
    }
  }

 private:
  static void keep_wet_salinity(scheme::Sides<scheme::State<double>>& both,
                                double scheme::Layers<double>::*layer) {
    auto& [before, after] = both;
    if (before.area.*layer == 0) before.salinity.*layer = after.salinity.*layer;
    if (after.area.*layer == 0) after.salinity.*layer = before.salinity.*layer;
  }

  Probes probes_;
  std::size_t next_;
  std::vector<Reading> readings_;
};

template <class Real>
scheme::State<double> widened(const scheme::State<Real>& state) {
  scheme::State<double> wide{};
  scheme::zip([](double& to, Real from) { to = from; }, wide, state);
  return wide;
}

}  // namespace halocline
