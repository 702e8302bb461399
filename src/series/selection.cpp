#include "series/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "series/columns.hpp"
#include "series/quantities.hpp"
#include "series/times.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

using Indices = std::vector<std::size_t>;
using Names = std::vector<std::string>;

constexpr std::size_t most_series = 10000;

// Squashed headings.
constexpr std::string_view usgs_sites = "siteno monitoringlocationid";
constexpr std::string_view other_sites =
    "site siteid sitename sitecode sitenumber station stationid stationname stationno stationcode "
    "stationnumber stationreference location locationid locationname gaugeid uhslcid recordid "
    "meetpuntidentificatie locatiecode codestation codesite messstelle estacion";
constexpr std::string_view parameters =
    "parametercode parametercd parmcd parameter parametername parameterid param variable "
    "variablename quantity grootheidcode grootheidomschrijving grandeurhydro measure measurement "
    "sensortype characteristicname";
constexpr std::string_view statistics = "statisticid statcd statistic";
constexpr std::string_view sensors = "timeseriesid tsid sensor sensorid sublocation";

Indices columns_named(const Table& table, std::initializer_list<std::string_view> lists) {
  Indices columns;
  for (const std::string_view list : lists) {
    for (std::size_t i = 0; i < table.columns(); ++i) {
      const Heading& heading = table.headings()[i];
      // "Pegel (cm)" and "sensor (m)" head values.
      if (heading.unit.empty() && words::is_among(words::squash(heading.name), list) &&
          (!table.has_numbers(i) || table.cell(0, i).find_first_of(".,") == std::string::npos)) {
        columns.push_back(i);
      }
    }
  }
  return columns;
}

Names cells_of(const Table& table, std::size_t row, const Indices& columns) {
  Names cells;
  for (const std::size_t column : columns) {
    if (!table.cell(row, column).empty()) cells.emplace_back(table.cell(row, column));
  }
  return cells;
}

/// "USGS-01234567" is also 1234567, as TOML and spreadsheets leave it.
bool is_called(std::string_view name, std::string_view wanted) {
  const auto bare = [](std::string_view text) {
    std::string squashed = words::squash(text);
    if (words::all_digits(squashed)) squashed.erase(0, squashed.find_first_not_of('0'));
    return squashed;
  };
  return bare(name) == bare(wanted) ||
         (name.starts_with("USGS-") && bare(name.substr(5)) == bare(wanted));
}

/// `wanted` may give several of the names, between commas.
bool answers_to(const Names& names, std::string_view wanted) {
  const auto is_one = [&](std::string_view part) {
    return std::ranges::any_of(names, [&](auto& name) { return is_called(name, part); });
  };
  return wanted.empty() || is_one(wanted) || is_called(words::list(names), wanted) ||
         std::ranges::all_of(words::split(wanted, ','), is_one);
}

/// Adds the column that holds `wanted`, whatever its heading, unless one of `known` does.
void add_column_holding(const Table& table, const std::string& wanted, Indices& known) {
  const auto holds = [&](std::size_t column) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string_view cell = table.cell(row, column);
      if ((row == 0 || cell != table.cell(row - 1, column)) && is_called(cell, wanted)) return true;
    }
    return false;
  };
  if (words::squash(wanted).empty() || std::ranges::any_of(known, holds)) return;
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (may_hold_names(table, i) && holds(i)) {
      known.push_back(i);
      return;
    }
  }
}

bool is_mean(std::string_view statistic) {
  return is_called(statistic, "3") || is_called(statistic, "mean");
}

bool is_extreme(std::string_view statistic) {
  return words::is_among(statistic, "00001 00002 1 2");
}

Heading heading_of(const Names& parameter, std::string_view unit) {
  Heading heading;
  for (std::string name : parameter) {
    if (words::all_digits(name) && name.size() < 5) name.insert(0, 5 - name.size(), '0');
    const Heading each = spelled_out(Heading::from(name));
    if (heading.text.empty() || (heading.unit.empty() && !each.unit.empty())) heading = each;
  }
  if (!unit.empty()) heading.unit = unit;
  return heading;
}

