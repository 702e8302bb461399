// JSON from NOAA CO-OPS, both USGS services and ERDDAP, and any other plain list of readings.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "series/formats/formats.hpp"
#include "series/quantities.hpp"
#include "series/selection.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

using Json = nlohmann::json;
using Cells = std::vector<std::string>;

constexpr std::size_t max_json_bytes = std::size_t{64} << 20U;
constexpr int max_json_depth = 64;
constexpr std::size_t max_json_values = 8'000'000;
constexpr std::size_t max_fields = 256;

/// Before parsing, since a parsed document takes many times the memory of its text.
void check_limits(const Text& text) {
  const auto refuse_past = [&](const std::string& limit) {
    refuse(text.name, 0,
           fmt::format("this JSON is past the limit of {}; download less, or CSV", limit));
  };
  if (text.content.size() > max_json_bytes)
    refuse_past(fmt::format("{} MiB", max_json_bytes >> 20U));
  int depth = 0;
  std::size_t values = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < text.content.size(); ++i) {
    const char c = text.content[i];
    if (c == '\\') ++i;
    if (c == '"') quoted = !quoted;
    if (quoted) continue;
    if (c == ']' || c == '}') --depth;
    const bool opens = c == '[' || c == '{';
    if (opens && ++depth > max_json_depth)
      refuse_past(fmt::format("{} levels of nesting", max_json_depth));
    if ((opens || c == ',') && ++values > max_json_values)
      refuse_past(fmt::format("{} values", max_json_values));
  }
}

/// Follows names between '/', taking the first item of any list on the way. Null if it leads
/// nowhere.
const Json& at(const Json& start, std::string_view path) {
  static const Json nothing;
  const Json* here = &start;
  for (const std::string_view name : words::tokens(path, "/")) {
    if (here->is_array() && !here->empty()) here = &here->front();
    const auto found = here->find(name);
    if (found == here->end()) return nothing;
    here = &*found;
  }
  return *here;
}

std::string cell_of(const Json& value) {
  if (value.is_string()) return std::string(words::trim(value.get_ref<const std::string&>()));
  return value.is_number() ? value.dump() : "";
}

bool lists_objects(const Json& value) {
  return value.is_array() && !value.empty() && value.front().is_object();
}

/// A column for each name that has a plain value in the objects at `path` of the items.
Table tabulate(const Text& text, const Json& items, std::string_view path, Origin origin,
               const std::map<std::string, Heading>& known = {}) {
  std::map<std::string, std::size_t> columns;
  std::vector<Heading> headings;
  for (const Json& item : items) {
    if (!at(item, path).is_object())
      refuse(text.name, 0, "an entry of the JSON list is unlike the others");
    for (const auto& [name, value] : at(item, path).items()) {
      if (value.is_structured() || !columns.try_emplace(name, headings.size()).second) continue;
      headings.push_back(known.contains(name) ? known.at(name) : Heading::from(name));
      if (headings.size() > max_fields) {
        refuse(text.name, 0,
               fmt::format("this JSON is past the limit of {} names in a list", max_fields));
      }
    }
  }
  if (headings.empty()) refuse(text.name, 0, "the JSON list holds no values");
  Table table(text.name, std::move(headings), std::move(origin));
  for (const Json& item : items) {
    Cells cells(table.columns());
    for (const auto& [name, value] : at(item, path).items()) {
      if (!value.is_structured()) cells[columns.at(name)] = cell_of(value);
    }
    table.add_row(0, cells);
  }
  return table;
}

/// USGS Water Services: each series lists its values once for each method, or sensor.
Table read_water_services(const Text& text, const Json& all, const SeriesOptions& options) {
  std::vector<Candidate> candidates;
  std::vector<std::pair<const Json*, const Json*>> sources;
  for (const Json& series : all) {
    const auto said = [&](std::string_view path) {
      return cell_of(at(series, path)).substr(0, 200);
    };
    const Json& methods = at(series, "values");
    const std::string code = said("variable/variableCode/value");
    const std::string statistic = said("variable/options/option/optionCode");
    for (const Json& method : methods) {
      if (!lists_objects(at(method, "value"))) continue;
      Candidate candidate{{said("sourceInfo/siteCode/value")}, {code}, spelled_out(heading(code))};
      if (!said("variable/unit/unitCode").empty())
        candidate.heading.unit = said("variable/unit/unitCode");
      if (!statistic.empty() && statistic != "00000") candidate.parameter.push_back(statistic);
      if (methods.size() > 1) {
        const std::string sensor = cell_of(at(method, "method/methodDescription"));
        candidate.parameter.push_back(sensor.empty() ? cell_of(at(method, "method/methodID"))
                                                     : sensor);
      }
      candidates.push_back(std::move(candidate));
      sources.emplace_back(&series, &method);
    }
  }
  const std::size_t chosen = choose_series(text.name, candidates, options);
  const auto [series, method] = sources[chosen];
  Origin origin{"USGS JSON",
                candidates[chosen].label(),
                {"missing: " + cell_of(at(*series, "variable/noDataValue"))},
                text.notes};
  if (std::ranges::count(candidates[chosen].parameter, "00003") > 0)
    origin.preamble.emplace_back("daily means");
  return tabulate(text, at(*method, "value"), "", std::move(origin),
                  {{"value", candidates[chosen].heading}});
}

