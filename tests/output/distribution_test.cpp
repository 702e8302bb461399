#include "output/distribution.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <random>

#include "output/bytes.hpp"

namespace halocline::output {
namespace {

struct Gathered {
  Moments moments;
  std::array<std::uint32_t, histogram_bins> bins = {};

  explicit Gathered(std::span<const double> values, std::size_t batch = 32) {
    for (std::size_t first = 0; first < values.size(); first += batch) {
      add(&moments, bins.data(), {&values[first], std::min(batch, values.size() - first), 1});
    }
  }

  std::vector<std::byte> bytes() const {
    std::vector<std::byte> all;
    Encoder encoder([&](auto part) { all.assign(part.begin(), part.end()); });
    Moments::transfer(encoder, moments);
    encoder(std::vector(bins.begin(), bins.end()));
    encoder.flush();
    return all;
  }
};

/// Each is hard in its own way.
std::vector<std::vector<double>> samples() {
  std::mt19937_64 engine(1);
  const auto normal = [&] { return std::normal_distribution()(engine); };
  const std::vector<std::function<double()>> kinds = {
      normal,
      [&] { return 1e11 + 1e-4 * normal(); },                              // a conserved volume
      [&] { return std::max(0.0, normal() - 0.5); },                       // a layer mostly dry
      [&] { return std::copysign(std::exp(12 * normal()), normal()); },    // many magnitudes
      [&] { return normal() > 0 ? 1.0 : std::nextafter(1.0, 0.0); },       // one bit apart
      [&] { return normal() > 2 ? 1e30 : -1e-310 * std::abs(normal()); },  // subnormals
      [&] { return std::copysign(0.0, normal()); }};
  std::vector<std::vector<double>> all;
  for (const auto& kind : kinds) {
    std::ranges::generate(all.emplace_back(1000), kind);
  }
  return all;
}

TEST(Distribution, BitsDoNotDependOnOrderOrGrouping) {
  for (std::vector<double> values : samples()) {
    const auto expected = Gathered(values, 1).bytes();
    for (const std::size_t cut : {0, 1, 400, 1000}) {
      Gathered first({values.data(), cut});
      const Gathered second({values.data() + cut, values.size() - cut});
      merge(first.moments, first.bins, second.moments, second.bins);
      EXPECT_EQ(first.bytes(), expected) << "cut at " << cut << " of the sample " << values[0];
      std::ranges::sort(values, [&](double a, double b) { return cut % 2 == 0 ? a < b : a > b; });
    }
  }
}

TEST(Distribution, PointsSideBySideAreAsEachAloneWithoutItsMissingValues) {
  const std::vector<std::vector<double>> kinds = samples();
  constexpr std::size_t points = 23;
  std::vector<double> rows;
  std::vector<std::vector<double>> present(points);
  for (std::size_t member = 0; member < 1000; ++member) {
    for (std::size_t point = 0; point < points; ++point) {
      const bool is_missing = member % (point + 1) == 0;  // always, at the first point
      rows.push_back(is_missing ? std::nan("") : kinds[point % kinds.size()][member]);
      if (!is_missing) present[point].push_back(rows.back());
    }
  }
  std::vector<Moments> moments(points);
  std::vector<std::uint32_t> bins(points * histogram_bins);
  for (std::size_t first = 0; first < 1000; first += 25) {
    add(moments.data(), bins.data(), {&rows[first * points], 25, points});
  }
  for (std::size_t point = 0; point < points; ++point) {
    Gathered found(std::vector<double>{});
    found.moments = moments[point];
    std::copy_n(&bins[point * histogram_bins], histogram_bins, found.bins.begin());
    EXPECT_EQ(found.bytes(), Gathered(present[point], 1).bytes()) << "point " << point;
  }
}

TEST(Distribution, ASumKeepsWhatLargeTermsWouldRoundAway) {
  EXPECT_EQ(Gathered(std::vector{0x1p60, 0x3p-40, -0x1p60, 0x1p-40}).moments.mean(), 0x1p-40);
}

TEST(Distribution, InsertedValuesEndUpSorted) {
  for (std::vector<double> values : samples()) {
    std::vector<double> sorted(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) insert_sorted(sorted.data(), i, values[i]);
    std::ranges::sort(values);
    EXPECT_EQ(sorted, values);
  }
}

TEST(Distribution, MomentsMatchTwoPassesInExtendedPrecision) {
  for (const std::vector<double>& values : samples()) {
    const auto count = static_cast<long double>(values.size());
    long double shift = 0;
    long double variance = 0;
    for (const long double value : values) shift += (value - values[0]) / count;
    for (const long double value : values)
      variance += std::pow(value - values[0] - shift, 2) / count;
    const auto mean = static_cast<double>(values[0] + shift);
    const auto sd = static_cast<double>(std::sqrt(variance));
    const Moments moments = Gathered(values).moments;
    EXPECT_NEAR(moments.mean(), mean, 4e-16 * (std::abs(mean) + sd));
    // The variance is good to 1e-31 of the mean square.
    EXPECT_NEAR(moments.sd() * moments.sd(), sd * sd, 1e-14 * sd * sd + 1e-31 * mean * mean);
    EXPECT_EQ(moments.min(), std::ranges::min(values));
    EXPECT_EQ(moments.max(), std::ranges::max(values));
  }
}

TEST(Distribution, QuantilesAreWithinTheStatedError) {
  for (std::vector<double> values : samples()) {
    const Gathered gathered(values);
    std::ranges::sort(values);
    const double range = values.back() - values.front();
    const double spacing = std::nextafter(values.back(), 1e300) - values.back();
    for (int percent = 1; percent < 100; ++percent) {
      EXPECT_NEAR(quantile(gathered.moments, gathered.bins, percent / 100.0),
                  quantile(values, percent / 100.0), range / 127 + spacing);
    }
  }
}

TEST(Distribution, TheMedianOfAMostlyDryLayerIsZero) {
  const Gathered gathered(samples()[2]);
  EXPECT_EQ(quantile(gathered.moments, gathered.bins, 0.5), 0);
}

TEST(Distribution, QuantilesInterpolateBetweenRanks) {
  EXPECT_DOUBLE_EQ(quantile(std::vector{1.0, 2.0, 4.0}, 0.75), 3);
  EXPECT_EQ(quantile(std::vector{7.0}, 0.1), 7);
}

}  // namespace
}  // namespace halocline::output
