// [works], the roughness of [friction] and the warnings of missed crests, as a case gives them.
#include <fmt/core.h>

#include <regex>

#include "case/cases.hpp"
#include "geometry/sections.hpp"

namespace halocline::testing {
namespace {

double bed_at(const Geometry& geometry, int face) {
  return geometry.datum + geometry.face_bed[face];
}

std::string warnings_of(const Overrides& overrides) {
  return joined(load(overrides).warnings());
}

TEST(WorksKeys, GiveOneGeometryForEachPeriod) {
  const Case dated =
      load({"time={start=2023-07-01T00:00:00Z, end='10 d'}",
            "works.old={x=[20, 20], fill_to=-3.5, from=2020-01-01T00:00:00Z, until='3 d'}",
            "works.sill={x=[48, 53], fill_to=-2, from=2023-07-02T00:00:00Z}",
            "works.lane={x=[48, 53], dredge_to=-6, width=2, from='3 d', until='11 d'}",
            "works.late={x=[70, 80], fill_to=-1, from='12 d'}"});
  const Member member = dated.build(0).member;
  ASSERT_EQ(member.changes.size(), 2U);
  EXPECT_EQ(member.changes[0].time, 86400);
  EXPECT_EQ(member.changes[1].time, 3 * 86400);
  const auto beds = [&](double day) {
    const Geometry& geometry = *member.geometry_at(day * 86400);
    EXPECT_EQ(geometry.datum, -4);
    EXPECT_EQ(geometry.base, member.geometry->base);
    return std::vector{bed_at(geometry, 2), bed_at(geometry, 5), bed_at(geometry, 7)};
  };
  EXPECT_EQ(beds(0), (std::vector{-3.5, -4.0, -4.0}));
  EXPECT_EQ(beds(1), (std::vector{-3.5, -2.0, -4.0}));
  EXPECT_EQ(beds(10), (std::vector{-4.0, -6.0, -4.0}));
  EXPECT_EQ(joined(dated.warnings()), "");
  EXPECT_TRUE(holds(joined(dated.notes()), "works.late.from: is after the end of the run"));
  EXPECT_TRUE(holds(dated.describe(),
                    "sill: fill to -2 m, at x = 48 to 53 (the face at 50), from 2023-07-02"));
}

TEST(WorksKeys, MayDifferBetweenMembersThatShareTheRest) {
  const Case varied =
      load({"ensemble.grid={a=[0, 1, 2], g=[9, 10]}", "physics.gravity=g",
            "works.sill={x=['10*a', '10*a + 1'], fill_to='a - 4', from='10*a - 10'}"});
  EXPECT_EQ(joined(varied.warnings()), "");
  const Member without = varied.build(0).member;
  const Member low = varied.build(2).member;
  const Member late = varied.build(4).member;
  EXPECT_EQ(low.geometry->base, without.geometry);
  EXPECT_EQ(low.geometry, varied.build(3).member.geometry);
  EXPECT_EQ(geometry::cells_held(*low.geometry), (std::vector{0, 1}));
  EXPECT_EQ(late.geometry, without.geometry);
  EXPECT_EQ(bed_at(*late.geometry_at(10), 2), -2);
}

TEST(WorksKeys, RefuseWhatMakesNoSense) {
  EXPECT_TRUE(
      refuses({"works.a={x=[200, 300], fill_to=-2}"}, "works.a.x: [200, 300] lies outside"));
  EXPECT_TRUE(refuses({"works.a={x=[30, 20], fill_to=-2}"}, "runs backward"));
  EXPECT_TRUE(refuses({"works.a={x=[], fill_to=-2}"}, "must be the stretch"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30]}"}, "fill_to"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30], fill_to=-2, dredge_to=-5}"}, "one or the other"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30], fill_to=-2, width=3}"}, "goes with dredge_to"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30], dredge_to=-5}"}, "width"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30], dredge_to=-5, width=0}"}, "more than zero"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30], fill_to=-2, from=9, until=9}"}, "must be after"));
  EXPECT_TRUE(refuses({"works.a={x=[20, 30], fill=-2}"}, "fill_to"));
  EXPECT_TRUE(refuses({"works={x=[20, 30], fill_to=-2}"}, "[works.sill]"));
  EXPECT_TRUE(refuses({"ensemble.grid.a=[1, 9]", "works.b={x='20*a', fill_to=-2}"}, "member 1"));
}

