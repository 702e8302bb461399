#include "series/times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "series/calendar.hpp"
#include "series/statements.hpp"
#include "series/time_columns.hpp"
#include "series/zones.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr double longest_time = 2e11;  // Some six thousand years.

struct NamedOrder {
  DateOrder order;
  std::string_view key;
  std::string_view meaning;
};

constexpr std::array<NamedOrder, 3> orders = {{{DateOrder::dmy, "dmy", "day first"},
                                               {DateOrder::mdy, "mdy", "month first"},
                                               {DateOrder::ymd, "ymd", "year first"}}};

/// Times given as numbers: so many units since the run's start or since a date.
struct Count {
  Unit unit = si_unit(Dimension::time);
  std::optional<double> epoch;
  std::string zone;
  bool in_days_of_spreadsheet = false;
};

/// "h", "hours since 2020-01-01 00:00", "unix" or "spreadsheet".
std::optional<Count> parse_count(std::string_view text) {
  const std::string spelled = words::lower(text);
  Count count;
  if (spelled == "unix") return Count{count.unit, 0.0, "UTC"};
  if (spelled == "spreadsheet") {
    count = parse_count("days since 1899-12-30").value_or(count);
    count.in_days_of_spreadsheet = true;
    return count;
  }
  constexpr std::string_view since = " since ";
  const auto split = spelled.find(since);
  const auto unit = parse_unit(text.substr(0, split), Dimension::time);
  if (!unit) return std::nullopt;
  count.unit = *unit;
  if (split == std::string::npos) return count;
  const auto stamp = parse_stamp(words::trim(text.substr(split + since.size())));
  if (!stamp || !stamp->order) return std::nullopt;
  count.epoch = local_seconds(*stamp, DateOrder::ymd);
  if (stamp->clock) count.zone = stamp->clock->zone;
  return count.epoch ? std::optional(count) : std::nullopt;
}

class TimeReader {
 public:
  TimeReader(const Table& table, const SeriesOptions& options)
      : table_(table),
        options_(options),
        columns_(find_time_columns(table, options)),
        zones_(table, columns_, options.time_zone) {
    if (!options.date_order.empty() &&
        !words::is_among(words::lower(options.date_order), "dmy mdy ymd")) {
      refuse(table.name(), 0,
             fmt::format(R"(`date_order` = {} is unknown; use "dmy", "mdy" or "ymd")",
                         words::excerpt(options.date_order)));
    }
  }

  Times read() && {
    times_.columns = columns_.parts;
    times_.columns.push_back(columns_.main);
    for (const auto& column : {columns_.clock, columns_.minute, columns_.zone}) {
      if (column) times_.columns.push_back(*column);
    }
    if (holds_dates()) {
      zones_.to_universal(read_dates(), times_);
      if (!options_.time_units.empty()) warn("`time_units` has no effect on dates; remove it");
    } else {
      read_counts();
      if (!options_.date_order.empty()) warn("`date_order` has no effect without dates; remove it");
    }
    if (!options_.time_zone.empty() && !times_.dated) {
      warn("`time_zone` has no effect without dates; move the record with `time_shift`");
    }
    return std::move(times_);
  }

 private:
  const Heading& heading() const { return table_.headings()[columns_.main]; }
  std::string_view text(std::size_t row) const { return table_.cell(row, columns_.main); }
  bool headed_as_date() const {
    return heading().name.find("date") != std::string::npos || heading().name == "timestamp";
  }
  [[noreturn]] void fail(std::size_t row, std::string_view problem) const {
    refuse(table_.name(), table_.line(row), problem);
  }

  void warn(std::string_view remark) {
    times_.warnings.push_back(located(table_.name(), 0, remark));
  }

  bool holds_dates() const {
    if (!columns_.parts.empty()) return true;
    const auto readings = number_readings(text(0));
    if (!readings.point && !readings.comma) return !parse_clock(text(0));
    // 20240131 is a date unless the file or the case says that it is a count.
    const auto stamp = parse_stamp(text(0));
    return stamp && stamp->date[0] >= 1800 && stamp->date[0] < 2300 &&
           local_seconds(*stamp, DateOrder::ymd) && options_.time_units.empty() &&
           !unit_of(heading(), Dimension::time);
  }

