// Adding one value to the statistics would cost a trip to memory for its sums and another for its
// histogram. So each output time's frames wait here, until those of several members can be added
// together in vectorised loops.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "output/layout.hpp"
#include "output/report.hpp"
#include "output/statistics.hpp"

namespace halocline::output {

class StatisticsQueue {
 public:
  /// It refers to `statistics` and `layout`, and shares large amounts of work among `threads`.
  StatisticsQueue(Statistics& statistics, const FrameLayout& layout, int threads);

  /// Passes over missing values, and over the layout's columns that are not summarised.
  void add(std::span<const Report* const> reports);
  /// Only after this do the statistics hold all that was added.
  void drain();

 private:
  /// Neighbouring places of one variable.
  struct Stretch {
    std::size_t source;  ///< in a frame of the layout
    std::size_t place;   ///< in a frame of the statistics
    std::size_t size;
  };

  void take(std::size_t time, const Stretch& stretch, std::span<const double* const> frames);
  double* waiting_at(std::size_t time, const Stretch& stretch);

  Statistics& statistics_;
  const FrameLayout& layout_;
  int threads_;
  std::size_t batch_;  ///< members
  std::vector<Stretch> stretches_;
  std::vector<std::size_t> members_waiting_;  ///< per time
  std::vector<double> waiting_;               ///< a Block's room for each time and stretch
};

}  // namespace halocline::output
