#include "geometry/initial.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/channel.hpp"
#include "support/refusal.hpp"

namespace halocline::geometry {
namespace {

constexpr ChannelGrid centred{-1, 1, 40};

OverBed flat(double level) {
  return [level](double, double) { return level; };
}

OverBed film(double depth) {
  return [depth](double, double bed) { return bed + depth; };
}

/// V-shaped sections over a bed that is the same in a mirror.
Geometry hills(double altitude) {
  return build(centred, {.bed = [=](double x) { return altitude + 0.4 * std::cos(7 * x); },
                         .width = [](double, double z, double bed) { return 3 * (z - bed); },
                         .high_water = altitude + 1});
}

Geometry unit_rectangle(const ChannelGrid& cells) {
  return build(cells,
               {[](double) { return 0.0; }, [](double, double, double) { return 1.0; }, false});
}

TEST(InitialState, FlatLevelGivesTheMeanOfTheFacesAlsoAtAShore) {
  const Geometry geometry = hills(0);
  for (double level = -0.39; level < 0.5; level += 0.0173) {
    const OverBed clipped = [=](double, double bed) { return std::max(bed, level); };
    for (const OverBed& interface : {flat(level), clipped}) {
      const MemberState state = initial_state(centred, geometry, {flat(1), interface});
      for (int i = 0; i < centred.cells; ++i) {
        const auto [left, right] = geometry.table(i).face_areas(level - geometry.datum);
        ASSERT_EQ(state.area.lower[i], 0.5 * (left + right)) << "level " << level << ", cell " << i;
      }
    }
  }
}

TEST(InitialState, ALevelOnAFlatBedHasTheSameWidthAboveAnyDatum) {
  constexpr ChannelGrid beach{0, 10, 10};
  for (const double altitude : {0.0, 0.3, 17.1, 1500.0}) {
    const Geometry geometry = build(beach, {[=](double x) { return altitude + 0.07 * x; },
                                            [](double, double, double) { return 3.0; }, false});
    for (int face = 1; face < beach.cells; ++face) {
      const MemberState state = initial_state(
          beach, geometry, {flat(altitude + face * 7 / 100.0), flat(altitude + 0.0123)});
      const int shore = face - 1;
      const scheme::Table<double> table = geometry.table(shore);
      const double area = state.area.lower[shore] + state.area.upper[shore];
      EXPECT_EQ(table.rows[table.row_of_area(area)].right.width, 3)
          << "altitude " << altitude << ", face " << face;
    }
  }
}

TEST(InitialState, EitherLayerCanBeExactlyAbsent) {
  for (const double altitude : {0.0, 1500.0}) {
    const Geometry geometry = hills(altitude);
    const std::vector<double> none(centred.cells);
    const OverBed wavy = [=](double x, double) { return altitude + 0.3 * std::sin(5 * x); };
    const InitialFlow flow{flat(2), false};
    for (const OverBed& interface : {film(0), film(-1), flat(altitude - 0.4)}) {
      const MemberState state = initial_state(centred, geometry, {wavy, interface, {flow, flow}});
      EXPECT_EQ(state.area.lower, none);
      EXPECT_EQ(state.discharge.lower, none);
    }
    for (const OverBed& interface : {wavy, flat(altitude + 5)}) {
      const MemberState state = initial_state(centred, geometry, {wavy, interface, {flow, flow}});
      EXPECT_EQ(state.area.upper, none);
      EXPECT_EQ(state.discharge.upper, none);
    }
  }
}

TEST(InitialState, FilmLiesParallelToTheBed) {
  const MemberState state = initial_state(centred, hills(0), {flat(1), film(1e-3)});
  for (const double area : state.area.lower) EXPECT_NEAR(area, 1.5e-6, 1e-17);
}

TEST(InitialState, SmoothAreaAndDischargeAreCellAveragesToHighOrder) {
  const auto error_at = [](int cells) {
    const ChannelGrid fine{0, 1, cells};
    const OverBed level = [](double x, double) { return std::exp(x); };
    const OverBed velocity = [](double x, double) { return std::exp(2 * x); };
    const MemberState state =
        initial_state(fine, unit_rectangle(fine), {level, level, {{velocity}, {}}});
    double error = 0;
    for (int i = 0; i < cells; ++i) {
      const auto mean_of_exp = [&](double k) {
        return (std::exp(k * fine.face(i + 1)) - std::exp(k * fine.face(i))) * cells / k;
      };
      error += std::abs(state.area.lower[i] - mean_of_exp(1)) +
               std::abs(state.discharge.lower[i] - mean_of_exp(3));
    }
    return error / cells;
  };
  EXPECT_LT(error_at(10), 1e-8);
  EXPECT_GT(error_at(5) / error_at(10), 16);
}

TEST(InitialState, JumpOnAFaceStaysSharp) {
  const OverBed step = [](double x, double) { return x <= 0.2 ? 0.5 : 0.25; };
  const MemberState state =
      initial_state(centred, unit_rectangle(centred), {flat(1), step, {{flat(2)}, {step, false}}});
  for (int i = 0; i < centred.cells; ++i) {
    const double level = i < 24 ? 0.5 : 0.25;
    EXPECT_EQ(state.area.lower[i], level);
    EXPECT_EQ(state.discharge.lower[i], 2 * level);
    EXPECT_EQ(state.discharge.upper[i], level);
  }
}

TEST(InitialState, MirrorsALockThatEndsInsideACell) {
  const auto lock = [](double side) {
    const OverBed interface = [=](double x, double bed) {
      return side * x < 0.335 ? 0.1 + 0.2 * side * x : bed;
    };
    return initial_state(centred, hills(0), {flat(1), interface}).area.lower;
  };
  const std::vector<double> forward = lock(1);
  const std::vector<double> backward = lock(-1);
  for (int i = 0; i < centred.cells; ++i)
    EXPECT_NEAR(forward[i], backward[centred.cells - 1 - i], 1e-14);
  EXPECT_GT(forward[26], 0);
  EXPECT_EQ(forward[27], 0);
}

TEST(InitialState, RefusesNaNOnlyWhereItMatters) {
  const Geometry geometry = unit_rectangle(centred);
  const OverBed root = [](double x, double) { return std::sqrt(x); };
  const OverBed right_half = [](double x, double) { return x > 0 ? 0.5 : 0.0; };
  EXPECT_TRUE(testing::refused(
      [&] {
        initial_state(centred, geometry, {flat(1), root});
      },
      "initial.interface"));
  EXPECT_TRUE(testing::refused(
      [&] {
        initial_state(centred, geometry, {flat(1), right_half, {{root}, {root}}});
      },
      "initial.upper_velocity"));
  EXPECT_NO_THROW(initial_state(centred, geometry, {flat(1), right_half, {{root}, {}}}));
}

TEST(InitialState, HighestLevelPassesOverDryLand) {
  const std::vector<double> beds = {0, 0, 4, 8};
  const OverBed level = [](double, double bed) { return std::max(bed, 1.0); };
  EXPECT_EQ(highest_level({0, 3, 3}, beds, level), 1);
}

}  // namespace
}  // namespace halocline::geometry
