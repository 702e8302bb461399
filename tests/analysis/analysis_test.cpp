#include "halocline/analysis.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "analysis/variables.hpp"
#include "geometry/channel.hpp"
#include "geometry/initial.hpp"

namespace halocline {
namespace {

using Complex = std::complex<double>;

/// The state of the paper's eigenvalue figure, with 1 − r and the relative shear both `small`.
PointState papers_state(double small) {
  return {1.5, 2, 1.4, 2, 1, 1 + small * std::sqrt(9.81 * 3.5 / 2), 1 - small};
}

/// det(M − λ), from the entries of the quasilinear matrix.
Complex determinant(const PointState& s, Complex speed) {
  const double r = s.density_ratio;
  const double link = r * s.gravity * s.lower_area / s.surface_width;
  const double lower = link + (1 - r) * s.gravity * s.lower_area / s.interface_width;
  const double upper = s.gravity * s.upper_area / s.surface_width;
  return (std::pow(speed - s.lower_velocity, 2) - lower) *
             (std::pow(speed - s.upper_velocity, 2) - upper) -
         link * upper;
}

TEST(Eigenvalues, FactorTheDeterminantAndKeepWithinTheirBounds) {
  std::mt19937 random(1);
  const auto power = [&](double low, double high) {
    return std::pow(10, std::uniform_real_distribution(low, high)(random));
  };
  int complex_states = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    const PointState state{power(-12, 2),      power(-12, 2),       power(-1, 1),
                           power(-1, 1),       power(-4, 1) - 0.01, 0.01 - power(-4, 1),
                           1 - power(-6, -0.1)};
    const auto roots = eigenvalues(state);
    const auto [least, greatest] = eigenvalue_bounds(state);
    const double scale = greatest - least;
    for (const double place : {-1.0, 0.1, 0.5, 0.9, 2.0}) {
      const double speed = least + place * scale;
      Complex product = 1;
      for (const Complex root : roots) product *= speed - root;
      ASSERT_LT(std::abs(product - determinant(state, speed)), 1e-9 * std::pow(scale, 4)) << trial;
    }
    ASSERT_GE(roots[0].real(), least);
    ASSERT_LE(roots[3].real(), greatest);
    if (roots[2].imag() == 0) {
      ASSERT_TRUE(is_hyperbolic(state));
      ASSERT_LE(roots[0].real(), roots[1].real() + 1e-12 * scale);
      ASSERT_LE(roots[2].real(), roots[3].real() + 1e-12 * scale);
    } else if (roots[2].imag() > 1e-6 * scale) {
      ASSERT_FALSE(is_hyperbolic(state));
      ++complex_states;
    }
  }
  EXPECT_GT(complex_states, 1000);
}

TEST(Eigenvalues, SlowWavesKeepTheirDigitsAsDensitiesMeet) {
  const double deficit = std::ldexp(1.0, -40);
  const auto roots = eigenvalues({1, 3, 1, 1, 0, 0, 1 - deficit});
  EXPECT_NEAR(roots[2].real() / std::sqrt(9.81 * deficit * 0.75), 1, 1e-11);
}

TEST(Eigenvalues, OneLayerInAnyGuise) {
  const double speed = std::sqrt(9.81 * 2);
  for (const PointState& state :
       {PointState{4, 0, 2, 7, 1, 1, 0.9}, PointState{0, 4, 0, 2, 1, 1, 0.9},
        PointState{1, 3, 0.5, 2, 1, 1, 1}}) {
    const auto roots = eigenvalues(state);
    EXPECT_NEAR(roots[0].real(), 1 - speed, 1e-14);
    EXPECT_EQ(roots[1], 1.0);
    EXPECT_EQ(roots[2], 1.0);
    EXPECT_NEAR(roots[3].real(), 1 + speed, 1e-14);
    EXPECT_NEAR(approximate_external_eigenvalues(state)[1], 1 + speed, 1e-14);
    EXPECT_EQ(approximate_internal_eigenvalues(state)[1], 1.0);
    EXPECT_TRUE(is_hyperbolic(state));
  }
  EXPECT_DOUBLE_EQ(froude_squared({0, 4, 0, 2, 0, speed, 0.9}), 1);
  EXPECT_TRUE(std::isnan(froude_squared({1, 1})));
  EXPECT_EQ(eigenvalues({})[3], 0.0);
  EXPECT_EQ(froude_squared({}), 0);
}

TEST(Eigenvalues, ApproximationsHaveTheirOrders) {
  const auto external_error = [](double small) {
    const PointState state = papers_state(small);
    return std::abs(eigenvalues(state)[3] - approximate_external_eigenvalues(state)[1]);
  };
  const auto internal_error = [](double small) {
    const PointState state = papers_state(small);
    return std::abs(eigenvalues(state)[2] - approximate_internal_eigenvalues(state)[1]);
  };
  EXPECT_NEAR(std::log10(external_error(1e-3) / external_error(1e-4)), 2, 0.05);
  EXPECT_NEAR(std::log10(internal_error(1e-4) / internal_error(1e-5)), 1.5, 0.05);
}

TEST(Eigenvalues, TurnComplexAtTheShearLimit) {
  const double limit = std::sqrt(0.001 * 9.81 * 3);
  const PointState stable{1, 2, 1, 1, 0, 0.99 * limit, 0.999};
  const PointState unstable{1, 2, 1, 1, 0, 1.01 * limit, 0.999};
  EXPECT_TRUE(is_hyperbolic(stable));
  EXPECT_EQ(approximate_internal_eigenvalues(stable)[1].imag(), 0);
  EXPECT_FALSE(is_hyperbolic(unstable));
  EXPECT_GT(approximate_internal_eigenvalues(unstable)[1].imag(), 0);
}

TEST(Froude, IsOneWhereAWaveStandsStill) {
  PointState state = papers_state(0.05);
  const double speed = eigenvalues(state)[1].real();
  state.lower_velocity -= speed;
  state.upper_velocity -= speed;
  EXPECT_NEAR(froude_squared(state), 1, 1e-13);
}

/// Two cells of a V with width 2h, whose bed falls from 102 to 100 and then stays there.
class Diagnostics : public ::testing::Test {
 protected:
  Diagnostics() {
    member_.settings.density_ratio = 0.5;
    member_.settings.gravity = 10;
    member_.geometry = std::make_shared<Geometry>(
        geometry::build(grid_, {.bed = [](double x) { return x < 0.5 ? 102.0 : 100.0; },
                                .width = [](double, double z, double bed) { return 2 * (z - bed); },
                                .high_water = 106}));
  }

