// The curves that samples stand for, other than straight lines between them. Each is given as the
// corners of a line.
#pragma once

#include <span>
#include <vector>

#include "series/samples.hpp"

namespace halocline::series {

struct Corner {
  double time;
  double value;
};

/// Each sample is the mean from its time to the next, or over one `step` where no other follows.
/// The line is continuous and has exactly these means. It never goes nearer to zero than a period
/// and both of its neighbours do, and passes a peak by at most a third of the rise to it.
std::vector<Corner> through_means(std::span<const Sample> samples, double step);

/// Half a cosine from each high or low water to the next, to 1e-4 of their range.
std::vector<Corner> through_extremes(std::span<const Sample> samples);

}  // namespace halocline::series
