// HEC-RAS geometry (.g01 and so on): lines of "key=value", some followed by fixed-width numbers.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "survey/formats.hpp"
#include "table/numbers.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

constexpr std::size_t field_width = 8;
constexpr int cross_section = 1;

/// A cross-section or a structure.
struct Node {
  int type = 0;
  std::string station;  ///< The river station: a label that only orders nodes.
  std::optional<double> order;
  std::optional<double> length;  ///< Along the channel, to the next section downstream.
  std::size_t line = 0;
  std::vector<SurveyPoint> points;
  std::optional<SurveyBanks> banks;
  std::vector<SurveyRoughness> roughness;
  std::set<std::string> features;  ///< What it has that changes the flow but is not read.
  int closing_keys = 0;            ///< Of those that follow the points of every section.
};

struct Reach {
  ReachName name;
  std::vector<Node> nodes;
};

struct Geometry {
  std::vector<Reach> reaches;
  std::vector<std::pair<std::string, std::size_t>> joined;  ///< Reaches named by junctions.
  std::size_t storage_areas = 0;
  bool has_closing_settings = false;
  bool saved_by_editor = false;
  std::size_t last_line = 0;
};

ReachName reach_name(std::string_view value) {
  const auto comma = value.find(',');
  if (comma == std::string_view::npos) return {{}, std::string(words::trim(value))};
  return {std::string(words::trim(value.substr(0, comma))),
          std::string(words::trim(value.substr(comma + 1)))};
}