  Count find_count() {
    auto stated = parse_count(heading().unit);
    if (!stated && heading().name.size() > 1) stated = parse_count(heading().text);
    if (const auto unit = unit_of(heading(), Dimension::time); unit && !stated) {
      stated = Count{*unit, {}, {}};
    }
    const auto remarked = stated ? std::nullopt : parse_count(stated_time_unit(table_));
    if (!options_.time_units.empty()) {
      const auto given = parse_count(options_.time_units);
      if (!given) {
        refuse(table_.name(), 0,
               fmt::format("`time_units` = {} is unknown; use one of {}, \"hours since "
                           "2020-01-01\", \"unix\" or \"spreadsheet\"",
                           words::excerpt(options_.time_units), list_units(Dimension::time)));
      }
      if (stated) reconcile_units(table_.name(), "time_units", stated->unit, given->unit);
      if (remarked && remarked->unit.symbol != given->unit.symbol) {
        warn(
            fmt::format("the file's remarks give times in {}, but they are read in {}, as "
                        "`time_units` says",
                        remarked->unit.symbol, given->unit.symbol));
      }
      return stated && !given->epoch ? *stated : *given;
    }
    if (remarked) return *remarked;
    if (!stated && !parse_clock(text(0)) && (headed_as_date() || !heading().unit.empty())) {
      fail(0, fmt::format("{} in column {} is a number of no known unit; set `time_units` to "
                          "\"spreadsheet\" for serial dates, \"unix\", or one of {}",
                          words::excerpt(text(0)), table_.label(columns_.main),
                          list_units(Dimension::time)));
    }
    return stated.value_or(Count{});
  }

