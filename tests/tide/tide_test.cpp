// python/tests/test_tides.py compares whole predictions with UTide.
#include <cmath>

#include "support/messages.hpp"
#include "tide/harmonics.hpp"

namespace halocline::tide {
namespace {

constexpr double year = 365.25 * 86400;

double unit_tide(const char* name, double time, double phase = 0) {
  return predict({{find_constituent(name).value(), 1, phase}}, 0.0, time);
}

double nodal_factor(const char* name, double time) {
  return std::hypot(unit_tide(name, time), unit_tide(name, time, 90));
}

Harmonics harmonics_of(const std::string& text) {
  return parse_harmonics(Table(decode_text("f.txt", text)));
}

TEST(Constituents, AllOfNoaasHaveTheirPublishedSpeeds) {
  const std::vector<std::pair<const char*, double>> published = {
      {"M2", 28.984104},  {"S2", 30},         {"N2", 28.43973},    {"K1", 15.041069},
      {"M4", 57.96821},   {"O1", 13.943035},  {"M6", 86.95232},    {"MK3", 44.025173},
      {"S4", 60},         {"MN4", 57.423832}, {"NU2", 28.512583},  {"S6", 90},
      {"MU2", 27.968208}, {"2N2", 27.895355}, {"OO1", 16.139101},  {"LAM2", 29.455626},
      {"S1", 15},         {"M1", 14.496694},  {"J1", 15.5854435},  {"MM", 0.5443747},
      {"SSA", 0.0821373}, {"SA", 0.0410686},  {"MSF", 1.0158958},  {"MF", 1.0980331},
      {"RHO", 13.471515}, {"Q1", 13.398661},  {"T2", 29.958933},   {"R2", 30.041067},
      {"2Q1", 12.854286}, {"P1", 14.958931},  {"2SM2", 31.015896}, {"M3", 43.47616},
      {"L2", 29.528479},  {"2MK3", 42.92714}, {"K2", 30.082138},   {"M8", 115.93642},
      {"MS4", 58.984104}};
  for (const auto& [name, speed] : published) {
    EXPECT_NEAR(find_constituent(name).value().speed(), speed, 1e-5) << name;
  }
}

TEST(Constituents, TheSolarTidePeaksAtNoonAndMidnightInGreenwich) {
  EXPECT_NEAR(unit_tide("S2", 18779 * 86400.0), 1, 1e-12);
  EXPECT_NEAR(unit_tide("S2", 18779 * 86400.0 + 3600, 30), 1, 1e-12);
}

// The moon's orbit was most tilted to the equator in June 2006, and least in October 2015.
TEST(Constituents, NodalFactorsReachTheirKnownExtremes) {
  const double most = 36.47 * year;
  const double least = 45.78 * year;
  EXPECT_NEAR(nodal_factor("M2", most), 0.963, 1e-3);
  EXPECT_NEAR(nodal_factor("M2", least), 1.038, 1e-3);
  EXPECT_NEAR(nodal_factor("K1", most), 1.113, 1e-3);
  EXPECT_NEAR(nodal_factor("O1", least), 0.806, 1e-3);
  // Angles of 1e5 radians are rounded to 1e-11.
  EXPECT_NEAR(nodal_factor("2SM2", most), nodal_factor("M2", most), 1e-10);
  EXPECT_NEAR(nodal_factor("M4", most), std::pow(nodal_factor("M2", most), 2), 1e-10);
}

TEST(Harmonics, AreReadInTheUsualLayouts) {
  for (const char* text :
       {"Constituent "
        "#\tName\tAmplitude\tPhase\tSpeed\tDescription\n1\tM2\t0.6\t40\t28.984104\tPrincipal "
        "lunar\n2\tK1\t0.2\t300\t15.041069\tLunar diurnal\n3\tXY9\t0.0\t0.0\t1\tUnused\n",
        "No Name Ampl Epoch\n1 M2 0.6 40\n2 K1 0.2 300\n", "m2 0.6 40\nk1 0.2 300\n",
        "name;A;A_ci;g;g_ci\nM2;0,6;0,01;40;1\nK1;0,2;0,01;300;2\n",
        "name,amplitude,phase_local,phase_GMT\nM2,0.6,1,40\nK1,0.2,2,300\n"}) {
    SCOPED_TRACE(text);
    EXPECT_TRUE(lists_constituents(Table(decode_text("f.txt", text))));
    const Harmonics harmonics = harmonics_of(text);
    ASSERT_EQ(harmonics.terms.size(), 2U);
    EXPECT_EQ(harmonics.terms[0].amplitude, 0.6);
    EXPECT_EQ(harmonics.terms[1].phase, 300);
  }
  EXPECT_FALSE(lists_constituents(Table(decode_text("f.txt", "S1,0,1\nS1,60,2\n"))));
}

TEST(Harmonics, FaultsAreRefused) {
  const std::string two = "name,amplitude,phase,speed\nM2,1,0,28.98\nS2,1,0,30\n";
  EXPECT_REFUSED(harmonics_of(two + "XY9,1,0,1\n"), "line 4: the constituent \"XY9\" is unknown");
  EXPECT_REFUSED(harmonics_of(two + "m2,1,0,28.98\n"), "given twice");
  EXPECT_REFUSED(harmonics_of(two + "K1,1,0,30.08\n"), "check its name");
  EXPECT_REFUSED(harmonics_of("time,level\n0,1\n"), "name (such as M2), amplitude and phase");
}

}  // namespace
}  // namespace halocline::tide
