#include "series/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "series/quantities.hpp"
#include "series/selection.hpp"
#include "series/statements.hpp"
#include "table/records.hpp"
#include "table/remarks.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

bool is_flag(const Heading& heading) {
  return heading.name.starts_with("kwaliteit") ||
         words::mentions(heading.name,
                         "flag flags qc qartod quality qualite qualitat qualification status");
}

std::string described(const Table& table, std::size_t column) {
  const std::string description = usgs_description(table.headings()[column], table.preamble());
  return table.label(column) + (description.empty() ? "" : " (" + description + ")");
}

constexpr int by_unit = 2;

/// Twice the affinity, which leaves room for a name with qualifiers between a name and a unit.
int rank(const Heading& heading, const Kind& kind) {
  const int fit = 2 * affinity(heading, kind);
  return fit >= 0 && is_named_with_qualifiers(heading, kind) ? std::max(fit, by_unit + 1) : fit;
}

/// As "Pred(Ft)" and "Pred(cm)" do, in NOAA's tide tables.
bool differ_only_in_unit(const Table& table, const std::vector<std::size_t>& pair,
                         const Kind& kind) {
  const Heading& first = table.headings()[pair[0]];
  const Heading& second = table.headings()[pair[1]];
  const auto first_unit = parse_unit(first.unit, kind.dimension);
  const auto second_unit = parse_unit(second.unit, kind.dimension);
  return first.name == second.name && first_unit && second_unit &&
         first_unit->symbol != second_unit->symbol;
}

/// A unit alone is weak evidence: a residual and a rainfall are lengths too.
void warn_of_rival(const Table& table, const Kind& kind, std::size_t chosen,
                   const std::vector<std::size_t>& numeric, std::vector<std::string>& warnings) {
  for (const std::size_t i : numeric) {
    const Heading heading = spelled_out(table.headings()[i], table.preamble());
    if (i == chosen || !heading.unit.empty() || affinity(heading, kind) != 0 ||
        words::mentions(heading.name, "temp temperature record index id no sigma std count")) {
      continue;
    }
    warnings.push_back(located(
        table.name(), 0,
        fmt::format("column {} is taken as the {} by its unit alone, though {} may hold it; "
                    "`column` chooses one",
                    table.label(chosen), kind.noun, table.label(i))));
    return;
  }
}

std::size_t only_fitting_column(const Table& table, const Kind& kind,
                                const std::vector<std::size_t>& taken,
                                std::vector<std::string>& warnings) {
  std::vector<std::size_t> numeric;
  for (std::size_t i = 0; i < table.columns(); ++i) {
    // An unnamed first column is the row index that pandas and R write.
    const bool is_index = i == 0 && table.has_header() && table.headings()[i].text.empty();
    if (table.has_numbers(i) && std::ranges::count(taken, i) == 0 && !is_index)
      numeric.push_back(i);
  }
  if (numeric.empty())
    refuse(table.name(), table.line(0), "no column of numbers stands beside the time");
  const std::vector<std::size_t> naming = naming_columns(table);
  const bool is_placed = std::ranges::count(table.headings(), "latitude", &Heading::name) > 0;
  const auto is_aside = [&](std::size_t i) {
    const Heading& heading = table.headings()[i];
    return is_flag(heading) || std::ranges::count(naming, i) > 0 ||
           (is_placed && words::is_among(heading.name, "latitude longitude z"));
  };
  if (numeric.size() > 1 && !std::ranges::all_of(numeric, is_aside))
    std::erase_if(numeric, is_aside);
  std::vector<std::size_t> best;
  int best_affinity = 0;
  for (const std::size_t i : numeric) {
    const int fit = rank(spelled_out(table.headings()[i], table.preamble()), kind);
    if (fit > best_affinity) best.clear();
    if (fit >= best_affinity) best.push_back(i);
    best_affinity = std::max(best_affinity, fit);
  }
  if (best.size() == 1 || (best.size() == 2 && differ_only_in_unit(table, best, kind))) {
    if (best_affinity == by_unit && !is_generic(table.headings()[best[0]])) {
      warn_of_rival(table, kind, best[0], numeric, warnings);
    }
    return best[0];
  }
  std::vector<std::string> listed;
  listed.reserve(numeric.size());
  for (const std::size_t i : numeric) listed.push_back(described(table, i));
  refuse(table.name(), 0,
         fmt::format("{} column may hold the {}; set `column` to one of {}",
                     best.empty() ? "by its heading, no" : "more than one", kind.noun,
                     words::list(listed)));
}