  void read_counts() {
    const Count count = find_count();
    const bool clocks = parse_clock(text(0)).has_value();
    std::vector<LocalTime> counted;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const auto clock = clocks ? parse_clock(text(row)) : std::nullopt;
      if (clocks && (!clock || (row > 0 && clock->seconds < counted.back().seconds))) {
        fail(row, fmt::format("{} does not follow the time of day above it; add a column of dates",
                              words::excerpt(text(row))));
      }
      double seconds =
          clock ? clock->seconds : table_.number(row, columns_.main) * count.unit.in_si;
      // A spreadsheet's fractions of a day only come close to the second that was typed.
      if (count.in_days_of_spreadsheet) seconds = std::round(seconds);
      if (!(std::abs(seconds) < longest_time)) {
        fail(row, fmt::format("the time {} is past the limit of {:g} s; check `time_units`",
                              words::excerpt(text(row)), longest_time));
      }
      counted.push_back({seconds + count.epoch.value_or(0), count.zone});
    }
    if (count.epoch) {
      zones_.to_universal(counted, times_);
      return;
    }
    for (const LocalTime& time : counted) times_.seconds.push_back(time.seconds);
    times_.reading =
        clocks ? "times of day from the start" : fmt::format("times in {}", count.unit.symbol);
  }

  Stamp stamp_from_parts(std::size_t row) const {
    Stamp stamp{{}, DateOrder::ymd, false, Clock{}};
    constexpr std::array<double, 6> most = {9999, 12, 31, 24, 59, 60};
    for (std::size_t i = 0; i < columns_.parts.size(); ++i) {
      const int named_month = i == 1 ? month_number(table_.cell(row, columns_.parts[i])) : 0;
      const double part = named_month > 0 ? named_month : table_.number(row, columns_.parts[i]);
      if (part < 0 || part > most[i] || (i < 3 && part != std::floor(part))) {
        fail(row, fmt::format("{:g} is out of range in column {}", part,
                              table_.label(columns_.parts[i])));
      }
      if (i < 3) {
        stamp.date[i] = static_cast<int>(part);
      } else {
        stamp.clock->seconds += part * std::pow(60.0, static_cast<double>(5 - i));
      }
    }
    stamp.short_year = stamp.date[0] < 100;
    return stamp;
  }

  /// Besides "13:05", a column of its own may hold "1305", or a count of hours.
  Clock clock_at(std::size_t row, std::size_t column) const {
    const std::string cell(table_.cell(row, column));
    auto clock = parse_clock(table_.cell(row, column));
    if (!clock && words::all_digits(cell)) {
      const bool hours = !words::is_among(table_.headings()[column].name, "time hhmm");
      if (columns_.joins_minutes && cell.size() <= 4) {
        clock = parse_clock(fmt::format("{:0>4}", cell).insert(2, ":"));
      } else if (cell.size() <= 2 && hours) {
        const std::string_view minute = columns_.minute ? table_.cell(row, *columns_.minute) : "0";
        clock = parse_clock(fmt::format("{}:{:0>2}", cell, minute));
        if (!clock)
          fail(row, words::excerpt(cell + ':' + std::string(minute)) + " is not a time of day");
      }
    }
    if (!clock) fail(row, words::excerpt(cell) + " is not a time of day such as 13:05");
    return *clock;
  }

  std::vector<LocalTime> read_dates() {
    std::vector<Stamp> stamps;
    stamps.reserve(table_.rows());
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      auto stamp = columns_.parts.empty() ? parse_stamp(text(row)) : stamp_from_parts(row);
      if (!stamp) {
        fail(row, fmt::format("{} in column {} is not a date such as 2024-01-31 13:05; correct it, "
                              "or set `time_column`",
                              words::excerpt(text(row)), table_.label(columns_.main)));
      }
      if (columns_.clock) stamp->clock = clock_at(row, *columns_.clock);
      stamps.push_back(*stamp);
    }
    times_.dates_only =
        columns_.parts.size() <= 3 && std::ranges::all_of(stamps, [&](const Stamp& stamp) {
          return columns_.parts.empty() ? !stamp.clock : !columns_.clock;
        });
    times_.closes_days = std::ranges::all_of(
        stamps, [](const Stamp& stamp) { return stamp.clock && stamp.clock->seconds == one_day; });
    const DateOrder order = find_order(stamps);
    std::vector<LocalTime> times;
    times.reserve(stamps.size());
    for (std::size_t row = 0; row < stamps.size(); ++row) {
      const auto seconds = local_seconds(stamps[row], order);
      if (!seconds) {
        fail(row, fmt::format(
                      "the date {} does not exist{}", words::excerpt(text(row)),
                      stamps[row].order ? "" : " when read like the others; check `date_order`"));
      }
      times.push_back({*seconds, stamps[row].clock ? stamps[row].clock->zone : ""});
    }
    return times;
  }

  /// The order under which every date exists, or else the one that gets furthest.
  DateOrder find_order(const std::vector<Stamp>& stamps) {
    const auto open = std::ranges::find_if(stamps, [](const Stamp& s) { return !s.order; });
    if (open == stamps.end()) return DateOrder::ymd;
    const std::size_t open_row = open - stamps.begin();
    std::string wanted = words::lower(options_.date_order);
    if (const std::string hint = words::squash(heading().text + heading().unit); wanted.empty()) {
      const bool dotted = std::ranges::count(text(open_row).substr(0, 6), '.') == 2;
      if (hint.find("ddmmyy") != std::string::npos || (dotted && !open->short_year)) wanted = "dmy";
      if (hint.find("mmddyy") != std::string::npos) wanted = "mdy";
    }
    std::vector<NamedOrder> best;
    std::size_t furthest = 0;
    for (const NamedOrder& candidate : orders) {
      if (!wanted.empty() && candidate.key != wanted) continue;
      const std::size_t reached =
          std::ranges::find_if(stamps,
                               [&](auto& s) { return !local_seconds(s, candidate.order); }) -
          stamps.begin();
      if (reached > furthest) best.clear();
      if (reached >= furthest) best.push_back(candidate);
      furthest = std::max(furthest, reached);
    }
    for (std::size_t row = 0; furthest == stamps.size() && row < furthest; ++row) {
      for (const NamedOrder& other : best) {
        if (local_seconds(stamps[row], other.order) == local_seconds(stamps[row], best[0].order))
          continue;
        fail(row, fmt::format(R"({} could be {} or {}; set `date_order` to "{}" or "{}")",
                              words::excerpt(text(row)), best[0].meaning, other.meaning,
                              best[0].key, other.key));
      }
    }
    times_.reading = fmt::format("{}, ", best[0].meaning);
    return best[0].order;
  }

  const Table& table_;
  const SeriesOptions& options_;
  TimeColumns columns_;
  Zones zones_;
  Times times_;
};

}  // namespace

Times read_times(const Table& table, const SeriesOptions& options) {
  return TimeReader(table, options).read();
}

}  // namespace halocline::series
