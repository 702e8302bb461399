#include "forcing/forcing.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "support/refusal.hpp"

namespace halocline::forcing {
namespace {

using Function = std::function<double(double)>;
using std::numbers::pi;
using testing::refused;

double mean_over(const Forcing& forcing, double from, double to) {
  int cursor = 0;
  return scheme::mean_of(forcing.signal.view(), from, to, cursor);
}

double largest_error(const Forcing& forcing, const Function& exact, double end) {
  std::mt19937 random(1);
  double error = 0;
  for (int i = 0; i < 2000; ++i) {
    const double time = std::uniform_real_distribution(0.0, end)(random);
    error = std::max(error, std::abs(value_at(forcing.signal, time) - exact(time)));
  }
  return error;
}

int pieces(const Forcing& forcing) {
  return forcing.signal.view().count;
}

TEST(Forcing, ConstantHasNoPieces) {
  const std::array<double, 3> times = {-1, 5, 20};
  const std::array<double, 3> values = {3, 3, 3};
  for (const Forcing& forcing : {constant(3), from_function([](double) { return 3.0; }, 10),
                                 from_series(times, values, 10)}) {
    EXPECT_EQ(pieces(forcing), 0);
    EXPECT_EQ(mean_over(forcing, 1, 2), 3);
    EXPECT_TRUE(std::isinf(forcing.time_scale));
  }
}

TEST(Forcing, SeriesIsJoinedByLinesAndJudgedOnlyWithinTheRun) {
  const std::array<double, 7> times = {-20, -10, 10, 12, 14, 30, 40};
  const std::array<double, 7> values = {99, -2, 2, 6, 2, -14, 99};
  const Forcing forcing = from_series(times, values, 20);
  EXPECT_DOUBLE_EQ(value_at(forcing.signal, 5), 1);
  EXPECT_DOUBLE_EQ(mean_over(forcing, 10, 14), 4);
  EXPECT_DOUBLE_EQ(forcing.lowest, -4);
  EXPECT_DOUBLE_EQ(forcing.highest, 6);
  EXPECT_DOUBLE_EQ(forcing.time_scale, 3);
  EXPECT_TRUE(refused([&] { from_series(times, values, 41); }, "must cover"));

  const Forcing flipped = transformed(forcing, -2, 1);
  EXPECT_DOUBLE_EQ(value_at(flipped.signal, 5), -1);
  EXPECT_DOUBLE_EQ(flipped.lowest, -11);
  EXPECT_EQ(flipped.signal.pieces, forcing.signal.pieces);
}

TEST(Forcing, FollowsAYearOfTides) {
  const Function tide = [](double t) { return 1500 + 0.5 * std::sin(2 * pi * t / 44712); };
  const Forcing forcing = from_function(tide, 3.15e7);
  EXPECT_LT(largest_error(forcing, tide, 3.15e7), 3e-11);
  EXPECT_LT(pieces(forcing), 60 * 705);
  EXPECT_NEAR(forcing.highest, 1500.5, 1e-4);
  // The first peak rises only from the mean, and is above half that height for a third of a period.
  EXPECT_NEAR(forcing.time_scale, 44712.0 / 3, 100);
  // Nor is the last any briefer for a run that ends just after it.
  const auto wave = [](double t) { return std::sin(t); };
  EXPECT_NEAR(from_function(wave, 8.45).time_scale, 2.05, 0.06);
}

TEST(Forcing, IsNotFooledByAPeriodThatDividesTheRun) {
  const Function wave = [](double t) { return std::sin(2 * pi * t); };
  EXPECT_LT(largest_error(from_function(wave, 1024, {}, 64), wave, 1024), 1e-10);
}

TEST(Forcing, PutsUpWithAFormulasOwnRoundOff) {
  const Function tide = [](double t) { return std::sin(1.4e-4 * (t + 1.7e10)); };
  const Forcing forcing = from_function(tide, 1e5);
  EXPECT_LT(largest_error(forcing, tide, 1e5), 5e-9);
  EXPECT_LT(pieces(forcing), 1000);
}

TEST(Forcing, JumpsAndKinksCostFewPieces) {
  const Function gate = [](double t) { return t < 31.4 ? 1 : std::min(0.1 * t, 7.77); };
  const Forcing forcing = from_function(gate, 100);
  EXPECT_LT(largest_error(forcing, gate, 100), 1e-10);
  EXPECT_NEAR(mean_over(forcing, 31.3, 31.5), 0.5 * (1 + 3.145), 1e-10);
  EXPECT_LE(pieces(forcing), 8);
  EXPECT_EQ(forcing.time_scale, 100);
}

TEST(Forcing, AbruptStartIsNotABriefPulse) {
  for (const Function& start : {Function([](double t) { return std::sqrt(t); }),
                                Function([](double t) { return t > 0 ? 10.0 : 0.0; })}) {
    const Forcing forcing = from_function(start, 100);
    EXPECT_LT(largest_error(forcing, start, 100), 2e-10);
    EXPECT_EQ(forcing.time_scale, 100);
  }
}

TEST(Forcing, FindsAShortPulseFromItsLandmarks) {
  const std::array<double, 3> numbers = {3, 86400, 2};
  const Forcing box = from_function(
      [](double t) { return t > 3 * 86400 && t < 3 * 86400 + 2 ? 5.0 : 0.0; }, 1e8, numbers);
  EXPECT_NEAR(1e8 * mean_over(box, 0, 1e8), 10, 1e-6);
  EXPECT_NEAR(box.time_scale, 2, 1e-6);

  const Forcing bell =
      from_function([](double t) { return std::exp(-std::pow(t - 86400, 2)); }, 1e8, numbers);
  EXPECT_NEAR(1e8 * mean_over(bell, 0, 1e8), std::sqrt(pi), 1e-8);
}

TEST(Forcing, FindsEveryPulseOfATrainThatItFirstOnlyGlimpses) {
  const Forcing train =
      from_function([](double t) { return std::fmod(t + 500, 1000) < 1 ? 1.0 : 0.0; }, 1e5);
  EXPECT_NEAR(1e5 * mean_over(train, 0, 1e5), 100, 1e-6);
}

TEST(Forcing, RefusesNaNAndEndlessDetail) {
  EXPECT_TRUE(refused([] { from_function([](double t) { return std::sqrt(5 - t); }, 10); }, "nan"));
  EXPECT_TRUE(refused([] { constant(HUGE_VAL); }, "finite"));
  EXPECT_TRUE(refused([] { from_function([](double t) { return std::sin(t); }, 1e9); },
                      "changes too often"));
}

}  // namespace
}  // namespace halocline::forcing
