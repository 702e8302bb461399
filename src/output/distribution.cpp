#include "output/distribution.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/vectorised.hpp"

namespace halocline::output {
namespace {

constexpr auto bin_count = static_cast<std::int64_t>(histogram_bins);

int binary_exponent(double value) {
  return static_cast<int>((std::bit_cast<std::uint64_t>(value) >> 52) & 0x7ff) - 1023;
}

/// A tiny negative value may scale to zero, but lies below it at every width.
double whole_widths(double value, double inverse_width) {
  return std::min(std::floor(value * inverse_width), value < 0 ? -1.0 : 0x1p62);
}

/// Bins of width 2^power, the first of which starts at first·2^power.
struct Bins {
  int power;
  std::int64_t first;

  double inverse_width() const {
    return std::bit_cast<double>(static_cast<std::uint64_t>(1023 - power) << 52);
  }
  std::int64_t index(double value) const {
    return static_cast<std::int64_t>(whole_widths(value, inverse_width())) - first;
  }
  bool operator==(const Bins&) const = default;
};

/// Never narrower than the spacing of doubles there, so the width only grows with the range.
Bins bins_for(double low, double high) {
  const int finest = binary_exponent(std::max(-low, high)) - 53;
  for (int power = std::max({binary_exponent(high - low) - 8, finest, -1000});; ++power) {
    const Bins bins = {power, Bins{power, 0}.index(low)};
    if (bins.index(high) < bin_count) return bins;
  }
}

Bins bins_of(const Moments& moments) {
  return bins_for(moments.min(), moments.max());
}

void pour(HistogramView from, const Bins& from_bins, Histogram to, const Bins& to_bins) {
  const int shift = std::min(to_bins.power - from_bins.power, 63);
  for (std::int64_t i = 0; i < bin_count; ++i) {
    if (from[i] > 0) to[((from_bins.first + i) >> shift) - to_bins.first] += from[i];
  }
}

void rebin(Histogram histogram, const Bins& from, const Bins& to) {
  if (from == to) return;
  std::array<std::uint32_t, histogram_bins> old = {};
  std::ranges::swap_ranges(histogram, old);
  pour(old, from, histogram, to);
}

/// The value of the given rank, from 0, supposing that a bin's values are evenly spread. Ties at
/// an extreme, such as the members in which a layer is dry, are exact.
double ranked_value(const Moments& moments, HistogramView histogram, std::size_t rank) {
  const std::size_t first_free = moments.count_at_min();
  const std::size_t end_free = moments.count() - moments.count_at_max();
  if (rank < first_free) return moments.min();
  if (rank >= end_free) return moments.max();
  std::int64_t bin = 0;
  std::size_t below = 0;
  while (bin + 1 < bin_count && below + histogram[bin] <= rank) below += histogram[bin++];
  const std::size_t first = std::max(below, first_free);
  const std::size_t end = std::min(below + histogram[bin], end_free);
  const Bins bins = bins_of(moments);
  const auto edge = [&](std::int64_t i) {
    return std::clamp(std::ldexp(static_cast<double>(bins.first + i), bins.power), moments.min(),
                      moments.max());
  };
  return std::lerp(edge(bin), edge(bin + 1),
                   (static_cast<double>(rank - first) + 0.5) / static_cast<double>(end - first));
}

using PerPoint = std::array<double, Block::most_points>;

/// Of a block's values at each point. Doubles count too, so that all loops have one width.
struct Extremes {
  PerPoint count, low, at_low, high, at_high;
};

HALOCLINE_VECTORISED void find_extremes(const Block& block, Extremes& __restrict found) {
  const std::size_t points = block.points;
  for (std::size_t i = 0; i < points; ++i) {
    found.count[i] = found.at_low[i] = found.at_high[i] = 0;
    found.low[i] = std::numeric_limits<double>::infinity();
    found.high[i] = -found.low[i];
  }
  for (std::size_t member = 0; member < block.members; ++member) {
    const double* row = block.row(member);
    for (std::size_t i = 0; i < points; ++i) {
      const double value = row[i], low = found.low[i], high = found.high[i];
      found.low[i] = value < low ? value : low;
      found.high[i] = value > high ? value : high;
    }
  }
  for (std::size_t member = 0; member < block.members; ++member) {
    const double* row = block.row(member);
    for (std::size_t i = 0; i < points; ++i) {
      found.count[i] += row[i] >= found.low[i] ? 1.0 : 0.0;
      found.at_low[i] += row[i] == found.low[i] ? 1.0 : 0.0;
      found.at_high[i] += row[i] == found.high[i] ? 1.0 : 0.0;
    }
  }
}

/// What a block adds to an ExactSum at each point.
struct Digits {
  PerPoint scale;
  std::array<PerPoint, ExactSum::places> sums;
};

HALOCLINE_VECTORISED void cut_up(const Block& block, Digits& __restrict values,
                                 Digits& __restrict squares) {
  const std::size_t points = block.points;
  for (std::size_t member = 0; member < block.members; ++member) {
    const double* row = block.row(member);
    for (std::size_t i = 0; i < points; ++i) {
      const auto cut = [i](double term, Digits& to) {
        ExactSum::cut(term, to.scale[i],
                      [&](int place, double digit) { to.sums[place][i] += digit; });
      };
      const DoubleDouble square = two_product(row[i], row[i]);
      cut(row[i], values);
      cut(square.high, squares);
      cut(square.low, squares);
    }
  }
}

/// `first` and `inverse_width` describe each point's bins.
HALOCLINE_VECTORISED void count_in_bins(const Block& block, const PerPoint& first,
                                        const PerPoint& inverse_width, std::uint32_t* histograms) {
  const std::size_t points = block.points;
  std::array<std::array<std::int32_t, Block::most_points>, Block::most_members> bins;
  for (std::size_t member = 0; member < block.members; ++member) {
    const double* row = block.row(member);
    for (std::size_t i = 0; i < points; ++i) {
      const double bin = whole_widths(row[i], inverse_width[i]) - first[i];
      bins[member][i] = static_cast<std::int32_t>(bin >= 0 ? bin : -1.0);
    }
  }
  // One histogram after another, which is the order in which memory delivers them.
  for (std::size_t i = 0; i < points; ++i, histograms += histogram_bins) {
    const std::size_t ahead = std::min<std::size_t>(2, points - 1 - i);
    for (std::size_t member = 0; member < block.members; ++member) {
      __builtin_prefetch(histograms + ahead * histogram_bins + bins[member][i + ahead]);
      if (bins[member][i] >= 0) ++histograms[bins[member][i]];
    }
  }
}

template <class Ranked>
double between_ranks(std::size_t count, double probability, const Ranked& ranked) {
  const double position = probability * static_cast<double>(count - 1);
  const auto rank = static_cast<std::size_t>(position);
  return std::lerp(ranked(rank), ranked(std::min(rank + 1, count - 1)),
                   position - static_cast<double>(rank));
}

}  // namespace

void Moments::extend(double low, std::uint32_t at_low, double high, std::uint32_t at_high) {
  if (low <= min_) {
    at_min_ = at_low + (low == min_ ? at_min_ : 0);
    min_ = low + 0.0;  // −0 becomes 0, so that it does not matter which came last
  }
  if (high >= max_) {
    at_max_ = at_high + (high == max_ ? at_max_ : 0);
    max_ = high + 0.0;
  }
}

void Moments::add(Moments* moments, const Block& block) {
  Extremes found;
  find_extremes(block, found);
  Digits values = {};
  Digits squares = {};
  for (std::size_t i = 0; i < block.points; ++i) {
    if (found.count[i] == 0) continue;
    Moments& one = moments[i];
    one.count_ += static_cast<std::uint32_t>(found.count[i]);
    one.extend(found.low[i], static_cast<std::uint32_t>(found.at_low[i]), found.high[i],
               static_cast<std::uint32_t>(found.at_high[i]));
    const double largest = std::max(-found.low[i], found.high[i]);
    values.scale[i] = one.sum_.make_room(largest);
    squares.scale[i] = one.squares_.make_room(largest * largest);
  }
  cut_up(block, values, squares);
  for (std::size_t i = 0; i < block.points; ++i) {
    for (int place = 0; place < ExactSum::places; ++place) {
      moments[i].sum_.add(place, values.sums[place][i]);
      moments[i].squares_.add(place, squares.sums[place][i]);
    }
  }
}

void Moments::merge(const Moments& other) {
  count_ += other.count_;
  extend(other.min_, other.at_min_, other.max_, other.at_max_);
  sum_.merge(other.sum_);
  squares_.merge(other.squares_);
}

double Moments::mean() const {
  return std::clamp(sum_.value().high / count_, min_, max_);
}

double Moments::sd() const {
  if (min_ == max_) return 0;
  const DoubleDouble sum = sum_.value();
  const DoubleDouble spread = DoubleDouble{static_cast<double>(count_)} * squares_.value() +
                              DoubleDouble{-sum.high, -sum.low} * sum;
  return std::sqrt(std::max(spread.high, 0.0)) / count_;
}

HALOCLINE_VECTORISED void add(Moments* moments, std::uint32_t* histograms, const Block& block) {
  PerPoint low = {};
  PerPoint high = {};
  for (std::size_t i = 0; i < block.points; ++i) {
    low[i] = moments[i].min();
    high[i] = moments[i].max();
  }
  Moments::add(moments, block);
  PerPoint first = {};
  PerPoint inverse_width = {};
  for (std::size_t i = 0; i < block.points; ++i) {
    if (moments[i].count() == 0) continue;
    const Bins bins = bins_of(moments[i]);
    if (low[i] <= high[i] && (moments[i].min() < low[i] || moments[i].max() > high[i])) {
      rebin(Histogram(histograms + i * histogram_bins, histogram_bins), bins_for(low[i], high[i]),
            bins);
    }
    first[i] = static_cast<double>(bins.first);
    inverse_width[i] = bins.inverse_width();
  }
  count_in_bins(block, first, inverse_width, histograms);
}

// Without a search, whose branches would cost more than a pass over a hundred values.
HALOCLINE_VECTORISED void insert_sorted(double* sorted, std::size_t count, double value) {
  value += 0.0;  // −0 and 0 would sort by arrival
  sorted[count] = value;
  for (std::size_t i = count; i > 0; --i) {
    const double below = sorted[i - 1], here = sorted[i];
    const double least = here < value ? here : value;
    sorted[i] = below > least ? below : least;
  }
  sorted[0] = std::min(sorted[0], value);
}

void merge(Moments& moments, Histogram histogram, const Moments& other, HistogramView other_bins) {
  if (other.count() == 0) return;
  const Bins before = bins_of(moments.count() > 0 ? moments : other);
  moments.merge(other);
  const Bins bins = bins_of(moments);
  rebin(histogram, before, bins);
  pour(other_bins, bins_of(other), histogram, bins);
}

double quantile(const Moments& moments, HistogramView histogram, double probability) {
  return between_ranks(moments.count(), probability,
                       [&](std::size_t rank) { return ranked_value(moments, histogram, rank); });
}

double quantile(std::span<const double> sorted, double probability) {
  return between_ranks(sorted.size(), probability, [&](std::size_t rank) { return sorted[rank]; });
}

}  // namespace halocline::output
