// Small channels for the tests of geometry, and what they measure in them.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <span>
#include <vector>

#include "geometry/channel.hpp"
#include "survey/survey.hpp"

namespace halocline::geometry {

using Points = std::vector<SurveyPoint>;

inline constexpr ChannelGrid grid{0, 10, 10};

inline double face_area(const Geometry& geometry, int face, double elevation) {
  return geometry.table(face).face_areas(elevation - geometry.datum).left;
}

inline scheme::Waterline<double> filled_to(const Geometry& geometry, int cell, double elevation) {
  const auto table = geometry.table(cell);
  const auto [left, right] = table.face_areas(elevation - geometry.datum);
  const double area = 0.5 * (left + right);
  return scheme::fill(table.rows[table.row_of_area(area)], area, 1e-30);
}

inline Survey survey_of(std::vector<SurveySection> sections) {
  Survey survey;
  survey.sections = std::move(sections);
  return survey;
}

inline Geometry prism(const Points& points, bool walls = true, const Adjustment& adjustment = {}) {
  return SurveyedChannel(grid, survey_of({{0, "", points, {}}, {10, "", points, {}}}),
                         {.walls = walls})
      .build(adjustment);
}

inline FormulaChannel on_flat_bed(std::function<double(double, double, double)> width,
                                  double high_water) {
  return {.bed = [](double) { return 0.0; }, .width = std::move(width), .high_water = high_water};
}

/// What scheme::Table promises, and that neighbours agree about their common face.
inline void expect_sound(const Geometry& geometry) {
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    const auto table = geometry.table(cell);
    ASSERT_EQ(table.rows[0].area, 0);
    ASSERT_EQ(table.rows[0].moment, 0);
    for (int i = 0; i < table.count; ++i) {
      const auto& row = table.rows[i];
      if (i > 0) {
        ASSERT_GT(row.area, table.rows[i - 1].area);
        ASSERT_GT(row.level, table.rows[i - 1].level);
        ASSERT_GT(row.left.width + row.right.width, 0);
        // Simpson's rule is exact for an area that is quadratic in the level.
        const auto& under = table.rows[i - 1];
        const double height = row.level - under.level;
        const auto area = [&](double rise) {
          return 0.5 * (scheme::area_at(under.left, rise) + scheme::area_at(under.right, rise));
        };
        ASSERT_NEAR(row.area, area(height), 1e-12 * row.area);
        ASSERT_NEAR(row.moment,
                    under.moment + height * (under.area + 4 * area(height / 2) + row.area) / 6,
                    1e-12 * row.moment);
      }
      if (row.level < geometry.face_bed[cell]) {
        ASSERT_TRUE(row.left.area == 0 && row.left.width == 0 && row.left.flare == 0);
      }
      if (cell > 0) {
        ASSERT_NEAR(geometry.table(cell - 1).face_areas(row.level).right, row.left.area,
                    1e-13 * (1 + row.left.area));
      }
    }
    ASSERT_EQ(table.rows[table.count - 1].left.flare, 0);
    ASSERT_EQ(table.rows[table.count - 1].right.flare, 0);
  }
}

/// A·R^(2/3) as the step finds it, at a height in a row.
inline double conveyance_in(const scheme::Row<double>& row, double height) {
  const double area =
      0.5 * (scheme::area_at(row.left, height) + scheme::area_at(row.right, height));
  return area > 0 ? area * std::pow(area / (row.perimeter + row.perimeter_rate * height), 2.0 / 3)
                  : 0;
}

inline double conveyance_at(const Geometry& geometry, int cell, double elevation) {
  const auto table = geometry.table(cell);
  const double level = elevation - geometry.datum;
  const auto& row =
      table.rows[scheme::find_row(table.rows, table.count, &scheme::Row<double>::level, level)];
  return conveyance_in(row, level - row.level);
}

/// Tries both ends of every row and levels inside it.
inline ::testing::AssertionResult conveyance_rises(const Geometry& geometry) {
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    const auto table = geometry.table(cell);
    double most = 0;
    for (int i = 0; i < table.count; ++i) {
      const auto& row = table.rows[i];
      const double height = i + 1 < table.count ? table.rows[i + 1].level - row.level : 100;
      for (const double share : {0.0, 1e-3, 0.03, 0.2, 0.5, 0.8, 0.99, 1.0}) {
        const double here = conveyance_in(row, share * height);
        if (!(here >= (1 - 1e-10) * most)) {
          return ::testing::AssertionFailure()
                 << "in cell " << cell << " it falls from " << most << " to " << here << " at "
                 << geometry.datum + row.level + share * height << ", in row " << i << " of "
                 << table.count;
        }
        most = std::max(most, here);
      }
    }
  }
  return ::testing::AssertionSuccess();
}

inline bool same_tables(const Geometry& first, const Geometry& second) {
  for (int cell = 0; cell < first.cells(); ++cell) {
    const auto ours = first.table(cell);
    const auto theirs = second.table(cell);
    const auto bytes = [](const scheme::Table<double>& table) {
      return std::as_bytes(std::span(table.rows, table.count));
    };
    if (!std::ranges::equal(bytes(ours), bytes(theirs))) return false;
  }
  return first.datum == second.datum && first.face_bed == second.face_bed;
}

/// The cells whose tables are a geometry's own, and not its base's.
inline std::vector<int> cells_held(const Geometry& geometry) {
  std::vector<int> cells;
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    if (geometry.first_row[cell + 1] > geometry.first_row[cell]) cells.push_back(cell);
  }
  return cells;
}

/// A valley with walls, flats, islands and hollows.
inline Points rough_valley(std::mt19937& random, int count) {
  std::uniform_real_distribution<double> share;
  Points points = {{0, 8}};
  for (int i = 1; i < count; ++i) {
    const double across = 2.0 * i / count - 1;
    const double run = share(random) < 0.1 && i > 1 ? 0 : std::exp(5 * share(random));
    const double elevation =
        share(random) < 0.2 ? points.back().elevation : 6 * across * across + 2 * share(random);
    points.push_back({points.back().station + run, elevation});
  }
  return points;
}

}  // namespace halocline::geometry