std::string unit_in_rows(const Table& table, std::size_t values) {
  const Column column = unit_column(table);
  std::string_view unit;
  for (std::size_t row = 0; column && row < table.rows(); ++row) {
    if (table.cell(row, values).empty() || table.cell(row, *column).empty()) continue;
    if (!unit.empty() && table.cell(row, *column) != unit &&
        words::squash(table.cell(row, *column)) != words::squash(unit)) {
      refuse(table.name(), table.line(row),
             fmt::format("the unit changes from {} to {}; keep one quantity in a file",
                         words::excerpt(unit), words::excerpt(table.cell(row, *column))));
    }
    unit = table.cell(row, *column);
  }
  return std::string(unit);
}

/// With all that the table's other columns say of this one.
Heading full_heading(const Table& table, std::size_t column, Dimension dimension) {
  Heading heading = spelled_out(table.headings()[column], table.preamble());
  if (heading.unit.empty()) heading.unit = unit_in_rows(table, column);
  const Heading parameter = heading_from_rows(table);
  const bool tells =
      is_unit(parameter.unit) || unit_of(parameter, dimension) || is_conductivity(parameter);
  if (is_generic(heading) && tells) {
    heading.name = parameter.name;
    if (heading.unit.empty()) heading.unit = parameter.unit;
  }
  return heading;
}

/// A cell that names the series may hold its unit too.
bool has_long_text(const Table& table) {
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (table.cell(0, i).size() > 2 && halocline::kind_of(table.cell(0, i)) == CellKind::text)
      return true;
  }
  return false;
}

/// For a column whose heading states no unit. Remarks are read by their wording, which may mislead,
/// so the key prevails over them.
void take_unit_from_remarks(const Table& table, const Kind& kind, const std::optional<Unit>& given,
                            ValueColumn& column) {
  const StatedUnits stated = stated_units(table, kind);
  const auto warn = [&](const std::string& remark) {
    column.warnings.push_back(located(table.name(), 0, remark));
  };
  if (given) {
    if (stated.units.size() == 1 && units_disagree(stated.units[0], *given)) {
      warn(fmt::format("the file's remarks give {}, but it is read in {}, as `units` says",
                       stated.units[0].symbol, given->symbol));
    }
    return;
  }
  if (stated.units.size() == 1) {
    column.unit = stated.units[0];
    column.unit_assumed = false;
    return;
  }
  const std::string label = table.label(column.index);
  const Heading& heading = table.headings()[column.index];
  // A heading such as flow_gpm may end in a unit that is not known here.
  const bool may_state_one = has_remarks(table) ||
                             heading.text.find_first_of("_/") != std::string::npos ||
                             words::mentions(heading.name, "in en");
  const bool is_plain = is_generic(heading) || affinity(heading, kind) == 2 || !table.has_header();
  if (!column.dated && !may_state_one && table.format().empty()) return;
  const std::string doubt =
      stated.units.size() > 1 ? fmt::format("the file speaks of both {} and {}, so column {}",
                                            stated.units[0].symbol, stated.units[1].symbol, label)
      : !stated.unknown.empty()
          ? fmt::format("the file's unit, {}, is no known unit of {}, so column {}",
                        words::excerpt(stated.unknown), kind.noun, label)
      : is_plain && !may_state_one && !has_long_text(table)
          ? fmt::format("column {} states no unit and", label)
          : fmt::format("no unit was recognised for column {}, so it", label);
  warn(fmt::format("{} is read in {}; `units` sets one", doubt, column.unit.symbol));
}

}  // namespace

