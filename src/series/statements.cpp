#include "series/statements.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "table/remarks.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr auto npos = std::string_view::npos;

constexpr std::string_view time_words = "time times t temps zeit tijd tiempo tempo";

bool speaks_of_times(std::string_view text) {
  return words::mentions(text, time_words) && !words::mentions(text, "series");
}

/// Whether a unit that follows these words is that of the record's values.
bool speaks_of_values(std::string_view lead, const Kind& kind) {
  if (words::mentions(lead,
                      "datum altitude coordinate coordinates accuracy precision resolution "
                      "area distance zero nullpunkt pegelnullpunkt benchmark offset")) {
    return false;
  }
  if (words::mentions(lead, unit_words))
    return !speaks_of_times(lead) && !words::mentions(lead, "depth");
  if (words::mentions(lead, "station site sensor")) return false;
  const std::string slug = words::slug(lead);
  return std::ranges::any_of(words::tokens(slug, "_"), [&](std::string_view word) {
    if (words::is_among(word, "values data readings werte messwerte valeurs waarden")) return true;
    if (word.ends_with('s') && !words::is_among(word, kind.names)) word.remove_suffix(1);
    return word.size() > 3 && words::is_among(word, kind.names);
  });
}

/// In prose, "Ft Myers" and "km 12" are places, and "English" is a language.
bool is_plainly_a_unit(std::string_view phrase) {
  const auto parts = words::tokens(phrase);
  if (words::mentions(parts[0], "english metric km mi mile miles")) return false;
  if (parts.size() == 1) return true;
  const std::string_view next = parts[1];
  const bool is_name = next.size() > 1 && next[0] >= 'A' && next[0] <= 'Z' && next[1] >= 'a';
  return !is_name && !words::is_digit(next[0]);
}

bool is_upper_case(std::string_view word) {
  return std::ranges::none_of(word, [](char c) { return c >= 'a' && c <= 'z'; });
}

std::optional<TimeZone> spelled_zone(std::string_view line) {
  constexpr auto names = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"greenwichmean", "GMT"},
       {"universaltime", "UTC"},
       {"centraleuropeantime", "CET"},
       {"australianeasternstandard", "AEST"},
       {"australiancentralstandard", "ACST"},
       {"newzealandstandard", "NZST"},
       {"atlanticstandard", "AST"},
       {"easternstandard", "EST"},
       {"centralstandard", "CST"},
       {"mountainstandard", "MST"},
       {"pacificstandard", "PST"}});
  const std::string squashed = words::squash(line);
  for (const auto& [name, abbreviation] : names) {
    if (squashed.find(name) != npos) return TimeZone::parse(abbreviation);
  }
  return std::nullopt;
}

/// `keyed` is for a line that names the zone outright, where "-8" is an offset and no mere number.
std::vector<TimeZone> zones_in(std::string_view line, bool keyed) {
  std::string spaced(line);
  for (std::size_t i = 1; i < spaced.size(); ++i) {
    if (spaced[i] == ':' && !words::is_digit(spaced[i - 1])) spaced[i] = ' ';
  }
  const auto parts = words::tokens(spaced, " \t#,;=()[]\"'");
  std::vector<TimeZone> zones;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::string word(parts[i]);
    if (word.ends_with('.')) word.pop_back();
    const bool universal = words::is_among(words::lower(word.substr(0, 3)), "utc gmt");
    // "UTC + 1" and "UTC +1".
    while (universal && i + 1 < parts.size() &&
           (word.ends_with('+') || word.ends_with('-') ||
            (word.size() == 3 && parts[i + 1].find_first_of("+-") == 0))) {
      word += parts[++i];
    }
    const bool named = word.size() > 1 && words::is_letter(word[0]) &&
                       (is_upper_case(word) || word.find('/') != npos);
    if (!keyed && !universal && (!named || words::is_among(word, "SST MET WET WEST"))) continue;
    if (word.ends_with('h') || word.ends_with('H')) word.pop_back();
    if (words::all_digits(word) && word.size() <= 2 && i + 1 == parts.size()) word.insert(0, "+");
    if (const auto zone = TimeZone::parse(word)) zones.push_back(*zone);
  }
  if (const auto zone = zones.empty() ? spelled_zone(line) : std::nullopt) zones.push_back(*zone);
  return zones;
}

