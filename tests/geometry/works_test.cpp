#include "geometry/works.hpp"

#include "geometry/initial.hpp"
#include "geometry/sections.hpp"
#include "geometry/tables.hpp"

namespace halocline::geometry {
namespace {

Work fill(double level, double from = 4, double to = 6) {
  return {Work::Kind::fill, from, to, level};
}

Work dredge(double level, double width, double side_slope = 0) {
  return {Work::Kind::dredge, 4, 6, level, width, side_slope};
}

Geometry after(const Faces& faces, const std::vector<Work>& works) {
  const Geometry geometry = with_works(std::make_shared<Geometry>(tabulate(faces)), faces, works);
  expect_sound(geometry);
  return geometry;
}

Faces faces_along(const Points& points, const Adjustment& adjustment = {}) {
  return SurveyedChannel(grid, survey_of({{0, "", points, {}}, {10, "", points, {}}}))
      .faces(adjustment);
}

double width_at(const Geometry& geometry, double elevation) {
  return filled_to(geometry, 4, elevation).width;
}

const Points vee = {{0, 0}, {300, -30}, {600, 0}};
const Points box = {{0, -8}, {200, -8}};

TEST(Works, FillCutsOffTheSectionUnderItsLevel) {
  const Geometry sill = after(faces_along(vee), {fill(-10)});
  EXPECT_EQ(sill.datum, -30);
  EXPECT_EQ(sill.face_bed, (std::vector<double>{0, 0, 0, 0, 20, 20, 20, 0, 0, 0, 0}));
  EXPECT_EQ(cells_held(sill), (std::vector{3, 4, 5, 6}));
  EXPECT_DOUBLE_EQ(face_area(sill, 5, 0), 5000);
  EXPECT_DOUBLE_EQ(filled_to(sill, 4, 0).perimeter, 400 + 2 * std::hypot(100, 10));
}

TEST(Works, LaneThroughASillIsOnlyAsWideAsItsCut) {
  const Geometry lane = after(faces_along(vee), {fill(-16.76), fill(-9.14), dredge(-16.76, 189)});
  EXPECT_DOUBLE_EQ(lane.datum + lane.face_bed[5], -16.76);
  EXPECT_NEAR(face_area(lane, 5, -9.14), 189 * 7.62, 1e-9);
  EXPECT_DOUBLE_EQ(width_at(lane, -9.15), 189);
  EXPECT_NEAR(width_at(lane, -9), 420, 1e-9);
  EXPECT_NEAR(filled_to(lane, 4, -9).perimeter, 417.2 + 2 * 7.62 + 2 * std::hypot(1.4, 0.14), 1e-9);

  const Geometry buried = after(faces_along(vee), {dredge(-16.76, 189), fill(-9.14)});
  EXPECT_DOUBLE_EQ(buried.datum + buried.face_bed[5], -9.14);
}

TEST(Works, DredgingEndsWhereItsSidesComeOutOfTheGround) {
  // 40 + 4·(z + 32) meets the V's 20·(z + 30) at z = −27.
  const Geometry cut = after(faces_along(vee), {dredge(-32, 40, 2)});
  EXPECT_EQ(cut.face_bed[5], -2);
  EXPECT_DOUBLE_EQ(face_area(cut, 5, -27), 250);
  EXPECT_DOUBLE_EQ(face_area(cut, 5, 0), 9000 - 90 + 250);
  EXPECT_DOUBLE_EQ(filled_to(cut, 4, -27).perimeter, 40 + 10 * std::sqrt(5.0));
  EXPECT_DOUBLE_EQ(width_at(cut, -1), 580);
}

TEST(Works, DredgingLeavesWhatIsAlreadyDeeper) {
  const Geometry cut = after(faces_along(vee), {dredge(-28, 100)});
  EXPECT_EQ(cut.face_bed[5], 0);
  EXPECT_DOUBLE_EQ(face_area(cut, 5, -25), 40 + 300);
  EXPECT_TRUE(after(faces_along(vee), {dredge(-20, 100), fill(-31)}).rows.empty());
}

TEST(Works, DredgingNeverMovesTheBanks) {
  EXPECT_DOUBLE_EQ(face_area(after(faces_along(box), {dredge(-10, 500)}), 5, 0), 2000);
  const Geometry sloped = after(faces_along(box), {dredge(-10, 180, 10)});
  EXPECT_DOUBLE_EQ(face_area(sloped, 5, 0), 2000 - 10);

  // Sides flatter than a formula's would never meet them.
  const FormulaChannel trapezoid =
      on_flat_bed([](double, double z, double) { return 20 + 4 * z; }, 5);
  const Geometry wide = after(faces_of(grid, trapezoid), {dredge(-1, 20, 5)});
  EXPECT_NEAR(width_at(wide, 4.9), 40, 1e-9);
  EXPECT_NEAR(width_at(wide, 6), 44, 1e-9);
}

TEST(Works, ComeAfterTheAdjustmentAndShareItsBase) {
  const SurveyedChannel channel(grid, survey_of({{0, "", box, {}}, {10, "", box, {}}}));
  const Adjustment adjustment = {[](double x) { return x == 1 || x == 4 ? 2 : 0; },
                                 [](double x) { return x == 4 ? 0.5 : 1; }};
  const auto before = std::make_shared<Geometry>(channel.build(adjustment));
  const std::vector works = {dredge(-9, 30)};
  const Geometry cut = with_works(before, channel.faces(adjustment), works);
  expect_sound(cut);
  ASSERT_NE(cut.base, nullptr);
  EXPECT_EQ(cut.base, before->base);
  EXPECT_DOUBLE_EQ(face_area(cut, 4, 0), 100 * 6 + 30 * 3);
  EXPECT_DOUBLE_EQ(face_area(cut, 1, 0), 200 * 6);
}

TEST(Works, ShorterThanACellActOnTheNearestFace) {
  const auto faces = [](double from, double to) {
    const auto [first, last] = faces_under(grid, fill(0, from, to));
    return std::pair(first, last);
  };
  EXPECT_EQ(faces(3.1, 3.8), std::pair(3, 3));
  EXPECT_EQ(faces(3.2, 3.9), std::pair(4, 4));
  EXPECT_EQ(faces(3.3, 3.7), std::pair(3, 4));
  EXPECT_EQ(faces(3.9, 5.9), std::pair(4, 5));
  EXPECT_EQ(faces(-1e300, 0.1), std::pair(0, 0));
  EXPECT_EQ(faces(9.7, 1e300), std::pair(10, 10));
}

TEST(Works, RandomOnesOnlyAddOrOnlyRemoveGround) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> share;
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    const int count = 4 + trial % 60;
    const Survey survey = survey_of(
        {{0, "", rough_valley(random, count), {}}, {10, "", rough_valley(random, count), {}}});
    const Faces faces = SurveyedChannel(grid, survey, {.divided = true}).faces();
    std::vector<Work> works;
    Geometry before = tabulate(faces);
    for (int step = 0; step < 4; ++step) {
      const double level = 9 * share(random) - 2;
      const bool fills = share(random) < 0.5;
      works.push_back(
          fills ? fill(level)
                : dredge(level, std::exp(7 * share(random)), trial % 3 * 20 * share(random)));
      const Geometry now = after(faces, works);
      for (double z = -2.05; z < 12; z += 0.25) {
        const auto slice = [&](const Geometry& of) {
          return face_area(of, 5, z + 0.25) - face_area(of, 5, z);
        };
        ASSERT_GE((fills ? -1 : 1) * (slice(now) - slice(before)), -1e-9);
      }
      ASSERT_NEAR(width_at(now, 20), width_at(before, 20), 1e-9);
      // A smaller valley may be a trapezoid, whose tables are left as they are.
      if (count > 8) {
        ASSERT_TRUE(conveyance_rises(now));
      }
      before = now;
    }
  }
}

TEST(Works, WaterFillsACutUnderTheDatum) {
  const Geometry cut = after(faces_along(box), {dredge(-10, 50)});
  const MemberState state = initial_state(
      grid, cut, {[](double, double) { return -9.0; }, [](double, double bed) { return bed; }});
  EXPECT_EQ(state.area.upper, (std::vector<double>{0, 0, 0, 25, 50, 50, 25, 0, 0, 0}));
  EXPECT_EQ(state.area.lower, std::vector<double>(10));
}

}  // namespace
}  // namespace halocline::geometry
