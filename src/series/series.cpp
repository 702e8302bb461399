#include "series/series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "series/calendar.hpp"
#include "series/interleaving.hpp"
#include "series/meaning.hpp"
#include "series/samples.hpp"
#include "series/selection.hpp"
#include "series/shapes.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

using series::format_duration;
using series::Meaning;
using series::Sample;
using series::Spacing;
using series::Timeline;

/// Times in hours or days do not convert to seconds exactly.
constexpr double time_tolerance = 1e-6;

void check_options(const Table& table, const SeriesOptions& options) {
  if (!(options.max_gap.value_or(0) >= 0)) refuse(table.name(), 0, "`max_gap` cannot be negative");
  if (!std::isfinite(options.time_shift)) refuse(table.name(), 0, "`time_shift` must be finite");
  if (!std::isfinite(options.offset)) refuse(table.name(), 0, "`offset` must be finite");
}

/// Leaves one sample for each time, in order.
void put_in_order(const Table& table, const Timeline& timeline, std::vector<Sample>& samples,
                  Series& result) {
  if (samples.back().time < samples.front().time) std::ranges::reverse(samples);
  if (const auto stray = std::ranges::is_sorted_until(samples, {}, &Sample::time);
      stray != samples.end()) {
    result.warnings.push_back(
        located(table.name(), stray->line, "rows are out of order, and were sorted by time"));
    std::ranges::stable_sort(samples, {}, &Sample::time);
  }
  std::size_t kept = 0;
  for (const Sample& sample : std::span(samples).subspan(1)) {
    Sample& last = samples[kept];
    if (sample.time > last.time) {
      samples[++kept] = sample;
    } else if (!last.value) {
      last = sample;
    } else if (sample.value && sample.value != last.value) {
      refuse(table.name(), sample.line,
             fmt::format("the time {} has the value {} here and {} {}; remove one{}",
                         timeline(sample.time), *sample.value, *last.value,
                         last.line == 0 ? "elsewhere" : fmt::format("on line {}", last.line),
                         timeline.dated ? ", or set `time_zone` if the clocks went back" : ""));
    }
  }
  samples.resize(kept + 1);
}

/// What to try when a record's times are numbers that do not cover the run.
std::string_view advice_on_counts(double first) {
  // The serial dates of 1954 to 2118, and the seconds from 1970 to 1985 and to 2096.
  if (first > 2e4 && first < 8e4) {
    return "if these numbers are a spreadsheet's serial dates, set `time_units` = \"spreadsheet\"";
  }
  if (first > 5e8 && first < 4e9)
    return "if these numbers count from 1970, set `time_units` = \"unix\"";
  return "change `time.end`, or set `time_shift` or `time_units`";
}

/// From the last sample at or before the run's start to the first at or after its end. A mean
/// covers the `period` after its time too.
std::span<const Sample> within_run(const Table& table, const Timeline& timeline,
                                   const std::vector<Sample>& samples, double period, double end) {
  if (samples.front().time > time_tolerance ||
      samples.back().time + period < end - time_tolerance) {
    refuse(table.name(), 0,
           fmt::format(
               "the values, from {} to {}, do not cover the run, from {} to {}; {}",
               timeline(samples.front().time), timeline(samples.back().time + period), timeline(0),
               timeline(end),
               timeline.dated
                   ? "change `time.start` or `time.end`, or move the record with `record_start`"
                   : advice_on_counts(samples.front().time + timeline.origin)));
  }
  const auto first = std::ranges::upper_bound(samples, time_tolerance, {}, &Sample::time) - 1;
  auto last =
      std::ranges::lower_bound(first, samples.end(), end - time_tolerance, {}, &Sample::time);
  if (last == first && end > 0 && last + 1 != samples.end()) ++last;
  if (period > 0 && last != first) {
    const double covered = (last - 1)->time + period;
    const bool across_gap = last != samples.end() && last->time > covered + period / 2;
    if (last == samples.end() || (across_gap && covered >= end - time_tolerance)) --last;
  }
  return {first, last + 1};
}

