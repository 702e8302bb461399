#include "series/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "series/calendar.hpp"
#include "table/stamps.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

// English, French, German, Dutch, Spanish, Portuguese, Italian, Polish, Czech and Scandinavian.
constexpr std::string_view hour_names = "hour hh hr heure stunde uur hora ora godzina hodina timme";
constexpr std::string_view minute_names = "minute min mn mi minuut minuto minuta minut minutt mm";
constexpr std::array<std::string_view, 6> part_names = {
    "year yyyy yr annee an aaaa jahr jjjj jaar ano anno rok ar aar yy",
    "month mon mo mois monat maand mes mese miesiac miesiąc mesic měsic manad maned mm",
    "day dd dy jour jj tag tt dag dia giorno gg dzien dzień den",
    hour_names,
    minute_names,
    "second sec ss seconde sekunde segundo secondo"};

template <class Test>
Column first_holding(const Table& table, Test test) {
  for (std::size_t i = 0; i < table.columns(); ++i) {
    if (test(table.cell(0, i))) return i;
  }
  return std::nullopt;
}

/// A record may repeat its first and last instants on every row, ahead of the row's own.
std::size_t changing_date(const Table& table, std::size_t first) {
  for (std::size_t i = first; i < table.columns(); ++i) {
    const auto stamp = parse_stamp(table.cell(0, i));
    const bool has_clock = stamp && stamp->clock;
    if (i == first && !has_clock) break;
    if (has_clock && table.cell(0, i) != table.cell(table.rows() - 1, i)) return i;
  }
  return first;
}

bool holds_whole_numbers(const Table& table, std::size_t column, int least, int most) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    const double number = words::all_digits(cell) ? parse_number(cell).value_or(-1) : -1;
    if (number < least || number > most) return false;
  }
  return true;
}

bool joins_minutes(const Table& table, std::size_t column) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    if (cell.size() > 2 && words::all_digits(cell)) return true;
  }
  return false;
}

/// "mm" heads months, minutes and millimetres; as minutes it follows the hour, and is not last.
Column minutes_after(const Table& table, std::size_t hour) {
  const std::size_t next = hour + 1;
  if (next + 1 < table.columns() && words::is_among(table.headings()[next].name, minute_names) &&
      holds_whole_numbers(table, next, 0, 59)) {
    return next;
  }
  return first_named(table, "minute minuut minuto");
}

std::vector<std::size_t> named_parts(const Table& table) {
  std::vector<std::size_t> parts;
  for (const std::string_view names : part_names) {
    Column column = parts.size() == 4 ? minutes_after(table, parts[3]) : first_named(table, names);
    if (!column && parts.size() == 4) column = first_named(table, "min mn");
    // Single letters mean too much else, unless they follow the year.
    if (!column && (parts.size() == 1 || parts.size() == 2) && parts.back() + 1 < table.columns() &&
        table.headings()[parts.back() + 1].name == (parts.size() == 1 ? "m" : "d")) {
      column = parts.back() + 1;
    }
    if (!column) break;
    const bool names_month = parts.size() == 1 && month_number(table.cell(0, *column)) > 0;
    if (!names_month && !table.has_numbers(*column)) break;
    if (parts.size() == 3 && joins_minutes(table, *column)) break;
    parts.push_back(*column);
  }
  if (parts.size() < 3) parts.clear();
  return parts;
}

/// Rows such as "2021,6,1,0,1300", in which the last column at least is a value.
std::vector<std::size_t> unnamed_parts(const Table& table) {
  constexpr std::array<std::array<int, 2>, 6> ranges = {
      {{1800, 2299}, {1, 12}, {1, 31}, {0, 24}, {0, 59}, {0, 59}}};
  std::vector<std::size_t> parts;
  for (std::size_t i = 0; i < ranges.size() && i + 1 < table.columns(); ++i) {
    if (!holds_whole_numbers(table, i, ranges[i][0], ranges[i][1])) break;
    parts.push_back(i);
  }
  // Elapsed times would differ in every row.
  const auto repeats = [&](std::size_t row) {
    return table.cell(row, 0) == table.cell(row - 1, 0);
  };
  const std::size_t last = table.rows() - 1;
  if (parts.size() < 3 || last == 0 || !(repeats(1) || repeats(last))) parts.clear();
  return parts;
}

