// Flood Modeller (ISIS) networks: units in fields of ten characters, from upstream down. Each river
// unit gives the distance to the next, which is zero at the end of a run of them.
#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "survey/formats.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

constexpr std::size_t width = 10;
constexpr std::size_t most_replicated_points = 10'000'000;

/// Consecutive river units, in the file's unit of length.
struct Run {
  std::string first_label;
  std::string last_label;
  Sections sections;
  double length = 0;
};

struct Network {
  std::string units;
  std::vector<Run> runs;
  std::map<std::string, std::string> joined;  ///< Labels that lead to another at the same place.
  std::map<std::string, std::size_t> structures;

  /// One label for all those that junctions and structures connect.
  std::string place_of(const std::string& label) {
    std::string place = label;
    while (joined.contains(place)) place = joined[place];
    if (place != label) joined[label] = place;
    return place;
  }
};

class FloodModellerReader {
 public:
  explicit FloodModellerReader(const Text& text) : text_(text), lines_(text.content) {}

  Network read() && {
    lines_.next();
    if (words::squash(lines_.peek()).starts_with("revision")) lines_.next();
    const std::string_view general = lines_.next();
    label_width_ = parse_number(words::field(general, 50, width)) == 8 ? 8 : 12;
    network_.units = words::field(general, 60, width);
    while (!lines_.done()) {
      const std::string_view line = lines_.next();
      if (line.starts_with("INITIAL CONDITIONS") || line.starts_with("GISINFO")) break;
      read_unit(line.substr(0, line.find_first_of(" \t")));
    }
    if (open_) fail("the last section has a distance to a next one");
    return std::move(network_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    refuse(text_.name, lines_.number(),
           fmt::format("{}{}", problem, lines_.done() ? "; the file looks truncated" : ""));
  }

  double number(std::string_view line, std::size_t index, std::string_view what) const {
    const auto value = parse_plain_number(words::field(line, index * width, width));
    if (!value)
      fail(fmt::format("expected {} in columns {} to {} of {}", what, index * width + 1,
                       (index + 1) * width, words::excerpt(line)));
    return *value;
  }

  void read_unit(std::string_view keyword) {
    if (keyword == "COMMENT") {
      for (double count = parse_number(words::trim(lines_.next())).value_or(0);
           count > 0 && !lines_.done(); --count)
        lines_.next();
    } else if (keyword == "RIVER" && words::trim(lines_.peek()).starts_with("SECTION")) {
      lines_.next();
      read_river("SECTION");
    } else if (open_ && (keyword == "INTERPOLATE" || keyword == "REPLICATE")) {
      read_river(keyword);
    } else if (keyword == "RIVER" || keyword == "CONDUIT") {
      // These have a length but no open section, so a reach cannot be followed through them.
      if (open_) network_.runs.back().last_label.clear();
      open_ = false;
      ++network_.structures[keyword == "RIVER" ? "routing section" : "conduit"];
    } else if (words::is_among(keyword, "JUNCTION BRIDGE SLUICE ORIFICE OUTFALL")) {
      lines_.next();  // Its kind.
      connect(keyword);
    } else if (words::is_among(
                   keyword,
                   "WEIR RNWEIR CRUMP NOTWEIR FLAT-V GATED SPILL BERNOULLI LOSS BLOCKAGE")) {
      connect(keyword);
    }
  }

  /// A junction connects all its labels, and a structure its first two.
  void connect(std::string_view keyword) {
    const std::string_view labels = lines_.next();
    const std::size_t end = keyword == "JUNCTION" ? labels.size() : 2 * label_width_;
    const std::string place = network_.place_of(std::string(words::field(labels, 0, label_width_)));
    for (std::size_t at = label_width_; at < end; at += label_width_) {
      const std::string other =
          network_.place_of(std::string(words::field(labels, at, label_width_)));
      if (!other.empty() && !place.empty() && other != place) network_.joined[other] = place;
    }
    if (keyword != "JUNCTION") ++network_.structures[words::lower(keyword) + " unit"];
  }

  void read_river(std::string_view kind) {
    const std::string label(words::field(lines_.next(), 0, label_width_));
    if (!open_) network_.runs.push_back({label, {}, {}, 0});
    Run& run = network_.runs.back();
    DraftSection draft{{run.length, label, {}, {}}, lines_.number()};
    const std::string_view numbers = lines_.next();
    const double distance = words::field(numbers, 0, width).empty() && !lines_.done()
                                ? 0
                                : number(numbers, 0, "the distance to the next section");
    if (distance < 0) fail("the distance to the next section is negative");
    if (kind == "SECTION") read_points(draft.section);
    if (kind == "REPLICATE") replicate(run.sections.back().section, numbers, draft.section);
    if (kind != "INTERPOLATE") run.sections.push_back(std::move(draft));
    run.last_label = label;
    run.length += distance;
    open_ = distance > 0;
  }

  void replicate(const SurveySection& above, std::string_view numbers, SurveySection& section) {
    replicated_ += above.points.size();
    if (replicated_ > most_replicated_points) {
      fail(fmt::format("replicated sections are past the limit of {} points",
                       most_replicated_points));
    }
    const double drop = words::field(numbers, width, width).empty()
                            ? 0
                            : number(numbers, 1, "the drop in bed level");
    section = {section.x, section.name, above.points, {}, above.banks, above.roughness};
    for (SurveyPoint& point : section.points) point.elevation -= drop;
  }

  /// Station, elevation and n; a bank mark in columns 41 to 50, and in 71 to 80 a mark beyond which
  /// the section is switched off.
  void read_points(SurveySection& section) {
    std::optional<double> left;
    std::optional<double> right;
    bool ended = false;
    for (double count = number(lines_.next(), 0, "the number of points"); count > 0; --count) {
      const std::string_view line = lines_.next();
      const SurveyPoint point{number(line, 0, "a station"), number(line, 1, "an elevation")};
      if (lines_.done() && line.size() < 2 * width) fail("the last point is incomplete");
      const std::string bank = words::lower(words::field(line, 4 * width, width));
      const std::string limit = words::lower(words::field(line, 7 * width, width));
      if (ended) continue;
      if (limit == "left") {
        section.points.clear();
        section.roughness.clear();
      }
      ended = limit == "right";
      if (bank == "left") left = point.station;
      if (bank == "right") right = point.station;
      section.points.push_back(point);
      // A stretch with no n is dead storage, and is given that of the stretch before it.
      const double manning = parse_plain_number(words::field(line, 2 * width, width)).value_or(0);
      if (manning > 0) section.roughness.push_back({point.station, manning});
    }
    if (left || right) {
      section.banks = {left.value_or(section.points.front().station),
                       right.value_or(section.points.back().station)};
    }
  }

  const Text& text_;
  words::Lines lines_;
  Network network_;
  std::size_t label_width_ = 12;
  std::size_t replicated_ = 0;
  bool open_ = false;  ///< The last river unit leads on to another.
};

/// Runs are one reach across a structure, where no other run ends or starts.
Reaches gather_reaches(Network& network) {
  std::map<std::string, std::vector<std::size_t>> starting;
  std::map<std::string, std::size_t> ending;
  for (std::size_t i = 0; i < network.runs.size(); ++i) {
    starting[network.place_of(network.runs[i].first_label)].push_back(i);
    ++ending[network.place_of(network.runs[i].last_label)];
  }
  const auto is_through = [&](const std::string& label) {
    const std::string place = network.place_of(label);
    return starting[place].size() == 1 && ending[place] == 1;
  };
  Reaches reaches;
  std::set<std::size_t> taken;
  // The second pass is for a ring, which has no first run.
  for (const bool any : {false, true}) {
    for (std::size_t first = 0; first < network.runs.size(); ++first) {
      if (!any && is_through(network.runs[first].first_label)) continue;
      const ReachName name{{}, network.runs[first].first_label};
      double x = 0;
      for (std::size_t i = first; taken.insert(i).second;) {
        Run& run = network.runs[i];
        for (DraftSection& each : run.sections) {
          each.section.x += x;
          reaches.add(name, std::move(each));
        }
        x += run.length;
        if (is_through(run.last_label)) i = starting[network.place_of(run.last_label)][0];
      }
    }
  }
  return reaches;
}

}  // namespace