/// The line through means is shaped by two more on each side, so it must see those beyond the run,
/// or it would depend on where the run starts and ends. They are not checked as the run's own are,
/// so one that is unlike its neighbour, as a mark for no reading would be, is left out.
std::span<const Sample> with_neighbours(const std::vector<Sample>& all,
                                        std::span<const Sample> used, double step) {
  const auto belong_together = [&](std::size_t i) {
    const double a = *all[i - 1].value;
    const double b = *all[i].value;
    return all[i].time - all[i - 1].time <= 1.5 * step &&
           std::abs(a - b) <= 2 * std::min(std::abs(a), std::abs(b));
  };
  auto first = static_cast<std::size_t>(used.data() - all.data());
  std::size_t end = first + used.size();
  for (int i = 0; i < 2; ++i) {
    if (first > 0 && belong_together(first)) --first;
    if (end < all.size() && belong_together(end)) ++end;
  }
  return std::span(all).subspan(first, end - first);
}

std::string on_line(const Sample& sample) {
  return sample.line == 0 ? "" : fmt::format(" (line {})", sample.line);
}

/// Three steps of any record. Frequent readings may lapse for longer, but never for so long that
/// a tide or a flood would lose its shape.
double default_max_gap(double step, Quantity quantity) {
  return std::max(
      3 * step, std::min(24 * step, (quantity == Quantity::discharge ? 6 : 2) * series::one_hour));
}

void check_gaps(const Table& table, const Timeline& timeline, std::span<const Sample> samples,
                Spacing spacing, const SeriesOptions& options, Series& result) {
  const double limit = options.max_gap.value_or(default_max_gap(spacing.step, options.quantity));
  std::size_t gaps = 0;
  std::size_t longest = 0;
  const auto span_before = [&](std::size_t i) { return samples[i].time - samples[i - 1].time; };
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double span = span_before(i);
    const bool rows_absent =
        span > 1.5 * spacing.step && (spacing.regular || (options.max_gap && span > limit) ||
                                      (timeline.dated && span > 10 * spacing.step));
    if (!samples[i].after_blank && !rows_absent) continue;
    if (span > limit + time_tolerance) {
      refuse(table.name(), samples[i - 1].line,
             fmt::format("a gap of {} follows, from {} to {}{}, and only {} is bridged; "
                         "fill it, move the run, or set `max_gap` = {:.0f} to draw a straight "
                         "line across",
                         format_duration(span), timeline(samples[i - 1].time),
                         timeline(samples[i].time), on_line(samples[i]), format_duration(limit),
                         std::ceil(span)));
    }
    if (gaps++ == 0 || span > span_before(longest)) longest = i;
  }
  if (gaps == 0) return;
  result.warnings.push_back(
      located(table.name(), 0,
              fmt::format("bridged {} by a straight line; the longest is {}, after {}{}",
                          words::count_of(gaps, "gap"), format_duration(span_before(longest)),
                          timeline(samples[longest - 1].time), on_line(samples[longest - 1]))));
}

/// Between two highs, a low water is missing.
void check_turns(const Table& table, std::span<const Sample> samples, Series& result) {
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const bool runs_on = i > 1 && (samples[i].value > samples[i - 1].value) ==
                                      (samples[i - 1].value > samples[i - 2].value);
    if (!runs_on && samples[i].time - samples[i - 1].time < 24 * series::one_hour) continue;
    result.warnings.push_back(
        located(table.name(), samples[i].line,
                "high and low waters do not alternate here; is one missing?"));
    return;
  }
}

std::vector<series::Corner> corners_of(std::span<const Sample> samples, Meaning meaning,
                                       double step) {
  if (meaning == Meaning::high_low) return series::through_extremes(samples);
  if (meaning != Meaning::instant) return series::through_means(samples, step);
  std::vector<series::Corner> corners;
  for (const Sample& sample : samples) corners.push_back({sample.time, *sample.value});
  return corners;
}

