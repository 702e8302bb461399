// A channel from the reaches of a HEC-RAS geometry (.g01 and so on).
#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include "survey/hec_ras_geometry.hpp"
#include "table/hec_ras.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

using ras::cross_section;
using ras::Geometry;
using ras::Junction;
using ras::Node;
using ras::Reach;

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
}

Unit choose_unit(const Text& text, const SurveyOptions& options, const Text* project,
                 Survey& survey) {
  const auto given = unit_from_key(text.name, "units", options.units, Dimension::length);
  const auto stated = project != nullptr ? hec_ras::project_unit(*project) : std::nullopt;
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

void report_ignored(const Text& text, const Geometry& geometry,
                    const std::vector<std::size_t>& chosen, Survey& survey) {
  std::map<std::string, std::vector<std::string>> structures;
  std::map<std::string, std::size_t> features;
  std::size_t interpolated = 0;
  const auto tally = [&](const Node& node) {
    if (node.type != cross_section) {
      structures[structure_name(node.type)].push_back(node.order ? fmt::format("{}", *node.order)
                                                                 : words::excerpt(node.station));
    } else if (node.station.ends_with('*')) {
      ++interpolated;
    }
    for (const std::string& feature : node.features) ++features[feature];
  };
  for (const std::size_t index : chosen)
    std::ranges::for_each(geometry.reaches[index].nodes, tally);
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

/// Tools that cut a piece out of a model leave the same signs as a truncated copy.
void warn_of_cut(const Text& text, const Geometry& geometry, Survey& survey) {
  if (geometry.has_closing_settings) return;
  const auto warn = [&](std::size_t line, std::string_view sign) {
    survey.warnings.push_back(located(
        text.name, line,
        fmt::format("{}, and no closing settings follow; check that the file is whole", sign)));
  };
  if (geometry.reaches.back().nodes.back().length > 0) {
    warn(geometry.last_line, "the last section has a length to a next one");
  }
  std::set<std::string> names;
  for (const Reach& reach : geometry.reaches) names.insert(reach.name.full());
  for (const Junction& junction : geometry.junctions) {
    for (const auto* side : {&junction.upstream, &junction.downstream}) {
      const auto absent =
          std::ranges::find_if(*side, [&](auto& name) { return !names.contains(name); });
      if (absent == side->end()) continue;
      warn(junction.line,
           fmt::format("this junction's reach {} is missing", words::excerpt(*absent)));
      return;
    }
  }
}

/// Leaves the sections alone, downstream first. The section above a structure spans it, so
/// structures add no length.
void put_in_order(std::vector<Node>& nodes) {
  std::erase_if(nodes, [](const Node& node) { return node.type != cross_section; });
  std::ranges::reverse(nodes);
  if (std::ranges::all_of(nodes, [](const Node& node) { return node.order.has_value(); })) {
    std::ranges::stable_sort(nodes, {}, [](const Node& node) { return node.order.value_or(0); });
  }
}

/// If `upper` flows into `lower`, the length between their nearest sections; negative if unknown.
std::optional<double> length_between(const Geometry& geometry, const Reach& upper,
                                     const Reach& lower) {
  if (upper.nodes.empty() || lower.nodes.empty()) return std::nullopt;
  const double own = upper.nodes.front().length.value_or(-1);
  for (const auto& [line, upstream, downstream, lengths] : geometry.junctions) {
    const std::size_t above = std::ranges::find(upstream, upper.name.full()) - upstream.begin();
    const std::size_t below = std::ranges::find(downstream, lower.name.full()) - downstream.begin();
    if (above == upstream.size() || below == downstream.size()) continue;
    const std::size_t index = upstream.size() > 1 ? above : below;
    return index < lengths.size() && lengths[index] ? *lengths[index] : own;
  }
  const bool follows = geometry.junctions.empty() && upper.name.river == lower.name.river &&
                       upper.nodes.front().order > lower.nodes.back().order;
  return follows ? std::optional(own) : std::nullopt;
}

/// The sections of reaches that flow into each other, in whichever direction they are listed.
std::vector<Node> chain(const Text& text, Geometry& geometry, std::vector<std::size_t> chosen,
                        Survey& survey) {
  auto& reaches = geometry.reaches;
  if (chosen.size() > 1 && length_between(geometry, reaches[chosen[0]], reaches[chosen[1]])) {
    std::ranges::reverse(chosen);
  }
  for (std::size_t i = 1; i < chosen.size(); ++i) {
    Reach& upper = reaches[chosen[i]];
    const Reach& lower = reaches[chosen[i - 1]];
    const auto length = length_between(geometry, upper, lower);
    if (!length) {
      refuse(text.name, 0,
             fmt::format(
                 "{} does not flow into {}; list in `reach` those that follow each other, in order",
                 words::excerpt(upper.name.full()), words::excerpt(lower.name.full())));
    }
    upper.nodes.front().length = length;
  }
  for (const auto& [line, upstream, downstream, lengths] : geometry.junctions) {
    const auto is_chosen = [&](const std::string& name) {
      return std::ranges::any_of(chosen,
                                 [&](std::size_t i) { return reaches[i].name.full() == name; });
    };
    if (upstream.size() + downstream.size() > 2 && std::ranges::any_of(upstream, is_chosen) &&
        std::ranges::any_of(downstream, is_chosen)) {
      survey.notes.push_back(
          fmt::format("another reach meets the channel at the junction of line {}; give its flow "
                      "as a side flow",
                      line));
    }
  }
  std::vector<Node> nodes;
  for (const std::size_t i : chosen) std::ranges::move(reaches[i].nodes, std::back_inserter(nodes));
  return nodes;
}

}  // namespace

Draft read_hec_ras(const Text& text, const SurveyOptions& options, const Text* project) {
  Geometry geometry = ras::read_geometry(text);
  check_complete(text, geometry);
  Draft draft = start_draft("HEC-RAS", text);
  Survey& survey = draft.survey;
  warn_of_cut(text, geometry, survey);
  std::vector<ReachName> names;
  names.reserve(geometry.reaches.size());
  for (const Reach& reach : geometry.reaches) names.push_back(reach.name);
  const std::vector<std::size_t> chosen = choose_reaches(text.name, names, options, survey);
  const double metres = choose_unit(text, options, project, survey).in_si;
  report_ignored(text, geometry, chosen, survey);
  for (const std::size_t index : chosen) put_in_order(geometry.reaches[index].nodes);

  std::vector<Node> nodes = chain(text, geometry, chosen, survey);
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
    draft.sections.push_back({{distance,
                               node.station,
                               std::move(node.points),
                               {},
                               node.banks,
                               std::move(node.roughness)},
                              node.line});
    convert_lengths(draft.sections.back().section, metres);
  }
  if (!nodes.empty()) {
    survey.notes.push_back(fmt::format("x runs upstream, from 0 at river station {} to {}",
                                       words::excerpt(nodes.front().station),
                                       words::excerpt(nodes.back().station)));
  }
  return draft;
}

}  // namespace halocline::survey