Table read_erddap(const Text& text, const Json& source) {
  const Json& units = at(source, "columnUnits");
  std::vector<Heading> headings;
  for (const Json& name : at(source, "columnNames")) {
    const std::size_t i = headings.size();
    headings.push_back(
        heading(cell_of(name), units.is_array() && i < units.size() ? cell_of(units[i]) : ""));
  }
  if (headings.empty() || headings.size() > max_fields) {
    refuse(text.name, 0, fmt::format("an ERDDAP table must have 1 to {} columns", max_fields));
  }
  Table table(text.name, std::move(headings), {"ERDDAP JSON", {}, {}, text.notes});
  for (const Json& row : at(source, "rows")) {
    Cells cells;
    for (const Json& value : row) cells.push_back(cell_of(value));
    table.add_row(0, cells);
  }
  return table;
}

/// CO-OPS states neither unit nor zone: they are those of the request.
Table read_coops(const Text& text, const Json& readings) {
  std::map<std::string, Heading> known = {{"t", {"t", "time", {}}}};
  if (readings.front().contains("v")) {
    known["v"] = {"v", "value", {}};
    known["s"] = {"s", "sigma", {}};
  }
  return tabulate(text, readings, "", {"NOAA CO-OPS JSON", {}, {}, text.notes}, known);
}

const Json& only_list(const Text& text, const Json& root) {
  if (lists_objects(root)) return root;
  const Json* found = nullptr;
  std::size_t lists = 0;
  for (const Json& value : root) {
    if (!lists_objects(value)) continue;
    found = &value;
    ++lists;
  }
  if (lists != 1) {
    refuse(text.name, 0,
           "this JSON does not hold one list of readings, as those of NOAA CO-OPS, the USGS and "
           "ERDDAP do; check the request, or convert it to CSV");
  }
  return *found;
}

Json parse(const Text& text) {
  check_limits(text);
  try {
    return Json::parse(text.content);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    refuse(text.name, 0,
           fmt::format("this JSON is malformed or truncated ({}); download it again",
                       words::excerpt(words::trim(cause.substr(cause.find(']') + 1)))));
  }
}

}  // namespace

bool is_json(const Text& text) {
  // JSON under a comment is malformed, and is refused as such.
  const std::string_view first = first_statement(text, "/`");
  if (first.empty()) return false;
  std::string start = text.content.substr(first.data() - text.content.data(), 200);
  std::erase_if(start, [](char c) { return c == ' ' || c == '\t' || c == '\n'; });
  return start.starts_with("{\"") || start.starts_with("[{") || start.starts_with("[[") ||
         start == "[]" || start == "{}";
}

Table read_json(const Text& text, const SeriesOptions& options) {
  const Json root = parse(text);
  if (const std::string error = cell_of(at(root, "error/message")); !error.empty()) {
    refuse(text.name, 0,
           "this JSON holds no data, only the service's answer: " + words::excerpt(error));
  }
  if (const Json& all = at(root, "value/timeSeries"); all.is_array())
    return read_water_services(text, all, options);
  if (at(root, "table/columnNames").is_array()) return read_erddap(text, at(root, "table"));
  if (const Json& features = at(root, "features"); lists_objects(features)) {
    Origin origin{"GeoJSON", {}, {}, text.notes};
    const Json& links = at(root, "links");
    if (std::any_of(links.begin(), links.end(),
                    [](const Json& link) { return cell_of(at(link, "rel")) == "next"; })) {
      origin.notes.push_back(
          located(text.name, 0, "this is one page of a longer answer; ask for a higher limit"));
    }
    return tabulate(text, features, "properties", std::move(origin));
  }
  const Json& list = only_list(text, root);
  if (list.front().contains("t")) return read_coops(text, list);
  Origin origin{"JSON", {}, {}, text.notes};
  for (const char* name : {"units", "unit"}) {
    const std::string unit = root.is_object() ? cell_of(at(root, name)) : "";
    if (!unit.empty()) origin.preamble.push_back("units: " + unit);
  }
  return tabulate(text, list, "", std::move(origin));
}

}  // namespace halocline::series
