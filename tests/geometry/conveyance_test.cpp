#include "geometry/pruning.hpp"
#include "geometry/sections.hpp"
#include "geometry/subsections.hpp"
#include "geometry/tables.hpp"
#include "geometry/works.hpp"
#include "support/files.hpp"

namespace halocline::geometry {
namespace {

constexpr PerimeterRule divided = {.divided = true};
/// The tables follow the effective perimeter to under 1.5%, and so the conveyance to 1%.
constexpr double tolerance = 0.01;

Geometry prism_of(SurveySection section, const PerimeterRule& rule = divided,
                  const Adjustment& adjustment = {}) {
  SurveySection far = section;
  section.x = 0;
  far.x = 10;
  return SurveyedChannel({0, 10, 1}, survey_of({section, far}), rule).build(adjustment);
}

/// The divided-channel method by hand: the sum over lines that meet at verticals.
double by_hand(const std::vector<Points>& lines, double level,
               const std::vector<double>& smoothness = {}) {
  double sum = 0;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    double area = 0;
    double perimeter = 0;
    for (std::size_t i = 1; i < lines[k].size(); ++i) {
      const auto [low, high] = std::minmax(lines[k][i - 1].elevation, lines[k][i].elevation);
      if (level <= low) continue;
      const double wet = level >= high ? 1 : (level - low) / (high - low);
      const double run = lines[k][i].station - lines[k][i - 1].station;
      area += wet * run * (level - low - 0.5 * wet * (high - low));
      perimeter += wet * std::hypot(run, high - low);
    }
    if (area > 0)
      sum += (smoothness.empty() ? 1 : smoothness[k]) * area * std::pow(area / perimeter, 2.0 / 3);
  }
  return sum;
}

SurveySection joined(const std::vector<Points>& lines) {
  SurveySection section;
  for (const Points& line : lines) {
    section.points.insert(section.points.end(), line.begin() + (section.points.empty() ? 0 : 1),
                          line.end());
  }
  return section;
}

void expect_as_by_hand(const Geometry& geometry, const std::vector<Points>& lines,
                       const std::vector<double>& smoothness = {}) {
  expect_sound(geometry);
  EXPECT_TRUE(conveyance_rises(geometry));
  for (double level = 0.013; level < 9; level += 0.02) {
    const double expected = by_hand(lines, level, smoothness);
    ASSERT_NEAR(conveyance_at(geometry, 0, level), expected, tolerance * expected)
        << "at " << level;
  }
}

const std::vector<Points> flood_plain = {{{0, 9}, {0, 4}, {500, 4}},
                                         {{500, 4}, {500, 0}, {550, 0}, {550, 4}},
                                         {{550, 4}, {1050, 4}, {1050, 9}}};

TEST(Conveyance, ShapeAloneFindsTheBanksThatAnEngineerWould) {
  const std::vector<std::pair<const char*, std::vector<Points>>> sections = {
      {"two plains", flood_plain},
      {"one plain", {{{0, 9}, {18, 0}, {28, 0}, {32, 2}}, {{32, 2}, {132, 2}, {132, 9}}}},
      {"sloping plains",
       {{{0, 9}, {0, 6}, {300, 3}},
        {{300, 3}, {306, 0}, {336, 0}, {342, 3}},
        {{342, 3}, {942, 5}, {942, 9}}}},
      {"plains at two levels",
       {{{0, 9}, {0, 2}, {200, 2}},
        {{200, 2}, {200, 0}, {220, 0}, {220, 5}},
        {{220, 5}, {520, 5}, {520, 9}}}},
      {"terraces",
       {{{0, 9}, {0, 0}, {30, 0}, {30, 2}},
        {{30, 2}, {130, 2}, {130, 4}},
        {{130, 4}, {530, 4}, {530, 9}}}},
      {"island",
       {{{0, 9}, {0, 0}, {40, 0}, {46, 3}},
        {{46, 3}, {246, 3}},
        {{246, 3}, {250, 0}, {270, 0}, {270, 9}}}},
      {"creek in tidal flats",
       {{{0, 9}, {0, 3}, {2000, 1}},
        {{2000, 1}, {2005, 0}, {2010, 1}},
        {{2010, 1}, {3010, 3}, {3010, 9}}}},
      {"basin behind a levee",
       {{{0, 9}, {0, 0}, {50, 0}, {60, 5}}, {{60, 5}, {66, 2}, {466, 2}, {466, 9}}}}};
  for (const auto& [name, lines] : sections) {
    SCOPED_TRACE(name);
    SurveySection section = joined(lines);
    expect_as_by_hand(prism_of(section), lines);
    std::ranges::reverse(section.points);
    for (SurveyPoint& point : section.points) point.station = -point.station;
    expect_as_by_hand(prism_of(section), lines);
  }
}

TEST(Conveyance, WidthsAndFormulasAreDividedToo) {
  expect_as_by_hand(prism_of({0, "", {}, {{0, 50}, {4, 50}, {4, 1050}, {9, 1050}}}), flood_plain);
  FormulaChannel channel =
      on_flat_bed([](double, double z, double) { return 50 + 200 * std::max(z - 4, 0.0); }, 8);
  channel.divided = true;
  expect_as_by_hand(
      build(grid, channel),
      {{{-600, 10}, {0, 4}}, {{0, 4}, {0, 0}, {50, 0}, {50, 4}}, {{50, 4}, {650, 10}}});
}

TEST(Conveyance, SurveyedBanksAndRoughnessAreUsed) {
  // Too gentle a bend for the shape to divide at, and a change of n partway along a slope.
  const std::vector<Points> lines = {{{0, 9}, {12, 5}},
                                     {{12, 5}, {18, 3}},
                                     {{18, 3}, {24, 0}, {44, 0}, {50, 3}},
                                     {{50, 3}, {68, 9}}};
  SurveySection section = {0, "", {{0, 9}, {18, 3}, {24, 0}, {44, 0}, {50, 3}, {68, 9}}, {}};
  EXPECT_TRUE(same_tables(prism_of(section), prism_of(section, {})));
  section.banks = {18, 50};
  section.roughness = {{0, 0.12}, {12, 0.06}, {18, 0.03}, {50, 0.02}};
  expect_as_by_hand(prism_of(section), {{{0, 9}, {18, 3}}, lines[2], lines[3]});
  expect_as_by_hand(prism_of(section, {.divided = true, .surveyed_roughness = true}), lines,
                    {0.25, 0.5, 1, 1.5});
}

TEST(Conveyance, MainChannelIsWhereTheLowFlowRuns) {
  SurveySection section = joined(flood_plain);
  section.roughness = {{0, 0.4}, {501, 0.03}, {550, 0.02}};
  for (const SurveyBanks banks : {SurveyBanks{500, 550}, SurveyBanks{100, 200}}) {
    section.banks = banks;
    EXPECT_EQ(channel_manning(section), 0.03);
  }
}

TEST(Conveyance, FlatsInAFinelySurveyedBedAreNoBanks) {
  Points points;
  for (int i = -50; i <= 50; ++i) {
    const bool is_flat = std::abs(i) % 16 == 15;
    points.push_back({8.0 * i, 0.4 * (std::abs(i) + (is_flat ? 1 : 0)) + 0.01 * std::sin(i)});
  }
  const SurveySection section = {0, "", points, {}};
  EXPECT_NEAR(conveyance_at(prism_of(section), 0, 19) / by_hand({points}, 19), 1, tolerance);
}

TEST(Conveyance, StretchingAndWorksAreDividedAfresh) {
  std::vector<Points> wide = flood_plain;
  for (Points& line : wide) {
    for (SurveyPoint& point : line) point.station *= 3;
  }
  const Geometry stretched =
      prism_of(joined(flood_plain), divided, {{}, [](double) { return 3.0; }});
  // The survey's tolerance and that of the new section add up.
  for (double level = 0.1; level < 9; level += 0.1) {
    EXPECT_NEAR(conveyance_at(stretched, 0, level) / by_hand(wide, level), 1, 2 * tolerance);
  }

  FormulaChannel box = {.bed = [](double) { return 4.0; },
                        .width = [](auto...) { return 1050.0; },
                        .width_varies_with_z = false,
                        .divided = true};
  const Faces faces = faces_of(grid, box);
  const std::vector<Work> lane = {{Work::Kind::dredge, 0, 10, 0, 50}};
  expect_as_by_hand(with_works(std::make_shared<Geometry>(tabulate(faces)), faces, lane),
                    flood_plain);
}

TEST(Conveyance, RoughOverbanksOutlastSmallWorks) {
  SurveySection section = joined(flood_plain);
  section.roughness = {{0, 0.09}, {500, 0.03}, {550, 0.09}};
  SurveySection far = section;
  far.x = 10;
  const Faces faces = SurveyedChannel(grid, survey_of({section, far}),
                                      {.divided = true, .surveyed_roughness = true})
                          .faces();
  const std::vector<Work> skim = {{Work::Kind::fill, 0, 10, 1e-3}};
  const Geometry filled = with_works(std::make_shared<Geometry>(tabulate(faces)), faces, skim);
  for (double level = 1; level < 9; level += 0.1) {
    EXPECT_NEAR(
        conveyance_at(filled, 5, level) / by_hand(flood_plain, level, {1 / 3.0, 1, 1 / 3.0}), 1,
        2 * tolerance);
  }
}

TEST(Conveyance, RectanglesTrapezoidsAndVsKeepTheirBits) {
  for (const auto& [bottom, flare] : {std::pair(20.0, 0.0), {20.0, 7.0}, {0.0, 50.0}}) {
    FormulaChannel channel = {
        .bed = [](double x) { return 1500 + 0.13 * x; },
        .width = [=](double x, double z,
                     double bed) { return (1 + 0.1 * x) * (bottom + flare * (z - bed)); },
        .high_water = 1505};
    const Geometry whole = build(grid, channel);
    channel.divided = true;
    EXPECT_TRUE(same_tables(build(grid, channel), whole));

    const Survey survey =
        survey_of({{0, "", {{0, 4}, {flare, 0}, {flare + bottom, 0}, {3 * flare + bottom, 5}}, {}},
                   {10, "", {{0, 7}, {9, 1}, {19, 1}, {21, 3}}, {}}});
    EXPECT_TRUE(same_tables(SurveyedChannel(grid, survey, divided).build(),
                            SurveyedChannel(grid, survey).build()));
  }
}

TEST(Conveyance, RisesInEveryCellOfAFormulaChannel) {
  const std::vector<double (*)(double)> widths = {
      [](double h) { return std::sqrt(h); },
      [](double h) { return std::exp(std::min(3 * h, 9.0)); },
      [](double h) { return h < 1   ? 5.0
                            : h < 2 ? 300.0
                                    : 2000.0; },
      [](double h) { return 11 + 10 * std::sin(5 * std::min(h, 9.0)); },
      [](double h) { return 2 * std::sqrt(h * (3.01 - h)); }};
  for (const auto width : widths) {
    for (const bool walls : {true, false}) {
      const Geometry geometry = build(
          grid,
          {.bed = [](double x) { return 0.3 * std::sin(x); },
           .width = [&](double, double z, double bed) { return width(std::max(z - bed, 0.0)); },
           .walls = walls,
           .high_water = 2.7,
           .divided = true});
      expect_sound(geometry);
      EXPECT_TRUE(conveyance_rises(geometry));
    }
  }
}

TEST(Conveyance, OfRoughSurveysRisesAndIgnoresMirrorScaleAndAltitude) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 100; ++trial) {
    SCOPED_TRACE(trial);
    const Survey survey = survey_of(
        {{0, "", rough_valley(random, 10 + trial), {}}, {10, "", rough_valley(random, 20), {}}});
    const PerimeterRule rule = {.walls = trial % 4 != 0, .divided = true};
    const Geometry geometry = SurveyedChannel(grid, survey, rule).build();
    expect_sound(geometry);
    ASSERT_TRUE(conveyance_rises(geometry));

    constexpr double scale = 3.7;
    Survey moved = survey_of({survey.sections[1], survey.sections[0]});
    for (SurveySection& section : moved.sections) {
      section.x = 10 - section.x;
      for (SurveyPoint& point : section.points)
        point = {scale * point.station, 700 + scale * point.elevation};
    }
    const Geometry image = SurveyedChannel(grid, moved, rule).build();
    for (int cell = 0; cell < grid.cells; ++cell) {
      for (double level = 2.53; level < 12; level += 0.5) {
        const double expected = std::pow(scale, 8.0 / 3) * conveyance_at(geometry, cell, level);
        ASSERT_NEAR(conveyance_at(image, 9 - cell, 700 + scale * level), expected, 1e-8 * expected);
      }
    }
  }
}

