#include "series/samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "series/calendar.hpp"
#include "series/statements.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr double largest_value = 1e12;

enum class Verdict : std::uint8_t { good, doubtful, bad };

Verdict verdict_in_words(std::string_view flag) {
  if (words::mentions(flag,
                      "bad missing invalid erroneous fail failed rejected hiaat hiaatwaarde")) {
    return Verdict::bad;
  }
  return words::mentions(flag, "suspect doubtful questionable douteuse") ? Verdict::doubtful
                                                                         : Verdict::good;
}

/// Only the first word counts, since "filled where missing" is a value to use.
Verdict verdict_in_legend(std::string_view meaning) {
  const std::string slug = words::slug(meaning);
  if (slug.starts_with("probably_bad")) return Verdict::doubtful;
  return verdict_in_words(slug.substr(0, slug.find('_')));
}

/// Numbers are taken as IOOS QARTOD, Copernicus and SeaDataNet agree on them, in a column that one
/// of those would head. Under a heading that is only like theirs, they are grounds for doubt.
Verdict verdict_of(std::string_view flag, const Heading& heading, const Heading& values) {
  if (words::all_digits(flag)) {
    if (heading.name.starts_with("kwaliteit")) return flag == "99" ? Verdict::bad : Verdict::good;
    if (!heading.name.starts_with(values.name + "_qc") &&
        !words::mentions(heading.name, "qartod")) {
      const bool is_like = words::is_among(heading.name, "qc qc_flag qc_flags qc_flag_code");
      return is_like && words::is_among(flag, "3 4 9") ? Verdict::doubtful : Verdict::good;
    }
    return words::is_among(flag, "4 9") ? Verdict::bad
           : flag == "3"                ? Verdict::doubtful
                                        : Verdict::good;
  }
  return verdict_in_words(flag);
}

void apply_flags(const Table& table, std::size_t values, std::vector<Sample>& samples,
                 std::vector<std::string>& warnings) {
  const std::vector<std::size_t> columns = flag_columns(table, values);
  if (columns.empty()) return;
  const auto legend = stated_flags(table);
  for (const std::size_t column : columns) {
    std::size_t bad = 0;
    std::size_t doubtful = 0;
    Verdict verdict = Verdict::good;
    std::string_view judged;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.cell(row, column) != judged) {
        judged = table.cell(row, column);
        // pandas writes 4 as 4.0 in a column that has blanks.
        const auto number = parse_plain_number(judged);
        const std::string flag = number ? fmt::format("{}", *number) : std::string(judged);
        const auto entry = legend.find(legend.contains(judged) ? judged : flag);
        verdict = verdict_of(flag, table.headings()[column], table.headings()[values]);
        if (entry != legend.end()) verdict = std::max(verdict, verdict_in_legend(entry->second));
      }
      if (!samples[row].value) continue;
      if (verdict == Verdict::doubtful) ++doubtful;
      if (verdict != Verdict::bad) continue;
      ++bad;
      samples[row].value.reset();
    }
    const auto warn = [&](std::size_t count, std::string_view outcome) {
      if (count == 0) return;
      warnings.push_back(located(table.name(), 0,
                                 fmt::format("column {} flags {} as {}", table.label(column),
                                             words::count_of(count, "value"), outcome)));
    };
    warn(bad, "bad, which the run does not use");
    warn(doubtful, "doubtful, which the run uses all the same");
  }
}

/// The span of a record's ordinary values: from the middle half of those that occur, outward for as
/// long as the next is within reach.
struct Ordinary {
  double low = -HUGE_VAL;
  double high = HUGE_VAL;

  bool holds(double value) const { return low <= value && value <= high; }
};

/// In SI units.
double reach_from(double low, double high, bool upward, Quantity quantity) {
  const double size = std::max(std::abs(low), std::abs(high));
  switch (quantity) {
    case Quantity::discharge:
      // A flood may be many times the usual flow, but a reversal is not.
      return size == 0 ? HUGE_VAL : (upward == (low + high > 0) ? 20 : 3) * size;
    case Quantity::salinity:
      return 45;
    case Quantity::velocity:
      return std::max(5 * (high - low), 20.0);
    default:
      return std::max(5 * (high - low), 2.0);
  }
}

