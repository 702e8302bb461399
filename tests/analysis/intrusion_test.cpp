// The variables of a member that carries salinity, from states that are set by hand.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "analysis/variables.hpp"

namespace halocline::analysis {
namespace {

constexpr int cells = 8;
constexpr double depth = 10;

/// A channel 1 m wide between vertical walls, over these beds.
std::shared_ptr<const Geometry> channel(const std::vector<double>& face_bed) {
  Geometry geometry = {.face_bed = face_bed, .first_row = {0}, .rows = {}};
  for (int i = 0; i < cells; ++i) {
    const auto [low, high] = std::minmax(face_bed[i], face_bed[i + 1]);
    const auto face = [](double bed, double level) {
      return scheme::Trapezoid<double>{std::max(level - bed, 0.0), level >= bed ? 1.0 : 0.0, 0};
    };
    for (const double level : low < high ? std::vector{low, high} : std::vector{low}) {
      geometry.rows.push_back(
          {(level - low) / 2, level, face(face_bed[i], level), face(face_bed[i + 1], level), 1, 0});
    }
    geometry.first_row.push_back(static_cast<int>(geometry.rows.size()));
  }
  return std::make_shared<const Geometry>(geometry);
}

class Salt : public ::testing::Test {
 protected:
  Salt() {
    member.settings.cell_length = 100;
    member.settings.depth_scale = depth;
    member.settings.density_ratio = 0.98;
    member.settings.salt.carried = true;
    member.geometry = channel(std::vector<double>(cells + 1));
    state.discharge = {std::vector<double>(cells), std::vector<double>(cells)};
    state.salinity = {std::vector<double>(cells, 30), std::vector<double>(cells)};
  }

  void fill(const std::vector<double>& interface) {
    const Geometry& geometry = *member.geometry_at(state.ledger.time);
    state.area = {};
    for (int i = 0; i < cells; ++i) {
      const auto area = [&](double level) {
        const auto faces = geometry.table(i).face_areas(level);
        return (faces.left + faces.right) / 2;
      };
      state.area.lower.push_back(area(interface[i]));
      state.area.upper.push_back(area(depth) - area(interface[i]));
    }
  }

  double total(std::string_view name) {
    return variable_named(name).in_total({member, state, rule, workspace, corrected_before});
  }

  double field(std::string_view name, int cell) {
    diagnose(member, state, diagnosed, corrected_before);
    return variable_named(name).field.in_cell(diagnosed[cell]);
  }

