#include "series/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "table/stamps.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

using Column = std::optional<std::size_t>;

struct Kind {
  Dimension dimension;
  std::string_view noun;
  std::string_view names;  ///< Squashed headings that hold it.
};

/// In the order of Quantity.
constexpr std::array<Kind, 5> kinds = {
    {{Dimension::length, "level",
      "level waterlevel sealevel tide tidelevel tideheight stage height gageheight gaugeheight "
      "elevation surface waterelevation watersurfaceelevation wse wl ssh eta zeta interface "
      "verified preliminary predicted prediction pred observed h z niveau hauteur wasserstand"},
     {Dimension::discharge, "discharge",
      "discharge flow inflow streamflow flowrate riverflow riverdischarge runoff q debit débit "
      "abfluss caudal"},
     {Dimension::velocity, "velocity", "velocity speed current currentspeed windspeed u"},
     {Dimension::salinity, "salinity",
      "salinity sal salt psal s practicalsalinity seawatersalinity salinite salinité salinidad "
      "salinität salzgehalt saliniteit"},
     {Dimension::stress, "stress", "stress windstress tau taux tauw"}}};

/// The kinds whose units are plain at the end of a heading: "flow_pa" may be in Pennsylvania.
constexpr auto hydraulic_kinds = std::span(kinds).first<3>();

const Kind& kind_of(Quantity quantity) {
  return kinds.at(static_cast<std::size_t>(quantity));
}

/// In "02_00060" or "149188_00060_00003", the parameter code 00060.
std::string_view usgs_code(const Heading& heading) {
  const auto parts = words::tokens(heading.name, "_");
  const bool fits = parts.size() >= 2 && std::ranges::all_of(parts, words::all_digits);
  return fits && parts[1].size() == 5 ? parts[1] : std::string_view{};
}

/// What a USGS column holds, as "Discharge, cubic feet per second": from the comments above the
/// table or, where those were removed, from its parameter code.
std::string usgs_description(const Table& table, const Heading& heading) {
  const std::string_view code = usgs_code(heading);
  if (code.empty()) return {};
  constexpr std::size_t most_lines = 500;
  for (std::size_t i = 0; i < std::min(table.preamble().size(), most_lines); ++i) {
    const auto parts =
        words::tokens(std::string_view(table.preamble()[i]).substr(0, 300), "# \t\"");
    if (parts.size() < 3 || !words::all_digits(parts[0]) || parts[1] != code) continue;
    const std::string_view first = parts[words::all_digits(parts[2]) && parts.size() > 3 ? 3 : 2];
    return {first.data(), parts.back().data() + parts.back().size()};
  }
  if (words::is_among(code, "00060 00061 72137")) return "Discharge, cfs";
  if (code == "30208") return "Discharge, m3/s";
  if (words::is_among(code, "00065 62614 62615 62619 62620 63158 63160")) return "Level, ft";
  if (code == "30207") return "Level, m";
  if (words::is_among(code, "00055 72254 72255")) return "Velocity, ft/s";
  if (words::is_among(code, "00480 00096 70386 90860")) return "Salinity, ppt";
  if (words::is_among(code, "00094 00095")) return "Specific conductance, uS/cm";
  return {};
}

/// A USGS heading is spelled out, so that it reads like any other.
Heading plain_heading(const Table& table, std::size_t column) {
  const Heading& heading = table.headings()[column];
  const std::string description = usgs_description(table, heading);
  if (description.empty()) return heading;
  const std::string_view text = description;
  const auto comma = std::min(text.find(','), text.size());
  const auto unit = words::split(text.substr(0, text.rfind(" (")), ',').back();
  return {heading.text, words::slug(text.substr(0, comma)), std::string(unit)};
}

Column named_column(const Table& table, std::string_view key, const std::string& wanted,
                    Dimension dimension) {
  if (wanted.empty()) return std::nullopt;
  if (const Column column = table.find(wanted)) return column;
  const std::string squashed = words::squash(wanted);
  std::vector<std::string> fitting;
  Column found;
  for (std::size_t i = 0; i < table.columns() && !squashed.empty(); ++i) {
    if (usgs_code(table.headings()[i]) == wanted ||
        stem_of(plain_heading(table, i), dimension) == squashed) {
      found = i;
      fitting.push_back(table.label(i));
    }
  }
  if (fitting.size() == 1) return found;
  if (fitting.empty() && words::all_digits(wanted) && wanted.size() < 5) {
    const std::size_t number = std::stoul(wanted);
    if (number >= 1 && number <= table.columns()) return number - 1;
  }
  refuse(table.name(), 0,
         fitting.empty()
             ? fmt::format("`{}` = {} is not a column; the {} columns are {}", key,
                           words::excerpt(wanted), table.columns(), table.list_headings())
             : fmt::format("`{}` = {} could be any of {}; give one in full", key,
                           words::excerpt(wanted), words::list(fitting)));
}