std::optional<std::vector<double>> numbers_in(const std::vector<std::string_view>& fields) {
  std::vector<double> numbers;
  for (const std::string_view field : fields) {
    const auto number = parse_plain_number(field);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers.empty() ? std::nullopt : std::optional(numbers);
}

/// Fields are 8 characters wide and may touch. Lines retyped with other spacing are read too.
std::optional<std::vector<double>> numbers_on(std::string_view line) {
  line = line.substr(0, line.find_last_not_of(" \t") + 1);
  std::vector<std::string_view> fields;
  for (std::size_t at = 0; at < line.size(); at += field_width) {
    fields.push_back(words::trim(line.substr(at, field_width)));
  }
  auto fixed = numbers_in(fields);
  if (fixed && line.size() % field_width == 0) return fixed;
  auto spaced = numbers_in(words::tokens(line));
  return spaced ? spaced : fixed;
}

class GeometryReader {
 public:
  explicit GeometryReader(const Text& text) : text_(text), lines_(text.content) {}

  Geometry read() && {
    while (!lines_.done()) {
      const std::string_view line = words::trim(lines_.next());
      const auto equals = line.find('=');
      if (words::lower(line.substr(0, 6)) == "begin " && line.ends_with(':')) {
        skip_description();
      } else if (equals != std::string_view::npos) {
        read_key(words::squash(line.substr(0, equals)), words::trim(line.substr(equals + 1)));
      }
    }
    geometry_.last_line = lines_.number();
    return std::move(geometry_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    refuse(text_.name, lines_.number(), problem);
  }

  void skip_description() {
    const std::size_t start = lines_.number();
    while (!lines_.done()) {
      const std::string line = words::lower(words::trim(lines_.next()));
      if (line.starts_with("end ") && line.ends_with("description:")) return;
    }
    refuse(text_.name, start, "this description never ends; the file looks truncated");
  }

  void read_key(const std::string& key, std::string_view value) {
    if (key == "riverreach") {
      geometry_.reaches.push_back({reach_name(value), {}});
      geometry_.has_closing_settings = false;
      node_ = nullptr;
    } else if (key == "typermlengthlchr") {
      start_node(value);
    } else if (key == "upriverreach" || key == "dnriverreach") {
      geometry_.joined.emplace_back(reach_name(value).full(), lines_.number());
    } else if (key == "storagearea" || key == "connection") {
      geometry_.storage_areas += key == "storagearea" ? 1 : 0;
      node_ = nullptr;
    } else if (words::is_among(key,
                               "chanstopcuts useuserspecifiedreachorder lcmanntime "
                               "gisratiocutstoinvert compositechannelslope")) {
      geometry_.has_closing_settings = true;
    } else if (node_ != nullptr && node_->type == cross_section) {
      read_section_key(key, value);
    }
  }

  void read_section_key(const std::string& key, std::string_view value) {
    static const std::map<std::string, std::string> features = {
        {"levee", "levees"},
        {"xsineff", "ineffective flow areas"},
        {"blockobstruct", "blocked obstructions"},
        {"xslid", "lids"}};
    if (key == "staelev") {
      read_points(value);
    } else if (words::is_among(key, "mann banksta expcntr")) {
      ++node_->closing_keys;
      if (key == "mann") read_roughness(value);
      if (key == "banksta") read_banks(value);
    } else if (key == "nodelasteditedtime" || key == "xshtabstartingelandincr") {
      geometry_.saved_by_editor = true;
    } else if (const auto feature = features.find(key); feature != features.end()) {
      node_->features.insert(feature->second);
    }
  }

  void read_banks(std::string_view value) {
    const auto stations = numbers_in(words::split(value, ','));
    if (stations && stations->size() == 2) node_->banks = {stations->front(), stations->back()};
  }

  /// "#Mann= count, varied, kind", then a station, n and 0 for each. The section is left without
  /// roughness unless all of it is there, and is Manning's.
  void read_roughness(std::string_view value) {
    const auto head = numbers_in(words::split(value, ','));
    if (!head || (head->size() > 2 && (*head)[2] != 0)) return;
    std::vector<double> numbers;
    while (const auto more = numbers_on(lines_.peek())) {
      numbers.insert(numbers.end(), more->begin(), more->end());
      lines_.next();
    }
    if (static_cast<double>(numbers.size()) != 3 * head->front()) return;
    node_->roughness.clear();
    for (std::size_t i = 0; i + 2 < numbers.size(); i += 3) {
      node_->roughness.push_back({numbers[i], numbers[i + 1]});
    }
  }

  void start_node(std::string_view value) {
    if (geometry_.reaches.empty()) fail("a section comes before any \"River Reach=\" line");
    const auto fields = words::split(value, ',');
    if (fields.size() < 2 || fields[0].size() > 2 || !words::all_digits(fields[0])) {
      fail("expected a type, a river station and three lengths; is the file truncated?");
    }
    Reach& reach = geometry_.reaches.back();
    geometry_.has_closing_settings = false;
    node_ = &reach.nodes.emplace_back();
    node_->type = std::stoi(std::string(fields[0]));
    node_->station = fields[1];
    node_->order = parse_number(words::trim(fields[1].substr(0, fields[1].find('*'))));
    node_->line = lines_.number();
    if (fields.size() > 3) node_->length = parse_number(fields[3]);
    if (node_->type == cross_section) ++reach.name.sections;
  }

  void read_points(std::string_view count_text) {
    if (!words::all_digits(count_text) || count_text.size() > 8) {
      fail("\"#Sta/Elev=\" needs the number of points; is the file truncated?");
    }
    if (!node_->points.empty()) fail("a second \"#Sta/Elev=\" in one section; a line is missing");
    const std::size_t count = std::stoul(std::string(count_text));
    std::vector<double> numbers;
    while (numbers.size() < 2 * count && !lines_.done()) {
      const std::string_view line = lines_.next();
      if (words::trim(line).empty()) continue;
      const auto more = numbers_on(line);
      if (!more) {
        fail(fmt::format("expected {} points for section {}, but after {} comes {}", count,
                         words::excerpt(node_->station), numbers.size() / 2,
                         words::excerpt(words::trim(line))));
      }
      numbers.insert(numbers.end(), more->begin(), more->end());
      if (lines_.done() && !text_.content.ends_with('\n') && line.size() % field_width != 0) {
        numbers.pop_back();  // Cut in the middle of its field.
      }
    }
    if (numbers.size() < 2 * count) {
      fail(fmt::format("the file ends after {} of the {} points of section {}; it is truncated",
                       numbers.size() / 2, count, words::excerpt(node_->station)));
    }
    if (numbers.size() > 2 * count || numbers_on(lines_.peek())) {
      fail(fmt::format("section {} has more points than the {} of its \"#Sta/Elev=\"",
                       words::excerpt(node_->station), count));
    }
    for (std::size_t i = 0; i < count; ++i) {
      node_->points.push_back({numbers[2 * i], numbers[2 * i + 1]});
    }
  }

  const Text& text_;
  words::Lines lines_;
  Geometry geometry_;
  Node* node_ = nullptr;
};

/// HEC-RAS closes a file with its settings, but scripts often leave them out. Without them, the
/// file must at least end where a reach can.
void check_complete(const Text& text, const Geometry& geometry) {
  const auto truncated = [&](std::string_view sign) {
    refuse(text.name, geometry.last_line, fmt::format("{}; the file looks truncated", sign));
  };
  if (geometry.reaches.empty()) {
    if (!geometry.has_closing_settings) truncated("there is no \"River Reach=\" line");
    refuse(text.name, 0, "this geometry has no river reach; two-dimensional areas are not read");
  }
  if (geometry.has_closing_settings) return;
  const auto& nodes = geometry.reaches.back().nodes;
  if (nodes.empty()) truncated("the last reach has no sections");
  const Node& last = nodes.back();
  if (last.type != cross_section) truncated("the last reach ends at a structure");
  const auto as_short = [&](const Node& node) {
    return node.type == cross_section && node.closing_keys <= last.closing_keys;
  };
  if (last.points.empty() || (nodes.size() > 1 && std::ranges::count_if(nodes, as_short) == 1)) {
    truncated(fmt::format("section {} is incomplete", words::excerpt(last.station)));
  }
  if (geometry.saved_by_editor && last.length.value_or(0) > 0) {
    truncated(fmt::format("section {} leads on to another, and the closing settings are missing",
                          words::excerpt(last.station)));
  }
  std::set<std::string> names;
  for (const Reach& reach : geometry.reaches) names.insert(reach.name.full());
  for (const auto& [name, line] : geometry.joined) {
    if (!names.contains(name)) {
      truncated(fmt::format("the reach {} of line {} is missing", words::excerpt(name), line));
    }
  }
}

Unit choose_unit(const Text& text, const SurveyOptions& options, const Text* project,
                 Survey& survey) {
  const auto given = unit_from_key(text.name, "units", options.units, Dimension::length);
  const auto stated = project != nullptr ? project_unit(*project) : std::nullopt;
  const auto unit = reconcile_units(stated ? project->name : text.name, "units", stated, given);
  if (!unit) {
    refuse(text.name, 0,
           "a HEC-RAS geometry does not state its units, and no project does; put its .prj beside "
           "it, or set `units` to \"ft\" or \"m\"");
  }
  survey.units =
      fmt::format("{} (from {})", unit->symbol,
                  given ? "`units`" : std::filesystem::path(project->name).filename().string());
  return *unit;
}

std::string structure_name(int type) {
  static const std::map<int, std::string> names = {{2, "culvert"},
                                                   {3, "bridge"},
                                                   {4, "multiple opening"},
                                                   {5, "inline structure"},
                                                   {6, "lateral structure"}};
  const auto name = names.find(type);
  return name == names.end() ? "other structure" : name->second;
}

void report_ignored(const Text& text, const Geometry& geometry, const Reach& reach,
                    Survey& survey) {
  std::map<std::string, std::vector<std::string>> structures;
  std::map<std::string, std::size_t> features;
  std::size_t interpolated = 0;
  for (const Node& node : reach.nodes) {
    if (node.type != cross_section) {
      structures[structure_name(node.type)].push_back(node.order ? fmt::format("{}", *node.order)
                                                                 : words::excerpt(node.station));
    } else if (node.station.ends_with('*')) {
      ++interpolated;
    }
    for (const std::string& feature : node.features) ++features[feature];
  }
  std::string ignored;
  const auto add = [&](const std::string& item) {
    ignored += (ignored.empty() ? "" : "; ") + item;
  };
  for (const auto& [name, stations] : structures) {
    add(fmt::format("{} (RS {})", words::count_of(stations.size(), name), words::list(stations)));
  }
  for (const auto& [name, count] : features) {
    add(fmt::format("{} at {}", name, words::count_of(count, "section")));
  }
  if (geometry.storage_areas > 0) add(words::count_of(geometry.storage_areas, "storage area"));
  if (!ignored.empty()) survey.warnings.push_back(located(text.name, 0, "ignored " + ignored));
  if (interpolated > 0) {
    survey.notes.push_back(words::count_of(interpolated, "section") + " interpolated by HEC-RAS");
  }
}

}  // namespace

std::optional<Unit> project_unit(const Text& project) {
  for (words::Lines lines(project.content); !lines.done();) {
    const std::string line = words::squash(lines.next());
    if (line == "englishunits") return parse_unit("ft", Dimension::length);
    if (line == "siunits") return si_unit(Dimension::length);
  }
  return std::nullopt;
}

Draft read_hec_ras(const Text& text, const SurveyOptions& options, const Text* project) {
  Geometry geometry = GeometryReader(text).read();
  check_complete(text, geometry);
  Draft draft;
  Survey& survey = draft.survey;
  survey.format = "HEC-RAS";
  survey.warnings = text.notes;
  if (!geometry.has_closing_settings && geometry.reaches.back().nodes.back().length > 0) {
    survey.warnings.push_back(located(text.name, geometry.last_line,
                                      "the last section has a length to a next one, and no closing "
                                      "settings follow; check that the file is whole"));
  }
  std::vector<ReachName> names;
  names.reserve(geometry.reaches.size());
  for (const Reach& reach : geometry.reaches) names.push_back(reach.name);
  Reach& reach = geometry.reaches[choose_reach(text.name, names, options.reach, survey)];
  const double metres = choose_unit(text, options, project, survey).in_si;
  report_ignored(text, geometry, reach, survey);

  // Downstream first. The section above a structure spans it, so structures add no length.
  auto& nodes = reach.nodes;
  std::erase_if(nodes, [](const Node& node) { return node.type != cross_section; });
  std::ranges::reverse(nodes);
  if (std::ranges::all_of(nodes, [](const Node& node) { return node.order.has_value(); })) {
    std::ranges::stable_sort(nodes, {}, [](const Node& node) { return node.order.value_or(0); });
  }
  double distance = 0;
  for (Node& node : nodes) {
    if (&node != &nodes.front()) {
      if (node.length.value_or(-1) < 0) {
        refuse(text.name, node.line,
               fmt::format("section {} needs a channel length to the next section downstream",
                           words::excerpt(node.station)));
      }
      distance += node.length.value_or(0);
    }
    for (SurveyPoint& point : node.points)
      point = {point.station * metres, point.elevation * metres};
    for (SurveyRoughness& entry : node.roughness) entry.station *= metres;
    if (node.banks) node.banks = {node.banks->left * metres, node.banks->right * metres};
    draft.sections.push_back({{distance * metres,
                               node.station,
                               std::move(node.points),
                               {},
                               node.banks,
                               std::move(node.roughness)},
                              node.line});
  }
  if (!nodes.empty()) {
    survey.notes.push_back(fmt::format("x runs upstream, from 0 at river station {} to {}",
                                       words::excerpt(nodes.front().station),
                                       words::excerpt(nodes.back().station)));
  }
  return draft;
}

}  // namespace halocline::survey
