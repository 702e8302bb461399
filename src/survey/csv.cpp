// Sections as a table: x, station, elevation; x, elevation, width; or map coordinates.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "survey/columns.hpp"
#include "survey/plan.hpp"
#include "survey/scales.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

using Rows = std::vector<std::size_t>;

/// Of each chosen reach. A new value in the column `key` starts a section.
std::vector<Rows> rows_of_reaches(const Table& table, const SurveyOptions& options, std::size_t key,
                                  Survey& survey) {
  const Column column = find_reach_column(table);
  if (!column && !options.reach.empty()) {
    refuse(table.name(), 0, "`reach` is set, but the table has no reach column; remove the key");
  }
  std::vector<ReachName> names;
  std::vector<Rows> rows;
  std::map<std::string_view, std::size_t> index;
  std::string_view name;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (column && !table.cell(row, *column).empty()) name = table.cell(row, *column);
    const auto [entry, is_new] = index.emplace(name, names.size());
    if (is_new) {
      names.push_back({{}, std::string(name)});
      rows.emplace_back();
    }
    Rows& own = rows[entry->second];
    const std::string_view section = table.cell(row, key);
    if (!section.empty() && (own.empty() || section != table.cell(own.back(), key))) {
      ++names[entry->second].sections;
    }
    own.push_back(row);
  }
  std::vector<Rows> chosen;
  for (const std::size_t i : choose_reaches(table.name(), names, options, survey))
    chosen.push_back(std::move(rows[i]));
  return chosen;
}

/// Whether x is written once for each section, as merged cells leave it.
bool x_written_once(const Table& table, const std::vector<std::size_t>& rows, std::size_t column) {
  const auto both_filled = [&](std::size_t a, std::size_t b) {
    return !table.cell(a, column).empty() && !table.cell(b, column).empty();
  };
  return std::ranges::adjacent_find(rows, both_filled) == rows.end();
}

Sections sections_by_x(const Table& table, const Columns& columns, const Rows& rows,
                       const std::array<double, 3>& scales) {
  const std::size_t x_column = columns.lengths[0];
  const bool carries_x = x_written_once(table, rows, x_column);
  Sections sections;
  std::map<double, std::size_t> section_at;
  std::map<std::size_t, std::size_t> resumed;  // Sections whose rows are apart, and where.
  std::size_t current = 0;
  for (const std::size_t row : rows) {
    const auto length = [&](std::size_t i) {
      return length_at(table, row, columns.lengths[i], scales[i]);
    };
    if (!carries_x || row == rows.front() || !table.cell(row, x_column).empty()) {
      const auto [entry, is_new] = section_at.try_emplace(length(0), sections.size());
      if (is_new) sections.push_back({{entry->first, {}, {}, {}}, table.line(row)});
      if (!is_new && entry->second != current) resumed.emplace(entry->second, table.line(row));
      current = entry->second;
    }
    SurveySection& section = sections[current].section;
    if (!columns.widths) {
      section.points.push_back({length(2), length(1)});
    } else if (section.widths.push_back({length(1), length(2)}); section.widths.back().width < 0) {
      refuse(table.name(), table.line(row),
             fmt::format("the width {} is negative", table.cell(row, columns.lengths[2])));
    }
  }
  for (const auto& [index, line] : resumed) {
    const auto& [section, first_line] = sections[index];
    if (!std::ranges::is_sorted(section.points, {}, &SurveyPoint::station) &&
        !std::ranges::is_sorted(section.points, std::greater{}, &SurveyPoint::station)) {
      refuse(table.name(), line,
             fmt::format("the section at x = {:g} m began on line {} and resumes here; list each "
                         "section's points together, in order along the ground",
                         section.x, first_line));
    }
  }
  return sections;
}

/// Each run of rows with one name, or one chainage, is a section.
std::vector<MapSection> sections_on_map(const Table& table, const MapColumns& columns,
                                        const Rows& rows, const std::array<double, 3>& scales) {
  const std::size_t key = columns.name ? *columns.name : *columns.chainage;
  std::vector<MapSection> sections;
  std::set<std::string_view> seen;
  for (const std::size_t row : rows) {
    const std::string_view name = table.cell(row, key);
    if (sections.empty() || (!name.empty() && name != sections.back().name)) {
      if (!seen.insert(name).second) {
        refuse(table.name(), table.line(row),
               fmt::format("section {} resumes here; list each section's points together",
                           words::excerpt(name)));
      }
      sections.push_back({std::string(name), table.line(row), std::nullopt, {}});
      if (columns.chainage)
        sections.back().chainage = length_at(table, row, *columns.chainage, scales[0]);
    }
    const double across = columns.degrees ? 1 : scales[2];
    sections.back().points.push_back({table.number(row, columns.east) * across,
                                      table.number(row, columns.north) * across,
                                      table.number(row, columns.elevation) * scales[1]});
  }
  const auto is_tiny = [](const MapSection& section) {
    const MapPoint& a = section.points.front();
    const MapPoint& b = section.points.back();
    return std::hypot(a.east - b.east, a.north - b.north) < 0.1 && std::abs(a.north) <= 90;
  };
  if (columns.degrees) {
    project_degrees(sections);
  } else if (std::ranges::all_of(sections, is_tiny)) {
    refuse(table.name(), 0, "the coordinates look like degrees; head them longitude and latitude");
  }
  return sections;
}

}  // namespace

Draft read_csv(const Text& text, const SurveyOptions& options) {
  const Table table(text, options.table);
  Draft draft;
  Survey& survey = draft.survey;
  survey.format = "CSV";
  survey.warnings = table.notes();
  const std::optional<MapColumns> map = find_map_columns(table);
  // Degrees have no unit of length, and a survey without chainages has none for them.
  const std::size_t across = !map ? 0 : map->degrees ? map->elevation : map->east;
  const Columns columns =
      map ? Columns{{map->chainage.value_or(across), map->elevation, across}, false}
          : find_columns(table);
  const auto scales = find_scales(table, columns, options.units, survey);
  survey.notes.push_back(
      map ? fmt::format("sections are placed by columns {} and {}, with elevation {}",
                        table.label(map->east), table.label(map->north),
                        table.label(map->elevation))
          : fmt::format("x is column {}, elevation {} and {} {}", table.label(columns.lengths[0]),
                        table.label(columns.lengths[1]), columns.widths ? "width" : "station",
                        table.label(columns.lengths[2])));

  const std::vector<Rows> reaches =
      rows_of_reaches(table, options, map && map->name ? *map->name : columns.lengths[0], survey);
  std::vector<Sections> parts;
  if (map && !map->chainage) {
    Rows all;
    for (const Rows& rows : reaches) all.insert(all.end(), rows.begin(), rows.end());
    parts.push_back(place_sections(text.name, sections_on_map(table, *map, all, scales), survey));
  } else {
    for (const Rows& rows : reaches) {
      parts.push_back(
          map ? place_sections(text.name, sections_on_map(table, *map, rows, scales), survey)
              : sections_by_x(table, columns, rows, scales));
    }
  }
  draft.sections = join_reaches(text.name, std::move(parts), survey);
  draft.open_ended = reaches.size() == 1 && reaches[0].back() + 1 == table.rows();
  return draft;
}

}  // namespace halocline::survey
