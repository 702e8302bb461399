#include "survey/survey.hpp"

#include <algorithm>

#include "support/files.hpp"
#include "support/messages.hpp"

namespace halocline {
namespace {

using Points = std::vector<SurveyPoint>;
using Widths = std::vector<SurveyWidth>;
constexpr double foot = 0.3048;

std::filesystem::path own(const std::string& name) {
  return testing::source_path("tests/survey/files/" + name);
}

SurveyOptions choosing(const char* reach, const char* units = "") {
  return {reach, units, {}, {}};
}

Survey survey_of(const std::string& bytes, const SurveyOptions& options = {}) {
  return parse_survey(decode_text("f.txt", bytes), options);
}

void expect_creek(const Survey& survey) {
  ASSERT_EQ(survey.sections.size(), 2U);
  EXPECT_EQ(survey.sections[0].x, 100);
  EXPECT_EQ(survey.sections[0].points, (Points{{0, 3}, {0, -2}, {10, -2}, {8, 3}}));
  EXPECT_EQ(survey.sections[1].x, 250);
  EXPECT_EQ(survey.sections[1].points, (Points{{0, 4}, {5, -1}, {12, 4}}));
}

TEST(Survey, WallsAndOverhangsSurviveEveryFormat) {
  expect_creek(read_survey(own("points.csv")));
  expect_creek(read_survey(own("creek.georef")));
  expect_creek(read_survey(own("creek.geo"), choosing("aval")));
}

TEST(Survey, UnitsInRemarksAndColumnsAreUsed) {
  const std::string rows = "0,0,3\n0,10,-2\n2,0,4\n2,10,-1\n";
  const auto expect_scales = [](const std::string& text, double along, double across, double up) {
    const SurveySection last = survey_of(text).sections.back();
    EXPECT_DOUBLE_EQ(last.x, 2 * along) << text;
    EXPECT_DOUBLE_EQ(last.points[1].station, 10 * across) << text;
    EXPECT_DOUBLE_EQ(last.points[1].elevation, -up) << text;
  };
  const std::string table = "chainage,offset,level\n" + rows;
  expect_scales("# chainage in km\n" + table, 1000, 1, 1);
  expect_scales("# Units: m, with levels in cm\n" + table, 1, 1, 0.01);
  expect_scales("Horizontal units: ft; vertical units: m\n" + table, foot, foot, 1);
  expect_scales(table + "All values in feet\n", foot, foot, foot);
  expect_scales("x,y,z,unit\n0,0,3,ft\n0,10,-2,ft\n2,0,4,ft\n2,10,-1,ft\n", foot, foot, foot);
  expect_scales("river_km,offset_m,Elev_NAVD88_ft\n" + rows, 1000, 1, foot);
  expect_scales("River Mile,Station (ft),Elevation (ft)\n" + rows, 5280 * foot, foot, foot);
  expect_scales("# Levels in km 12 to 14\n# Accuracy of levels in cm\n" + table, 1, 1, 1);
  EXPECT_THAT(survey_of("# chainage in km\n" + table, choosing("", "m")).warnings,
              testing::one_with("gives column \"chainage\" in km"));
}

TEST(Survey, ChainagesMayBeWrittenAsSurveyorsDo) {
  const auto table = [](const std::string& heading, const std::string& x) {
    return heading + ",offset,z\n0,0,3\n0,10,-2\n" + x + ",0,4\n" + x + ",10,-1\n";
  };
  EXPECT_EQ(survey_of(table("PK", "1+250.5")).sections[1].x, 1250.5);
  EXPECT_EQ(survey_of(table("km", "1+250")).sections[1].x, 1250);
  EXPECT_EQ(survey_of(table("Station", "12+50"), choosing("", "ft")).sections[1].x, 1250 * foot);
  EXPECT_REFUSED(survey_of(table("Station", "12+50")), "may not be metres");
}

TEST(Survey, FillValuesAndMapCoordinatesAreVoiced) {
  const auto table = [](const std::string& prefix, const std::string& bed) {
    std::string text = "x,station,elevation\n";
    for (const std::string x : {"0,", "90,"}) {
      for (const char* point : {"00,2\n", "20,-5\n", "80,-4\n"})
        text.append(x).append(prefix).append(point);
      text.append(x).append(prefix).append("85,").append(x == "0," ? bed : "-3").append("\n");
    }
    return text;
  };
  EXPECT_THAT(survey_of(table("", "-999")).warnings, testing::one_with("goes down to -999 m"));
  EXPECT_THAT(survey_of(table("40000", "-6")).warnings,
              testing::one_with("look like map coordinates"));
  EXPECT_THAT(survey_of(table("", "-30")).warnings, ::testing::IsEmpty());
}

TEST(Survey, PointFilesOfSurveyorsAndOfGisAreRead) {
  for (const std::string header :
       {"Northing,Easting,Elevation,Description", "POINT_Y,POINT_X,POINT_Z,XS_ID",
        "Hochwert,Rechtswert,Höhe,Profil"}) {
    const Survey survey =
        survey_of(header + "\n0,0,2,A\n8,-6,-5,A\n16,-12,2,A\n60,80,2,B\n68,74,-3,B\n76,68,2,B\n");
    EXPECT_NEAR(survey.sections[1].x, 100, 1e-9) << header;
    EXPECT_NEAR(survey.sections[1].points[2].station, 20, 1e-9) << header;
  }
}

TEST(Survey, ExtraColumnsDoNotDisplaceThePlainOnes) {
  for (const std::string header : {"x,y,z,code", "station,offset,z,river_km"}) {
    const Survey survey =
        survey_of(header + "\n0,0,2,1\n0,9,-5,1\n50,0,2,1\n50,9,-3,1\n90,0,2,2\n90,9,-4,2\n");
    ASSERT_EQ(survey.sections.size(), 3U) << header;
    EXPECT_EQ(survey.sections[2].x, 90) << header;
  }
}

TEST(Survey, BanksAndRoughnessKeepTheStationsOfThePoints) {
  const Survey ras = survey_of(
      "Geom Title=t\nRiver Reach=A,B\nType RM Length L Ch R = 1 ,2,9,9,9\n#Sta/Elev= 3\n"
      "      10       5      50       0      90       5\n#Mann= 4 ,-1,0\n"
      "       0     .06       0      30     .03       0      70     .08       0\n"
      "      90      .1       0\nBank Sta=30,70\n"
      "Type RM Length L Ch R = 1 ,1,,,\n#Sta/Elev= 2\n       0       5      50       0\n"
      "Chan Stop Cuts=-1\n",
      choosing("", "ft"));
  EXPECT_EQ(ras.sections[1].banks, (SurveyBanks{30 * foot, 70 * foot}));
  EXPECT_EQ(
      ras.sections[1].roughness,
      (std::vector<SurveyRoughness>{{10 * foot, 0.06}, {30 * foot, 0.03}, {70 * foot, 0.08}}));
  EXPECT_EQ(ras.sections[0].banks, std::nullopt);
  EXPECT_TRUE(ras.sections[0].roughness.empty());

  const Survey mascaret =
      survey_of("PROFIL r a 0\n9 5 T\n7 3 B\n5 0 B\n2 3 B\n0 5 T\nPROFIL r b 50\n0 5\n4 0\n9 5\n");
  EXPECT_EQ(mascaret.sections[0].banks, (SurveyBanks{2, 7}));
  EXPECT_EQ(mascaret.sections[1].banks, std::nullopt);
}

TEST(SurveyCsv, HeadingsHaveTheirUsualSynonyms) {
  const std::string rows = "\n100,0,3\n100,0,-2\n100,10,-2\n100,8,3\n250,0,4\n250,5,-1\n250,12,4\n";
  for (const char* header :
       {"X,Y,Z", "Chainage (m),Offset (m),Bed level (m AOD)", "station,offset,elev",
        "chainage,distance,height", "distance_m,sta_m,z_m", "River Station,Station,Elevation"}) {
    SCOPED_TRACE(header);
    expect_creek(survey_of(header + rows));
  }
}

TEST(SurveyCsv, OrderAndMergedCellsDoNotMatter) {
  expect_creek(survey_of(
      "x,station,elevation\n250,12,4\n250,5,-1\n250,0,4\n100,8,3\n100,10,-2\n100,0,-2\n100,0,3\n"));
  expect_creek(
      survey_of("x,station,elevation\n100,0,3\n,0,-2\n,10,-2\n,8,3\n250,0,4\n,5,-1\n,12,4\n"));
}

TEST(SurveyCsv, WidthsKeepTheirStepsAndEachColumnItsUnit) {
  const Survey survey = read_survey(own("widths.csv"), choosing("A"));
  ASSERT_EQ(survey.sections.size(), 2U);
  EXPECT_EQ(survey.sections[0].x, 500);
  EXPECT_EQ(survey.sections[1].x, 2000);
  EXPECT_EQ(
      survey.sections[1].widths,
      (Widths{{-10 * foot, 50 * foot}, {0, 100 * foot}, {0, 300 * foot}, {10 * foot, 300 * foot}}));
}

TEST(SurveyCsv, UnitsAreNotGuessed) {
  const std::string rows = "\n0,-1,5\n10,-1,5\n";
  EXPECT_EQ(survey_of("x,elevation,width" + rows, choosing("", "ft")).sections[1].x, 10 * foot);
  EXPECT_REFUSED(survey_of("x,elevation (ft),width" + rows), "set `units`");
  EXPECT_REFUSED(survey_of("# all in feet\nx,elevation,width" + rows), "set `units`");
  EXPECT_REFUSED(survey_of("x (chains),elevation,width" + rows), "set `units`");
  EXPECT_REFUSED(survey_of("x_m,z_m,width_m" + rows, choosing("", "ft")), "`units` says ft");
}

TEST(SurveyCsv, FaultsAreRefused) {
  EXPECT_REFUSED(survey_of("x,elevation,width\n0,0,1\n1,0,-2\n"), "line 3: the width -2");
  EXPECT_REFUSED(survey_of("x,elevation,width\n0,0,1\n1,0,0\n"), "line 3");
  EXPECT_REFUSED(survey_of("x,elevation,width\n0,0,1\n0,1,2\n"), "two or more places");
  EXPECT_REFUSED(survey_of("x,elevation,width\n0,0,1\n1,-99999,1\n"), "below any sea bed");
  EXPECT_REFUSED(survey_of("x,station,depth\n0,0,1\n"), "positive upward");
  EXPECT_REFUSED(survey_of("x,station,z\n0,0,1\n0,1,1\n5,0,1\n"), "line 4");
  EXPECT_REFUSED(survey_of("x,station,z\n0,0,1\n0,9,1\n5,0,1\n5,9,1\n0,4,0\n"), "line 6");
  EXPECT_REFUSED(read_survey(own("points.csv"), choosing("Main")), "no reach column");
}

TEST(SurveyCsv, ALastSectionWithoutItsFarBankIsNoticed) {
  std::string cut = "x,station,elevation";
  for (const std::string x : {"\n0", "\n1", "\n2"}) {
    for (const char* point : {",0,5", ",1,0", ",2,5"}) cut += x + point;
  }
  cut += "\n3,0,5\n3,1,0";
  EXPECT_REFUSED(survey_of(cut), "truncated");
  EXPECT_THAT(survey_of(cut + "\n").warnings, testing::one_with("truncated"));
}

TEST(SurveyCsv, AnOutlineThatCrossesItselfIsReported) {
  EXPECT_THAT(survey_of("x,y,z\n0,0,5\n0,6,0\n0,4,0\n0,10,5\n1,0,0\n1,9,0\n").warnings,
              testing::one_with("crosses itself"));
}

TEST(Mascaret, ReachesAreListedAndFaultsLocated) {
  EXPECT_REFUSED(read_survey(own("creek.geo")), R"("Aval" (2 sections), "Amont" (2 sections))");
  const std::string first = "PROFIL B P1 0\n0 1 B\n1 1 B\n";
  EXPECT_REFUSED(survey_of(first + "PROFIL B P2\n0 1 B\n1 1 B\n"), "line 4");
  EXPECT_REFUSED(survey_of(first + "PROFIL B P2 5\n0 1 B\n1 one B\n"), "line 6");
  EXPECT_REFUSED(survey_of(first + "PROFIL B P2 5\n0 1 B\n1 1"), "truncated");
  EXPECT_EQ(survey_of(first + "PROFIL B Pont neuf 7,5\n0 1 B\n1 1 B\n").sections[1].x, 7.5);
}

TEST(Mascaret, TwoProfilesAtOneAbscissaMakeAStep) {
  const Survey survey =
      survey_of("PROFIL B a 0\n0 1\n1 1\nPROFIL B b 5\n0 1\n1 1\nPROFIL B c 5\n0 2\n1 2\n");
  EXPECT_DOUBLE_EQ(survey.sections.at(2).x, 5.001);
  EXPECT_THAT(survey.warnings, testing::one_with("line 7"));
}

TEST(HecRas, ChannelLengthsPlaceTheSectionsFromDownstream) {
  const Survey survey = read_survey(own("creek.g01"), choosing("lower"));
  EXPECT_EQ(survey.reach, "Alder Creek, Lower");
  EXPECT_EQ(survey.units, "ft (from creek.prj)");
  ASSERT_EQ(survey.sections.size(), 3U);
  EXPECT_EQ(survey.sections[0].name, "50");
  EXPECT_EQ(survey.sections[0].x, 0);
  EXPECT_EQ(survey.sections[1].x, 150 * foot);
  EXPECT_EQ(survey.sections[2].x, 250 * foot);
  EXPECT_EQ(survey.sections[2].points.at(2), (SurveyPoint{1000.125 * foot, -100.125 * foot}));
  EXPECT_THAT(survey.warnings, testing::one_with("ignored 1 bridge (RS 250); levees at 1 section"));
}

TEST(HecRas, AReachMustBeChosen) {
  for (const char* vague : {"", "Alder Creek", "Middle"}) {
    EXPECT_REFUSED(read_survey(own("creek.g01"), choosing(vague)),
                   R"(`reach` to one of "Alder Creek, Upper" (2 sections), "Alder Creek, Lower")");
  }
}

TEST(HecRas, UnitsComeFromTheProjectOrTheKey) {
  const testing::ScratchFolder folder;
  const auto geometry = folder.write("Creek.G01", read_text(own("creek.g01")).content);
  folder.write("map.prj", "PROJCS[\"NAD83\"]");
  EXPECT_REFUSED(read_survey(geometry, choosing("Upper")), "set `units`");
  EXPECT_EQ(read_survey(geometry, choosing("Upper", "ft")).sections[1].x, 60 * foot);
  const auto project = folder.write("CREEK.PRJ", "Proj Title=c\r\nSI Units\r\n");
  EXPECT_EQ(read_survey(geometry, choosing("Upper")).sections[1].x, 60);
  EXPECT_REFUSED(read_survey(geometry, choosing("Upper", "ft")), "`units` says ft");
  EXPECT_REFUSED(read_survey(project), "name the .g01");
}

TEST(HecRas, AFileCutAnywhereInAReachIsNoticed) {
  const std::string whole = read_text(own("creek.g01")).content;
  for (std::size_t size = 0; size < whole.find("Chan Stop"); ++size) {
    try {
      EXPECT_THAT(survey_of(whole.substr(0, size), choosing("Lower", "ft")).warnings,
                  ::testing::Contains(::testing::HasSubstr("check that the file is whole")))
          << size;
    } catch (const InputError& refusal) {
      EXPECT_THAT(refusal.what(), ::testing::HasSubstr("f.txt"));
    }
  }
}

TEST(HecRas, AWrongCountOfPointsIsRefused) {
  for (const char count : {'2', '4'}) {
    std::string text = read_text(own("creek.g01")).content;
    text[text.find("Elev= 3") + 6] = count;
    EXPECT_REFUSED(survey_of(text, choosing("Lower", "ft")), "section \"900\"");
  }
}

// The figures, in each file's own unit, come from a separate script that slices the files.
TEST(PublicSurveys, LoadWithTheRightCountsAndValues) {
  SKIP_WITHOUT_SHARED();
  struct Known {
    std::string file;
    const char* reach;
    double unit;
    std::size_t sections, points;
    double length, lowest, sum_of_stations, sum_of_elevations;
  };
  for (const Known& known : std::vector<Known>{
           {"gibraltar/sections.csv", "", 1, 68, 4143, 50258.7, -1002, 144142445.7, -1053173},
           {"hecras/winooski.g01", "", foot, 15, 3790, 29341.1, 97.52, 17257929.37, 514556.00918},
           {"hecras/Baxter.g02", "Upper Reach", foot, 64, 7891, 36607.14, 23.23, 10448439.496,
            537130.32},
           {"hecras/Baxter.g02", "Tule Creek", foot, 25, 2623, 9386.58, 34.6, 2066242.59,
            178755.17},
           {"hecras/Baxter.g02", "Lower Reach", foot, 84, 12129, 46501.98, 20.6, 27940598.616,
            684454.1},
           {"mascaret/Test21.geo", "Bief_1", 1, 25, 853, 7500, 254.84, -11206.54, 514747.16},
           {"mascaret/Test21.geo", "Bief_2", 1, 8, 159, 2200.01, 225.11, 23671.97, 41781.96},
           {"mascaret/Test21.geo", "Bief_3", 1, 10, 219, 5600, 249.14, 23955.76, 60132.96}}) {
    SCOPED_TRACE(known.file + " " + known.reach);
    const auto sections =
        read_survey(testing::shared_path("data/" + known.file), choosing(known.reach)).sections;
    std::size_t points = 0;
    double lowest = 1e9;
    SurveyPoint sum{0, 0};
    for (const SurveySection& section : sections) {
      for (const SurveyPoint& point : section.points) {
        ++points;
        lowest = std::min(lowest, point.elevation);
        sum = {sum.station + point.station, sum.elevation + point.elevation};
      }
    }
    EXPECT_EQ(sections.size(), known.sections);
    EXPECT_EQ(points, known.points);
    EXPECT_NEAR((sections.back().x - sections.front().x) / known.unit, known.length, 1e-8);
    EXPECT_NEAR(lowest / known.unit, known.lowest, 1e-10);
    EXPECT_NEAR(sum.station / known.unit, known.sum_of_stations, 1e-5);
    EXPECT_NEAR(sum.elevation / known.unit, known.sum_of_elevations, 1e-5);
  }
}

}  // namespace
}  // namespace halocline