Draft read_flood_modeller(const Text& text, const SurveyOptions& options) {
  Network network = FloodModellerReader(text).read();
  if (network.runs.empty())
    refuse(text.name, 0, "this Flood Modeller network has no RIVER SECTION");
  Draft draft = start_draft("Flood Modeller", text);
  double metres = metres_unless_given(text, options, draft.survey);
  if (words::is_among(network.units, "SI US")) {
    const auto stated = parse_unit(network.units == "US" ? "ft" : "m", Dimension::length);
    const Unit unit =
        *reconcile_units(text.name, "units", stated,
                         unit_from_key(text.name, "units", options.units, Dimension::length));
    metres = unit.in_si;
    draft.survey.units = fmt::format("{} (from the file)", unit.symbol);
  }
  for (Run& run : network.runs) {
    run.length *= metres;
    for (DraftSection& each : run.sections) convert_lengths(each.section, metres);
  }
  gather_reaches(network).move_chosen(text.name, options, draft);
  std::vector<std::string> ignored;
  ignored.reserve(network.structures.size());
  for (const auto& [name, count] : network.structures)
    ignored.push_back(words::count_of(count, name));
  if (!ignored.empty())
    draft.survey.warnings.push_back(
        located(text.name, 0, "ignored the network's " + words::list(ignored)));
  draft.survey.notes.push_back("x runs downstream, from 0 at " +
                               words::excerpt(draft.sections.front().section.name));
  return draft;
}

}  // namespace halocline::survey
