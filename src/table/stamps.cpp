#include "table/stamps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <string>

#include "table/words.hpp"

namespace halocline {
namespace {

template <class Test>
std::string_view take_while(std::string_view& text, Test test) {
  const std::string_view taken(text.begin(), std::find_if_not(text.begin(), text.end(), test));
  text.remove_prefix(taken.size());
  return taken;
}

bool take(std::string_view& text, std::string_view any_of) {
  if (text.empty() || any_of.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

int value_of(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

/// The number, from 1, of the only entry with a name that `word` spells or abbreviates, or 0.
template <std::size_t count>
int number_among(std::string_view word, const std::array<std::string_view, count>& names) {
  if (word.size() < 3 || word.size() > 12) return 0;
  const std::string start = ' ' + words::slug(word);
  const auto fits = [&](std::string_view list) {
    return list.starts_with(&start[1]) || list.find(start) != std::string_view::npos;
  };
  if (start.size() < 4 || std::ranges::count_if(names, fits) != 1) return 0;
  return static_cast<int>(std::ranges::find_if(names, fits) - names.begin()) + 1;
}

bool is_in_word(char c) {
  return words::is_letter(c) || static_cast<unsigned char>(c) >= 0x80;
}

/// English, French, German, Dutch, Spanish, Portuguese and Italian, where they differ.
constexpr std::array<std::string_view, 12> months = {
    "january janvier januar janner januari enero janeiro gennaio",
    "february fevrier februari febrero fevereiro febbraio",
    "march mars marz mrz maart mrt marzo marco",
    "april avril abril aprile",
    "may mai mei mayo maio maggio",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout augustus agosto",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre"};
constexpr std::array<std::string_view, 7> weekdays = {"monday", "tuesday",  "wednesday", "thursday",
                                                      "friday", "saturday", "sunday"};

bool looks_like_zone(std::string_view text) {
  const bool starts_well = words::is_letter(text[0]) || text[0] == '+' || text[0] == '-';
  return starts_well && text.find_first_of(",;|\t.") == std::string_view::npos &&
         std::ranges::count(text, ' ') <= 1;
}

/// With `compact`, "1305" and "130500" are times too.
std::optional<Clock> read_clock(std::string_view text, bool compact) {
  std::array<std::string_view, 3> parts = {take_while(text, words::is_digit)};
  if (compact && (parts[0].size() == 4 || parts[0].size() == 6)) {
    parts = {parts[0].substr(0, 2), parts[0].substr(2, 2), parts[0].substr(4)};
  } else {
    for (std::size_t i = 1; i < 3 && take(text, i == 1 ? ":h" : ":"); ++i) {
      parts[i] = take_while(text, words::is_digit);
      if (parts[i].size() != 2) return std::nullopt;
    }
  }
  if (parts[0].empty() || parts[0].size() > 2 || parts[1].empty()) return std::nullopt;
  double second = value_of(parts[2]);
  if (!parts[2].empty() && take(text, ".")) {
    double place = 1;
    for (const char digit : take_while(text, words::is_digit))
      second += (digit - '0') / (place *= 10);
  }
  int hour = value_of(parts[0]);
  const int minute = value_of(parts[1]);

  text = words::trim(text);
  const std::string_view next_word = text.substr(0, text.find(' '));
  if (const std::string half = words::squash(next_word); half == "am" || half == "pm") {
    if (hour > 12) return std::nullopt;
    hour = hour % 12 + (half == "pm" ? 12 : 0);
    text = words::trim(text.substr(next_word.size()));
  }
  const double seconds = 3600.0 * hour + 60.0 * minute + second;
  if (minute > 59 || second >= 61 || seconds > 86400) return std::nullopt;
  if (!text.empty() && !looks_like_zone(text)) return std::nullopt;
  return Clock{seconds, text};
}

bool read_compact_date(std::string_view& text, Stamp& stamp) {
  if (text.size() < 8 || !words::all_digits(text.substr(0, 8))) return false;
  stamp.date = {value_of(text.substr(0, 4)), value_of(text.substr(4, 2)),
                value_of(text.substr(6, 2))};
  stamp.order = DateOrder::ymd;
  text.remove_prefix(8);
  return true;
}

bool read_date(std::string_view& text, Stamp& stamp) {
  std::array<std::size_t, 3> digits{};
  std::array<std::string_view, 3> separators{};
  int named_month = -1;
  for (int i = 0; i < 3; ++i) {
    if (i > 0) {
      separators[i] = take_while(
          text, [](char c) { return c == '-' || c == '/' || c == '.' || c == ' ' || c == ','; });
    }
    if (const auto number = take_while(text, words::is_digit); !number.empty()) {
      if (number.size() == 3 || number.size() > 4) return false;
      digits[i] = number.size();
      stamp.date[i] = value_of(number);
    } else {
      stamp.date[i] = month_number(take_while(text, is_in_word));
      if (stamp.date[i] == 0 || named_month >= 0 || i == 2) return false;
      named_month = i;
    }
  }
  const bool one_separator =
      words::is_among(separators[1], "- / .") && separators[1] == separators[2];
  if (named_month < 0 && !one_separator) return false;
  if (digits[1] == 4 || (digits[0] == 4 && digits[2] == 4)) return false;
  stamp.short_year = digits[0] != 4 && digits[2] != 4;
  if (digits[0] == 4) {
    stamp.order = DateOrder::ymd;
  } else if (named_month == 0) {
    stamp.order = DateOrder::mdy;
  } else if (named_month == 1) {
    stamp.order = DateOrder::dmy;
  }
  return true;
}

}  // namespace

int month_number(std::string_view name) {
  return number_among(name, months);
}

std::optional<Clock> parse_clock(std::string_view text) {
  return read_clock(text, false);
}

std::optional<Stamp> parse_stamp(std::string_view text) {
  if (text.size() > 80) return std::nullopt;
  if (auto rest = text; number_among(take_while(rest, words::is_letter), weekdays) != 0) {
    take(rest, ",.");
    text = words::trim(rest);
  }
  Stamp stamp;
  if (!read_compact_date(text, stamp) && !read_date(text, stamp)) return std::nullopt;
  if (text.empty()) return stamp;
  if (text.starts_with(", ")) text.remove_prefix(1);
  take(text, "Tt_");
  if (text.starts_with('\t')) return std::nullopt;
  stamp.clock = read_clock(words::trim(text), true);
  return stamp.clock ? std::optional(stamp) : std::nullopt;
}

std::string format_stamp(std::int64_t seconds, char separator) {
  const std::chrono::sys_seconds instant{std::chrono::seconds(seconds)};
  const auto midnight = std::chrono::floor<std::chrono::days>(instant);
  const std::chrono::year_month_day day(midnight);
  const std::chrono::hh_mm_ss clock(instant - midnight);
  return fmt::format("{:04}-{:02}-{:02}{}{:02}:{:02}:{:02}", static_cast<int>(day.year()),
                     static_cast<unsigned>(day.month()), static_cast<unsigned>(day.day()),
                     separator, clock.hours().count(), clock.minutes().count(),
                     clock.seconds().count());
}

}  // namespace halocline