std::string list_distinct(const std::vector<Candidate>& candidates, const Indices& among,
                          Names Candidate::*names) {
  Names listed;
  std::set<Names> seen;
  for (const std::size_t i : among) {
    if (!(candidates[i].*names).empty() && seen.insert(candidates[i].*names).second) {
      listed.push_back(words::excerpt(words::list(candidates[i].*names)));
    }
  }
  return words::list(listed);
}

Indices fitting_series(std::string_view file, const std::vector<Candidate>& candidates,
                       const SeriesOptions& options) {
  Indices left(candidates.size());
  std::iota(left.begin(), left.end(), 0);
  const auto narrow = [&](std::string_view key, const std::string& wanted,
                          Names Candidate::*names) {
    const Indices before = left;
    std::erase_if(left, [&](std::size_t i) { return !answers_to(candidates[i].*names, wanted); });
    if (!left.empty()) return;
    const std::string others = list_distinct(candidates, before, names);
    refuse(file, 0,
           others.empty()
               ? fmt::format("`{0}` is set, but the file names no {0}, and no column holds {1}; "
                             "correct or remove the key",
                             key, words::excerpt(wanted))
               : fmt::format("no {0} is called {1}; set `{0}` to one of {2}", key,
                             words::excerpt(wanted), others));
  };
  narrow("site", options.site, &Candidate::site);
  narrow("parameter", options.parameter, &Candidate::parameter);
  const auto keep_best = [&](auto score) {
    int best = -1;
    for (const std::size_t i : left) best = std::max(best, score(candidates[i]));
    std::erase_if(left, [&](std::size_t i) { return score(candidates[i]) < best; });
  };
  const Kind& kind = kind_of(options.quantity);
  // A better name settles the parameter at one site, but never which site is meant.
  keep_best([&](const Candidate& each) { return std::min(affinity(each.heading, kind), 1); });
  const auto is_elsewhere = [&](std::size_t i) {
    return candidates[i].site != candidates[left[0]].site;
  };
  if (std::ranges::any_of(left, is_elsewhere)) return left;
  keep_best([&](const Candidate& each) { return affinity(each.heading, kind); });
  // Of a day's least, mean and greatest value, the mean.
  const auto is_usual = [](const Candidate& each) {
    return each.parameter.size() < 2 || !is_extreme(each.parameter[1]);
  };
  const auto has_mean = [&](std::size_t i) {
    return candidates[i].parameter.size() > 1 && is_mean(candidates[i].parameter[1]);
  };
  if (std::ranges::any_of(left, has_mean))
    keep_best([&](const Candidate& each) { return is_usual(each) ? 1 : 0; });
  return left;
}

[[noreturn]] void refuse_several(std::string_view file, const std::vector<Candidate>& candidates,
                                 const Indices& left) {
  const bool one_site = std::ranges::all_of(
      left, [&](std::size_t i) { return candidates[i].site == candidates[left[0]].site; });
  refuse(file, 0,
         one_site ? "the file holds more than one series that may fit; set `parameter` to one of " +
                        list_distinct(candidates, left, &Candidate::parameter)
                  : "the file holds a second site; set `site` to one of " +
                        list_distinct(candidates, left, &Candidate::site));
}

/// As when a gauge was renamed or replaced.
bool follow_each_other(const Table& table, const std::vector<Indices>& groups,
                       const SeriesOptions& options) {
  const std::vector<double> times = read_times(table, options).seconds;
  std::vector<std::pair<double, double>> spans;
  for (const Indices& rows : groups) {
    const auto [first, last] = std::ranges::minmax(rows, {}, [&](auto row) { return times[row]; });
    spans.emplace_back(times[first], times[last]);
  }
  std::ranges::sort(spans);
  return std::ranges::adjacent_find(spans, [](auto a, auto b) { return b.first <= a.second; }) ==
         spans.end();
}

}  // namespace