bool holds_instant(std::string_view line) {
  return std::ranges::any_of(words::tokens(line, " \t,;=()\""), [](std::string_view word) {
    return words::is_digit(word[0]) && (parse_stamp(word) || parse_clock(word));
  });
}

/// What follows the key in "UTC offset: +10", whose own "UTC" names no zone.
std::optional<std::string_view> after_offset_key(std::string_view line) {
  const auto end = line.find_first_of(":,;=\t");
  const std::string_view key = line.substr(0, end);
  if (end == npos || !words::mentions(key, "utc gmt") || !words::mentions(key, "offset")) return {};
  return line.substr(end + 1);
}

bool speaks_of_gaps(std::string_view squashed) {
  return std::ranges::any_of(
      words::tokens("missing nullvalue nodata novalue noreading fillvalue invalid fehlwert "
                    "fehlend ausfall lucke manquant lacune ontbrekend hiaat faltante mancant"),
      [&](std::string_view word) { return squashed.find(word) != npos; });
}

/// Whether the number that ends a remark on gaps is their mark, rather than a count or a flag.
bool ends_with_fill_value(std::string_view line, std::string_view number) {
  if (line.find('%') != npos || words::mentions(line, "flag flags quality qc")) return false;
  return number.find('.') != npos ||
         words::mentions(line, "value fillvalue fehlwert coded marked indicated");
}

}  // namespace

bool has_remarks(const Table& table) {
  return !remarks_of(table).empty();
}

StatedUnits stated_units(const Table& table, const Kind& kind) {
  StatedUnits stated;
  std::vector<Unit> in_prose;
  for (const std::string& line : remarks_of(table)) {
    if (tells_of_conversion(line)) continue;
    const auto phrases = phrases_of(line);
    for (std::size_t i = 1; i < phrases.size(); ++i) {
      std::string_view lead(line.data(), phrases[i].data());
      // In "time in h, level in cm", the first unit closes its clause.
      if (i > 2 && speaks_of_times(phrases[i - 3]) && is_unit(phrases[i - 2]))
        lead = phrases[i - 1];
      const auto unit = leading_unit(phrases[i], kind.dimension);
      const bool keyed = words::mentions(phrases[i - 1], unit_words);
      if ((!unit && !keyed) || !speaks_of_values(lead, kind)) continue;
      if (!unit) {
        if (i + 1 == phrases.size()) stated.unknown = phrases[i];
        continue;
      }
      // "Highest level (m): 5.3" gives one figure in a unit of its own.
      if (i + 2 == phrases.size() && parse_number(phrases.back())) continue;
      const bool of_units = words::mentions(lead, unit_words);
      if (!of_units && !is_plainly_a_unit(phrases[i])) continue;
      auto& units = of_units ? stated.units : in_prose;
      if (std::ranges::count(units, unit->symbol, &Unit::symbol) == 0) units.push_back(*unit);
    }
  }
  if (stated.units.empty()) stated.units = std::move(in_prose);
  return stated;
}

StatedZone stated_zone(const Table& table) {
  StatedZone stated;
  for (const std::string& line : remarks_of(table)) {
    const auto offset = after_offset_key(line);
    const bool keyed = offset ||
                       words::mentions(line, "timezone tz zeitzone fuseau tijdzone tidszone") ||
                       words::squash(line).find("timezone") != npos ||
                       words::squash(line).find("zonahoraria") != npos;
    const bool of_times =
        words::mentions(line,
                        "time times timestamps dates zeit zeiten zeitbezug zeitangaben heure "
                        "heures tijd tijden hora horas");
    // The time of a download says nothing of the record's.
    if (!keyed && (!of_times || holds_instant(line))) continue;
    const std::vector<TimeZone> zones = zones_in(offset.value_or(line), keyed);
    const bool local = words::mentions(line, "local lst ldt ortszeit locale lokale");
    if (zones.empty() && !local && !keyed) continue;
    const auto differs = [&](const TimeZone& zone) {
      return zone.fixed_offset() != stated.zone.value_or(zones[0]).fixed_offset();
    };
    // "Local time; add 5 hours for GMT" names a zone that is not the record's.
    if (zones.empty() || words::mentions(line, "add subtract convert") ||
        (local && zones[0].fixed_offset() == 0)) {
      stated.unclear = line;
    } else if (std::ranges::any_of(zones, differs)) {
      return {std::nullopt, line};
    } else {
      stated.zone = zones[0];
    }
  }
  return stated;
}