void fill(const std::vector<series::Corner>& corners, const SeriesOptions& options,
          Series& result) {
  for (const series::Corner& corner : corners) {
    if (!result.times.empty() && corner.time <= result.times.back()) continue;
    result.times.push_back(corner.time);
    result.values.push_back(corner.value * result.unit_in_si + options.offset);
  }
  if (result.times.size() > 1) result.times.back() = std::max(result.times.back(), options.end);
  result.times.front() = std::min(result.times.front(), 0.0);
}

std::string_view describe(Meaning meaning) {
  if (meaning == Meaning::instant) return "";
  return meaning == Meaning::high_low ? ", as high and low waters joined by half cosines"
                                      : ", as means that each period keeps";
}

Series parse_one_series(const Table& table, const SeriesOptions& options) {
  const series::Times times = series::read_times(table, options);
  const series::ValueColumn column =
      series::find_value_column(table, options, times.columns, times.dated);
  const Timeline timeline = series::place_record(table, times, options);
  Series result;
  result.unit_in_si = column.unit.in_si;
  for (const auto* warnings : {&table.notes(), &times.warnings, &column.warnings}) {
    result.warnings.insert(result.warnings.end(), warnings->begin(), warnings->end());
  }

  std::vector<Sample> samples =
      series::read_samples(table, times, timeline.origin, column, options, result.warnings);
  series::check_one_series(table, times.columns, column.index, samples, options, result.warnings);
  put_in_order(table, timeline, samples, result);
  Spacing spacing = series::spacing_of(samples, times.dated);
  const Meaning meaning = series::meaning_of(table, times, column, samples, spacing, options);
  if (meaning == Meaning::high_low) spacing.regular = false;
  const bool means = meaning != Meaning::instant && meaning != Meaning::high_low;
  if (means) series::move_to_period_starts(samples, meaning, spacing);
  const std::size_t rows = samples.size();
  series::drop_blanks(table, column.index, samples);
  const auto used = within_run(table, timeline, samples, means ? spacing.step : 0, options.end);
  series::check_values(table, samples, used, column, options, result.warnings);
  check_gaps(table, timeline, used, spacing, options, result);
  if (meaning == Meaning::high_low) check_turns(table, used, result);
  fill(corners_of(means ? with_neighbours(samples, used, spacing.step) : used, meaning,
                  spacing.step),
       options, result);

  const auto [lowest, highest] = std::ranges::minmax(used, {}, &Sample::value);
  const auto in_si = [&](const Sample& sample) {
    return *sample.value * column.unit.in_si + options.offset;
  };
  result.description = fmt::format(
      "column {} in {}{}, {}; {}{}{} from {} to {}{}; {:.6g} to {:.6g} {} during the run",
      column.label, column.unit.symbol, column.unit_assumed ? " (the default)" : "", times.reading,
      words::count_of(samples.size(), "value"),
      rows > samples.size() ? " and " + words::count_of(rows - samples.size(), "blank") : "",
      spacing.regular ? " every " + format_duration(spacing.step) : "",
      timeline(samples.front().time), timeline(samples.back().time), describe(meaning),
      in_si(lowest), in_si(highest), si_unit(column.unit.dimension).symbol);
  return result;
}

}  // namespace

Series parse_series(const Table& table, const SeriesOptions& options) {
  check_options(table, options);
  const series::Selection selection = series::select_rows(table, options);
  Series result = parse_one_series(selection.part ? *selection.part : table, options);
  result.warnings.insert(result.warnings.end(), selection.warnings.begin(),
                         selection.warnings.end());
  for (const std::string& lead : {selection.label, table.format()}) {
    if (!lead.empty()) result.description.insert(0, lead + ", ");
  }
  return result;
}

Series read_series(const std::filesystem::path& path, const SeriesOptions& options) {
  return parse_series(read_record(path, options), options);
}

}  // namespace halocline
