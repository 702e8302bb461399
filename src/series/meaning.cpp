#include "series/meaning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "series/calendar.hpp"
#include "series/selection.hpp"
#include "series/statements.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

bool is_headed_as_mean(const Heading& heading) {
  if (heading.name.ends_with("_00003")) return true;
  const std::string squashed = words::squash(heading.name);
  return squashed.find("mittel") != std::string::npos ||
         (words::mentions(heading.name, "mean avg average moyen moyenne gemiddelde medio media") &&
          squashed.find("abovemean") == std::string::npos);
}

/// Unmarked high and low waters turn at every row, some hours apart, and do not keep to the clock.
bool turns_like_a_tide(const std::vector<Sample>& samples) {
  if (samples.size() < 4 ||
      !std::ranges::all_of(samples, [](auto& s) { return s.value.has_value(); })) {
    return false;
  }
  bool on_the_hour = true;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double span = samples[i].time - samples[i - 1].time;
    if (span < 2 * one_hour || span > 20 * one_hour) return false;
    on_the_hour = on_the_hour && std::fmod(span, one_hour) == 0;
    if (i > 1 && (samples[i].value > samples[i - 1].value) ==
                     (samples[i - 1].value > samples[i - 2].value)) {
      return false;
    }
  }
  return !on_the_hour;
}

}  // namespace

bool marks_high_and_low(const Table& table) {
  for (std::size_t column = 0; column < table.columns(); ++column) {
    std::size_t highs = 0;
    std::size_t row = 0;
    for (; row < table.rows(); ++row) {
      const std::string mark = words::squash(table.cell(row, column));
      if (words::is_among(mark,
                          "h hh lh hw hhw lhw high hightide highwater pm pleinemer hochwasser "
                          "hoogwater pleamar preamar alta")) {
        ++highs;
      } else if (!words::is_among(mark,
                                  "l ll hl lw llw hlw nw low lowtide lowwater bm bassemer "
                                  "niedrigwasser laagwater bajamar baixamar bassa")) {
        break;
      }
    }
    if (row == table.rows() && highs > 0 && highs < row) return true;
  }
  return false;
}

Spacing spacing_of(const std::vector<Sample>& samples, bool dated) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < samples.size(); ++i)
    steps.push_back(samples[i].time - samples[i - 1].time);
  if (steps.empty()) return {};
  const auto middle = steps.begin() + static_cast<long>((steps.size() - 1) / 2);
  std::ranges::nth_element(steps, middle);
  const double step = *middle;
  const std::size_t usual = std::ranges::count_if(
      steps, [&](double each) { return std::abs(each - step) <= 0.05 * step; });
  // A few rows of seconds are the corners of a curve that someone drew, not a gauge's readings.
  return {step, dated ? usual >= 2 && 2 * usual > steps.size()
                      : usual >= 8 && 4 * usual >= 3 * steps.size()};
}

Meaning meaning_of(const Table& table, const Times& times, const ValueColumn& column,
                   const std::vector<Sample>& samples, Spacing spacing,
                   const SeriesOptions& options) {
  const bool daily = times.dated && std::abs(spacing.step - one_day) <= one_hour;
  const double clock = times.first_local - one_day * std::floor(times.first_local / one_day);
  const bool closing = stated_as_closing_means(table) && spacing.step > 0;
  const Meaning mean = closing || (daily && times.closes_days) ? Meaning::closing_mean
                       : daily && clock == one_day / 2         ? Meaning::centred_mean
                                                               : Meaning::mean;
  if (const std::string key = words::squash(options.samples); !options.samples.empty()) {
    if (words::is_among(key, "instant instants instantaneous")) return Meaning::instant;
    if (key == "highlow") return Meaning::high_low;
    if (!words::is_among(key, "mean means")) {
      refuse(table.name(), 0,
             fmt::format(R"(`samples` = {} is unknown; use "instant", "mean" or "high-low")",
                         words::excerpt(options.samples)));
    }
    if (spacing.step == 0) refuse(table.name(), 0, "a single mean has no period; add a second row");
    return mean;
  }
  if (closing) return mean;
  const bool monthly = times.dated && spacing.step >= 28 * one_day &&
                       spacing.step <= 31 * one_day + one_hour &&
                       format_instant(times.first_local).find("-01 00:00") != std::string::npos;
  if ((daily && clock <= one_day / 2) || monthly) {
    const Heading& heading = table.headings()[column.index];
    if (is_headed_as_mean(heading) || rows_are_means(table) || stated_as_means(table)) return mean;
    // Gauging services publish a day's discharge as its mean.
    const bool other_statistic =
        words::mentions(heading.name, "min max minimum maximum 00001 00002");
    if (daily && times.dates_only && options.quantity == Quantity::discharge && !other_statistic) {
      return mean;
    }
  }
  const bool high_low = options.quantity == Quantity::length &&
                        (marks_high_and_low(table) || (times.dated && turns_like_a_tide(samples)));
  return high_low ? Meaning::high_low : Meaning::instant;
}

void move_to_period_starts(std::vector<Sample>& samples, Meaning meaning, Spacing spacing) {
  if (meaning == Meaning::mean) return;
  double before = samples.front().time - spacing.step;
  for (Sample& sample : samples) {
    // Months differ in length, so a period that closes starts where the last one closed.
    const double start = std::exchange(before, sample.time);
    if (meaning == Meaning::centred_mean) {
      sample.time -= spacing.step / 2;
    } else {
      sample.time = sample.time - start < 1.5 * spacing.step ? start : sample.time - spacing.step;
    }
  }
}

}  // namespace halocline::series
