// HEC-RAS unsteady flow (.u01 and so on): for each boundary, an interval and a list of values.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "series/formats/formats.hpp"
#include "series/selection.hpp"
#include "table/hec_ras.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

struct Hydrograph {
  Candidate names;
  std::size_t line = 0;
  bool is_stage = false;
  std::size_t count = 0;
  words::Lines values{{}};                  ///< From the first line of numbers on.
  std::map<std::string, std::string> keys;  ///< Squashed.

  std::string operator[](const std::string& key) const {
    return keys.contains(key) ? keys.at(key) : "";
  }
};

std::vector<Hydrograph> read_hydrographs(const Text& text) {
  std::vector<Hydrograph> found;
  for (words::Lines lines(text.content); !lines.done();) {
    const std::string_view line = lines.next();
    const auto equals = line.find('=');
    if (equals == std::string_view::npos) continue;
    const std::string key = words::squash(line.substr(0, equals));
    const std::string_view value = words::trim(line.substr(equals + 1));
    if (key == "numberofprofiles") {
      refuse(text.name, 0,
             "this is a HEC-RAS steady flow file, which has no times; give the profile's discharge "
             "as a number, or name an unsteady .uNN");
    }
    if (key == "boundarylocation") {
      if (found.empty() || found.back().line != 0) found.emplace_back();
      found.back() = {};
      for (const std::string_view name : words::split(value, ',')) {
        if (!name.empty()) found.back().names.site.emplace_back(name);
      }
    }
    if (found.empty()) continue;
    Hydrograph& last = found.back();
    last.keys.emplace(key, value);
    if (!words::is_among(key,
                         "flowhydrograph stagehydrograph lateralinflowhydrograph "
                         "uniformlateralinflowhydrograph")) {
      continue;
    }
    if (!words::all_digits(value) || value.size() > 8) {
      refuse(text.name, lines.number(),
             "a hydrograph needs its number of values; is the file truncated?");
    }
    last.line = lines.number();
    last.is_stage = key == "stagehydrograph";
    last.count = std::stoul(std::string(value));
    last.values = lines;
    last.names.parameter = {std::string(words::trim(line.substr(0, equals)))};
    last.names.heading = last.is_stage ? heading("stage", "m") : heading("flow", "m3/s");
  }
  if (!found.empty() && found.back().line == 0) found.pop_back();
  return found;
}

/// "1HOUR" or "15MIN", in seconds.
double interval_of(const Text& text, const Hydrograph& hydrograph) {
  const std::string interval = hydrograph["interval"];
  const auto split = std::min(interval.find_first_not_of("0123456789."), interval.size());
  const double count = parse_number(interval.substr(0, split)).value_or(0);
  const std::string word = words::squash(interval.substr(split));
  const auto unit = parse_unit(word, Dimension::time);
  if (count == 0 || (!unit && word != "week")) {
    refuse(text.name, hydrograph.line,
           fmt::format("the interval {} is not read; use one from 1SEC to 1WEEK",
                       words::excerpt(interval)));
  }
  return count * (unit ? unit->in_si : 7 * 86400);
}

/// A blank field is a value that HEC-RAS interpolates.
std::vector<std::optional<double>> values_on(std::string_view line) {
  if (const auto numbers = hec_ras::numbers_on(line);
      numbers && line.find("        ") == std::string_view::npos) {
    return {numbers->begin(), numbers->end()};
  }
  std::vector<std::optional<double>> values;
  for (std::size_t at = 0; at + hec_ras::field_width <= line.size(); at += hec_ras::field_width) {
    const std::string_view field = words::field(line, at, hec_ras::field_width);
    if (!values.emplace_back(parse_plain_number(field)) && !field.empty()) return {};
  }
  return values;
}

std::string unit_of_time(const Hydrograph& hydrograph) {
  const std::string given = hydrograph["fixedstartdatetime"];
  const auto start = words::split(given, ',');
  if (!words::is_among(words::lower(hydrograph["usefixedstarttime"]), "true -1")) return "s";
  return fmt::format("s since {} {}", start[0], start.size() > 1 ? start[1] : "");
}

}  // namespace

bool is_hec_ras_flow(const Text& text) {
  return has_line_starting(text, "flowtitle=", 10);
}

Table read_hec_ras_flow(const Text& text, const SeriesOptions& options, const Text* project) {
  const std::vector<Hydrograph> all = read_hydrographs(text);
  std::vector<Candidate> candidates;
  candidates.reserve(all.size());
  for (const Hydrograph& each : all) candidates.push_back(each.names);
  const Hydrograph& chosen = all[choose_series(text.name, candidates, options)];
  if (words::is_among(words::lower(chosen["usedss"]), "true -1")) {
    refuse(text.name, chosen.line,
           "this hydrograph is kept in a DSS file; tabulate it in HEC-DSSVue, and export it to "
           "Excel or CSV");
  }
  Origin origin{"HEC-RAS", chosen.names.label(), {}, text.notes};
  Heading column = chosen.names.heading;
  if (const auto length = project != nullptr ? hec_ras::project_unit(*project) : std::nullopt) {
    if (length->in_si != 1) column.unit = chosen.is_stage ? "ft" : "cfs";
  } else if (!options.units.empty()) {
    column.unit.clear();
  } else {
    origin.notes.push_back(located(
        text.name, 0,
        fmt::format(
            "a HEC-RAS flow file takes its units from its project, which is not beside it, so "
            "it is read in {}; put the .prj there, or set `units`",
            column.unit)));
  }
  Table table(text.name, {heading("time", unit_of_time(chosen)), column}, std::move(origin));
  const double interval = interval_of(text, chosen);
  const double factor = parse_plain_number(chosen["flowhydrographqmult"]).value_or(1);
  const double least = parse_plain_number(chosen["flowhydrographqmin"]).value_or(-HUGE_VAL);
  for (words::Lines lines = chosen.values; table.rows() < chosen.count;) {
    const auto values = values_on(lines.next());
    if (values.empty()) {
      refuse(text.name, lines.number(),
             fmt::format("the hydrograph ends after {} of its {} values; is the file truncated?",
                         table.rows(), chosen.count));
    }
    for (const auto& value : values) {
      if (value && table.rows() >= chosen.count) {
        refuse(text.name, lines.number(),
               fmt::format("the hydrograph has more values than its {}", chosen.count));
      }
      table.add_row(lines.number(),
                    {fmt::format("{}", interval * static_cast<double>(table.rows())),
                     value ? fmt::format("{}", std::max(*value * factor, least)) : ""});
    }
  }
  return table;
}

}  // namespace halocline::series
