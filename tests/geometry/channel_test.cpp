#include "geometry/channel.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "geometry/sections.hpp"
#include "geometry/tables.hpp"
#include "support/refusal.hpp"
#include "survey/survey.hpp"

namespace halocline::geometry {
namespace {

using testing::refused;

TEST(FormulaChannel, RectangleIsOneRow) {
  for (const bool varies : {false, true}) {
    FormulaChannel channel = on_flat_bed([](double x, double, double) { return 2 + 0.1 * x; }, 3);
    channel.width_varies_with_z = varies;
    const Geometry geometry = build(grid, channel);
    expect_sound(geometry);
    EXPECT_EQ(geometry.rows.size(), 10);
    EXPECT_DOUBLE_EQ(filled_to(geometry, 0, 1.5).perimeter, 2.05 + 3);
  }
}

TEST(FormulaChannel, TrapezoidIsExactInFewRowsAtAnyAltitude) {
  for (const double altitude : {0.0, 1500.0}) {
    const Geometry geometry =
        build(grid, {.bed = [&](double x) { return altitude - 10 + 0.013 * x; },
                     .width = [](double, double z, double bed) { return 200 + 8 * (z - bed); },
                     .high_water = altitude});
    expect_sound(geometry);
    EXPECT_LE(geometry.rows.size(), 4 * 10);
    EXPECT_EQ(geometry.datum, altitude - 10);
    EXPECT_NEAR(face_area(geometry, 0, altitude + 20), 200 * 30 + 4 * 30 * 30, 1e-8);
  }
}

TEST(FormulaChannel, CurvedSectionConvergesWithDz) {
  FormulaChannel channel = on_flat_bed([](double, double z, double) { return 1 + z * z; }, 1);
  for (const double dz : {0.1, 0.01}) {
    channel.dz = dz;
    // The trapezoidal rule's error is exactly dz²/6 for this width.
    EXPECT_NEAR(face_area(build(grid, channel), 3, 1), 4.0 / 3 + dz * dz / 6, 1e-13);
  }
}

TEST(FormulaChannel, StraightWallsCostFewSamplesAndStillShowTheirKink) {
  int samples = 0;
  const auto width = [&](double, double z, double) {
    ++samples;
    return 1 + std::max(z - 43, 0.0);
  };
  const Geometry geometry = build(grid, on_flat_bed(width, 64));
  EXPECT_NEAR(face_area(geometry, 0, 50), 50 + 24.5, 1e-12);
  EXPECT_LT(samples, 40 * 11);
}

TEST(FormulaChannel, FacesShareTheirRows) {
  const Geometry geometry =
      build(grid, {.bed = [](double x) { return 0.0371 * x; },
                   .width = [](double, double z, double) { return 1 + z * z; },
                   .dz = 0.01,
                   .high_water = 1});
  expect_sound(geometry);
  EXPECT_LT(geometry.table(0).row_of_area(1.0), 90);
}

TEST(FormulaChannel, DryChannelStillHasItsShape) {
  const Geometry geometry =
      build(grid, on_flat_bed([](double, double z, double) { return std::sqrt(z); }, 0));
  expect_sound(geometry);
  EXPECT_NEAR(face_area(geometry, 0, 1), 2.0 / 3, 2e-3);
}

TEST(FormulaChannel, PerimeterWithAndWithoutWalls) {
  FormulaChannel channel = on_flat_bed([](double, double z, double) { return 1 + 1.5 * z; }, 3);
  EXPECT_NEAR(filled_to(build(grid, channel), 0, 2).perimeter, 1 + 2 * 2.5, 1e-12);
  channel.walls = false;
  EXPECT_NEAR(filled_to(build(grid, channel), 0, 2).perimeter, 4, 1e-12);
}

TEST(FormulaChannel, AdjustmentMovesAndStretchesWholeSections) {
  const Geometry geometry = build(grid, on_flat_bed([](double, double z, double) { return z; }, 1),
                                  {[](double) { return -2.0; }, [](double) { return 3.0; }});
  EXPECT_EQ(geometry.datum, -2);
  EXPECT_NEAR(face_area(geometry, 4, -1), 1.5, 1e-13);
  EXPECT_NEAR(filled_to(geometry, 4, -1).perimeter, std::sqrt(13.0), 1e-12);
}

TEST(FormulaChannel, WidthMayCloseOnlyAboveTheWater) {
  const auto pipe = [](double, double z, double) { return 2 * std::sqrt(z * (2 - z)); };
  const Geometry geometry = build(grid, on_flat_bed(pipe, 1.999));
  expect_sound(geometry);
  EXPECT_NEAR(face_area(geometry, 0, 1), std::numbers::pi / 2, 5e-3);
  EXPECT_TRUE(refused([&] { build(grid, on_flat_bed(pipe, 2.001)); }, "channel.width is"));

  const FormulaChannel steep{
      .bed = [](double x) { return x; },
      .width = [&](double x, double z, double bed) { return pipe(x, z - bed, 0); },
      .high_water = 11,
      .greatest_depth = 1};
  expect_sound(build(grid, steep));
}

TEST(FormulaChannel, RefusesBadValues) {
  const auto one = [](auto...) { return 1.0; };
  const auto nan = [](auto...) { return std::nan(""); };
  const auto zero = [](auto...) { return 0.0; };
  const auto falling = [](double x, double, double) { return 5.5 - x; };
  EXPECT_TRUE(refused([&] { build(grid, on_flat_bed(falling, 1)); }, "is -0.5 at x = 6"));
  EXPECT_TRUE(refused([&] { build(grid, on_flat_bed(nan, 1)); }, "channel.width"));
  EXPECT_TRUE(refused([&] { build(grid, on_flat_bed(zero, 0)); }, "channel.width"));
  EXPECT_TRUE(refused([&] { build(grid, {zero, zero, false}); }, "channel.width"));
  EXPECT_TRUE(refused([&] { build(grid, {nan, one}); }, "channel.bed"));
  EXPECT_TRUE(refused([&] { build(grid, {zero, one}, {nan}); }, "channel.bed_offset"));
  EXPECT_TRUE(refused([&] { build(grid, {zero, one}, {{}, zero}); }, "channel.width_factor"));
  EXPECT_TRUE(refused([&] { build(grid, {zero, one, true, 1e-9, true, 1}); }, "channel.dz"));
}

TEST(SurveyedChannel, CentimetreInADeepV) {
  const Geometry geometry = prism({{0, 0}, {300, -400}, {600, 0}});
  expect_sound(geometry);
  EXPECT_NEAR(face_area(geometry, 3, -399.99), 0.75e-4, 1e-15);
  EXPECT_NEAR(filled_to(geometry, 3, 10).perimeter, 1000 + 20, 1e-10);
  EXPECT_EQ(geometry.table(3).count, 2);
}

TEST(SurveyedChannel, FlatBankIslandAndOverhangInEitherDirection) {
  // A bank at 1, an island up to 2, and a ledge from 1 to 1.5 that juts out over the right side.
  Points points = {{0, 3}, {0, 1}, {2, 1}, {2, 0}, {4, 0},   {4, 2},   {5, 2},
                   {5, 0}, {9, 0}, {9, 1}, {7, 1}, {7, 1.5}, {9, 1.5}, {9, 3}};
  for (int direction = 0; direction < 2; ++direction) {
    const Geometry geometry = prism(points);
    expect_sound(geometry);
    EXPECT_DOUBLE_EQ(face_area(geometry, 5, 4), 9 * 4 - 2 - 2 - 1);
    EXPECT_DOUBLE_EQ(filled_to(geometry, 5, 1.25).width, 6);
    EXPECT_DOUBLE_EQ(filled_to(geometry, 5, 1.25).perimeter, 10 + 4 * 1.25);
    EXPECT_DOUBLE_EQ(filled_to(prism(points, false), 5, 4).perimeter, 13);
    std::ranges::reverse(points);
  }
}

TEST(SurveyedChannel, SlotWithoutWidthIsNotTheBed) {
  EXPECT_EQ(prism({{0, 2}, {1, 0}, {1, -5}, {1, 0}, {2, 2}}).datum, 0);
}

double area_of_polygon_under(const Points& points, double level) {
  double area = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double a = level - points[i - 1].elevation;
    const double b = level - points[i].elevation;
    const double wet = std::pow(std::max(a, 0.0), 2) - std::pow(std::max(b, 0.0), 2);
    area += (points[i].station - points[i - 1].station) *
            (a == b ? std::max(a, 0.0) : 0.5 * wet / (a - b));
  }
  return area;
}

TEST(SurveyedChannel, BlendsRandomPolygonsAtEqualHeightAboveTheirBeds) {
  std::mt19937 random(1);
  const auto polygon = [&] {
    Points points = {{0, 5}};
    for (int i = 0; i < 30; ++i) {
      points.push_back({points.back().station + 0.01 + 0.7 * static_cast<double>(random() % 4),
                        0.3048 * static_cast<double>(random() % 20)});
    }
    return points;
  };
  const auto bed_of = [](const Points& points) {
    return std::ranges::min(points, {}, &SurveyPoint::elevation).elevation;
  };
  for (int trial = 0; trial < 50; ++trial) {
    const Points first = polygon();
    const Points second = polygon();
    const Geometry geometry =
        SurveyedChannel(grid, survey_of({{0, "", first, {}}, {10, "", second, {}}})).build();
    expect_sound(geometry);
    for (const double height : {0.01, 0.9, 3.3, 9.0}) {
      const double expected = 0.7 * area_of_polygon_under(first, bed_of(first) + height) +
                              0.3 * area_of_polygon_under(second, bed_of(second) + height);
      const double bed = 0.7 * bed_of(first) + 0.3 * bed_of(second);
      EXPECT_NEAR(face_area(geometry, 3, bed + height), expected, 1e-11 * expected);
    }
  }
}

TEST(SurveyedChannel, WidthTableIsASymmetricSection) {
  const std::vector<SurveyWidth> widths = {{-1, 0}, {0, 0}, {2, 3}, {2, 7}, {3, 7}};
  const SurveyedChannel channel(grid, survey_of({{0, "", {}, widths}, {10, "", {}, widths}}));
  const Geometry geometry = channel.build();
  EXPECT_EQ(geometry.datum, 0);
  EXPECT_DOUBLE_EQ(face_area(geometry, 1, 5), 3 + 21);
  EXPECT_DOUBLE_EQ(filled_to(geometry, 1, 5).perimeter, 5 + 4 + 6);
  EXPECT_DOUBLE_EQ(channel.banks({[](double x) { return -0.1 * x; }}).back(), 2);
}

TEST(SurveyedChannel, WidthFactorStretchesThePerimeter) {
  const Geometry geometry =
      prism({{0, 4}, {1, 0}, {2, 0}, {3, 4}}, true, {{}, [](double) { return 3.0; }});
  EXPECT_DOUBLE_EQ(filled_to(geometry, 0, 4).perimeter, 3 + 2 * 5);
  EXPECT_DOUBLE_EQ(face_area(geometry, 0, 4), 24);
}

TEST(SurveyedChannel, RefusesAClosedSectionAndAGridBeyondTheSurvey) {
  EXPECT_TRUE(refused([] { prism({{0, 2}, {-1, 0}, {1, 0}, {0, 2}}); }, "no width at elevation 2"));
  const Survey survey = survey_of({{0, "", {}, {{0, 1}}}, {9, "", {}, {{0, 1}}}});
  EXPECT_TRUE(refused([&] { SurveyedChannel(grid, survey).build(); }, "channel.x"));
}

TEST(SurveyedChannel, LocalAdjustmentSharesTheRestOfTheTables) {
  const Points points = {{0, 4}, {1, 0}, {2, 1}, {3, 4}};
  const SurveyedChannel channel(grid, survey_of({{0, "", points, {}}, {10, "", points, {}}}));
  const auto bump_at = [](double place, double height) {
    return Adjustment{[=](double x) { return x == place ? height : 0; }};
  };
  const Geometry sill = channel.build(bump_at(3, 1));
  const Geometry narrows = channel.build({{}, [](double x) { return x == 7 ? 0.5 : 1; }});
  ASSERT_NE(sill.base, nullptr);
  EXPECT_EQ(sill.base, narrows.base);
  EXPECT_EQ(cells_held(sill), (std::vector{2, 3}));
  EXPECT_EQ(cells_held(narrows), (std::vector{6, 7}));
  EXPECT_TRUE(same_tables(sill, tabulate(channel.faces(bump_at(3, 1)))));
  EXPECT_EQ(channel.build(bump_at(3, -1)).datum, -1);
}

}  // namespace
}  // namespace halocline::geometry