std::string Candidate::label() const {
  Names parts;
  if (!site.empty()) parts.push_back("site " + words::excerpt(words::list(site)));
  if (!parameter.empty()) parts.push_back("parameter " + words::excerpt(words::list(parameter)));
  return words::list(parts);
}

std::size_t choose_series(std::string_view file, const std::vector<Candidate>& candidates,
                          const SeriesOptions& options) {
  if (candidates.empty()) refuse(file, 0, "the file holds no time series");
  if (candidates.size() > most_series) {
    refuse(file, 0, fmt::format("the file is past the limit of {} series", most_series));
  }
  const Indices left = fitting_series(file, candidates, options);
  if (left.size() > 1) refuse_several(file, candidates, left);
  return left[0];
}

bool is_headed_as_name(const Heading& heading) {
  return words::mentions(heading.name,
                         "id name number no code gauge gage station site river sensor");
}

bool may_hold_names(const Table& table, std::size_t column) {
  return !table.has_numbers(column) || is_headed_as_name(table.headings()[column]);
}

std::vector<std::size_t> naming_columns(const Table& table) {
  return columns_named(table, {usgs_sites, other_sites, parameters, statistics, sensors});
}

Heading heading_from_rows(const Table& table) {
  return heading_of(cells_of(table, 0, columns_named(table, {parameters})), {});
}

bool rows_are_means(const Table& table) {
  return std::ranges::any_of(cells_of(table, 0, columns_named(table, {statistics})), is_mean);
}

Selection select_rows(const Table& table, const SeriesOptions& options) {
  if (!table.series().empty()) return {std::nullopt, table.series(), {}};
  Indices site = columns_named(table, {usgs_sites, other_sites});
  Indices parameter = columns_named(table, {parameters, statistics, sensors});
  // Whatever its heading, a column that holds the values names no series.
  std::size_t numeric = 0;
  for (std::size_t i = 0; i < table.columns(); ++i) numeric += table.has_numbers(i) ? 1 : 0;
  const auto holds_values = [&](std::size_t column) {
    return table.has_numbers(column) &&
           (numeric == 1 || table.columns() <= 2 || options.column == std::to_string(column + 1) ||
            words::squash(options.column) == words::squash(table.headings()[column].name));
  };
  std::erase_if(site, holds_values);
  std::erase_if(parameter, holds_values);
  add_column_holding(table, options.site, site);
  add_column_holding(table, options.parameter, parameter);
  const Indices described = columns_named(table, {parameters});
  const auto unit = unit_column(table);

  std::vector<Candidate> candidates;
  std::vector<Indices> groups;
  std::map<std::pair<Names, Names>, std::size_t> known;
  std::size_t current = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::pair names(cells_of(table, row, site), cells_of(table, row, parameter));
    // Names may be written on a series' first row only.
    if (row == 0 || !names.first.empty() || !names.second.empty()) {
      current = known.try_emplace(names, groups.size()).first->second;
    }
    if (current == groups.size()) {
      if (current == most_series) {
        refuse(table.name(), table.line(row),
               fmt::format("the file is past the limit of {} series", most_series));
      }
      candidates.push_back(
          {names.first, names.second,
           heading_of(cells_of(table, row, described), unit ? table.cell(row, *unit) : "")});
      groups.emplace_back();
    }
    groups[current].push_back(row);
  }
  const Indices left = fitting_series(table.name(), candidates, options);
  if (left.size() == 1) {
    return {groups.size() > 1 ? std::optional(table.with_rows(groups[left[0]])) : std::nullopt,
            candidates[left[0]].label(),
            {}};
  }
  const bool may_join = left.size() == groups.size() && columns_named(table, {usgs_sites}).empty();
  if (!may_join || !follow_each_other(table, groups, options)) {
    refuse_several(table.name(), candidates, left);
  }
  return {std::nullopt,
          {},
          {located(table.name(), table.line(groups[1][0]),
                   fmt::format("{} follows {}, and they are read as one record; `site` or "
                               "`parameter` chooses one",
                               candidates[1].label(), candidates[0].label()))}};
}

}  // namespace halocline::series