  MemberState filled(double interface, double surface) const {
    const auto flat = [](double value) { return [value](double, double) { return value; }; };
    return geometry::initial_state(grid_, *member_.geometry,
                                   {flat(surface), flat(interface), {{flat(2)}, {flat(-1)}}});
  }

  ChannelGrid grid_{0, 2, 2};
  Member member_;
  std::vector<analysis::CellDiagnostics> cells_;
};

TEST_F(Diagnostics, GiveElevationsWidthsAndEnergies) {
  analysis::diagnose(member_, filled(103, 106), cells_);
  EXPECT_DOUBLE_EQ(cells_[0].bed, 101);
  EXPECT_DOUBLE_EQ(cells_[0].interface, 103);
  EXPECT_DOUBLE_EQ(cells_[0].surface, 106);
  EXPECT_NEAR(cells_[0].point.interface_width, 4, 1e-12);
  EXPECT_NEAR(cells_[0].point.surface_width, 10, 1e-12);
  EXPECT_DOUBLE_EQ(analysis::layer_energies(cells_[0]).lower, 2 + 10 * 104.5);
  EXPECT_DOUBLE_EQ(analysis::layer_energies(cells_[0]).upper, 0.5 + 10 * 106);
}

TEST_F(Diagnostics, DryLayerLiesOnTheBed) {
  MemberState state = filled(0, 106);
  state.area.lower[0] = state.discharge.lower[0] = 1e-20;
  analysis::diagnose(member_, state, cells_);
  EXPECT_EQ(cells_[0].interface, cells_[0].bed);
  EXPECT_EQ(cells_[0].point.lower_area, 0);
  EXPECT_EQ(cells_[0].point.lower_velocity, 0);
  EXPECT_EQ(cells_[0].discharge.lower, 0);
}

TEST_F(Diagnostics, EntropyIsKineticPlusPotentialEnergy) {
  // The three faces weigh ½, 1 and ½. A V of depth h has area h² and its centroid at 2h/3.
  const auto area = [](double level) { return 0.5 * std::pow(level - 2, 2) + 1.5 * level * level; };
  const auto moment = [](double level) {
    return 0.5 * std::pow(level - 2, 2) * (2 + 2 * (level - 2) / 3) + std::pow(level, 3);
  };
  const double lower = 0.5 * area(3) * 4 + 10 * moment(3);
  const double upper = 0.5 * (area(6) - area(3)) + 10 * (moment(6) - moment(3));
  analysis::Workspace workspace;
  EXPECT_NEAR(
      analysis::variable_named("entropy").in_total({member_, filled(103, 106), {}, workspace}),
      lower + 0.5 * upper, 1e-10);
}

}  // namespace
}  // namespace halocline
