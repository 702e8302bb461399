#include "survey/sections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "table/words.hpp"

namespace halocline::survey {
namespace {

using Points = std::vector<SurveyPoint>;

constexpr double largest_length = 1e9;
constexpr double step_length = 1e-3;

[[noreturn]] void refuse_section(const Text& text, const DraftSection& draft,
                                 std::string_view problem) {
  refuse(text.name, draft.line,
         fmt::format("the section at x = {:g} m {}", draft.section.x, problem));
}

void check_lengths(const Text& text, const DraftSection& draft, double first, double second) {
  for (const double length : {first, second}) {
    if (!(std::abs(length) <= largest_length)) {
      refuse_section(text, draft,
                     fmt::format("holds {:g} m, past the limit of {:g} m", length, largest_length));
    }
  }
}

void check_elevation(const Text& text, const DraftSection& draft, double elevation) {
  if (elevation < -12000) {
    refuse_section(text, draft,
                   fmt::format("has an elevation of {:g} m, below any sea bed; remove points that "
                               "have no value, or set `units`",
                               elevation));
  }
}

/// Grids and echo sounders leave −999 or −9999 where they have no bed, and a slip leaves a pit.
void check_pits(const Text& text, const Sections& sections, Survey& survey) {
  std::vector<std::pair<double, const DraftSection*>> elevations;
  for (const DraftSection& each : sections) {
    for (const SurveyPoint& point : each.section.points)
      elevations.emplace_back(point.elevation, &each);
  }
  std::ranges::sort(elevations);
  if (elevations.size() < 8) return;
  const auto [lowest, draft] = elevations.front();
  const auto next =
      std::ranges::find_if(elevations, [low = lowest](auto& each) { return each.first > low; });
  // Walls on a flat bed have few elevations, so a pit must also be rare.
  if (4 * (next - elevations.begin()) > std::ssize(elevations)) return;
  if (next->first - lowest <= std::max(5 * (elevations.back().first - next->first), 100.0)) return;
  if (next->first == elevations.back().first) return;
  survey.warnings.push_back(located(
      text.name, draft->line,
      fmt::format("the section at x = {:g} m goes down to {:g} m, far under all the rest, and is "
                  "used as it is; remove any point that has no value",
                  draft->section.x, lowest)));
}

/// A northing read as a station gives a section too narrow by the cosine of its bearing.
void check_stations(const Text& text, const DraftSection& draft, Survey& survey) {
  const Points& points = draft.section.points;
  if (points.empty()) return;
  const double first = points.front().station;
  if (first < 1e5 || first < 100 * (points.back().station - first)) return;
  survey.warnings.push_back(located(
      text.name, draft.line,
      fmt::format("stations such as {:.10g} m look like map coordinates; if they are, give both "
                  "columns, headed easting and northing",
                  first)));
}

void tidy_roughness(std::vector<SurveyRoughness>& roughness, double left, double right) {
  std::ranges::stable_sort(roughness, {}, &SurveyRoughness::station);
  std::vector<SurveyRoughness> kept;
  for (SurveyRoughness entry : roughness) {
    if (!kept.empty() && entry.station >= right) break;
    entry.station = kept.empty() ? left : std::max(entry.station, left);
    if (!kept.empty() && kept.back().station == entry.station) kept.pop_back();
    if (kept.empty() || kept.back().manning != entry.manning) kept.push_back(entry);
  }
  const bool usable = std::ranges::all_of(kept, [](auto& entry) { return entry.manning > 0; });
  roughness = usable ? std::move(kept) : std::vector<SurveyRoughness>{};
}

void tidy_points(const Text& text, DraftSection& draft) {
  Points& points = draft.section.points;
  if (points.size() < 2) {
    refuse_section(text, draft,
                   fmt::format("has {} and needs two or more, all with the same x, or with the "
                               "same name in a column `section`; is the file truncated?",
                               words::count_of(points.size(), "point")));
  }
  for (const SurveyPoint& point : points) {
    check_lengths(text, draft, point.station, point.elevation);
    check_elevation(text, draft, point.elevation);
  }
  const auto [left, right] = std::ranges::minmax(points, {}, &SurveyPoint::station);
  if (left.station == right.station) {
    refuse_section(text, draft, "has no width: all its stations are equal");
  }
  if (points.back().station < points.front().station) std::ranges::reverse(points);
  if (auto& banks = draft.section.banks) {
    const auto within = [low = left.station, high = right.station](double station) {
      return std::clamp(station, low, high);
    };
    banks = {within(std::min(banks->left, banks->right)),
             within(std::max(banks->left, banks->right))};
  }
  tidy_roughness(draft.section.roughness, left.station, right.station);
}

void tidy_widths(const Text& text, DraftSection& draft) {
  auto& widths = draft.section.widths;
  for (const SurveyWidth& row : widths) {
    check_lengths(text, draft, row.elevation, row.width);
    check_elevation(text, draft, row.elevation);
  }
  if (std::ranges::max(widths, {}, &SurveyWidth::width).width == 0) {
    refuse_section(text, draft, "has no width at any elevation");
  }
  // Reversing first keeps the two widths of a step in their order from the bed up.
  if (widths.back().elevation < widths.front().elevation) std::ranges::reverse(widths);
  std::ranges::stable_sort(widths, {}, &SurveyWidth::elevation);
}

/// An outline crosses itself where it turns back. Trying only the first few turns keeps the cost
/// linear.
bool crosses_itself(const Points& points) {
  const auto straddles = [&](std::size_t segment, std::size_t other) {
    const auto side = [a = points[segment - 1], b = points[segment]](SurveyPoint p) {
      return (b.station - a.station) * (p.elevation - a.elevation) -
             (b.elevation - a.elevation) * (p.station - a.station);
    };
    return side(points[other - 1]) * side(points[other]) < 0;
  };
  const auto runs_back = [&](std::size_t i) {
    return i < points.size() && points[i].station < points[i - 1].station;
  };
  int tries = 32;
  for (std::size_t i = 1; i < points.size() && tries > 0; ++i) {
    if (!runs_back(i) && !runs_back(i + 1)) continue;
    --tries;
    for (std::size_t j = 1; j < points.size(); ++j) {
      if ((j + 1 < i || j > i + 1) && straddles(i, j) && straddles(j, i)) return true;
    }
  }
  return false;
}

/// The height of the last point above the lowest, as a share of the section's whole height.
double closing_bank(const Points& points) {
  const auto [low, high] = std::ranges::minmax(points, {}, &SurveyPoint::elevation);
  const double height = high.elevation - low.elevation;
  return height > 0 ? (points.back().elevation - low.elevation) / height : 0;
}

/// A file cut between two points shows only in a last section that never reaches its far bank.
void check_ending(const Text& text, Draft& draft) {
  const auto& sections = draft.sections;
  if (sections.size() < 4 || sections.back().section.points.empty()) return;
  const Points& last = sections.back().section.points;
  double lowest_bank = 1;
  for (std::size_t i = 0; i + 1 < sections.size(); ++i) {
    if (sections[i].section.points.empty()) return;
    lowest_bank = std::min(lowest_bank, closing_bank(sections[i].section.points));
  }
  // The more sections agree on their banks, the less the last one may differ.
  const double share = sections.size() < 10 ? 0.5 : 0.9;
  if (closing_bank(last) >= share * lowest_bank ||
      last.size() >= sections[sections.size() - 2].section.points.size()) {
    return;
  }
  const std::string doubt =
      "the last section stops short of its far bank, unlike all the others; the file looks "
      "truncated";
  if (!text.content.ends_with('\n')) {
    refuse(text.name, sections.back().line, doubt + ". If it is whole, end it with a line break");
  }
  draft.survey.warnings.push_back(located(text.name, sections.back().line, doubt));
}

}  // namespace

Survey finish(const Text& text, Draft draft) {
  auto& sections = draft.sections;
  if (draft.open_ended) check_ending(text, draft);
  std::vector<std::string> tangled;
  for (DraftSection& each : sections) {
    check_lengths(text, each, each.section.x, 0);
    if (each.section.widths.empty()) {
      tidy_points(text, each);
      if (crosses_itself(each.section.points)) tangled.push_back(std::to_string(each.line));
    } else {
      tidy_widths(text, each);
    }
  }
  const auto x_of = [](const DraftSection& each) { return each.section.x; };
  if (!sections.empty() && x_of(sections.back()) < x_of(sections.front())) {
    std::ranges::reverse(sections);
  }
  std::ranges::stable_sort(sections, {}, x_of);
  if (sections.empty() || x_of(sections.front()) == x_of(sections.back())) {
    refuse(text.name, sections.empty() ? 0 : sections.front().line,
           "a channel needs sections at two or more places along it; is the file truncated?");
  }

  Survey survey = std::move(draft.survey);
  check_pits(text, sections, survey);
  check_stations(text, sections.front(), survey);
  std::vector<std::string> moved;
  for (DraftSection& each : sections) {
    if (!survey.sections.empty() && each.section.x <= survey.sections.back().x) {
      each.section.x = survey.sections.back().x + step_length;
      moved.push_back(std::to_string(each.line));
    }
    survey.sections.push_back(std::move(each.section));
  }
  const auto warn = [&](const std::vector<std::string>& lines, std::string_view remark) {
    if (lines.empty()) return;
    survey.warnings.push_back(fmt::format(
        "{}, line{} {}: {}", text.name, lines.size() == 1 ? "" : "s", words::list(lines), remark));
  };
  warn(tangled, "the section's outline crosses itself; list its points in order along the ground");
  warn(moved, "a second section at the same x is taken as a sudden change, 1 mm further on");
  return survey;
}

}  // namespace halocline::survey