TEST(WorksKeys, WarnOfWhatWasHardlyMeant) {
  EXPECT_TRUE(holds(warnings_of({"works.a={x=50, fill_to=-5}"}), "changes nothing, since the bed"));
  EXPECT_TRUE(holds(warnings_of({"works.a={x=50, dredge_to=6, width=2}"}), "not a depth"));
  EXPECT_TRUE(
      holds(warnings_of({"works.a={x=50, dredge_to=-6, width=2}", "works.b={x=50, fill_to=-2}"}),
            "works.a: changes nothing, since other works"));
  EXPECT_TRUE(
      holds(warnings_of({"works.a={x=[20, 70], fill_to=2}"}), "dams the channel at x = 20"));
  EXPECT_TRUE(holds(warnings_of({"works.a={x=50, fill_to=0, from=30}"}), "dams the channel"));
  EXPECT_TRUE(
      holds(warnings_of({"works.a={x=50, dredge_to=-6, width=9}"}), "wider than the water"));
  EXPECT_EQ(warnings_of({"works.a={x=50, fill_to=2}", "works.gap={x=50, dredge_to=-3, width=1}"}),
            "");
}

TEST(WorksKeys, MississippiLaneIsCutThroughTheRaisedSill) {
  SKIP_WITHOUT_SHARED();
  const std::string river = fmt::format("channel={{sections='{}', x=[0, 220000], cells=440}}",
                                        shared_path("data/mississippi/sections.csv").string());
  const Member member =
      load({river, "friction.bed_manning=0.02", "works.sill={x=[131300, 131700], fill_to=-16.76}",
            "works.raised={x=[131300, 131700], fill_to=-9.14, from=30}",
            "works.lane={x=[131300, 131700], dredge_to=-16.76, width=189, from=30}"})
          .build(0)
          .member;
  const Geometry& lane = *member.geometry_at(30);
  EXPECT_EQ(geometry::cells_held(lane), (std::vector{262, 263}));
  EXPECT_NEAR(bed_at(lane, 263), -16.76, 1e-12);
  EXPECT_NEAR(geometry::face_area(lane, 263, -9.14), 189 * 7.62, 1e-9);
  geometry::expect_sound(lane);
  EXPECT_TRUE(geometry::conveyance_rises(lane));
}

const std::string hec_ras_section =
    "#Sta/Elev= 6\n"
    "       0      -1     100      -1     100      -4     120      -4     120      -1\n"
    "     220      -1\n"
    "#Mann= 3 , 0 , 0\n"
    "       0     .08       0     100     {}       0     120     .08       0\n"
    "Bank Sta=100,120\n";

Case surveyed_river(const ScratchFolder& folder, Overrides overrides) {
  folder.write("river.g01",
               "Geom Title=river\nRiver Reach=River           ,Reach           \n"
               "Type RM Length L Ch R = 1 ,2       ,100,100,100\n" +
                   replaced(hec_ras_section, "{}", ".04") +
                   "Type RM Length L Ch R = 1 ,1       ,0,0,0\n" +
                   replaced(hec_ras_section, "{}", ".02") + "\nChan Stop Cuts=-1\n");
  overrides.insert(overrides.begin(), {"channel={sections='river.g01', units='m', cells=10}",
                                       "friction.bed_manning=survey"});
  return load_in(folder, overrides);
}

TEST(RoughnessKeys, SurveyGivesTheChannelAndItsOverbanks) {
  const ScratchFolder folder;
  const Member member = surveyed_river(folder, {"friction.manning_factor=2"}).build(0).member;
  for (const int cell : {0, 4, 9}) {
    const auto carried = [&](double level) {
      return 2 * geometry::conveyance_at(*member.geometry, cell, level) / member.bed_manning[cell];
    };
    // Resistance goes as n^(3/2), and is straight from one section to the next.
    const auto between = [&](const auto& by_hand) {
      return std::pow(std::lerp(std::pow(by_hand(0.02), -1.5), std::pow(by_hand(0.04), -1.5),
                                (cell + 0.5) / 10),
                      -2.0 / 3);
    };
    const auto in_bank = [](double n) { return 40 * std::pow(40 / 24.0, 2.0 / 3) / n; };
    const auto in_flood = [](double n) {
      return 80 * std::pow(80 / 26.0, 2.0 / 3) / n + 200 * std::pow(100 / 101.0, 2.0 / 3) / 0.08;
    };
    EXPECT_NEAR(carried(-2) / between(in_bank), 1, 1e-6);
    EXPECT_NEAR(carried(0) / between(in_flood), 1, 0.01);
  }
  const Member whole = surveyed_river(folder, {"friction.conveyance=whole"}).build(0).member;
  EXPECT_DOUBLE_EQ(whole.bed_manning.front(), 0.021);
  EXPECT_DOUBLE_EQ(whole.bed_manning.back(), 0.039);

  EXPECT_TRUE(holds(joined(surveyed_river(folder, {"friction.conveyance=whole"}).warnings()),
                    "only the main channel's"));
  EXPECT_EQ(surveyed_river(folder, {"parameters.survey=0.05"}).build(0).member.bed_manning[0],
            0.05);
  EXPECT_TRUE(refuses({"friction.bed_manning=survey"}, "no channel.sections"));
  folder.write("bare.csv", "x,elevation,width\n0,-4,5\n0,1,5\n100,-4,5\n100,1,5\n");
  EXPECT_TRUE(refused([&] { surveyed_river(folder, {"channel.sections=bare.csv"}); },
                      "holds no Manning's n"));
}