  Member member;
  MemberState state;
  IntrusionRule rule;
  std::vector<double> corrected_before;
  std::vector<CellDiagnostics> diagnosed;
  Workspace workspace;
};

TEST_F(Salt, ADryLayerHasNone) {
  fill({10, 5, 0, 0, 0, 0, 0, 0});
  state.salinity.upper = {7, 2, 1, 0, 0, 0, 0, 0};
  EXPECT_TRUE(std::isnan(field("upper_salinity", 0)));
  EXPECT_TRUE(std::isnan(field("lower_salinity", 2)));
  EXPECT_EQ(field("lower_salinity", 1), 30);
  EXPECT_EQ(field("salinity_at_surface", 0), 30);
  EXPECT_EQ(field("salinity_at_surface", 1), 2);
  EXPECT_DOUBLE_EQ(total("salt_content"), 100 * (15 * 30 + 5 * 2 + 10 * 1));
  rule.surface_salinity = 1.25;
  EXPECT_DOUBLE_EQ(total("surface_intrusion_length"), 150 + 75);
}

TEST_F(Salt, TheToeIsWhereTheLayerFirstRunsOutOrTurnsFresh) {
  fill({5, 5, 5, 5, 0.2, 0, 0, 0});
  EXPECT_NEAR(total("intrusion_length"), 500, 1e-9);
  state.salinity.lower = {30, 20, 10, 6, 2, 30, 30, 30};
  rule.lower_salinity = 9;
  EXPECT_DOUBLE_EQ(total("intrusion_length"), 275);
  EXPECT_DOUBLE_EQ(total("connected_intrusion_length"), 275);
  member.settings.salt.carried = false;
  EXPECT_NEAR(total("intrusion_length"), 500, 1e-9);
}

TEST_F(Salt, AStrandedPoolIsNotConnected) {
  fill({5, 0.2, 0, 0, 3, 0.2, 0, 0});
  EXPECT_NEAR(total("intrusion_length"), 600, 1e-9);
  EXPECT_NEAR(total("connected_intrusion_length"), 200, 1e-9);
  rule.from_right = true;
  EXPECT_EQ(total("intrusion_length"), 800);
  EXPECT_EQ(total("connected_intrusion_length"), 0);
}

TEST_F(Salt, ASillCutsOffThePoolBehindItUntilItIsOvertopped) {
  member.changes = {{50, channel({0, 0, 0, 6, 0, 0, 0, 0, 0})}};
  const std::vector<double> ponded = {5, 5, 5, 5, 5, 0.2, 0, 0};
  fill(ponded);
  EXPECT_NEAR(total("connected_intrusion_length"), 600, 1e-9);
  EXPECT_EQ(field("bed_level", 2), 0);

  state.ledger.time = 50;
  fill(ponded);
  EXPECT_EQ(field("bed_level", 2), 3);
  EXPECT_NEAR(field("interface", 2), 5, 1e-12);
  EXPECT_NEAR(total("intrusion_length"), 600, 1e-9);
  EXPECT_EQ(total("connected_intrusion_length"), 300);

  // The overflow runs down the sill's back below that cell's mean bed.
  fill({7, 7, 7, 1, 1, 0.2, 0, 0});
  EXPECT_NEAR(total("connected_intrusion_length"), 600, 1e-9);
}

TEST_F(Salt, EachCellHasItsOwnDensityRatioAndEqualDensitiesFlowAsOne) {
  fill(std::vector<double>(cells, 4));
  state.salinity.upper = {0, 10, 30, 31, 0, 0, 0, 0};
  state.discharge = {std::vector<double>(cells, 4), std::vector<double>(cells, 6)};
  EXPECT_NEAR(field("froude_squared", 2), 1 / (9.81 * depth), 1e-12);
  EXPECT_DOUBLE_EQ(diagnosed[1].point.density_ratio, 1007.6 / 1022.8);
  EXPECT_EQ(diagnosed[3].point.density_ratio, 1);
  state.discharge.upper[3] = -6;
  for (const Variable& variable : variables()) {
    for (const int cell : {2, 3}) {
      const double value = variable.is_field() ? field(variable.name, cell) : total(variable.name);
      EXPECT_TRUE(std::isfinite(value)) << variable.name;
    }
  }
}

TEST_F(Salt, AFieldHasTheSameBitsInOneCellAsInAll) {
  member.geometry = channel({0, 1, 0.5, 6, 0, 2, 3, 1, 0});
  state.discharge = {{4, -1, 9, 0.1, 2, 0, 1, 0}, {-6, 3, -9, 1, 2, 7, -1, 0}};
  state.salinity.upper = {0, 10, 30, 31, 0, 3, 0.3, 0};
  state.corrected = {0, 1, 2, 3, 0, 0, 0, 0};
  for (const bool carried : {true, false}) {
    member.settings.salt.carried = carried;
    fill({10, 7, 5, 1e-9, 4, 0, 9.99999, 3});
    const CellArrays all(member, state, workspace);
    for (const Variable& variable : variables()) {
      if (!variable.is_field()) continue;
      variable.field.in_cells(all, all.scratch());
      for (int cell = 0; cell < cells; ++cell) {
        EXPECT_THAT(all.scratch()[cell],
                    ::testing::NanSensitiveDoubleNear(field(variable.name, cell), 0))
            << variable.name << " in cell " << cell;
      }
    }
  }
}

TEST_F(Salt, TheShearRemovedCountsFromTheLastOutput) {
  fill(std::vector<double>(cells, 4));
  EXPECT_EQ(total("corrected_fraction"), 0);
  state.corrected = {0, 1, 2, 3, 0, 0, 0, 0};
  EXPECT_EQ(total("corrected_fraction"), 3.0 / cells);
  corrected_before = {0, 1, 2, 2.5, 0, 0, 0, 0};
  EXPECT_EQ(total("corrected_fraction"), 1.0 / cells);
  EXPECT_EQ(field("shear_corrected", 3), 0.5);
}

}  // namespace
}  // namespace halocline::analysis
