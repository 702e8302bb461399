// Means keep their volume, and high and low waters become a tide.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "records.hpp"

namespace halocline {
namespace {

constexpr double day = 86400;

double value_at(const Series& series, double time) {
  const std::size_t i =
      std::ranges::lower_bound(series.times.begin() + 1, series.times.end(), time) -
      series.times.begin();
  return std::lerp(series.values.at(i - 1), series.values.at(i),
                   (time - series.times[i - 1]) / (series.times[i] - series.times[i - 1]));
}

double mean_between(const Series& series, double from, double to) {
  double sum = 0;
  for (std::size_t i = 1; i < series.times.size(); ++i) {
    const double a = std::max(series.times[i - 1], from);
    const double b = std::min(series.times[i], to);
    if (a < b) sum += (b - a) * value_at(series, (a + b) / 2);
  }
  return sum / (to - from);
}

std::string daily(const Numbers& flows) {
  std::string text = "date,discharge (m3/s)\n";
  for (std::size_t i = 0; i < flows.size(); ++i) {
    text += "2021-06-" + std::to_string(i + 1) + ',' + std::to_string(flows[i]) + '\n';
  }
  return text;
}

TEST(DailyMeans, EachDayKeepsItsVolumeAndStaysWithinSense) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 100; ++trial) {
    const double sign = trial % 2 == 0 ? 1 : -1;
    Numbers flows(12);
    for (double& each : flows)
      each = sign * std::floor(std::exp(static_cast<double>(random() % 90) / 10) - 1);
    const Series series = series_of(daily(flows), flow(12 * day));
    for (int i = 0; i < 12; ++i)
      EXPECT_NEAR(mean_between(series, i * day, (i + 1) * day), flows[i], 1e-9);
    const auto size = [&](double value) { return sign * value; };
    const auto [least, most] = std::ranges::minmax(flows, {}, size);
    EXPECT_GE(size(std::ranges::min(series.values, {}, size)), size(least));
    EXPECT_LE(size(std::ranges::max(series.values, {}, size)), size(most) * (4.0 / 3 + 1e-12));
  }
}

TEST(DailyMeans, ASteadyRiseStaysStraight) {
  const Series series = series_of(daily({10, 20, 30, 40, 50, 60}), flow(6 * day));
  for (const double days : {2.0, 2.3, 3.5, 4.9})
    EXPECT_NEAR(value_at(series, days * day), 5 + 10 * days, 1e-12);
}

TEST(DailyMeans, CoverTheirLastDayAndNoMore) {
  EXPECT_EQ(series_of(daily({10, 20, 30}), flow(2 * day)).times.back(), 3 * day);
  EXPECT_REFUSED(series_of(daily({10, 20, 30}), flow(3 * day + 1)),
                 "to 2021-06-04 00:00 UTC, do not cover");
}

TEST(DailyMeans, StampedAtTheEndOfADayBelongToThatDay) {
  const Series series = series_of(
      "time,mean flow (m3/s)\n2021-06-01 24:00,10\n2021-06-02 24:00,50\n2021-06-03 24:00,20\n",
      flow(3 * day));
  EXPECT_NEAR(mean_between(series, day, 2 * day), 50, 1e-9);
}

TEST(DailyMeans, AreKnownByWhatTheFileSays) {
  EXPECT_NEAR(mean_between(own("daily.rdb", flow(3 * day)), day, 2 * day), 3000 * cubic_foot,
              1e-10);
  EXPECT_NEAR(mean_between(own("daily.nc", flow(2 * day)), day, 2 * day), 120, 1e-10);
  EXPECT_NEAR(mean_between(own("nrfa.csv", flow(2 * day)), day, 2 * day), 120, 1e-10);
  const std::string rows = "\n2021-06-01 00:00Z,10\n2021-06-02 00:00Z,90\n2021-06-03 00:00Z,10\n";
  EXPECT_NEAR(mean_between(series_of("time,00060_Mean" + rows, flow(2 * day)), day, 2 * day),
              90 * cubic_foot, 1e-10);
  EXPECT_EQ(series_of("time,q" + rows, flow(2 * day)).values, (Numbers{10, 90, 10}));

  const Series monthly =
      series_of("# MEAN MONTHLY DISCHARGE\ndate,q\n2021-06-01,10\n2021-07-01,90\n2021-08-01,20\n",
                flow(61 * day));
  EXPECT_NEAR(mean_between(monthly, 30 * day, 61 * day), 90, 1e-10);
}

TEST(DailyMeans, AMissingDayIsBridged) {
  const Series series = series_of(
      "# missing values are indicated by -999.000\n# Unit of measure: m³/s\nYYYY-MM-DD;hh:mm; "
      "Value\n"
      "2021-06-01;--:--; 40.000\n2021-06-02;--:--; -999.000\n2021-06-03;--:--; 60.000\n",
      flow(3 * day));
  for (int i = 0; i < 3; ++i)
    EXPECT_NEAR(mean_between(series, i * day, (i + 1) * day), 40 + 10 * i, 1e-10);
  EXPECT_THAT(series.warnings, ::testing::Contains(HasSubstr("bridged 1 gap")));
}

TEST(HighAndLowWaters, AreJoinedByHalfCosines) {
  const std::vector<std::string> rows = {"2021-06-01 00:00,2", "2021-06-01 06:10,-1",
                                         "2021-06-01 12:30,1", "2021-06-01 18:35,0",
                                         "2021-06-02 00:50,2"};
  for (const bool marked : {true, false}) {
    std::string text = marked ? "time (UTC),level (m),type\n" : "time (UTC),level (m)\n";
    for (std::size_t i = 0; i < (marked ? 3 : 5); ++i)
      text += rows[i] + (!marked ? "\n" : i % 2 == 0 ? ",H\n" : ",L\n");
    const Series series = series_of(text, run(40000));
    EXPECT_THAT(series.warnings, IsEmpty());
    for (int time = 0; time <= 22200; time += 185) {
      EXPECT_NEAR(value_at(series, time), 0.5 + 1.5 * std::cos(std::numbers::pi * time / 22200),
                  3e-4);
    }
  }
  EXPECT_THAT(series_of("t,h,type\n0,-1,L\n22000,1,H\n66000,2,H\n", run(66000)).warnings,
              testing::one_with("is one missing"));
}

TEST(Samples, OneKeyOverridesTheChoice) {
  const auto as = [](const char* meaning, double end) {
    return with(flow(end), &SeriesOptions::samples, meaning);
  };
  EXPECT_EQ(series_of(daily({10, 90, 10}), as("instant", 2 * day)).values, (Numbers{10, 90, 10}));
  const std::string sketch = "t,q\n0,10\n60,90\n120,10\n";
  EXPECT_NEAR(mean_between(series_of(sketch, as("MEAN", 180)), 60, 120), 90, 1e-10);
  EXPECT_NEAR(value_at(series_of(sketch, as("high-low", 120)), 20), 30, 1e-10);
  EXPECT_REFUSED(series_of(sketch, as("cubic", 120)), "\"high-low\"");
}

}  // namespace
}  // namespace halocline