TEST(Banks, AFewUnderWaterAreOnlyNoted) {
  const ScratchFolder folder;
  folder.write("dock.csv",
               "x,elevation,width\n0,-4,5\n0,1,5\n48,-4,5\n48,1,5\n50,-4,5\n50,-1,5\n52,-4,5\n52,1,"
               "5\n100,-4,5\n100,1,5\n");
  const Case river = load_in(folder, {"channel={sections='dock.csv', cells=50}"});
  EXPECT_EQ(joined(river.warnings()), "");
  EXPECT_TRUE(holds(joined(river.notes()), "by up to 1 m at x = 50 m"));
}

TEST(RoughnessKeys, OnlyThePerimeterLawDividesAndOnlyUnlessToldNotTo) {
  const ScratchFolder folder;
  const auto perimeter = [&](const std::string& friction) {
    const Member member = surveyed_river(folder, {"friction=" + friction}).build(0).member;
    return geometry::filled_to(*member.geometry, 0, -0.9).perimeter;
  };
  EXPECT_LT(perimeter("{bed_manning=0.03}"), 60);
  EXPECT_DOUBLE_EQ(perimeter("{bed_manning=0.03, conveyance='whole'}"), 226.2);
  EXPECT_DOUBLE_EQ(perimeter("{bed_manning=0.03, law='published'}"), 226.2);
  EXPECT_TRUE(refuses({"friction={law='published', conveyance='divided'}"}, "whole section"));
}

TEST(RoughnessKeys, TableIsStraightBetweenItsRows) {
  const ScratchFolder folder;
  const auto read = [&](const std::string& text, const std::string& keys = "") {
    folder.write("n.csv", text);
    return load_in(folder, {"friction.bed_manning={file='n.csv'" + keys + "}"});
  };
  for (const auto& [text, keys] : std::vector<std::pair<std::string, std::string>>{
           {"x,n\n0,0.02\n50,0.03\n50,0.05\n100,0.05\n", ""},
           {"0 0.02\n50 0.03\n50 0.05\n100 0.05\n", ""},
           {"Manning's n;Chainage (km)\n0,05;0,1\n0,05;0,05\n0,03;0,05\n0,02;0\n", ""},
           {"x,n,summer\n0,0,0.02\n0.05,0,0.03\n0.05,0,0.05\n0.1,0,0.05\n",
            ", column='summer', units='km'"}}) {
    const Case river = read(text, keys);
    const std::vector<double> manning = river.build(0).member.bed_manning;
    EXPECT_DOUBLE_EQ(manning[0], 0.021) << text;
    EXPECT_DOUBLE_EQ(manning[4], 0.029);
    EXPECT_DOUBLE_EQ(manning[5], 0.05);
    EXPECT_EQ(joined(river.warnings()), "");
  }
  EXPECT_TRUE(holds(joined(read("x,n\n0,0.02\n0.1,0.03\n").warnings()), "held beyond it"));
  EXPECT_TRUE(refused([&] { read("x,n\n200,0.02\n300,0.03\n"); }, "check its origin"));
  EXPECT_TRUE(refused([&] { read("x,n\n0,35\n100,40\n"); }, "Strickler"));
  EXPECT_TRUE(refused([&] { read("x,n\n0,0.02\n60,0.02\n40,0.02\n100,0.02\n"); }, "line 4"));
  EXPECT_TRUE(refused([&] { read("x,k\n0,0.02\n100,0.02\n"); }, "no column gives Manning's n"));
  EXPECT_TRUE(refused([&] { read("x,n\n"); }, "n.csv"));
}