/// The first column with the most preferred of these names, unit aside.
Column first_named(const Table& table, std::string_view names) {
  std::vector<std::string> stems;
  for (const Heading& heading : table.headings())
    stems.push_back(stem_of(heading, Dimension::time));
  for (const std::string_view name : words::tokens(names)) {
    if (const auto found = std::ranges::find(stems, name); found != stems.end()) {
      return found - stems.begin();
    }
  }
  return std::nullopt;
}

template <class Test>
Column first_holding(const Table& table, Test test) {
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (test(table.cell(0, i))) return i;
  }
  return std::nullopt;
}

std::vector<std::size_t> calendar_parts(const Table& table) {
  std::vector<std::size_t> parts;
  for (const std::string_view names : {"year yyyy yr", "month mon mo", "day dd dy", "hour hh hr",
                                       "minute min mn", "second sec ss"}) {
    const Column column = first_named(table, names);
    if (!column || !table.has_numbers(*column)) break;
    parts.push_back(*column);
  }
  if (parts.size() < 3) parts.clear();
  return parts;
}

bool is_conductivity(const Heading& heading) {
  const auto fits = [](std::string_view word) {
    return word.starts_with("conduct") || word.starts_with("leitf") ||
           words::is_among(word, "cond spcond spc ec uscm µscm μscm mscm geleidendheid");
  };
  return std::ranges::any_of(words::tokens(heading.name, "_"), fits) ||
         fits(words::squash(heading.unit)) || heading.name.ends_with("s_cm");
}

/// How strongly a heading says that it holds this kind: 2 by name, 1 by unit alone, 0 if it says
/// nothing, and -1 if it names something else.
int affinity(const Heading& heading, const Kind& wanted) {
  const bool has_unit = unit_of(heading, wanted.dimension).has_value();
  if (!has_unit && is_unit(heading.unit)) return -1;
  if (words::is_among(stem_of(heading, wanted.dimension), wanted.names)) return 2;
  if (has_unit || heading.name == "value") return 1;
  // Chosen for want of better, conductivity is then refused with its remedy.
  if (wanted.dimension == Dimension::salinity && is_conductivity(heading)) return 0;
  const bool other = std::ranges::any_of(hydraulic_kinds, [&](const Kind& kind) {
    const std::string stem = stem_of(heading, kind.dimension);
    return unit_of(heading, kind.dimension) ||
           (stem.size() > 1 && words::is_among(stem, kind.names));
  });
  return other ? -1 : 0;
}

std::size_t only_fitting_column(const Table& table, const Kind& kind,
                                const std::vector<std::size_t>& taken) {
  std::vector<std::string> numeric;
  std::vector<std::size_t> best;
  int best_affinity = 0;
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (!table.has_numbers(i) || std::ranges::count(taken, i) > 0) continue;
    // An unnamed first column is the row index that pandas and R write.
    if (i == 0 && table.has_header() && table.headings()[i].text.empty()) continue;
    if (table.headings()[i].name == "site_no") continue;
    const std::string description = usgs_description(table, table.headings()[i]);
    numeric.push_back(table.label(i) + (description.empty() ? "" : " (" + description + ")"));
    const int fit = affinity(plain_heading(table, i), kind);
    if (fit > best_affinity) best.clear();
    if (fit >= best_affinity) best.push_back(i);
    best_affinity = std::max(best_affinity, fit);
  }
  if (best.size() == 1) return best[0];
  if (numeric.empty())
    refuse(table.name(), table.line(0), "no column of numbers stands beside the time");
  refuse(table.name(), 0,
         fmt::format("{} column may hold the {}; set `column` to one of {}",
                     best.empty() ? "by its heading, no" : "more than one", kind.noun,
                     words::list(numeric)));
}

