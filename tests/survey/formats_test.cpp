// MIKE 11, Flood Modeller, map coordinates, and reaches that are joined.
#include "support/files.hpp"
#include "support/messages.hpp"
#include "survey/survey.hpp"

namespace halocline {
namespace {

using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Numbers = std::vector<double>;
using Points = std::vector<SurveyPoint>;
using Roughness = std::vector<SurveyRoughness>;
constexpr double metres_per_foot = 0.3048;

std::string own_bytes(const std::string& name) {
  return read_bytes(testing::source_path("tests/survey/files/" + name));
}

Survey parsed(const std::string& bytes, const SurveyOptions& options = {}) {
  return parse_survey(decode_text("f.txt", bytes), options);
}

SurveyOptions joining(const char* first, const char* second, const char* units = "") {
  return {first, units, {}, {}, {second}};
}

void expect_places(const Survey& survey, const Numbers& places, double tolerance = 1e-9) {
  Numbers found;
  for (const SurveySection& section : survey.sections) found.push_back(section.x);
  EXPECT_THAT(found, Pointwise(DoubleNear(tolerance), places));
}

TEST(Mike11, MarksDatumAndResistanceAreApplied) {
  const Survey survey = parsed(own_bytes("creek_mike11.txt"));
  expect_places(survey, {100, 350});
  EXPECT_EQ(survey.sections[0].points, (Points{{0, 4}, {4, 2}, {6, -1}, {9, 2}, {12, 4}}));
  EXPECT_EQ(survey.sections[0].banks, (SurveyBanks{4, 9}));
  EXPECT_EQ(survey.sections[0].roughness, (Roughness{{0, 0.05}, {4, 0.025}, {9, 0.05}}));
  EXPECT_TRUE(survey.sections[1].roughness.empty());
  const std::string whole = own_bytes("creek_mike11.txt");
  for (std::size_t size = whole.rfind("Alder"); size < whole.rfind("\nLEVEL"); ++size) {
    EXPECT_REFUSED(parsed(whole.substr(0, size)), "truncated") << size;
  }
}

TEST(FloodModeller, RunsAreFollowedDownstreamAcrossAWeir) {
  const Survey survey = parsed(own_bytes("creek.dat"));
  expect_places(survey,
                {0, 150 * metres_per_foot, 150 * metres_per_foot + 0.001, 350 * metres_per_foot});
  const SurveySection& first = survey.sections[0];
  EXPECT_EQ(first.points.size(), 5U);
  EXPECT_EQ(first.banks, (SurveyBanks{4 * metres_per_foot, 9 * metres_per_foot}));
  EXPECT_EQ(first.roughness,
            (Roughness{{0, 0.05}, {4 * metres_per_foot, 0.03}, {9 * metres_per_foot, 0.05}}));
  EXPECT_EQ(survey.sections[1].points.at(2),
            (SurveyPoint{6 * metres_per_foot, -2.5 * metres_per_foot}));
  EXPECT_EQ(survey.sections[3].points.at(1),
            (SurveyPoint{5 * metres_per_foot, -4 * metres_per_foot}));
  EXPECT_THAT(survey.warnings, Contains(HasSubstr("1 rnweir unit")));

  std::string apart = own_bytes("creek.dat");
  EXPECT_REFUSED(parsed(apart.substr(0, apart.rfind("RIVER"))), "truncated");
  apart.replace(apart.find("B1"), 2, "C1");
  EXPECT_REFUSED(parsed(apart), R"("A1" (2 sections), "B1" (2 sections))");
}

TEST(MapCoordinates, GiveStationsAcrossAndDistancesAlong) {
  const std::string whole = own_bytes("map.csv");
  const std::string rows = whole.substr(whole.find('\n'));
  for (const char* header : {"Section,Easting,Northing,Elevation", "profile,X,Y,Z"}) {
    const Survey survey = parsed(header + rows);
    expect_places(survey, {0, 500}, 1e-7);
    EXPECT_NEAR(survey.sections[1].points.at(1).station, 20, 1e-7);
    EXPECT_NEAR(survey.sections[1].points.at(2).station, 40, 1e-7);
    EXPECT_EQ(survey.sections[1].points.at(1).elevation, -4);
    EXPECT_TRUE(survey.warnings.empty());
  }
  const Survey chained =
      parsed("chainage (km),x,y,z\n1,500,900,3\n1,524,932,0\n2,700,900,3\n2,700,950,0\n");
  expect_places(chained, {1000, 2000});
  EXPECT_NEAR(chained.sections[0].points.at(1).station, 40, 1e-9);

  // A minute of longitude on the equator is 1855.3 m, and one of latitude 1842.9 m.
  const Survey geographic =
      parsed("section,lon,lat,z\nA,0,0,1\nA,0,0.01,1\nB,0.1,0,1\nB,0.1,0.01,1\n");
  expect_places(geographic, {0, 6 * 1855.3}, 0.3);
  EXPECT_NEAR(geographic.sections[0].points.at(1).station, 0.6 * 1842.9, 0.03);
}

TEST(MapCoordinates, AreNotSeenInANamedSectionsOwnXAndY) {
  expect_places(parsed("section,x,y,z\nA,70,0,1\nA,70,9,1\nB,90,0,1\nB,90,30,1\n"), {70, 90});
}

TEST(MapCoordinates, GroupedThousandsInOneColumnCastDoubtOnTheOther) {
  EXPECT_REFUSED(parsed("section;e;n;z\nA;400.000;5.000.000;1\nA;400.012;5.000.016;1\nB;400.100;"
                        "5.000.000;1\nB;400.112;5.000.016;1\n"),
                 "set `decimal`");
}

TEST(MapCoordinates, SectionsOutOfOrderAreReported) {
  EXPECT_THAT(
      parsed("section,e,n,z\nA,0,0,1\nA,0,9,1\nC,200,0,1\nC,200,9,1\nB,100,0,1\nB,100,9,1\n")
          .warnings,
      testing::one_with("\"B\", the channel turns back"));
}

TEST(Reaches, OfHecRasAreJoinedByTheirJunctionsLength) {
  std::string text = own_bytes("creek.g01");
  text.insert(text.find("\nRiver Reach"), "Junc L&A=35,0\n");
  for (const SurveyOptions& options :
       {joining("Upper", "Lower", "m"), joining("Lower", "Upper", "m")}) {
    expect_places(parsed(text, options), {0, 150, 250, 285, 345});
  }
  text.replace(text.find("Dn River"), 2, "Up");
  EXPECT_REFUSED(parsed(text, joining("Upper", "Lower", "m")), "does not flow into");
  EXPECT_REFUSED(parsed(text, joining("Upper", "upper", "m")), "twice");
}

TEST(Reaches, KeepASharedChainageOrAreLaidEndToEnd) {
  const std::string header = "reach,x,elevation,width\nA,0,0,1\nA,50,0,1\n";
  expect_places(parsed(header + "B,60,0,1\nB,90,0,1\n", joining("B", "A")), {0, 50, 60, 90});
  const Survey laid = parsed(header + "B,0,0,2\nB,30,0,2\n", joining("B", "A"));
  expect_places(laid, {0, 30, 30.001, 80});
  EXPECT_EQ(laid.sections[1].widths[0].width, 2);
  EXPECT_THAT(laid.warnings, Contains(HasSubstr("check that order")));
}

TEST(HecRas, APieceCutOutOfAModelIsReadWithAWarning) {
  std::string text = "Geom Title=Piece\nRiver Reach=Alder,Middle\n";
  for (const std::string station : {"8", "7"}) {
    text += "Type RM Length L Ch R = 1 ," + station +
            ",70,70,70\nNode Last Edited Time=Mar/02/2021 09:00:00\n" +
            "#Sta/Elev= 2\n       0       5      50       0\nBank Sta=0,50\n";
  }
  const Survey survey = parsed(text, {"", "m", {}, {}});
  expect_places(survey, {0, 70});
  EXPECT_THAT(survey.warnings, testing::one_with("check that the file is whole"));
}

TEST(ForeignSurveys, AreNamed) {
  EXPECT_REFUSED(parsed("[TRANSECTS]\nX1 A 2 0 9\nGR 1 0 1 9\n"),
                 "SWMM input file, whose transects hold no chainage");
  EXPECT_REFUSED(parsed("[General]\nfileType = crossDef\n"),
                 "D-Flow FM file of cross-section definitions");
}

}  // namespace
}  // namespace halocline
