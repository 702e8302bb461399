#include "series/calendar.hpp"

#include <date/date.h>
#include <date/tz.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "table/words.hpp"

namespace halocline::series {
namespace {

struct Abbreviations {
  std::string_view names;
  double hours;
};

// Where an abbreviation has several meanings, this is the one in USGS and NOAA files.
constexpr auto abbreviations = std::to_array<Abbreviations>({
    {"z ut tu utc gmt wet", 0},
    {"bst west cet met mez", 1},
    {"cest eet mesz sast", 2},
    {"eest msk", 3},
    {"awst hkt sgt", 8},
    {"jst kst", 9},
    {"acst", 9.5},
    {"aest chst", 10},
    {"acdt", 10.5},
    {"aedt", 11},
    {"nzst", 12},
    {"nzdt", 13},
    {"ndt", -2.5},
    {"adt brt", -3},
    {"nst", -3.5},
    {"ast edt", -4},
    {"est cdt", -5},
    {"cst mdt", -6},
    {"mst pdt", -7},
    {"pst akdt", -8},
    {"akst hdt hadt", -9},
    {"hst hast", -10},
    {"sst", -11},
});

/// "+1", "-05", "+0530" or "-05:00", in seconds.
std::optional<int> parse_offset(std::string text) {
  if (text.size() < 2 || (text[0] != '+' && text[0] != '-')) return std::nullopt;
  const int sign = text[0] == '-' ? -1 : 1;
  text.erase(0, 1);
  if (text.size() > 3 && text[text.size() - 3] == ':') text.erase(text.size() - 3, 1);
  if (!words::all_digits(text) || text.size() > 4) return std::nullopt;
  const int digits = std::stoi(text) * (text.size() <= 2 ? 100 : 1);
  if (digits > 1400 || digits % 100 > 59) return std::nullopt;
  return sign * (digits / 100 * 3600 + digits % 100 * 60);
}

/// The system's tables stop in 2037. Later years follow the last one with the same calendar.
date::local_info rules_at(const date::time_zone& zone, double local) {
  date::local_seconds time{std::chrono::seconds(static_cast<long long>(std::floor(local)))};
  const date::year year = date::year_month_day(date::floor<date::days>(time)).year();
  if (year > date::year(2037)) {
    const auto new_year = [](date::year y) { return date::local_days(y / 1 / 1); };
    date::year twin(2037);
    while (twin.is_leap() != year.is_leap() ||
           date::weekday(new_year(twin)) != date::weekday(new_year(year))) {
      --twin;
    }
    time -= new_year(year) - new_year(twin);
  }
  return zone.get_info(time);
}

}  // namespace

std::optional<double> local_seconds(const Stamp& stamp, DateOrder order) {
  order = stamp.order.value_or(order);
  int year = stamp.date[order == DateOrder::ymd ? 0 : 2];
  const int month = stamp.date[order == DateOrder::mdy ? 0 : 1];
  const int day_of_month = stamp.date[order == DateOrder::ymd   ? 2
                                      : order == DateOrder::dmy ? 0
                                                                : 1];
  if (stamp.short_year) year += year < 69 ? 2000 : 1900;
  if (year < 0 || year > 9999 || month < 1 || month > 12 || day_of_month < 1 || day_of_month > 31) {
    return std::nullopt;
  }
  const date::year_month_day civil = date::year(year) / month / day_of_month;
  if (!civil.ok()) return std::nullopt;
  return one_day * date::sys_days(civil).time_since_epoch().count() +
         (stamp.clock ? stamp.clock->seconds : 0);
}

std::string format_instant(double instant) {
  if (!(std::abs(instant) < 3e11)) return fmt::format("{:g} s after 1970", instant);
  std::string text = format_stamp(std::llround(instant));
  if (text.ends_with(":00")) text.resize(text.size() - 3);
  return text + " UTC";
}

std::string format_duration(double seconds) {
  if (seconds < 120) return fmt::format("{:.4g} s", seconds);
  if (seconds < 3600) return fmt::format("{:.4g} min", seconds / 60);
  if (seconds < 2 * one_day) return fmt::format("{:.4g} h", seconds / 3600);
  return fmt::format("{:.4g} d", seconds / one_day);
}

std::optional<TimeZone> TimeZone::parse(std::string_view text) {
  TimeZone zone;
  zone.name_ = words::trim(text);
  std::string word = words::lower(zone.name_);
  std::erase(word, ' ');
  for (const auto& [names, hours] : abbreviations) {
    if (words::is_among(word, names)) {
      zone.offset_ = static_cast<int>(hours * 3600);
      return zone;
    }
  }
  if (word.starts_with("utc") || word.starts_with("gmt")) word.erase(0, 3);
  if (const auto offset = parse_offset(word)) {
    zone.offset_ = *offset;
    return zone;
  }
  if (word.find('/') == std::string::npos) return std::nullopt;
  // "MET/CET" gives one zone by two names.
  if (const auto names = words::split(word, '/'); names.size() == 2 && word.size() <= 9) {
    const auto first = parse(names[0]);
    const auto second = parse(names[1]);
    if (first && second && first->offset_ == second->offset_) {
      zone.offset_ = first->offset_;
      return zone;
    }
  }
  try {
    zone.rules_ = date::locate_zone(zone.name_);
    rules_at(*zone.rules_, 0);  // Loads the rules, which may fail.
    return zone;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

std::optional<TimeZone::Instants> TimeZone::instants(double local) const {
  if (rules_ == nullptr) return Instants{local - offset_, local - offset_};
  const date::local_info info = rules_at(*rules_, local);
  if (info.result == date::local_info::nonexistent) return std::nullopt;
  const auto& later = info.result == date::local_info::ambiguous ? info.second : info.first;
  return Instants{local - static_cast<double>(info.first.offset.count()),
                  local - static_cast<double>(later.offset.count())};
}

bool TimeZone::goes_by(std::string_view abbreviation, double local) const {
  if (rules_ == nullptr) return false;
  const date::local_info info = rules_at(*rules_, local);
  return info.result == date::local_info::unique && info.first.abbrev == abbreviation;
}

std::optional<int> TimeZone::fixed_offset() const {
  return rules_ == nullptr ? std::optional(offset_) : std::nullopt;
}

}  // namespace halocline::series
