// Valid cases that can hardly be meant draw a warning, and sound ones draw none.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "case/cases.hpp"

namespace halocline::testing {
namespace {

/// The steady two-layer equations give this wedge a length of 8,702 m.
const std::string estuary = R"toml([channel]
x = [0, 12000]
cells = 200
bed = -10
width = 100
[physics]
density_ratio = 0.975
[friction]
interface_drag = 4e-4
[initial]
surface = 0
interface = "bed"
upper_discharge = -470
[boundary.left]
type = "open"
surface = "0.25*sin(2*pi*t/44712)"
interface = "critical"
[boundary.right]
type = "open"
inflow = 470
lower_inflow = 0
[time]
end = "4*44712"
)toml";

const std::string mirrored = replaced(replaced(replaced(estuary, "boundary.right", "boundary.left"),
                                               "boundary.left", "boundary.right"),
                                      "-470", "470");

std::string warnings(const Overrides& overrides, const std::string& text = estuary) {
  return joined(load(overrides, text).warnings());
}

TEST(Slips, EachDrawsAWarningThatNamesTheKeyAndTheCure) {
  struct Slip {
    Overrides change;
    const char* key;
    const char* cure;
  };
  const std::string sea = "boundary.left.surface=";
  const std::vector<Slip> slips = {
      {{sea + "2 + 0.25*sin(t/7000)"},
       "left.surface: starts 2 m above initial.surface",
       "one datum"},
      {{sea + "2 + 2*sin(t/7000)"}, "left.surface: starts 2 m above", "one datum"},
      {{sea + "-4"}, "left.surface: starts 4 m below", "one datum"},
      {{sea + "-12"}, "left.surface: is never above -12 m", "one datum"},
      {{sea + "1", "channel.bed=-300"}, "left.surface: starts 1 m above", "one datum"},
      {{"channel.bed=10"}, "initial.surface: is under the bed", "positive up"},
      {{"boundary.left={type='open', surface=0}"},
       "left.interface: is not given",
       "add interface = \"critical\""},
      {{"boundary.left={type='open', surface=0}", "initial.interface=-5"},
       "left.interface: is not given",
       "\"critical\""},
      {{"boundary.left={type='open', surface=0, lower_inflow=0}"},
       "left.interface",
       "replace lower_inflow"},
      {{"boundary.left.interface=-11"}, "left.interface: is never above the bed", "datum"},
      {{"friction={bed_manning=0.02}"}, "friction.interface_drag: is not given", "4e-4"},
      {{"friction={law='published', bed_manning=0.02}"},
       "friction.interface_manning: is not given",
       "add it"},
      {{"friction.interface_drag=4"}, "friction.interface_drag: is 4", "exponent"},
      {{"physics.density_ratio=0.025"}, "physics.density_ratio: is 0.025", "give 0.975"},
      {{"physics.density_ratio=1"}, "physics.density_ratio: makes the sea no denser", "0.974"},
      {{"physics={}", "salinity.fresh_density=1", "boundary.left.lower_salinity=30"},
       "salinity.fresh_density",
       "kg/m3"},
      {{"physics={}", "salinity={}", "boundary.left.lower_salinity=30", "boundary.left.surface=0",
        "mixing={upward = 1e-4, downward = 2e-4}"},
       "mixing.downward: is at least",
       "salinity.dispersion"},
      {{"physics.gravity=32.2"}, "physics.gravity", "SI units"},
      {{"friction.bed_manning=x < 9000 ? 0.02 : 40"},
       "friction.bed_manning: is 40",
       "inverse, 0.025"},
      {{"wind.stress=-12"}, "wind.stress: reaches 12", "wind.speed"},
      {{"boundary.right.inflow=-470"}, "right.inflow: is negative throughout", "change its sign"},
      {{"boundary.right.inflow=-470", "initial.upper_discharge=470"},
       "right.inflow: is negative",
       "change its sign"},
      {{"initial.upper_discharge=470"},
       "initial.upper_discharge: starts 470 m3/s running against",
       "change its sign"},
      {{"boundary.right.inflow=16600"}, "right.inflow: leaves the mouth faster", "units"},
      {{"boundary.right.inflow=200"}, "right.inflow: is too weak", "extend the channel"},
      {{"output.intrusion_from=right"},
       "output.intrusion_from: is the river's end",
       "remove this key"},
      {{"friction.bed_manning=n", "ensemble.grid.n=[0.02, 45]"},
       "is 45 in member 1 (n = 45)",
       "Strickler"}};
  for (const Slip& slip : slips) {
    const std::string text = warnings(slip.change);
    EXPECT_TRUE(holds(text, slip.key)) << joined(slip.change);
    EXPECT_TRUE(holds(text, slip.cure)) << joined(slip.change);
  }
}

TEST(Slips, ASurveyOfDepthsIsRecognisedThoughItHoldsSomeWater) {
  const ScratchFolder folder;
  folder.write(
      "depths.csv",
      "x,station,elevation\n0,0,-3\n0,50,9\n0,100,-3\n12000,0,-3\n12000,50,5\n12000,100,-2\n");
  const Case inverted = load_in(folder, {"channel={sections='depths.csv', cells=50}"}, estuary);
  EXPECT_TRUE(holds(joined(inverted.warnings()), "as if the file held depths"));
}

TEST(Slips, WhatIsMeantDrawsNone) {
  const std::string tide = "boundary.left.surface=1.5*cos(2*pi*t/44712)";
  const std::vector<Overrides> sound = {
      {},
      {tide},
      {tide, "initial.surface=1.5"},
      {"boundary.right.inflow=470 + 900*sin(2*pi*t/44712)"},
      {"friction={interface_drag=0}", "time.end=1 h"},
      {"friction={law='none'}", "time.end=1 h"},
      {"initial={surface='bed', interface='bed'}"},
      {"initial.surface=bed + 11"},
      {"friction={bed_manning=0.1}",
       "boundary={left={type='open', surface=0}, right={type='open', inflow=470}}"},
      {"friction={}", "initial.upper_discharge=9",
       "boundary={left={type='open', surface=0}, right={type='open', inflow=-9}}"}};
  for (const Overrides& overrides : sound) EXPECT_EQ(warnings(overrides), "") << joined(overrides);
  EXPECT_EQ(warnings({}, mirrored), "");
}

TEST(Sea, IsFoundFromTheEndsUnlessItIsGiven) {
  const auto sea = [](const Overrides& overrides, const std::string& text = basin) {
    return load(overrides, text).output().intrusion_from;
  };
  EXPECT_EQ(sea({}), ChannelEnd::left);
  EXPECT_EQ(sea({}, estuary), ChannelEnd::left);
  EXPECT_EQ(sea({}, mirrored), ChannelEnd::right);
  EXPECT_EQ(sea({"output.intrusion_from=left"}, mirrored), ChannelEnd::left);
  const std::string level = "boundary.right={type='open', surface=0, interface=-2}";
  EXPECT_EQ(sea({"boundary.right={type='open', surface=0}"}), ChannelEnd::right);
  EXPECT_EQ(sea({level, "boundary.left={type='open', inflow=0, interface=-3}"}), ChannelEnd::right);
  EXPECT_EQ(sea({level, "boundary.left={type='open', inflow=0, interface=-1}"}), ChannelEnd::left);
  EXPECT_EQ(sea({level, "boundary.left={type='open', inflow=1, lower_inflow=1}"}),
            ChannelEnd::left);
}

TEST(River, IsDescribedByItsFroudeNumberAndItsSteadyWedge) {
  // 0.47 m/s over √(0.025 · 9.81 · 10) m/s.
  for (const std::string& text : {estuary, mirrored}) {
    const std::string description = load({}, text).describe();
    EXPECT_TRUE(holds(description, "densimetric Froude number 0.3 at the mouth"));
    const std::string before = "wedge would be about ";
    EXPECT_NEAR(std::stod(description.substr(description.find(before) + before.size())), 8.702,
                0.15);
  }
  EXPECT_TRUE(holds(load({"side.pass={x=3000, share=0.5}"}, estuary).describe(),
                    "number 0.15 at the mouth"));
  EXPECT_TRUE(
      holds(load({"boundary.right.inflow=1880"}, estuary).describe(), "keeps the salt out"));
  EXPECT_TRUE(
      holds(load({"boundary.right.inflow=q", "ensemble.grid.q=[470, 1880]"}, estuary).describe(),
            "0.3 to 1.2"));
}

TEST(Words, AreReadInAnyLetterCase) {
  const scheme::Settings settings =
      load({"friction.law=PERIMETER", "numerics.flux=Central_Upwind", "boundary.left.type=Open",
            "boundary.left.interface=Critical"},
           estuary)
          .build(0)
          .member.settings;
  EXPECT_EQ(settings.friction, scheme::FrictionLaw::perimeter);
  EXPECT_EQ(settings.numerics.flux, scheme::Flux::central_upwind);
  EXPECT_EQ(settings.left.layers, scheme::LayerCondition::critical);
  const Case named = load({"parameters.Critical=-5", "boundary.left.interface=Critical"}, estuary);
  EXPECT_EQ(named.build(0).member.settings.left.layers, scheme::LayerCondition::reservoir);
}

TEST(IdleKeys, DrawAWarningUnlessAnOverrideSwitchedThemOff) {
  const std::vector<std::pair<std::string, const char*>> table = {
      {"[boundary.left]\ntype = 'open'\nsurface = 0\nradiate = false\nradiation_time = 9",
       "radiation_time"},
      {"[entrainment]\nlaw = 'none'\ncoefficient = 0.1", "coefficient"},
      {"[friction]\nlaw = 'none'\nbed_manning = 0.02", "bed_manning"},
      {"[friction]\nconveyance = 'whole'", "conveyance"},
      {"[ensemble]\nseed = 3", "seed"},
      {"[ensemble]\nsampling = 'sobol'", "sampling"}};
  for (const auto& [lines, key] : table) {
    EXPECT_TRUE(holds(warnings({}, basin + lines), std::string(key) + ": has no effect"));
  }
  EXPECT_EQ(warnings({"friction.law=none", "time.end=1 h"}), "");
  EXPECT_TRUE(holds(warnings({"channel.dz=0.1"}), "dz: has no effect"));
  EXPECT_TRUE(holds(warnings({"initial.lower_velocity=1"}), "lower_velocity: has no effect"));
  EXPECT_TRUE(holds(joined(load().notes()), "parameters.a: has no effect"));
  EXPECT_EQ(warnings({"entrainment.law=none"}, basin + "[entrainment]\ncoefficient = 0.1"), "");
}

TEST(IdleKeys, OfASeriesDrawAWarning) {
  const ScratchFolder folder;
  folder.write("counted.csv", "time (s),level (m)\n0,0\n60,0.1\n");
  folder.write("dated.csv", "time,level (m)\n2021-06-01 00:00,0\n2021-06-01 00:01,0.1\n");
  const auto with = [&](const std::string& keys) {
    const Overrides tide = {"time.start=2021-06-01T00:00:00Z",
                            "boundary.left={type='open', surface={" + keys + "}}"};
    return joined(load_in(folder, tide).warnings());
  };
  EXPECT_TRUE(holds(with("file='counted.csv', time_zone='EST'"), "`time_zone` has no effect"));
  EXPECT_TRUE(holds(with("file='counted.csv', date_order='dmy'"), "`date_order` has no effect"));
  EXPECT_TRUE(holds(with("file='dated.csv', time_zone='UTC', time_units='h'"),
                    "`time_units` has no effect"));
  EXPECT_EQ(with("file='dated.csv', time_zone='UTC'"), "");
}

TEST(Progress, IsReportedOnlyOnAHugeEnsemble) {
  const auto reports = [](int members) {
    std::vector<double> fractions;
    const Case checked(
        {.path = "basin.toml",
         .text = basin,
         .overrides = {"physics.gravity=a", "ensemble={sample.a.uniform=[9, 10], members=" +
                                                std::to_string(members) + "}"},
         .on_progress = [&](std::string_view /*subject*/, double done) {
           fractions.push_back(done);
         }});
    return fractions;
  };
  EXPECT_TRUE(reports(1000).empty());
  EXPECT_EQ(reports(125'000), (std::vector{0.4, 0.8}));
}

/// Returns how many cases there were.
int expect_no_warnings_under(const std::filesystem::path& folder) {
  int count = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (file.path().extension() != ".toml") continue;
    std::vector<std::string> found = Case({.path = file.path()}).warnings();
    if (file.path().stem() == "mississippi_2023") {
      // This one is true: where the passes leave the river, its survey ends up to 6 m under water.
      std::erase_if(found, [](const std::string& text) {
        return text.find("above the surveyed banks") != std::string::npos;
      });
    }
    EXPECT_EQ(joined(found), "");
    ++count;
  }
  return count;
}

TEST(NoFalseWarnings, OnTheExamples) {
  EXPECT_GE(expect_no_warnings_under(source_path("examples")), 9);
}

TEST(NoFalseWarnings, OnTheReferenceCases) {
  SKIP_WITHOUT_SHARED();
  EXPECT_GE(expect_no_warnings_under(shared_path("cases")), 20);
  const Case deeper({.path = shared_path("cases/flood_plain.toml"),
                     .overrides = {"parameters.flow=174.3", "parameters.depth=3.5",
                                   "parameters.start_depth=4.5"}});
  EXPECT_EQ(joined(deeper.warnings()), "");
}

/// Writes the page's titled blocks and what it appends to them, and checks each case on the way.
TEST(NoFalseWarnings, OnEachStepOfTheTutorial) {
  const ScratchFolder folder;
  std::ifstream page(source_path("docs/tutorial.md"));
  int steps = 0;
  for (std::string line; std::getline(page, line);) {
    const bool appends = line.starts_with("cat >> ");
    const std::size_t title = line.find("title=\"");
    if (!appends && !(line.starts_with("```") && title != std::string::npos)) continue;
    const std::size_t start = appends ? 7 : title + 7;
    const std::filesystem::path path =
        folder.path() / line.substr(start, line.find_first_of("\" ", start) - start);
    std::ofstream file(path, appends ? std::ios::app : std::ios::trunc);
    while (std::getline(page, line) && line != (appends ? "END" : "```")) file << line << '\n';
    file.close();
    if (path.extension() != ".toml") continue;
    EXPECT_EQ(joined(Case({.path = path}).warnings()), "") << "step " << steps;
    ++steps;
  }
  EXPECT_GE(steps, 2);
}

}  // namespace
}  // namespace halocline::testing
