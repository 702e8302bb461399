#include "series/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace halocline::series {
namespace {

/// The values at the edges of consecutive periods. An edge is halfway between its two means, but no
/// further above the lesser than that one is above its other neighbour, since the period must make
/// up for it on that side.
std::vector<double> edges_between(const std::vector<double>& means) {
  std::vector<double> edges = {means.front()};
  for (std::size_t i = 1; i < means.size(); ++i) {
    const bool rising = means[i] > means[i - 1];
    const double lesser = std::min(means[i - 1], means[i]);
    const double beyond =
        rising ? means[i < 2 ? 0 : i - 2] : means[std::min(i + 1, means.size() - 1)];
    edges.push_back(lesser +
                    std::clamp(lesser - beyond, 0.0, std::abs(means[i] - means[i - 1]) / 2));
  }
  edges.push_back(means.back());
  return edges;
}

/// Adds the corners of one period, after its start.
void add_period(Corner from, Corner to, double mean, std::vector<Corner>& line) {
  const auto at = [&](double share) { return std::lerp(from.time, to.time, share); };
  // A line that passes through the mean at this share of the period has that mean.
  const double share = from.value == to.value ? 0 : (to.value - mean) / (to.value - from.value);
  if (share >= 0.125 && share <= 0.875) {
    line.push_back({at(share), mean});
  } else {
    const double plateau = mean + ((mean - from.value) + (mean - to.value)) / 6;
    line.push_back({at(0.25), plateau});
    line.push_back({at(0.75), plateau});
  }
  line.push_back(to);
}

void add_unbroken(std::span<const Sample> samples, double step, double sign,
                  std::vector<Corner>& line) {
  std::vector<double> means;
  for (const Sample& sample : samples) means.push_back(sign * *sample.value);
  const std::vector<double> edges = edges_between(means);
  line.push_back({samples[0].time, edges[0]});
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double end = i + 1 < samples.size() ? samples[i + 1].time : samples[i].time + step;
    add_period(line.back(), {end, edges[i + 1]}, means[i], line);
  }
}

}  // namespace

std::vector<Corner> through_means(std::span<const Sample> samples, double step) {
  // A river's flow may be given as negative.
  double sum = 0;
  for (const Sample& sample : samples) sum += *sample.value;
  const double sign = sum < 0 ? -1 : 1;
  std::vector<Corner> line;
  std::size_t start = 0;
  for (std::size_t i = 1; i <= samples.size(); ++i) {
    if (i < samples.size() && samples[i].time - samples[i - 1].time <= 1.5 * step) continue;
    add_unbroken(samples.subspan(start, i - start), step, sign, line);
    start = i;
  }
  for (Corner& corner : line) corner.value *= sign;
  return line;
}

std::vector<Corner> through_extremes(std::span<const Sample> samples) {
  constexpr int chords = 96;
  std::vector<Corner> line = {{samples[0].time, *samples[0].value}};
  for (const Sample& sample : samples.subspan(1)) {
    const Corner from = line.back();
    for (int i = 1; i <= chords; ++i) {
      const double share = static_cast<double>(i) / chords;
      line.push_back(
          {std::lerp(from.time, sample.time, share),
           std::lerp(from.value, *sample.value, (1 - std::cos(std::numbers::pi * share)) / 2)});
    }
  }
  return line;
}

}  // namespace halocline::series