// The step gives the upper layer the perimeter under the surface less that under the interface.
TEST(Conveyance, LeavesEachLayerASensiblePerimeter) {
  const Geometry geometry = prism_of(joined(flood_plain));
  const Geometry whole = prism_of(joined(flood_plain), {});
  double under = 0;
  for (double level = 0.01; level < 30; level += 0.02) {
    const double perimeter = filled_to(geometry, 0, level).perimeter;
    const double wetted = filled_to(whole, 0, level).perimeter;
    EXPECT_GT(perimeter, under);
    EXPECT_LE(perimeter, (1 + 1e-12) * wetted);
    if (level < 4) {
      EXPECT_DOUBLE_EQ(perimeter, wetted);
    }
    under = perimeter;
  }
}

std::vector<Survey> shared_surveys() {
  const std::vector<std::pair<const char*, std::vector<const char*>>> files = {
      {"gibraltar/sections.csv", {""}},
      {"mississippi/sections.csv", {""}},
      {"hecras/winooski.g01", {""}},
      {"hecras/Baxter.g02", {"Upper Reach", "Lower Reach", "Tributary"}},
      {"mascaret/Test21.geo", {"Bief_1", "Bief_2", "Bief_3"}}};
  std::vector<Survey> surveys;
  for (const auto& [file, reaches] : files) {
    for (const char* reach : reaches) {
      SurveyOptions options;
      options.reach = reach;
      surveys.push_back(read_survey(testing::shared_path("data") / file, options));
    }
  }
  return surveys;
}

