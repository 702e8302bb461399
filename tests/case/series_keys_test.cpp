// The keys of a series and of a tide reach their readers.

#include "cases.hpp"
#include "forcing/forcing.hpp"
#include "tide/constituents.hpp"

namespace halocline::testing {
namespace {

constexpr double june_2021 = 1622505600;

Overrides sea(const std::string& surface,
              const Overrides& more = {"time.start=2021-06-01T00:00:00Z"}) {
  Overrides overrides = {"boundary.left={type=\"open\", surface=" + surface + "}", "time.end=7200"};
  overrides.insert(overrides.end(), more.begin(), more.end());
  return overrides;
}

std::string own(const std::string& name) {
  return '"' + source_path("tests/series/files/" + name).string() + '"';
}

double surface_at(const Case& loaded, double time, std::size_t index = 0) {
  const Member member = loaded.build(index).member;
  return member.geometry->datum + forcing::value_at(member.forcing.left.surface, time);
}

double predicted(const char* name, double amplitude, double phase, double time) {
  return tide::predict({{tide::find_constituent(name).value(), amplitude, phase}}, june_2021, time);
}

TEST(SeriesKeys, ListsAndChoicesAreHandedOn) {
  EXPECT_NEAR(surface_at(load(sea("{file=" + own("stations.nc") +
                                  ", site=\"Weir\", parameter=\"zos\", missing=[11, 12]}")),
                         3600),
              0.115, 1e-12);
  EXPECT_NEAR(
      surface_at(load(sea("{file=" + own("gauges.xlsx") + ", sheet=1, samples=\"instant\"}")), 0),
      0.25, 1e-12);
  const ScratchFolder folder;
  folder.write("parts.csv", "v,k,p,t,h\n2021,6,1,0,1\n2021,6,1,2,2\n");
  EXPECT_NEAR(
      surface_at(load_in(folder, sea(R"({file="parts.csv", time_column=["v", "k", "p", "t"]})")),
                 3600),
      1.5, 1e-12);
}

TEST(SeriesKeys, AScaleThatRepeatsTheConversionIsQuestioned) {
  EXPECT_TRUE(
      holds(joined(load(sea("{file=" + own("header_block.csv") + ", scale=0.01}")).warnings()),
            "converted to SI already"));
}

TEST(Tides, InlineConstituentsAreFollowedForEachMember) {
  const Case loaded =
      load(sea(R"({constituents={M2=["a", 10.0], M8=[0.1, 50]}, offset=0.3, time_shift="1 h"})",
               {"time.start=2021-06-01T00:00:00Z", "ensemble.grid.a=[0.5, 0.8]"}));
  for (const std::size_t member : {0, 1}) {
    for (int time = 0; time <= 7200; time += 450) {
      EXPECT_NEAR(surface_at(loaded, time, member),
                  0.3 + predicted("M2", member == 0 ? 0.5 : 0.8, 10, time - 3600) +
                      predicted("M8", 0.1, 50, time - 3600),
                  2e-7);
    }
  }
}

TEST(Tides, ATableGivesItsUnitAndItsGreenwichPhases) {
  for (const std::string key : {"constituents", "file"}) {
    const Case loaded = load(sea("{" + key + "=" + own("harmonics.json") + "}"));
    EXPECT_NEAR(surface_at(loaded, 5000),
                0.3048 * (predicted("M2", 2, 200, 5000) + predicted("K1", 1, 220, 5000)), 2e-7);
    EXPECT_FALSE(holds(joined(loaded.warnings()), "harmonics.json"));
  }
}

TEST(Tides, LocalPhasesNeedTheirZone) {
  // Eight hours west of Greenwich, the sun's tide comes 240 degrees earlier by the clock.
  const ScratchFolder folder;
  folder.write("local.csv", "name,amplitude (m),phase\nS2,1,20\n");
  EXPECT_NEAR(surface_at(load_in(folder, sea(R"({constituents="local.csv", time_zone="PST"})")), 0),
              predicted("S2", 1, 260, 0), 2e-7);
  EXPECT_TRUE(
      holds(joined(load_in(folder, sea(R"({constituents="local.csv"})")).warnings()), "Greenwich"));
}

TEST(Tides, WithoutADatePhasesCountFromTheStart) {
  const Case loaded = load(sea("{constituents={S2=[1, 30]}}", {}));
  EXPECT_NEAR(surface_at(loaded, 3600), 1, 2e-7);
  EXPECT_TRUE(holds(joined(loaded.warnings()), "time.start"));
}

TEST(Tides, FaultsAreRefused) {
  EXPECT_TRUE(refuses(sea("{constituents={X7=[1, 0]}}"), "no known constituent"));
  EXPECT_TRUE(refuses(sea("{constituents={M2=0.8}}"), "an amplitude and a phase"));
  EXPECT_TRUE(refuses(sea("{constituents={M2=[1, 0]}, column=2}"), "no use with constituents"));
  EXPECT_TRUE(
      refuses(sea("{constituents={M2=[1, 0]}, time_zone=\"Europe/Paris\"}"), "fixed meridian"));
}

TEST(SurveyKeys, ReachTakesAList) {
  const ScratchFolder folder;
  folder.write("two.csv", "reach,x,elevation,width\nA,0,-4,5\nA,40,-4,5\nB,60,-4,5\nB,100,-4,5\n");
  const Case loaded =
      load_in(folder, {R"(channel={sections="two.csv", reach=["A", "B"], cells=10})"});
  EXPECT_EQ(loaded.grid().length(), 100);
}

TEST(CaseFile, AGuessedEncodingIsAWarning) {
  EXPECT_TRUE(holds(joined(load({}, "title = \"Rh\xF4ne\"\n" + basin).warnings()), "Windows-1252"));
}

}  // namespace
}  // namespace halocline::testing