Ordinary ordinary_values(const std::vector<Sample>& samples, Quantity quantity, double in_si) {
  std::vector<double> values;
  for (const Sample& sample : samples) {
    if (sample.value) values.push_back(*sample.value);
  }
  if (values.size() < 3) return {};
  std::ranges::sort(values);
  const double median = values[values.size() / 2];
  values.erase(std::unique(values.begin(), values.end()), values.end());
  std::size_t low = (values.size() + 1) / 4;
  std::size_t high = values.size() - 1 - low;
  if (values.size() == 2) low = high = values[0] == median ? 0 : 1;
  const auto within_reach = [&](double distance, bool upward) {
    return distance * in_si <=
           reach_from(values[low] * in_si, values[high] * in_si, upward, quantity);
  };
  for (;;) {
    if (high + 1 < values.size() && within_reach(values[high + 1] - values[high], true)) {
      ++high;
    } else if (low > 0 && within_reach(values[low] - values[low - 1], false)) {
      --low;
    } else {
      return {values[low], values[high]};
    }
  }
}

/// Loggers and data centres fill with the limits of the integers that they store.
void blank_integer_limits(const Table& table, const ValueColumn& column, Quantity quantity,
                          std::vector<Sample>& samples, std::vector<std::string>& warnings) {
  constexpr std::array<double, 7> limits = {-2147483648.0, -2147483647, -32768,    -32767,
                                            32767,         65535,       2147483647};
  const auto is_limit = [&](const Sample& sample) {
    return sample.value && std::ranges::binary_search(limits, *sample.value);
  };
  if (std::ranges::none_of(samples, is_limit)) return;
  const Ordinary ordinary = ordinary_values(samples, quantity, column.unit.in_si);
  bool warned = false;
  for (Sample& sample : samples) {
    if (!is_limit(sample) || ordinary.holds(*sample.value)) continue;
    if (!std::exchange(warned, true)) {
      warnings.push_back(
          located(table.name(), sample.line,
                  fmt::format("{0} is taken as a mark for no reading; `missing` = {0} says so",
                              *sample.value)));
    }
    sample.value.reset();
  }
}

/// Loggers write -999, -9999 or 99.99 where they have no reading.
bool is_all_nines(double value, Quantity quantity) {
  if (value > -99 && value < (quantity == Quantity::discharge ? 99999 : 99)) return false;
  return fmt::format("{}", value).find_first_not_of("-9.") == std::string::npos;
}

}  // namespace

std::string Timeline::operator()(double time) const {
  return dated ? format_instant(origin + time) : fmt::format("{:.10g} s", origin + time);
}

Timeline place_record(const Table& table, const Times& times, const SeriesOptions& options) {
  if (!times.dated) {
    if (options.record_start) {
      refuse(table.name(), 0, "`record_start` needs a record with dates; use `time_shift` instead");
    }
    return {false, 0 - options.time_shift};
  }
  const auto start = options.record_start ? options.record_start : options.start;
  if (!start) {
    const auto [first, last] = std::ranges::minmax(times.seconds);
    refuse(table.name(), 0,
           fmt::format("the record has dates, from {} to {}, so the run needs one; set "
                       "`time.start`, or this series' `record_start`",
                       format_instant(first), format_instant(last)));
  }
  return {true, *start - options.time_shift};
}

