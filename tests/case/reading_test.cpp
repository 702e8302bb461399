#include <gtest/gtest.h>

#include <filesystem>

#include "case/cases.hpp"
#include "case/starter.hpp"

namespace halocline::testing {
namespace {

using Times = std::vector<double>;

const std::string survey = "x,elevation,width\n0,-4,10\n0,1,10\n100,-2,20\n100,1,20\n";
const std::string surveyed =
    replaced(replaced(basin, "bed = -4\n", ""), "width = 5", "sections = \"survey.csv\"");

TEST(Refusal, NamesTheFileLineKeyAndRemedy) {
  EXPECT_TRUE(refuses({}, "basin.toml, line 5: channel.cels: unknown key; did you mean 'cells'?",
                      replaced(basin, "cells", "cels")));
  EXPECT_TRUE(
      refuses({}, "basin.toml, line 9: physics.density_ratio: must be more than 0 and at most 1",
              replaced(basin, "0.98", "1.02")));
  EXPECT_TRUE(refuses({}, "basin.toml, line 7: channel.width is -5 at x = 60",
                      replaced(basin, "width = 5", "width = \"x < 55 ? 5 : -5\"")));
  EXPECT_TRUE(refuses({}, "line 9: not valid TOML", replaced(basin, "0.98", "0,98")));
  EXPECT_TRUE(refuses({}, "time.end: is missing", basin.substr(0, basin.find("[time]"))));
}

TEST(Refusal, CoversEveryTruncationThatLosesAKey) {
  for (std::size_t length = 0; length <= basin.find("60"); ++length) {
    EXPECT_TRUE(refuses({}, "basin.toml", basin.substr(0, length))) << length;
  }
}

TEST(Refusal, CoversNestingWithoutEnd) {
  std::string key;
  for (int i = 0; i < 200000; ++i) key += "a.";
  EXPECT_TRUE(refuses({}, "line 1", key + "a = 1"));
  EXPECT_TRUE(refuses({}, "nested deeper", key.substr(0, 9000) + "a = 1"));
  EXPECT_TRUE(refuses({}, "line 1", "a = " + std::string(200000, '[')));
}

TEST(Refusal, CoversBadKeysAndValues) {
  const std::string open = "boundary.left.type=open";
  const std::vector<std::pair<Overrides, const char*>> table = {
      {{"chanel.cells=8"}, "--set chanel: unknown key; did you mean 'channel'?"},
      {{"friction.manning=0.02"}, "did you mean 'bed_manning'?"},
      {{"cells=8"}, "channel.cells"},
      {{"a=8"}, "parameters.a"},
      {{"parameters.aa=8"}, "the nearest is 'a'"},
      {{"ensemble.grid.aa=[8]"}, "the nearest is 'a'"},
      {{"channel.cells"}, "KEY=VALUE"},
      {{"channel.cells="}, "has no value"},
      {{"channel.cells.x=3"}, "is not a table"},
      {{"channel.x=[0,"}, "is not a TOML value"},
      {{"channel=3"}, "must be a table"},
      {{"channel.cells=2000000000"}, "limit of 10000000"},
      {{"channel.cells=3"}, "from 4"},
      {{"channel.cells=10.5"}, "whole number"},
      {{"channel.x=[5, 5]"}, "must rise"},
      {{"channel.width=-1"}, "channel.width: must be more than zero"},
      {{"channel.width=2 + z"}, "channel.width is -2"},
      {{"channel.bed=sqrt(x - 50)"}, "--set channel.bed is"},
      {{"channel.bed=z"}, "cannot depend on z"},
      {{"channel.bed=nan"}, "finite"},
      {{"channel.bed=true"}, "must be a number"},
      {{"channel.units=ft"}, "channel.sections, which is not given"},
      {{"channel.sections=survey.csv"}, "cannot be given with channel.bed"},
      {{"physics.density_ratio=0"}, "more than 0"},
      {{"physics.gravity=log(-a)"}, "gives NaN at a = 1"},
      {{"physics.gravity=1e300"}, "steps, past the limit"},
      {{"friction.bed_manning=0.02 - x/1000"}, "at x = 25, but must be zero or more"},
      {{"friction.interface_manning=0.01"}, "interface_drag instead"},
      {{"friction.law=published", "friction.walls=false"}, "always counts the walls"},
      {{"entrainment.law=interface"}, "entrainment.coefficient: is missing"},
      {{"initial.surface=log(x - 50)"}, "initial.surface is"},
      {{"initial.lower_velocity=1", "initial.lower_discharge=1"}, "remove one"},
      {{"boundary.right.type=periodic"}, "boundary.left.type = \"periodic\" too"},
      {{"boundary.left.type=opn"}, "did you mean 'open'?"},
      {{"boundary.left.surface=0"}, "add type"},
      {{open}, "give inflow instead"},
      {{open, "boundary.left.surface=0", "boundary.left.inflow=1"}, "over-determines"},
      {{open, "boundary.left.inflow=1", "boundary.left.radiate=true"}, "over-determines"},
      {{open, "boundary.left.inflow=1", "boundary.left.upper_velocity=1"}, "over-determines"},
      {{"boundary.left={type='open', inflow=1, lower_inflow=0, interface=-1}"}, "over-determines"},
      {{"boundary.left={type='state', lower_velocity=0, lower_discharge=0}"}, "over-determine"},
      {{"boundary.left={type='state', inflow=0}"}, "over-determines"},
      {{"boundary.left={type='wall', surface=0}"}, "over-determines"},
      {{"boundary.left={type='open', inflow=1, interface='critcal'}"}, "'critical'?"},
      {{open, "boundary.left.surface=sqrt(30 - t)"}, "gives NaN at t ="},
      {{open, "boundary.left.surface=tide.csv"}, "{ file = \"tide.csv\" }"},
      {{open, "boundary.left.surface={fil='tide.csv'}"}, "did you mean 'file'?"},
      {{open, "boundary.left.surface={file='absent.csv'}"}, "there is no file absent.csv"},
      {{"time.end=0"}, "more than 0"},
      {{"time.start=noon"}, "date and time"},
      {{"time.steady=1e-6"}, "set output.every"},
      {{"output.every=1e-12"}, "output.every: asks for 6e+13 times"},
      {{"output.times=[-1]"}, "zero or more"},
      {{"output.variables=['interfce']"}, "did you mean 'interface'?"},
      {{"output.quantiles=[95]"}, "0.95"},
      {{"output.gauges=[101]"}, "outside the channel"},
      {{"output.gauge_every=1"}, "needs gauges"},
      {{"ensemble.members=100000000", "output.every=1e-4"}, "past the limit of 1 PB"},
      {{"numerics.flux=central-upwind", "numerics.cfl=0.6"}, "at most 0.5"},
      {{"numerics.limiter=2.5"}, "from 1 to 2"},
      {{"ensemble.members=2000000000"}, "limit of 100000000"},
      {{"ensemble.sample.a={uniform=[0, 1]}"}, "ensemble.members: is missing"},
      {{"ensemble.sample.a={uniform=[1, 0]}"}, "must rise"},
      {{"ensemble.sample.a={normal=[1, -1]}"}, "standard deviation"},
      {{"ensemble.sample.a={uniform=[0, 1]}", "ensemble.grid.a=[1]"}, "sets 'a' twice"},
      {{"ensemble.grid.a=[]"}, "is empty"},
      {{"ensemble.grid.a=[1, 2]", "time.end=60*a"}, "shared by all members"}};
  for (const auto& [overrides, words] : table) {
    EXPECT_TRUE(refuses(overrides, words)) << joined(overrides);
  }
}

TEST(Overrides, TakeTomlValuesBareWordsAndNewKeys) {
  const Case changed =
      load({"channel.cells=8", "channel.cells = \"2*n\"", "parameters.n=16", "title=2020",
            "numerics.flux=central-upwind", "physics.gravity=.5", "channel.bed=x <= 50 ? -4 : -5"});
  EXPECT_EQ(changed.grid().cells, 32);
  EXPECT_EQ(changed.title(), "2020");
  EXPECT_EQ(changed.text(), basin);
  const Member member = changed.build(0).member;
  EXPECT_EQ(member.settings.gravity, 0.5);
  EXPECT_EQ(member.geometry->datum, -5);
  EXPECT_EQ(member.settings.numerics.cfl,
            scheme::default_numerics(scheme::Flux::central_upwind).cfl);
}

TEST(Overrides, ThatChangeNothingAreWarnedOf) {
  EXPECT_TRUE(holds(joined(load({"parameters.a=2"}).warnings()), "no formula uses it"));
  const Case varied = load({"parameters.a=2", "physics.gravity=a", "ensemble.grid.a=[1, 3]"});
  EXPECT_TRUE(holds(joined(varied.warnings()), "has no effect"));
  EXPECT_TRUE(load().warnings().empty());
}

TEST(Schedule, HoldsTheStartTheEndAndNoNearDuplicates) {
  EXPECT_EQ(load().schedule().output_times, (Times{0, 60}));
  EXPECT_EQ(load({"output.every=25"}).schedule().output_times, (Times{0, 25, 50, 60}));
  EXPECT_EQ(load({"time.end=0.3", "output.every=0.1"}).schedule().output_times,
            (Times{0, 0.1, 0.2, 0.3}));
  EXPECT_EQ(load({"time.end=0.4", "output={every=0.1, times=[0.3]}"}).schedule().output_times,
            (Times{0, 0.1, 0.2, 0.3, 0.4}));
  const Case shortened = load({"output.times=[90, 30, 0, 10, 30]"});
  EXPECT_EQ(shortened.schedule().output_times, (Times{0, 10, 30, 60}));
  EXPECT_TRUE(holds(joined(shortened.notes()), "are not written (1 of 5)"));
}

TEST(Schedule, PutsGaugeTimesOnOutputTimes) {
  const Case gauged = load({"time.end=0.5", "output={times=[0.3], gauge_every=0.1}",
                            "output.gauges={sea=0, bridge='40*a'}"});
  EXPECT_EQ(gauged.schedule().gauge_times, (Times{0, 0.1, 0.2, 0.3, 0.4, 0.5}));
  ASSERT_EQ(gauged.output().gauges.size(), 2U);
  EXPECT_EQ(gauged.output().gauges[1].name, "bridge");
  EXPECT_EQ(gauged.output().gauges[1].x, 40);
}

TEST(Schedule, ReadsTheStartInAnyZone) {
  for (const std::string start : {"2014-03-08T00:00:00Z", "2014-03-07T19:00:00-05:00",
                                  "'2014-03-08 00:00:00Z'", "2014-03-08"}) {
    const Case dated = load({"time.start=" + start});
    EXPECT_EQ(dated.schedule().start, 1394236800) << start;
    EXPECT_EQ(dated.notes().size(), start.size() == 10 ? 1U : 0U);
  }
}

TEST(Output, StatisticsReplaceMembersFieldsUnlessAsked) {
  EXPECT_EQ(load().output().variables.size(), 19U);
  EXPECT_TRUE(load().output().member_fields);
  const OutputRequest request = load({"output={statistics=true, quantiles=[0.9, 0.1], "
                                      "compress=true, intrusion_from='right'}"})
                                    .output();
  EXPECT_FALSE(request.member_fields);
  EXPECT_EQ(request.statistics.size(), 4U);
  EXPECT_EQ(request.quantiles, (Times{0.1, 0.9}));
  EXPECT_EQ(request.compress, 1);
  EXPECT_EQ(request.intrusion_from, ChannelEnd::right);
  EXPECT_TRUE(load({"output={statistics=['sd'], member_fields=true}"}).output().member_fields);
}

TEST(Windows, EncodingsAndLineEndsGiveTheSameCase) {
  const std::string latin = "title = \"Rh\xF4ne\"\n" + basin;
  std::string crlf;
  std::string utf16 = "\xFF\xFE";
  for (const char c : latin) crlf += c == '\n' ? "\r\n" : std::string(1, c);
  for (const char c : crlf) utf16 += {c, '\0'};
  const std::string utf8 = replaced(latin, "\xF4", "\u00F4");
  const ScratchFolder folder;
  for (const std::string& bytes : {utf8, "\xEF\xBB\xBF" + utf8, latin, crlf, utf16}) {
    const Case saved = load_in(folder, {}, bytes);
    EXPECT_EQ(saved.title(), "Rh\u00F4ne");
    EXPECT_EQ(saved.fingerprint(), load({}, utf8).fingerprint());
  }
}

TEST(Windows, AGuessedCodePageIsOwnedUpTo) {
  EXPECT_TRUE(
      holds(joined(load({}, "title = '\xCD\xE8'\n" + basin).warnings()), "save it as UTF-8"));
  EXPECT_TRUE(refuses({}, "save it as UTF-8", "title = \"\x95\\\"\n" + basin));
}

TEST(Windows, BackslashesSeparateFolders) {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "data");
  folder.write("data/survey.csv", survey);
  folder.write("data/river.csv", survey);
  for (const char* path : {R"("data\survey.csv")", R"("data\river.csv")", R"('data\survey.csv')",
                           R"("data\\survey.csv")", R"(".\data\river.csv")"}) {
    const Case saved = load_in(folder, {}, replaced(surveyed, "\"survey.csv\"", path));
    EXPECT_EQ(saved.build(0).member.geometry->datum, -4) << path;
  }
}

TEST(Fingerprint, FollowsTheTextOverridesAndFilesButNotTheFolder) {
  const ScratchFolder one;
  const ScratchFolder other;
  one.write("survey.csv", survey);
  other.write("survey.csv", survey);
  const std::string first = load_in(one, {}, surveyed).fingerprint();
  EXPECT_EQ(load_in(other, {}, surveyed).fingerprint(), first);
  EXPECT_NE(load_in(one, {"time.end=61"}, surveyed).fingerprint(), first);
  EXPECT_NE(load_in(one, {}, replaced(surveyed, "0.98", "0.97")).fingerprint(), first);
  other.write("survey.csv", replaced(survey, "-2,20", "-2,21"));
  EXPECT_NE(load_in(other, {}, surveyed).fingerprint(), first);
}

TEST(Survey, GivesTheExtentAndOneWarningAboveItsBanks) {
  const ScratchFolder folder;
  folder.write("survey.csv", survey);
  const Case whole = load_in(folder, {}, replaced(surveyed, "x = [0, 100]\n", ""));
  EXPECT_EQ(whole.grid().right, 100);
  EXPECT_EQ(joined(whole.warnings()), "");
  for (const std::string water :
       {"initial.surface=3*a", "boundary.left={type='open', surface='3*a*t/60'}"}) {
    const Case flooded = load_in(folder, {water, "ensemble.grid.a=[0, 1, 2]"}, surveyed);
    ASSERT_EQ(flooded.warnings().size(), 1U);
    EXPECT_TRUE(holds(flooded.warnings()[0], "above the surveyed banks"));
  }
  EXPECT_TRUE(
      refused([&] { load_in(folder, {"channel.x=[0, 101]"}, surveyed); }, "from 0 to 100 m"));
}

TEST(Warnings, TellOfUnequalPeriodicEndsAndOfNoWater) {
  Overrides periodic = {"boundary={left.type='periodic', right.type='periodic'}",
                        "channel.bed=-4 + sin(2*pi*x/100)"};
  EXPECT_EQ(joined(load(periodic).warnings()), "");
  periodic.emplace_back("channel.width=5 + x/100");
  EXPECT_TRUE(holds(joined(load(periodic).warnings()), "two different sections"));
  EXPECT_TRUE(holds(joined(load({"channel.bed=100"}).warnings()), "check the datum"));
}

TEST(Description, SaysWhatWasUnderstood) {
  const ScratchFolder folder;
  folder.write("survey.csv", survey);
  const std::string text = load_in(folder, {"ensemble.grid.a=[1, 3]"}, surveyed).describe();
  for (const char* words : {"2 sections", "100 m", "-4 to -2 m", "2 (a grid of 2)", "a: 1 to 3"}) {
    EXPECT_TRUE(holds(text, words));
  }
  // 600 s · √(9.81 · 4) m/s / (0.5 · 10 m) = 752 steps; 8 fields · 601 times · 10 cells · 8 bytes.
  const std::string sizes = load({"time.end=600", "numerics.cfl=0.5", "output.every=1"}).describe();
  EXPECT_TRUE(holds(sizes, "about 750 per member"));
  EXPECT_TRUE(holds(sizes, "about 458 kB"));
}

TEST(Starter, LoadsWithoutWarningsAndWithItsEnsemble) {
  EXPECT_EQ(joined(load({}, starter_text()).warnings()), "");
  std::string text = starter_text();
  for (const std::string line :
       {"[ensemble]", "members", "[ensemble.sample]", "river = {", "gauges", "gauge_every",
        "variables", "dispersion", "[works.sill]", "x = [4900", "fill_to", "from ="}) {
    text.erase(text.find("\n# " + line) + 1, 2);
  }
  const Case whole = load({}, text);
  EXPECT_EQ(whole.member_count(), 64U);
  EXPECT_EQ(joined(whole.warnings()), "");
  EXPECT_EQ(whole.build(0).member.changes.size(), 1U);
}

TEST(FuzzSeed, IsAValidCase) {
  EXPECT_EQ(Case({.path = source_path("tests/case/files/formulas.toml")}).member_count(), 4U);
}

TEST(ReferenceCases, AllLoadAndBuild) {
  SKIP_WITHOUT_SHARED();
  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(shared_path("cases"))) {
    if (file.path().extension() != ".toml") continue;
    const Case loaded({.path = file.path()});
    EXPECT_EQ(loaded.build(loaded.member_count() - 1).member.geometry->cells(),
              loaded.grid().cells);
    ++count;
  }
  EXPECT_GE(count, 11);
}

}  // namespace
}  // namespace halocline::testing