Column named_column(const Table& table, std::string_view key, const std::string& wanted,
                    Dimension dimension) {
  if (wanted.empty()) return std::nullopt;
  if (const Column column = table.find(wanted)) return column;
  const std::string squashed = words::squash(wanted);
  std::vector<std::string> fitting;
  Column found;
  for (std::size_t i = 0; i < table.columns() && !squashed.empty(); ++i) {
    const Heading& heading = table.headings()[i];
    const std::string description = usgs_description(heading, table.preamble());
    const auto is_wanted = [&](std::string_view piece) { return words::squash(piece) == squashed; };
    if (usgs_code(heading) == wanted ||
        std::ranges::any_of(words::split(description, ','), is_wanted) ||
        stem_of(spelled_out(heading, table.preamble()), dimension) == squashed) {
      found = i;
      fitting.push_back(described(table, i));
    }
  }
  if (fitting.size() == 1) return found;
  if (fitting.empty() && words::all_digits(wanted) && wanted.size() < 5) {
    const std::size_t number = std::stoul(wanted);
    if (number >= 1 && number <= table.columns()) return number - 1;
  }
  refuse(
      table.name(), 0,
      fitting.empty()
          ? fmt::format(
                "`{}` = {} is not a column; the {} columns are {}{}", key, words::excerpt(wanted),
                table.columns(), table.list_headings(),
                naming_columns(table).empty() ? "" : ". Rows are chosen by `site` and `parameter`")
          : fmt::format("`{}` = {} could be any of {}; give one in full", key,
                        words::excerpt(wanted), words::list(fitting)));
}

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

Column unit_column(const Table& table) {
  const Column plain =
      first_named(table,
                  "unitofmeasure units unit unitcode unitname uom eenheidcode eenheid "
                  "einheit unite unidad unita");
  if (plain) return plain;
  // A longer heading may give the unit of anything, such as the sensor's depth.
  for (std::size_t i = 0; i < table.columns(); ++i) {
    const std::string& name = table.headings()[i].name;
    if (words::mentions(name, unit_words) && is_unit(table.cell(0, i)) &&
        words::mentions(name, "value result parameter ts parametereinheit")) {
      return i;
    }
  }
  return std::nullopt;
}

std::vector<std::size_t> flag_columns(const Table& table, std::size_t values) {
  const auto& headings = table.headings();
  const auto follows_name = [&](std::size_t flag, std::size_t column) {
    return headings[flag].name.starts_with(headings[column].name + '_');
  };
  std::vector<std::size_t> flags;
  std::vector<std::size_t> own;
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (i != values && is_flag(headings[i])) (follows_name(i, values) ? own : flags).push_back(i);
  }
  if (!own.empty()) return own;
  // Of several flags, each judges the column before it.
  if (flags.size() > 1) std::erase_if(flags, [&](std::size_t i) { return i != values + 1; });
  for (std::size_t other = 0; other < table.columns() && !flags.empty(); ++other) {
    if (follows_name(flags[0], other)) flags.clear();
  }
  return flags;
}

ValueColumn find_value_column(const Table& table, const SeriesOptions& options,
                              const std::vector<std::size_t>& taken, bool dated) {
  const Kind& kind = kind_of(options.quantity);
  const auto given = unit_from_key(table.name(), "units", options.units, kind.dimension);
  const Column named = named_column(table, "column", options.column, kind.dimension);
  std::vector<std::string> warnings;
  const std::size_t index = named ? *named : only_fitting_column(table, kind, taken, warnings);
  if (std::ranges::count(taken, index) > 0) {
    refuse(table.name(), 0,
           fmt::format("column {} holds the time; set `column` to another", table.label(index)));
  }
  const Heading heading = full_heading(table, index, kind.dimension);
  const auto stated = unit_of(heading, kind.dimension);
  if (options.quantity == Quantity::salinity && !stated && is_conductivity(heading)) {
    refuse(table.name(), 0,
           fmt::format("column {} holds conductivity, which gives salinity only with the water's "
                       "temperature; convert it, as gsw.SP_from_C does in Python, or choose "
                       "another `column`",
                       table.label(index)));
  }
  if (!stated && (given ? is_unit(heading.unit) : has_any_unit(heading) || !heading.unit.empty())) {
    refuse(table.name(), 0,
           fmt::format("column {}{} is not in a known unit of {} ({}); choose another `column`{}",
                       table.label(index),
                       heading.unit.empty() ? "" : ", in " + words::excerpt(heading.unit) + ",",
                       kind.noun, list_units(kind.dimension),
                       is_unit(heading.unit) ? "" : ", or set `units`"));
  }
  const auto unit = reconcile_units(table.name(), "units", stated, given);
  ValueColumn column{index,
                     unit.value_or(si_unit(kind.dimension)),
                     !unit,
                     dated,
                     described(table, index),
                     std::move(warnings)};
  if (!stated) take_unit_from_remarks(table, kind, given, column);
  return column;
}

}  // namespace halocline::series