/// Some services repeat the unit in a column of its own.
std::string unit_in_rows(const Table& table, std::size_t values) {
  const Column column = first_named(table, "unitofmeasure units unit");
  std::string_view unit;
  for (std::size_t row = 0; column && row < table.rows(); ++row) {
    if (table.cell(row, values).empty() || table.cell(row, *column).empty()) continue;
    if (!unit.empty() && table.cell(row, *column) != unit) {
      refuse(table.name(), table.line(row),
             fmt::format("the unit changes from {} to {}; keep one quantity in a file",
                         words::excerpt(unit), words::excerpt(table.cell(row, *column))));
    }
    unit = table.cell(row, *column);
  }
  return std::string(unit);
}

}  // namespace

bool is_usgs(const Table& table) {
  return std::ranges::count(table.headings(), "agency_cd", &Heading::name) > 0;
}

TimeColumns find_time_columns(const Table& table, const SeriesOptions& options) {
  TimeColumns columns;
  columns.zone = first_named(table, "tzcd timezone tz");
  Column main = named_column(table, "time_column", options.time_column, Dimension::time);
  const auto is_date = [](std::string_view cell) {
    return !words::all_digits(cell) && parse_stamp(cell);
  };
  if (!main) {
    // A heading such as "day" may be a count or a weekday, so what is plainly a date comes first.
    main = first_named(table, "datetime timestamp date time");
    if (!main || !is_date(table.cell(0, *main))) {
      if (const Column dated = first_holding(table, is_date)) main = dated;
    }
    if (!main || parse_clock(table.cell(0, *main))) columns.parts = calendar_parts(table);
  }
  if (!columns.parts.empty()) main = columns.parts[0];
  if (!main) {
    main = first_named(table,
                       "t elapsed elapsedtime seconds second sec secs minutes hours hour hr days "
                       "day temps zeit tiempo epoch unixtime s");
  }
  if (!main && table.has_header()) {
    main = 0;
    const Heading& first = table.headings()[0];
    if (!unit_of(first, Dimension::time) && first.name.find("time") == std::string::npos) {
      refuse(table.name(), 0,
             fmt::format("no column is plainly the time; set `time_column` to one of {}",
                         table.list_headings()));
    }
  }
  columns.main = main.value_or(0);
  const auto stamp = parse_stamp(table.cell(0, columns.main));
  if ((stamp && !stamp->clock) || columns.parts.size() == 3) {
    columns.clock = first_holding(table, [](auto cell) { return parse_clock(cell).has_value(); });
    if (!columns.clock) columns.clock = first_named(table, "time hour hr hhmm");
    if (columns.clock == columns.main) columns.clock.reset();
    if (columns.clock && !parse_clock(table.cell(0, *columns.clock))) {
      columns.minute = first_named(table, "minute");
    }
  }
  return columns;
}

ValueColumn find_value_column(const Table& table, const SeriesOptions& options,
                              const std::vector<std::size_t>& taken) {
  const Kind& kind = kind_of(options.quantity);
  const auto given = unit_from_key(table.name(), "units", options.units, kind.dimension);
  const Column named = named_column(table, "column", options.column, kind.dimension);
  const std::size_t index = named ? *named : only_fitting_column(table, kind, taken);
  if (std::ranges::count(taken, index) > 0) {
    refuse(table.name(), 0,
           fmt::format("column {} holds the time; set `column` to another", table.label(index)));
  }
  Heading heading = plain_heading(table, index);
  if (heading.unit.empty()) heading.unit = unit_in_rows(table, index);
  const auto stated = unit_of(heading, kind.dimension);
  if (options.quantity == Quantity::salinity && !stated && is_conductivity(heading)) {
    refuse(
        table.name(), 0,
        fmt::format("column {} holds conductivity, which gives salinity only with the water's "
                    "temperature; convert it, as gsw.SP_from_C does in Python, or choose another "
                    "`column`",
                    table.label(index)));
  }
  const bool other_unit =
      is_unit(heading.unit) || std::ranges::any_of(hydraulic_kinds, [&](const Kind& other) {
        return unit_of(heading, other.dimension).has_value();
      });
  if (!stated && (given ? is_unit(heading.unit) : other_unit || !heading.unit.empty())) {
    refuse(table.name(), 0,
           fmt::format("column {}{} is not in a known unit of {} ({}); choose another `column`{}",
                       table.label(index),
                       heading.unit.empty() ? "" : ", in " + words::excerpt(heading.unit) + ",",
                       kind.noun, list_units(kind.dimension),
                       is_unit(heading.unit) ? "" : ", or set `units`"));
  }
  const auto unit = reconcile_units(table.name(), "units", stated, given);
  return {index, unit.value_or(si_unit(kind.dimension)), !unit};
}

}  // namespace halocline::series