std::size_t elapsed_time_column(const Table& table) {
  if (const Column column =
          first_named(table,
                      "t elapsed elapsedtime seconds second sec secs minutes hours hour hr days "
                      "day temps zeit tiempo tijd epoch unixtime s")) {
    return *column;
  }
  const Heading& first = table.headings()[0];
  if (table.has_header() && !unit_of(first, Dimension::time) &&
      first.name.find("time") == std::string::npos) {
    refuse(
        table.name(), 0,
        fmt::format("no column is plainly the time; set `time_column` to one of {}, or to a list "
                    "of those with the year, month, day and hour",
                    table.list_headings()));
  }
  return 0;
}

void find_clock(const Table& table, TimeColumns& columns) {
  columns.clock = first_holding(table, [](auto cell) { return parse_clock(cell).has_value(); });
  if (!columns.clock) columns.clock = first_named(table, "time hhmm");
  if (!columns.clock) columns.clock = first_named(table, hour_names);
  // Daily records may have "--:--" for a time of day.
  if (columns.clock == columns.main ||
      (columns.clock && table.cell(0, *columns.clock).starts_with("--"))) {
    columns.clock.reset();
  }
  if (columns.clock && !parse_clock(table.cell(0, *columns.clock))) {
    columns.minute = minutes_after(table, *columns.clock);
  }
}

/// Under a vague heading, such as "zone", it must hold one.
Column zone_column(const Table& table) {
  if (const Column column = first_named(table, "tzcd timezone tz")) return column;
  for (std::size_t i = 0; i < table.columns(); ++i) {
    const std::string& name = table.headings()[i].name;
    const bool fits = words::mentions(name, "zone timezone tz zeitzone fuseau tijdzone tidszon") ||
                      (words::mentions(name, "utc gmt") && words::mentions(name, "offset"));
    if (fits && TimeZone::parse(table.cell(0, i))) return i;
  }
  return std::nullopt;
}

}  // namespace

TimeColumns find_time_columns(const Table& table, const SeriesOptions& options) {
  TimeColumns columns;
  columns.zone = zone_column(table);
  std::vector<std::size_t> named;
  for (const std::string& wanted : options.time_columns) {
    if (const Column column = named_column(table, "time_column", wanted, Dimension::time)) {
      named.push_back(*column);
    }
  }
  if (named.size() > part_names.size()) {
    refuse(table.name(), 0,
           "`time_column` lists at most year, month, day, hour, minute and second");
  }
  const auto is_date = [](std::string_view cell) {
    return !words::all_digits(cell) && parse_stamp(cell);
  };
  Column main;
  if (named.size() >= 3) {
    columns.parts = named;
    if (named.size() == 4 && parse_clock(table.cell(0, named[3]))) {
      columns.parts.pop_back();
      columns.clock = named[3];
    }
  } else if (!named.empty()) {
    main = named[0];
    if (named.size() == 2) columns.clock = named[1];
  } else {
    // A heading such as "day" may be a count or a weekday, so what is plainly a date comes first.
    main = first_named(table, "datetime timestamp date time");
    if (!main || !is_date(table.cell(0, *main))) {
      if (const Column dated = first_holding(table, is_date)) main = changing_date(table, *dated);
    }
    if (!main || parse_clock(table.cell(0, *main))) {
      columns.parts = table.has_header() ? named_parts(table) : unnamed_parts(table);
    } else if (const auto parts = named_parts(table);
               parts.size() == 3 && *main == parts[2] + 1 &&
               words::all_digits(table.cell(0, *main)) && table.headings()[*main].unit.empty() &&
               joins_minutes(table, *main) && holds_whole_numbers(table, *main, 0, 2400)) {
      columns.parts = parts;  // "year,month,day,time" does not count seconds.
    }
  }
  if (!columns.parts.empty()) main = columns.parts[0];
  columns.main = main ? *main : elapsed_time_column(table);
  const auto stamp = parse_stamp(table.cell(0, columns.main));
  if (named.size() < 2 && ((stamp && !stamp->clock) || columns.parts.size() == 3)) {
    find_clock(table, columns);
  }
  columns.joins_minutes = columns.clock && joins_minutes(table, *columns.clock);
  return columns;
}

}  // namespace halocline::series
