// MIKE 11 cross-sections, as the editor exports their raw data. Each has three lines of topo ID,
// branch and chainage, then keywords with their values on the next line, and ends in asterisks.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "survey/formats.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

// The bits of a point's "<#N>".
constexpr unsigned left_levee = 1;
constexpr unsigned right_levee = 4;
constexpr unsigned left_low_flow_bank = 8;
constexpr unsigned right_low_flow_bank = 16;

struct Point {
  SurveyPoint place;
  double resistance;
  unsigned markers;
};

struct Profile {
  std::string name;
  double datum = 0;
  double resistance_type = 0;  ///< 1 is Manning's n and 2 his M; the others give no n.
  bool closed = false;
  bool skewed = false;
  std::vector<Point> points;
};

class Mike11Reader {
 public:
  explicit Mike11Reader(const Text& text) : text_(text), lines_(text.content) {}

  /// False at the file's end.
  bool next(ReachName& reach, DraftSection& draft, Profile& profile) {
    // The topo ID may be blank, so the header is the three lines before the first keyword.
    std::vector<std::string_view> above;
    while (!lines_.done() && words::squash(lines_.peek()) != "coordinates" &&
           !is_profile(lines_.peek())) {
      above.push_back(words::trim(lines_.next()));
    }
    while (!above.empty() && above.back().empty()) above.pop_back();
    if (lines_.done() && above.empty()) return false;
    const auto chainage = above.size() < 2 ? std::nullopt : parse_plain_number(above.back());
    if (lines_.done() || !chainage)
      fail("expected a topo ID, a branch, a chainage and COORDINATES");
    reach = {above.size() > 2 ? std::string(above[above.size() - 3]) : "",
             std::string(above[above.size() - 2])};
    draft = {{*chainage, {}, {}, {}}, lines_.number()};
    profile = {};
    while (!lines_.done()) {
      const std::string_view line = words::trim(lines_.next());
      if (line.starts_with("***")) break;
      read_keyword(line, profile);
    }
    return true;
  }

 private:
  static bool is_profile(std::string_view line) {
    const auto fields = words::tokens(line);
    return fields.size() == 2 && fields[0] == "PROFILE" && words::all_digits(fields[1]);
  }

  [[noreturn]] void fail(std::string_view problem) const {
    refuse(text_.name, lines_.number(),
           fmt::format("{}{}", problem, lines_.done() ? "; the file looks truncated" : ""));
  }

  /// Of the next line; 0 if it has no such field.
  double number(std::size_t index) {
    const auto fields = words::tokens(lines_.next());
    const auto value = index < fields.size() ? parse_plain_number(fields[index]) : 0.0;
    if (!value) fail("expected a number");
    return *value;
  }

  void read_keyword(std::string_view line, Profile& profile) {
    const std::string keyword = words::squash(line);
    if (keyword == "datum") profile.datum = number(0);
    if (keyword == "closedsection") profile.closed = number(0) != 0;
    if (keyword == "angle") profile.skewed = number(1) != 0;
    if (keyword == "resistancenumbers") profile.resistance_type = number(1);
    if (keyword == "sectionid") profile.name = words::trim(lines_.next());
    if (!is_profile(line)) return;
    if (!profile.points.empty())
      fail("a second PROFILE in one section; a line of asterisks is missing");
    const double count = parse_number(words::tokens(line)[1]).value_or(0);
    while (static_cast<double>(profile.points.size()) < count) {
      const auto point = point_on(lines_.next());
      if (!point)
        fail(fmt::format("the profile ends after {} of its {} points", profile.points.size(),
                         count));
      profile.points.push_back(*point);
    }
    if (point_on(lines_.peek()))
      fail(fmt::format("the profile has more points than its {}", count));
    if (lines_.done() && !text_.content.ends_with('\n')) fail("nothing follows the last point");
  }

  static std::optional<Point> point_on(std::string_view line) {
    const auto fields = words::tokens(line);
    if (fields.size() < 2) return std::nullopt;
    const auto station = parse_plain_number(fields[0]);
    const auto elevation = parse_plain_number(fields[1]);
    if (!station || !elevation) return std::nullopt;
    Point point{{*station, *elevation},
                fields.size() > 2 ? parse_plain_number(fields[2]).value_or(0) : 0,
                0};
    if (const auto mark = line.find("<#"); mark != std::string_view::npos) {
      const std::string_view digits = line.substr(mark + 2, line.find('>', mark) - mark - 2);
      if (words::all_digits(digits) && digits.size() < 9)
        point.markers = std::stoul(std::string(digits));
    }
    return point;
  }

  const Text& text_;
  words::Lines lines_;
};

/// As in MIKE 11, the section is what lies between the levee marks. True if that leaves points out.
bool fill(const Profile& profile, SurveySection& section) {
  const auto& points = profile.points;
  const auto marked = [&](unsigned marker) -> std::optional<std::size_t> {
    const auto found =
        std::ranges::find_if(points, [&](const Point& p) { return (p.markers & marker) != 0; });
    return found == points.end() ? std::nullopt
                                 : std::optional<std::size_t>(found - points.begin());
  };
  std::size_t first = marked(left_levee).value_or(0);
  std::size_t end = marked(right_levee).value_or(points.size() - 1) + 1;
  if (first + 1 >= end) {
    first = 0;
    end = points.size();
  }
  section.name = profile.name;
  for (std::size_t i = first; i < end; ++i) {
    const auto& [place, resistance, markers] = points[i];
    section.points.push_back({place.station, place.elevation + profile.datum});
    const double manning = profile.resistance_type == 1                     ? resistance
                           : profile.resistance_type == 2 && resistance > 0 ? 1 / resistance
                                                                            : 0;
    // A resistance of 1 is the editor's blank.
    section.roughness.push_back({section.points.back().station, manning < 1 ? manning : 0});
  }
  const auto left = marked(left_low_flow_bank);
  const auto right = marked(right_low_flow_bank);
  if (left || right) {
    section.banks = {points[left.value_or(first)].place.station,
                     points[right.value_or(end - 1)].place.station};
  }
  return end - first < points.size();
}

}  // namespace

Draft read_mike11(const Text& text, const SurveyOptions& options) {
  Draft draft = start_draft("MIKE 11", text);
  const double metres = metres_unless_given(text, options, draft.survey);
  Reaches reaches;
  Mike11Reader reader(text);
  ReachName name;
  DraftSection section;
  std::map<std::size_t, std::string_view> ignored;  // By the section's line.
  std::size_t cropped = 0;
  for (Profile profile; reader.next(name, section, profile);) {
    if (fill(profile, section.section)) ++cropped;
    convert_lengths(section.section, metres);
    if (profile.closed || profile.skewed)
      ignored[section.line] = profile.closed ? "is closed" : "has a correction angle";
    reaches.add(name, std::move(section));
  }
  if (reaches.empty()) refuse(text.name, 0, "there is no PROFILE line, so no MIKE 11 section");
  reaches.move_chosen(text.name, options, draft);
  for (const DraftSection& each : draft.sections) {
    if (!ignored.contains(each.line)) continue;
    draft.survey.warnings.push_back(
        located(text.name, each.line,
                fmt::format("this section {}, which is ignored", ignored[each.line])));
  }
  draft.survey.notes.emplace_back("x is the file's chainage");
  if (cropped > 0) {
    draft.survey.notes.push_back(
        fmt::format("{} of the file cut to the levee marks", words::count_of(cropped, "section")));
  }
  return draft;
}

}  // namespace halocline::survey
