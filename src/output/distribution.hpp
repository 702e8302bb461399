// The values that the members take at one time and place. Nothing here depends on the order in
// which they are added or merged.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "output/exact_sum.hpp"

namespace halocline::output {

/// Several members' values at neighbouring points: a row for each member. NaN is a missing value.
struct Block {
  static constexpr std::size_t most_members = 32;
  static constexpr std::size_t most_points = 64;

  const double* values;
  std::size_t members;
  std::size_t points;

  const double* row(std::size_t member) const { return values + member * points; }
};

/// The results need a count above zero.
class Moments {
 public:
  /// `moments` has one for each point.
  static void add(Moments* moments, const Block& block);
  void merge(const Moments& other);

  std::uint32_t count() const { return count_; }
  std::uint32_t count_at_min() const { return at_min_; }
  std::uint32_t count_at_max() const { return at_max_; }
  double min() const { return min_; }
  double max() const { return max_; }
  double mean() const;
  /// With the count as divisor, like xarray's `std` and CDO's `ensstd`.
  double sd() const;

  template <class Stream, class Self>
  static void transfer(Stream& stream, Self& self) {
    stream(self.count_, self.at_min_, self.at_max_, self.min_, self.max_);
    ExactSum::transfer(stream, self.sum_);
    ExactSum::transfer(stream, self.squares_);
  }

 private:
  void extend(double low, std::uint32_t at_low, double high, std::uint32_t at_high);

  ExactSum sum_;
  ExactSum squares_;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
  std::uint32_t count_ = 0;
  std::uint32_t at_min_ = 0;
  std::uint32_t at_max_ = 0;
};

/// A histogram's bins are the multiples of the least power of two at which the values' range fits,
/// so a bin is narrower than 1/127 of the range. A wider range merges whole bins.
inline constexpr std::size_t histogram_bins = 256;
using Histogram = std::span<std::uint32_t, histogram_bins>;
using HistogramView = std::span<const std::uint32_t, histogram_bins>;

/// Each histogram goes with the moments of the same values, which these two update as well.
void add(Moments* moments, std::uint32_t* histograms, const Block& block);
void merge(Moments& moments, Histogram histogram, const Moments& other, HistogramView other_bins);

/// Puts `value` in its place among the first `count` values, which are sorted.
void insert_sorted(double* sorted, std::size_t count, double value);

/// NumPy's default quantile, which interpolates between ranks. From a histogram it is out by less
/// than one bin, and round-off.
double quantile(const Moments& moments, HistogramView histogram, double probability);
double quantile(std::span<const double> sorted, double probability);

}  // namespace halocline::output