std::vector<Sample> read_samples(const Table& table, const Times& times, double origin,
                                 const ValueColumn& column, const SeriesOptions& options,
                                 std::vector<std::string>& warnings) {
  // The USGS writes a short code, such as Ice or Eqp, in place of a value that it lacks.
  const bool codes = std::ranges::count(table.headings(), "agency_cd", &Heading::name) > 0;
  std::vector<double> fills = stated_fill_values(table);
  fills.insert(fills.end(), options.missing.begin(), options.missing.end());
  std::ranges::sort(fills);
  std::vector<Sample> samples;
  samples.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view text = table.cell(row, column.index);
    const bool is_code = text == "M" || text == "MM" ||  // As the Corps and NOAA do.
                         (codes && text.size() <= 3 && std::ranges::all_of(text, words::is_letter));
    auto value = is_code ? std::nullopt : table.optional_number(row, column.index);
    if (value && std::ranges::binary_search(fills, *value)) value.reset();
    samples.push_back({times.seconds[row] - origin, value, table.line(row)});
  }
  apply_flags(table, column.index, samples, warnings);
  blank_integer_limits(table, column, options.quantity, samples, warnings);
  return samples;
}

void drop_blanks(const Table& table, std::size_t column, std::vector<Sample>& samples) {
  for (std::size_t i = 1; i < samples.size(); ++i) samples[i].after_blank = !samples[i - 1].value;
  std::erase_if(samples, [](const Sample& sample) { return !sample.value; });
  if (samples.empty()) {
    refuse(table.name(), 0,
           fmt::format("column {} holds no values; choose another `column`", table.label(column)));
  }
}

void check_values(const Table& table, const std::vector<Sample>& all, std::span<const Sample> used,
                  const ValueColumn& column, const SeriesOptions& options,
                  std::vector<std::string>& warnings) {
  double lowest = 0;
  double highest = 0;
  for (const Sample& sample : all) {
    if (is_all_nines(*sample.value, options.quantity)) continue;
    lowest = std::min(lowest, *sample.value);
    highest = std::max(highest, *sample.value);
  }
  double least_other = HUGE_VAL;
  for (const Sample& sample : all) {
    if (*sample.value != lowest) least_other = std::min(least_other, *sample.value);
  }
  const Ordinary ordinary = ordinary_values(all, options.quantity, column.unit.in_si);
  const auto cure = [&](double value) {
    return options.missing.empty() ? fmt::format("set `missing` = {}", value)
                                   : fmt::format("add {} to the list in `missing`", value);
  };
  // Such as a −1 in a river that never slackens.
  const auto is_only_negative = [&](double value) {
    return options.quantity == Quantity::discharge && value == lowest &&
           value == std::floor(value) && least_other > 10 * -value;
  };
  std::vector<const Sample*> lone;
  for (const Sample& sample : used) {
    const double value = *sample.value;
    const bool nines = is_all_nines(value, options.quantity);
    const bool stands_out = (value < 2 * lowest || value > 2 * highest) &&
                            (options.missing.empty() || !ordinary.holds(value));
    if (std::abs(value) > largest_value || (nines && stands_out)) {
      refuse(table.name(), sample.line,
             fmt::format("{} looks like a mark for no reading; {} to make it a gap", value,
                         cure(value)));
    }
    const auto neighbours_are = [&](auto test) {
      return (&sample == &all.front() || test(*(&sample - 1)->value)) &&
             (&sample == &all.back() || test(*(&sample + 1)->value));
    };
    // A flood or a surge passes through other unusual values on its way; a slip does not.
    if ((!ordinary.holds(value) &&
         neighbours_are([&](double other) { return other == value || ordinary.holds(other); })) ||
        ((nines || is_only_negative(value)) && value < 0 &&
         neighbours_are([](double other) { return other > 0; }))) {
      lone.push_back(&sample);
    }
  }
  // A few corners of a curve that someone drew may well be far apart.
  if (lone.empty() || (!column.dated && all.size() < 8)) return;
  const double value = *lone[0]->value;
  warnings.push_back(located(
      table.name(), lone[0]->line,
      fmt::format("{} stands far from the other values{}, and is used as it is; if it is no "
                  "reading, correct it or {}",
                  value, lone.size() > 1 ? fmt::format(", as do {} more", lone.size() - 1) : "",
                  cure(value))));
}

}  // namespace halocline::series
