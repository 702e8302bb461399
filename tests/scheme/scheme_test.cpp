#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "scheme/boundary.hpp"
#include "scheme/update.hpp"

namespace halocline::scheme {
namespace {

constexpr double gravity = 9.81;
constexpr Rectangle<double> unit_box = {1, 1, 1, 2};

Settings settings_with(double density_ratio) {
  Settings settings;
  settings.density_ratio = density_ratio;
  return settings;
}

template <Flux flux = Flux::low_dissipation>
Cell<double> box_cell(const State<double>& state, const Constants<double>& k) {
  return describe<Compiled<flux>>(state, waterlines(unit_box, state.area), k);
}

Edge<double> flat_edge(const Cell<double>& cell, const Constants<double>& k) {
  return {cell.area, cell.velocity, heads(cell.level, k.buoyancy.deficit)};
}

template <Flux flux>
Face<double> between(const State<double>& left, const State<double>& right,
                     const Constants<double>& k) {
  const Cell<double> a = box_cell<flux>(left, k);
  const Cell<double> b = box_cell<flux>(right, k);
  return cross<Compiled<flux>>(a, b, {flat_edge(a, k), flat_edge(b, k)}, k,
                               make_pace<double>(1e-3, 1));
}

Sources<double> sources_of(const State<double>& state, double manning, double step,
                           const Constants<double>& k) {
  double rate = 0;
  return find_sources<Compiled<Flux::low_dissipation, true>>(
      box_cell(state, k), wetting(waterlines(unit_box, state.area)), manning, k,
      make_pace<double>(step, 1), rate);
}

State<double> after_sources(State<double> state, double manning, double step,
                            const Constants<double>& k) {
  const Sources<double> sources = sources_of(state, manning, step, k);
  entrain(state, box_cell(state, k).velocity, sources.entrained, k);
  state.discharge = slow_discharges(state.discharge, sources, k.buoyancy);
  return state;
}

TEST(Number, CubeRootIsGoodToRoundOff) {
  for (int power = -200; power <= 200; ++power) {
    const double x = std::pow(1.37, power);
    EXPECT_NEAR(reciprocal_cbrt(x) * std::cbrt(x), 1, 1e-15) << x;
    EXPECT_NEAR(reciprocal_cbrt(float(x)) * std::cbrt(x), 1, 3e-7) << x;
  }
}

TEST(Section, FillInvertsAVeeAndAnOverhang) {
  const Waterline<double> vee = fill<double>({0, 0, {0, 0, 4}, {0, 0, 4}, 0, 0}, 2e-4, 1e-9);
  EXPECT_NEAR(vee.level, 0.01, 1e-17);
  EXPECT_NEAR(vee.width, 0.04, 1e-16);
  const Waterline<double> roof = fill<double>({1, 5, {2, 4, -2}, {0, 0, 0}, 0, 0}, 2.5, 1e-9);
  EXPECT_DOUBLE_EQ(roof.level, 6);
  EXPECT_DOUBLE_EQ(roof.face_area.left, 5);
  EXPECT_EQ(roof.face_area.right, 0);
}

TEST(Section, TheRowFoundDoesNotDependOnTheLastOne) {
  std::vector<Row<double>> rows(9);
  for (int i = 0; i < 9; ++i) rows[i].area = i;
  const Table<double> table = {rows.data(), 9};
  for (int halves = 0; halves < 20; ++halves) {
    for (int last = 0; last < 9; ++last) {
      EXPECT_EQ(table.row_of_area(halves / 2.0, last), std::min(halves / 2, 8));
    }
  }
}

TEST(Signal, MeanIsExactAcrossPieces) {
  const Piece pieces[] = {{0, {0, 0, 0, 0, 0, 6}}, {1, {6, -1}}, {3, {4}}};
  int cursor = 0;
  EXPECT_DOUBLE_EQ(mean_of(SignalView{pieces, 3, 2, 10}, 0, 4, cursor),
                   10 + 2 * (1 + 10 + 4) / 4.0);
  EXPECT_DOUBLE_EQ(mean_of(SignalView{pieces, 3, 1, 0}, 2, 2, cursor), 5);
}

template <Flux flux>
void expect_consistent_and_conservative() {
  const auto k = make_constants<double>(settings_with(0.9));
  const State<double> left = {{0.4, 0.7}, {0.2, -0.07}};
  const Face<double> same = between<flux>(left, left, k);
  EXPECT_DOUBLE_EQ(same.lower.volume, 0.2);
  EXPECT_DOUBLE_EQ(same.upper.momentum.left, 0.007);

  // The pressure that the two cells feel differs by that of the whole column.
  const State<double> right = {{0.9, 0.1}, {0, 0.03}};
  const Face<double> face = between<flux>(left, right, k);
  const auto pressure = [](const Layers<double>& h) {
    return gravity * (h.lower * h.lower / 2 + 0.9 * (h.lower * h.upper + h.upper * h.upper / 2));
  };
  EXPECT_NEAR(face.lower.momentum.left - face.lower.momentum.right +
                  0.9 * (face.upper.momentum.left - face.upper.momentum.right),
              pressure(right.area) - pressure(left.area), 1e-14);
}

TEST(Flux, IsConsistentAndConservesTheColumnsMomentum) {
  expect_consistent_and_conservative<Flux::central_upwind>();
  expect_consistent_and_conservative<Flux::low_dissipation>();
}

TEST(Flux, LowDissipationSparesTheInterfaceButNotADryFront) {
  const auto k = make_constants<double>(settings_with(0.998));
  const State<double> high = {{0.51, 0.49}, {0, 0}};
  const State<double> low = {{0.5, 0.5}, {0, 0}};
  EXPECT_LT(between<Flux::low_dissipation>(high, low, k).lower.volume,
            0.1 * between<Flux::central_upwind>(high, low, k).lower.volume);
  const State<double> dry = {{0, 1}, {0, 0}};
  EXPECT_NEAR(between<Flux::low_dissipation>(low, dry, k).lower.volume,
              0.5 * std::sqrt(gravity) / 2, 1e-12);
}

TEST(Friction, ManningDecayIsExactInOneStep) {
  Settings settings = settings_with(0.9);
  settings.friction = FrictionLaw::perimeter;
  const auto k = make_constants<double>(settings);
  const double drag = gravity * 0.03 * 0.03 / std::pow(0.5 / 2, 4.0 / 3);
  const double expected = 0.5 * 2 / (1 + drag * 2 * 100);
  EXPECT_NEAR(after_sources({{0.5, 0}, {1, 0}}, 0.03, 100, k).discharge.lower, expected, 1e-15);
  EXPECT_NEAR(after_sources({{0, 0.5}, {0, 1}}, 0.03, 100, k).discharge.upper, expected, 1e-15);
}

TEST(Friction, InterfaceDragConservesMomentumAndNeverReversesTheShear) {
  Settings settings = settings_with(0.9);
  settings.friction = FrictionLaw::perimeter;
  settings.interface_friction = 0.01;
  const auto k = make_constants<double>(settings);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit;
  for (int i = 0; i < 200; ++i) {
    const Layers<double> area = {std::pow(10, -4 * unit(random)), std::pow(10, -4 * unit(random))};
    const State<double> before = {area, {-0.3 * area.lower, 0.5 * area.upper}};
    const State<double> after = after_sources(before, 0, std::pow(10, 8 * unit(random) - 2), k);
    EXPECT_NEAR(after.discharge.lower + 0.9 * after.discharge.upper,
                before.discharge.lower + 0.9 * before.discharge.upper, 1e-15);
    const double shear = after.discharge.upper / area.upper - after.discharge.lower / area.lower;
    EXPECT_GT(shear, 0);
    EXPECT_LT(shear, 0.8);
  }
}

TEST(Friction, PublishedLawMatchesItsFormula) {
  Settings settings = settings_with(0.9);
  settings.friction = FrictionLaw::published;
  settings.interface_friction = 0.02;
  const State<double> before = {{0.4, 0.6}, {0.2, -0.06}};
  const State<double> after = after_sources(before, 0.03, 1e-4, make_constants<double>(settings));
  const double scale = gravity * std::abs(0.2 * 0.4 - 0.06 * 0.6) / std::pow(1.0 / 3, 4.0 / 3);
  EXPECT_NEAR((after.discharge.lower - 0.2) / 1e-4, -scale * (0.9 * 4e-4 * 0.6 + 9e-4 * 0.5), 1e-8);
  EXPECT_NEAR((after.discharge.upper + 0.06) / 1e-4, scale * 4e-4 * 0.6, 1e-8);
}

TEST(Entrainment, BothLawsMatchTheirFormulas) {
  Settings settings = settings_with(0.9);
  settings.entrainment_coefficient = 0.1;
  const State<double> before = {{0.4, 0.6}, {-0.2, 0.06}};
  const Layers<double> froude = {0.25 / (0.1 * gravity * 0.4), 0.01 / (0.1 * gravity * 0.6)};
  const double composite = froude.lower + froude.upper - 0.1 * froude.lower * froude.upper;
  const double efficiency = 0.1 * composite / (composite + 5);

  settings.entrainment = EntrainmentLaw::interface;
  State<double> after = after_sources(before, 0, 1, make_constants<double>(settings));
  EXPECT_NEAR(after.area.lower, 0.4 + efficiency * 0.6, 1e-15);
  EXPECT_NEAR(after.area.upper, 0.6 - efficiency * 0.6, 1e-15);
  EXPECT_NEAR(after.discharge.lower, -0.2 + efficiency * 0.6 * 0.1, 1e-15);

  settings.entrainment = EntrainmentLaw::published;
  after = after_sources(before, 0, 1, make_constants<double>(settings));
  EXPECT_NEAR(after.area.lower, 0.4 + efficiency * 0.4 * 0.5, 1e-15);
  EXPECT_NEAR(after.area.upper, 0.6 - 0.9 * efficiency * 0.4 * 0.5, 1e-15);
  EXPECT_NEAR(after.discharge.lower / after.area.lower, -0.5, 1e-15);
}

TEST(Hyperbolicity, CorrectionReturnsToTheLimitAndConservesMomentum) {
  const auto k = make_constants<double>(settings_with(0.9));
  State<double> state = {{0.4, 0.6}, {-0.8, 0.6}};
  limit_shear(state, {1.0, 1.0}, 0.9, k);
  EXPECT_NEAR(state.discharge.upper / 0.6 - state.discharge.lower / 0.4, std::sqrt(0.1 * gravity),
              1e-14);
  EXPECT_NEAR(state.discharge.lower + 0.9 * state.discharge.upper, -0.8 + 0.9 * 0.6, 1e-15);
  EXPECT_NEAR(state.corrected, 3 - std::sqrt(0.1 * gravity), 1e-14);
  State<double> gentle = {{0.4, 0.6}, {-0.1, 0.1}};
  limit_shear(gentle, {1.0, 1.0}, 0.9, k);
  EXPECT_EQ(gentle.discharge.lower, -0.1);
  EXPECT_EQ(gentle.corrected, 0);
}

TEST(Reservoir, GivesMaximalExchangeAndTheArrestedMouth) {
  EXPECT_NEAR(meet_reservoir<double>({{0, 1}, 0}, {1, 0}, 0, 2).lower_flow(0), 2.0 / 4, 1e-15);
  EXPECT_NEAR(meet_reservoir<double>({{1, 0}, 0}, {0, 1}, 0, 2).lower_flow(0), -2.0 / 4, 1e-15);
  // A river that leaves over still salt water is critical when u₂² = s₂V².
  const double river = -std::sqrt(0.36);
  const auto mouth = meet_reservoir<double>({{0.64, 0.36}, -river}, {1, 0}, 0.36 * river, 1);
  EXPECT_NEAR(mouth.lower_flow(0.36 * river), 0, 1e-15);
  EXPECT_NEAR(mouth.share.upper, 0.36, 1e-7);
}

TEST(Mixing, MatchesItsFormulaAndKeepsSaltAndMomentum) {
  using Salty = Compiled<Flux::low_dissipation, true, true>;
  for (const double exponent : {1.5, 0.8}) {
    Settings settings;
    settings.salt = {true, 1000, 0.76, 2e-3, 5e-4, exponent};
    const auto k = make_constants<double>(settings);
    State<double> state = {{0.4, 0.6}, {0.04, -0.06}, 0, {30, 5}};
    const auto line = waterlines(unit_box, state.area);
    double rate = 0;
    const Sources<double> sources = find_sources<Salty>(
        describe<Salty>(state, line, k), wetting(line), 0.0, k, make_pace<double>(10, 1), rate);
    const double richardson = gravity * (0.76 * 25 / 1022.8) * 0.6 / (0.2 * 0.2);
    const double moved = 10 * 0.2 * std::pow(richardson, -exponent);
    EXPECT_NEAR(mix(state, {sources.lifted, sources.entrained}, 10.0), (5e-4 - 2e-3) * moved,
                1e-15);
    EXPECT_NEAR(state.area.upper * state.salinity.upper, 3 + (2e-3 * 30 - 5e-4 * 5) * moved, 1e-14);
    EXPECT_NEAR(state.area.lower * state.salinity.lower + state.area.upper * state.salinity.upper,
                15, 1e-14);
    EXPECT_NEAR(total(state.discharge), -0.02, 1e-16);
  }
}

TEST(Mixing, ATraceOfALayerHandsOverOnlyATraceOfMomentum) {
  State<double> state = {{1, 1e-18}, {0.5, 0.01}, 0, {30, 5}};
  mix(state, {0, 1e-6}, 10.0);
  EXPECT_DOUBLE_EQ(state.discharge.lower, 0.5);
}

TEST(Front, RoundOffInADryLayerMakesNoHead) {
  const Slice<double> dry = {0, 0};
  const Slice<double> trace = {1e-17, 1e-17};
  for (const FrontLaw law : {FrontLaw::benjamin, FrontLaw::huppert_simpson}) {
    EXPECT_EQ(head_braking(trace, dry, dry, 1.0, 0.2, law), 0);
    EXPECT_EQ(head_braking(dry, dry, trace, 1.0, 0.2, law), 0);
    EXPECT_GT(head_braking<double>({0.2, 0.2}, dry, dry, 1.0, 0.2, law), 0.5);
  }
}

TEST(Salinity, MeanDepthsAreThoseOfAVee) {
  const Row<double> vee = {0, 0, {0, 0, 2}, {0, 0, 2}, 0, 0};
  const Layers<double> area = {1, 8};  // under the levels 1 and 3
  const auto k = make_constants<double>(Settings{});
  const auto line = waterlines(Table<double>{&vee, 1}, area, k);
  const auto cell = describe<Compiled<Flux::low_dissipation>>(State<double>{area, {}}, line, k);
  const Layers<double> depth = mean_depths(cell, wetting(line).moment, {1, 1.0 / 8});
  EXPECT_NEAR(depth.lower, 1.0 / 3, 1e-15);
  EXPECT_NEAR(depth.upper, 2 * (6 + 2 * 2) / (3.0 * (6 + 2)), 1e-15);
}

TEST(SideFlow, TheOtherLayerMakesUpAWithdrawalAndTheRestIsAShortfall) {
  using Salty = Compiled<Flux::low_dissipation, true, true>;
  State<double> state = {{3, 1}, {6, -1}, 0, {30, 2}};
  SideGains<double> gains = apply_sides<Salty>(state, {{0, 0}, {0, 0}, {0, 2}});
  EXPECT_EQ(state.area.upper, 0);
  EXPECT_DOUBLE_EQ(state.area.lower, 2);
  EXPECT_DOUBLE_EQ(state.discharge.lower, 4);
  EXPECT_DOUBLE_EQ(gains.salt, -32);
  EXPECT_EQ(gains.shortfall, 0);
  gains = apply_sides<Salty>(state, {{0, 1}, {0, 8}, {5, 0}});
  EXPECT_EQ(total(state.area), 0);
  EXPECT_DOUBLE_EQ(gains.shortfall, 2);
  EXPECT_DOUBLE_EQ(gains.salt, -60);
}

TEST(OpenEnd, AShearedFilmDrawsNoJetFromTheSea) {
  const auto k = make_constants<double>(settings_with(0.95));
  const Row<double> box = {0, 0, {0, 1, 0}, {0, 1, 0}, 1, 2};
  End<double, double> mouth = {{}, false, {}, 0, 0, {&box, 1}};
  mouth.rule.type = EndType::open;
  mouth.rule.column = ColumnCondition::surface;
  mouth.rule.layers = LayerCondition::critical;
  mouth.value.surface = 1e-2;
  const State<double> film = {{8e-5, 2e-5}, {4 * 8e-5, 0}};
  const Cell<double> cell = box_cell(film, k);
  const Passage<double> passage = pass_open_end<Compiled<Flux::low_dissipation>>(
      mouth, cell, flat_edge(cell, k), k, make_pace<double>(0.01, 1));
  // No more than the sea's whole depth would bring at the film's speed.
  EXPECT_LE(passage.face.lower.momentum.right + passage.face.upper.momentum.right, 1e-2 * 4 * 4);
}

TEST(Clock, AStepTooLongForTheRateMetIsTakenAgain) {
  const Settings settings;
  Ledger ledger;
  EXPECT_FALSE(
      conclude_step(ledger, settings, plan_step(ledger, settings, 9), {.peak = {1, 0, 0}}));
  EXPECT_FALSE(
      conclude_step(ledger, settings, plan_step(ledger, settings, 9), {.peak = {2, 0, 0}}));
  EXPECT_EQ(ledger.time, 0);
  EXPECT_TRUE(
      conclude_step(ledger, settings, plan_step(ledger, settings, 9), {.peak = {2.1, 0, 0}}));
  EXPECT_EQ(ledger.time, settings.numerics.cfl / 2);
  EXPECT_EQ(ledger.steps, 1);
}

}  // namespace
}  // namespace halocline::scheme
