#include <gtest/gtest.h>

#include "case/cases.hpp"
#include "forcing/forcing.hpp"

namespace halocline::testing {
namespace {

using forcing::value_at;
using Values = std::vector<double>;

/// The basin, with no lower layer at the start and a river at its right end.
const std::string salty = replaced(replaced(basin, "density_ratio = 0.98", "[salinity]"),
                                   "interface = -3", "interface = 'bed'") +
                          "[boundary.right]\ntype = 'open'\ninflow = 2\nlower_inflow = 0\n";
const std::string mouth = "boundary.left={type='open', surface=0, interface='critical'}";

TEST(Salinity, IsAbsentUnlessAskedFor) {
  const BuiltMember built = load().build(0);
  EXPECT_FALSE(built.member.settings.salt.carried);
  EXPECT_TRUE(built.state.salinity.lower.empty() && built.state.salinity.upper.empty());
  EXPECT_TRUE(built.member.dispersion.empty());
}

TEST(Salinity, FillsTheSettingsAndCellMeansOfEachMember) {
  const Case setup = load({"salinity={fresh_density=998, density_slope='0.4*a', dispersion='a*x'}",
                           "mixing={upward='1e-4*a', downward=3e-5, exponent=2}",
                           "initial.interface=-3", "initial.lower_salinity=x < 50 ? 15*a : 10",
                           "initial.upper_salinity=3*(x/100)^2 - bed", "ensemble.grid.a=[1, 2]"},
                          salty);
  const auto [member, state] = setup.build(1);
  const scheme::Salt& salt = member.settings.salt;
  EXPECT_TRUE(salt.carried);
  EXPECT_EQ(
      (Values{salt.fresh_density, salt.density_slope, salt.upward, salt.downward, salt.exponent}),
      (Values{998, 0.8, 2e-4, 3e-5, 2}));
  EXPECT_EQ(state.salinity.lower, (Values{30, 30, 30, 30, 30, 10, 10, 10, 10, 10}));
  EXPECT_NEAR(state.salinity.upper[1], 4 + (0.008 - 0.001) / 0.1, 1e-14);
  EXPECT_EQ(member.dispersion[3], 70);
  // The river is fresher than any upper water at the start.
  EXPECT_DOUBLE_EQ(member.settings.density_ratio, 998.0 / (998 + 0.8 * 30));
}

TEST(Salinity, DispersionIsLeftOutOnlyIfNoMemberHasAny) {
  EXPECT_TRUE(load({"salinity.dispersion=0"}, salty).build(0).member.dispersion.empty());
  const Case varied = load({"salinity.dispersion=a", "ensemble.grid.a=[0, 5]"}, salty);
  EXPECT_EQ(varied.build(0).member.dispersion, Values(10, 0));
}

TEST(Salinity, ADryLowerLayerHoldsWhatAnEndOrASideBringsOrElseTheUpperLayers) {
  const auto lower = [](const Overrides& overrides) {
    return load(overrides, salty).build(0).state.salinity.lower;
  };
  EXPECT_EQ(lower({mouth, "boundary.left.lower_salinity=32"}), Values(10, 32));
  EXPECT_EQ(lower({"side.brine={x=5, inflow=1, layer='lower', salinity=60}"}), Values(10, 60));
  EXPECT_EQ(lower({"initial.upper_salinity=4"}), Values(10, 4));
}

TEST(Salinity, EndsGetBothSalinitiesNamedOrNot) {
  const Overrides start = {"initial.lower_salinity=x < 50 ? 30 : 20", "initial.upper_salinity=5"};
  const auto with = [&](const std::string& end) { return load({start[0], start[1], end}, salty); };

  const Case open = with(mouth);
  const Member unnamed = open.build(0).member;
  EXPECT_EQ(unnamed.forcing.left.lower_salinity.offset, 30);
  EXPECT_EQ(unnamed.forcing.left.upper_salinity.offset, 0);
  EXPECT_EQ(unnamed.forcing.right.lower_salinity.offset, 20);
  EXPECT_FALSE(unnamed.settings.left.names_salinity.lower ||
               unnamed.settings.left.names_salinity.upper);
  EXPECT_TRUE(holds(
      joined(open.notes()),
      "left.lower_salinity: is not given, so lower water enters with the end cell's initial 30"));
  EXPECT_FALSE(holds(joined(open.notes()), "right.lower_salinity"));
  EXPECT_TRUE(holds(joined(open.notes()), "right.upper_salinity: is not given"));

  const Member held =
      with("boundary.left={type='state', lower_salinity='30 + t/60'}").build(0).member;
  EXPECT_NEAR(value_at(held.forcing.left.lower_salinity, 30), 30.5, 1e-10);
  EXPECT_EQ(held.forcing.left.upper_salinity.offset, 5);
  EXPECT_TRUE(held.settings.left.names_salinity.lower);
  EXPECT_FALSE(held.settings.left.names_salinity.upper);
  EXPECT_NEAR(held.settings.density_ratio, 1000 / (1000 + 0.76 * 31), 1e-12);
}

TEST(Salinity, MayBeASeriesThatStaysInRange) {
  const ScratchFolder folder;
  folder.write("sea.csv", "time (s),salinity (psu)\n0,30\n60,34\n");
  const std::string series = "boundary.left.lower_salinity={file='sea.csv'}";
  const Member member = load_in(folder, {mouth, series}, salty).build(0).member;
  EXPECT_DOUBLE_EQ(value_at(member.forcing.left.lower_salinity, 15), 31);
  EXPECT_TRUE(refused(
      [&] {
        load_in(folder, {mouth, series, "boundary.left.lower_salinity.offset=-31"}, salty);
      },
      "lower_salinity: must be from 0 to 400 g/kg"));
}

TEST(Salinity, WarnsOfFreshWaterUnderSalt) {
  const auto warnings = [](const Overrides& overrides) {
    return joined(load(overrides, salty).warnings());
  };
  const Overrides inverted = {"initial.lower_salinity=1", "initial.upper_salinity=30"};
  EXPECT_EQ(warnings(inverted), "");  // there is no lower layer
  EXPECT_TRUE(
      holds(warnings({inverted[0], inverted[1], "initial.interface=-3"}), "starts fresher"));
  EXPECT_TRUE(
      holds(warnings({mouth, "boundary.left.lower_salinity=0", "boundary.left.upper_salinity=30"}),
            "mixed as they enter"));
  EXPECT_TRUE(
      holds(warnings({"side.brine={x=5, inflow=1, layer='lower'}"}), "fresh water is poured"));
  EXPECT_TRUE(holds(warnings({"side.intake={x=5, inflow=-1, salinity=3}"}), "only withdraws"));
  EXPECT_TRUE(holds(warnings({"mixing={}"}), "has no effect without upward or downward"));
}

TEST(Salinity, RefusesWhatCannotGoWithIt) {
  const std::vector<std::pair<Overrides, const char*>> table = {
      {{"physics.density_ratio=0.98"}, "cannot be given with [salinity]"},
      {{"numerics.flux=central-upwind"}, "the paper's scheme has no salinity"},
      {{"entrainment={law='published', coefficient=0.1}"}, "does not conserve volume"},
      {{"initial.interface=-3"}, "initial.lower_salinity: is missing"},
      {{mouth}, "boundary.left.lower_salinity: is missing"},
      {{"boundary.right.lower_inflow=1"}, "boundary.right.lower_salinity: is missing"},
      {{"boundary.left={type='state', interface=-3}"}, "boundary.left.lower_salinity: is missing"},
      {{"boundary.left={type='wall', lower_salinity=30}"}, "takes no values"},
      {{"initial.lower_salinity=30000"}, "from 0 to 400 g/kg"},
      {{"initial.upper_salinity=5 - x/10"}, "from 0 to 400 g/kg"},
      {{"boundary.right.upper_salinity=1 - t/30"}, "from 0 to 400 g/kg"},
      {{"salinity.density_slope=-0.1"}, "zero or more"},
      {{"salinity.fresh_density=0"}, "more than zero"},
      {{"salinity.dispersion=50 - x"}, "zero or more"},
      {{"salinity.dispersion=t"}, "cannot depend on t"},
      {{"mixing.upward=-1e-4"}, "from 0 to 1"},
      {{"mixing.exponent=-1.5"}, "from 0 to 10"},
      {{"mixing.upwards=1e-4"}, "did you mean 'upward'?"},
      // Neither extreme of `a` is at fault.
      {{"salinity.dispersion=abs(a - 2) - x/100", "ensemble.grid.a=[0, 2, 4]"}, "member 1"},
      {{"initial.upper_salinity=abs(a - 2) - x/100", "ensemble.grid.a=[0, 2, 4]"}, "member 1"}};
  for (const auto& [overrides, words] : table) {
    EXPECT_TRUE(refuses(overrides, words, salty)) << joined(overrides);
  }
  for (const std::string key : {"mixing.upward=1e-4", "initial.upper_salinity=1",
                                "boundary.left={type='state', lower_salinity=30}",
                                "side.drain={x=5, inflow=1, salinity=2}"}) {
    EXPECT_TRUE(refuses({key}, "needs [salinity]")) << key;
  }
}

TEST(Salinity, IsDescribed) {
  const std::string text = load({"salinity.dispersion=50", "mixing.upward=2e-4", mouth,
                                 "boundary.left.lower_salinity=31"},
                                salty)
                               .describe();
  for (const char* words :
       {"1000 + 0.76*S", "dispersion 50", "upward 0.0002", "lower_salinity: 31"}) {
    EXPECT_TRUE(holds(text, words));
  }
}

TEST(Parameters, MayBeNamedLikeTablesAndSalinityOutputs) {
  for (const std::string name :
       {"salinity", "mixing", "wind", "side", "works", "lower_salinity", "salt_content"}) {
    const Case named = load({"parameters." + name + "=9", "physics.gravity=" + name});
    EXPECT_EQ(named.build(0).member.settings.gravity, 9) << name;
  }
}

}  // namespace
}  // namespace halocline::testing