std::vector<double> stated_fill_values(const Table& table) {
  std::vector<double> values;
  for (const std::string& line : remarks_of(table)) {
    const std::string squashed = words::squash(line);
    if (!speaks_of_gaps(squashed) || words::mentions(line, "count anzahl nombre percent") ||
        squashed.find("numberof") != npos) {
      continue;
    }
    const auto parts = words::tokens(line, " \t#,;:=()[]\"'");
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const std::string_view word = parts[i].substr(0, parts[i].find_last_not_of('.') + 1);
      const auto value = parse_number(word);
      if (!value) continue;
      const bool nines = *value >= 99 && word.find_first_not_of("9.0+") == npos && word[0] == '9';
      const bool closes = i + 1 == parts.size() && i > 0 && !parse_number(parts[i - 1]);
      if (*value <= -1 || *value >= 1e4 || nines || (closes && ends_with_fill_value(line, word))) {
        values.push_back(*value);
      }
    }
  }
  return values;
}

std::map<std::string, std::string, std::less<>> stated_flags(const Table& table) {
  std::map<std::string, std::string, std::less<>> legend;
  for (const std::string& line : remarks_of(table)) {
    for (const std::string_view entry : words::tokens(line, ",;")) {
      auto end = entry.find('=');
      if (end == npos) end = entry.find(" - ");
      if (end == npos) end = entry.rfind(':');
      const auto before = words::tokens(entry.substr(0, end), " \t#:()\"'");
      if (end != npos && !before.empty() && before.back().size() <= 3) {
        legend.emplace(before.back(), entry.substr(end + 1));
      }
    }
  }
  return legend;
}

std::string stated_time_unit(const Table& table) {
  for (const std::string& line : remarks_of(table)) {
    if (tells_of_conversion(line)) continue;
    const auto phrases = phrases_of(line);
    for (std::size_t i = 1; i < phrases.size(); ++i) {
      // Anything more, as in "time step in hours", speaks of something else.
      const auto is_plain = [](std::string_view word) {
        return words::is_among(word, time_words) || words::is_among(word, unit_words) ||
               words::is_among(word, "in en em is are the of all elapsed");
      };
      const std::string key = words::slug(phrases[i - 1]);
      if (!speaks_of_times(key) || !std::ranges::all_of(words::tokens(key, "_"), is_plain))
        continue;
      const std::string_view first = phrases[i].substr(0, phrases[i].find(' '));
      if (!parse_unit(first, Dimension::time)) continue;
      const std::string_view rest = std::string_view(line).substr(first.data() - line.data());
      const std::string_view clause = words::trim(rest.substr(0, rest.find_first_of(",;)]\"")));
      const auto since = clause.find(" since ");
      const bool dated =
          since == first.size() && parse_stamp(words::trim(clause.substr(since + 7)));
      return std::string(dated ? clause : first);
    }
  }
  return {};
}

bool stated_as_closing_means(const Table& table) {
  return std::ranges::count(table.preamble(), closing_means) > 0;
}

bool stated_as_means(const Table& table) {
  return std::ranges::any_of(remarks_of(table), [](const std::string& line) {
    const std::string squashed = words::squash(line);
    return std::ranges::any_of(
        words::tokens("dailymean meandaily monthlymean meanmonthly dailyaverage averagedaily "
                      "monthlyaverage tagesmittel monatsmittel moyenjournalier moyensjournalier "
                      "moyennejournali daggemiddeld etmaalgemiddeld mediodiario mediadiaria"),
        [&](std::string_view words) { return squashed.find(words) != npos; });
  });
}

}  // namespace halocline::series