TEST(Conveyance, RisesInEverySectionAndCellOfRealSurveys) {
  SKIP_WITHOUT_SHARED();
  for (const Survey& survey : shared_surveys()) {
    SCOPED_TRACE(survey.format + " " + survey.reach);
    for (const bool rough : {false, true}) {
      if (rough && survey.sections.front().roughness.empty()) continue;
      const PerimeterRule rule = {.divided = true, .surveyed_roughness = rough};
      for (const SurveySection& section : survey.sections) {
        ASSERT_TRUE(conveyance_rises(prism_of(section, rule))) << "at x = " << section.x;
      }
      const ChannelGrid along = {survey.sections.front().x, survey.sections.back().x, 200};
      const Geometry geometry = SurveyedChannel(along, survey, rule).build();
      expect_sound(geometry);
      EXPECT_TRUE(conveyance_rises(geometry));
    }
  }
}

TEST(Pruning, KeepsAFineSurveyWithinItsTolerances) {
  const auto bowl = [](double depth) {
    Points points;
    for (int i = 0; i <= 400; ++i) {
      points.push_back(
          {2.0 * i, depth * (scheme::square(i / 200.0 - 1.01) - 1) + 1e-4 * std::sin(i)});
    }
    return points;
  };
  const Survey survey = survey_of({{0, "", bowl(20), {}}, {10, "", bowl(23), {}}});
  const Geometry exact = SurveyedChannel(grid, survey).build();
  const Geometry pruned = SurveyedChannel(grid, survey, divided).build();
  expect_sound(pruned);
  EXPECT_EQ(pruned.face_bed, exact.face_bed);
  EXPECT_LT(5 * pruned.rows.size(), exact.rows.size());
  for (int cell = 0; cell < grid.cells; ++cell) {
    for (double level = -19.9; level < 3; level += 0.0173) {
      const auto ours = filled_to(pruned, cell, level);
      const auto theirs = filled_to(exact, cell, level);
      ASSERT_NEAR(ours.face_area.left / theirs.face_area.left, 1, pruned_area_tolerance);
      ASSERT_NEAR(ours.width / theirs.width, 1, pruned_width_tolerance);
      ASSERT_NEAR(ours.perimeter / theirs.perimeter, 1, pruned_perimeter_tolerance);
    }
  }
}

TEST(Pruning, LeavesSmallPolygonsExact) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 20; ++trial) {
    const Survey survey =
        survey_of({{0, "", rough_valley(random, 30), {}}, {10, "", rough_valley(random, 30), {}}});
    const Geometry exact = SurveyedChannel(grid, survey).build();
    const Geometry kept = SurveyedChannel(grid, survey, divided).build();
    for (double level = 1; level < 9; level += 0.11) {
      ASSERT_NEAR(face_area(kept, 3, level), face_area(exact, 3, level),
                  1e-12 * face_area(exact, 3, level));
    }
  }
}

}  // namespace
}  // namespace halocline::geometry