std::string found_in(const std::string& text, const std::string& pattern) {
  std::smatch match;
  EXPECT_TRUE(std::regex_search(text, match, std::regex(pattern))) << text;
  return match.empty() ? "" : match.str(1);
}

/// Takes each piece of advice in the warning, which must then be gone.
void expect_advice_works(const ScratchFolder& folder, const Overrides& overrides,
                         const std::string& words, bool offers_works) {
  const auto warnings_with = [&](const std::string& change) {
    Overrides changed = overrides;
    changed.push_back(change);
    return joined(load_in(folder, changed).warnings());
  };
  const std::string warning = warnings_with("title=advice");
  ASSERT_TRUE(holds(warning, words));
  const int cells = std::stoi(found_in(warning, "channel.cells = (\\d+)"));
  EXPECT_LT(cells, 500);
  EXPECT_EQ(warnings_with(fmt::format("channel.cells={}", cells)), "");
  if (!offers_works) return;
  EXPECT_EQ(warnings_with(fmt::format("works.crest={{x={}, fill_to={}}}",
                                      found_in(warning, "x = (\\[.*\\])"),
                                      found_in(warning, "fill_to = ([^,]+)"))),
            "");
}

TEST(Crests, InFormulasAreNamedWithAdviceThatWorks) {
  const ScratchFolder folder;
  expect_advice_works(folder, {"channel.bed=-4 + 3*exp(-((x - 43.7)/1.5)^2)"}, "sill at x = 43.7",
                      true);
  expect_advice_works(folder, {"channel.bed_offset=x > 61 && x < 62 ? 2 : 0"}, "fill_to = -2,",
                      true);
  expect_advice_works(folder, {"channel.width=abs(x - 33) < 1 ? 1 : 5 + z - bed"},
                      "narrows at x = 32", false);
  expect_advice_works(folder, {"channel.width_factor=1 - 0.7*exp(-((x - 75)^2))"},
                      "narrows at x = 75", false);
  expect_advice_works(folder,
                      {"ensemble.grid.a=[0, 1, 3]", "channel.bed_offset=abs(x - 44) < 1 ? a : 0"},
                      "in member 2", false);
  EXPECT_TRUE(
      holds(warnings_of({"channel.bed=abs(x - 44.4321) < 1e-5 ? -1 : -4"}), "fill_to = -1,"));
}

TEST(Crests, InSurveysAreNamedWithAdviceThatWorks) {
  const ScratchFolder folder;
  const auto write = [&](const std::vector<std::array<double, 3>>& boxes) {
    std::string text = "x,elevation,width\n";
    for (const auto& [x, bed, width] : boxes)
      text += fmt::format("{0},{1},{2}\n{0},2,{2}\n", x, bed, width);
    folder.write("boxes.csv", text);
  };
  const std::string channel = "channel={sections='boxes.csv', cells=10}";
  write({{0, -4, 9}, {21, -4, 9}, {24.3, -1, 9}, {29, -4, 9}, {100, -4, 9}});
  expect_advice_works(folder, {channel}, "sill at x = 24.3", true);
  write({{0, -4, 9}, {71, -4, 9}, {75.7, -4, 2}, {79, -4, 9}, {100, -4, 9}});
  expect_advice_works(folder, {channel}, "narrows at x = 75.7", false);
  write({{0, -4, 9}, {100, -4, 9}});
  expect_advice_works(folder, {channel, "channel.bed_offset=abs(x - 44) < 1 ? 2 : 0"}, "sill at",
                      true);
}

TEST(Crests, ThatAreSeenDryOrDredgedAwayGetNoWarning) {
  EXPECT_EQ(warnings_of({"channel.bed=-4 + 3*exp(-((x - 40)/1.5)^2)"}), "");
  EXPECT_EQ(warnings_of({"channel.bed=x < 45 ? -4 : -1"}), "");
  EXPECT_EQ(warnings_of({"channel.bed=-4 - 3*exp(-((x - 45)^2))"}), "");
  EXPECT_EQ(warnings_of({"channel.bed=-4 + x/10 + 5*exp(-((x - 85)^2))"}), "");
  EXPECT_EQ(warnings_of({"channel.bed=-4 + exp(-((x - 45)^2))",
                         "works.lane={x=[0, 100], dredge_to=-6, width=4}"}),
            "");
}

}  // namespace
}  // namespace halocline::testing
