#include "series/statements.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::size_t most_remarks = 500;
constexpr std::size_t longest_remark = 300;

/// A ZRXP header runs each key into its value: "#CUNITcm|*|RINVAL-777|*|TZUTC+1|*|".
void add_zrxp_keys(std::string_view line, std::vector<std::string>& remarks) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 3> keys = {
      {{"CUNIT", "unit: "}, {"RINVAL", "missing: "}, {"TZ", "time zone: "}}};
  for (const std::string_view field : words::tokens(line, "#|*;")) {
    for (const auto& [key, meaning] : keys) {
      if (field.starts_with(key)) remarks.emplace_back(meaning).append(field.substr(key.size()));
    }
  }
}

std::vector<std::string> remarks_of(const Table& table) {
  std::vector<std::string> remarks;
  const auto add = [&](std::string_view line) {
    if (remarks.size() >= most_remarks) return;
    line = line.substr(0, longest_remark);
    if (line.find("|*|") != npos || line.find(";*;") != npos) {
      add_zrxp_keys(line, remarks);
    } else {
      remarks.push_back(words::plain(line));
    }
  };
  for (std::size_t i = 0; i < table.columns(); ++i) {
    const std::string& heading = table.headings()[i].text;
    const bool spare = !table.has_numbers(i) && table.cell(0, i).empty();
    if (spare && heading.find_first_of(" :=") != npos) add(heading);
  }
  for (const std::string& line : table.closing()) add(line);
  for (const std::string& line : table.preamble()) add(line);
  return remarks;
}

constexpr std::string_view unit_words =
    "unit units unite unites einheit masseinheit maßeinheit eenheid unidad unidades unidade unita "
    "enhet enhed uom";

/// Whether a unit that follows these words is that of the record's values.
bool speaks_of_values(std::string_view lead, const Kind& kind) {
  if (words::mentions(lead,
                      "datum altitude coordinate coordinates accuracy precision resolution "
                      "area distance zero nullpunkt pegelnullpunkt benchmark offset")) {
    return false;
  }
  if (words::mentions(lead, unit_words)) return !words::mentions(lead, "time depth");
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

/// The pieces between punctuation and the word "in", where a unit may start.
std::vector<std::string_view> phrases_of(std::string_view line) {
  std::vector<std::string_view> phrases;
  for (std::string_view piece : words::tokens(line, "#,;:=()[]\t\"|")) {
    const std::string lower = words::lower(piece);
    std::size_t start = 0;
    for (const std::string_view word : words::tokens(lower)) {
      const auto at = static_cast<std::size_t>(word.data() - lower.data());
      const bool divides = words::is_among(word, "in en em") || words::is_among(word, unit_words);
      if (!divides || at + word.size() == lower.size()) continue;
      phrases.push_back(words::trim(piece.substr(start, at + word.size() - start)));
      start = at + word.size();
    }
    if (piece = words::trim(piece.substr(start)); !piece.empty()) phrases.push_back(piece);
  }
  return phrases;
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

}  // namespace

bool has_remarks(const Table& table) {
  return !remarks_of(table).empty();
}

StatedUnits stated_units(const Table& table, const Kind& kind) {
  StatedUnits stated;
  std::vector<Unit> in_prose;
  for (const std::string& line : remarks_of(table)) {
    // Such a remark names a unit that the values no longer have.
    if (words::mentions(line, "converted conversion original originally multiply multiplied"))
      continue;
    const auto phrases = phrases_of(line);
    for (std::size_t i = 1; i < phrases.size(); ++i) {
      const std::string_view lead(line.data(), phrases[i].data());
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
    const bool keyed = words::mentions(line, "timezone tz zeitzone fuseau tijdzone tidszone") ||
                       words::squash(line).find("timezone") != npos ||
                       words::squash(line).find("zonahoraria") != npos;
    const bool of_times =
        words::mentions(line,
                        "time times timestamps dates zeit zeiten zeitbezug zeitangaben heure "
                        "heures tijd tijden hora horas");
    // The time of a download says nothing of the record's.
    if (!keyed && (!of_times || holds_instant(line))) continue;
    const std::vector<TimeZone> zones = zones_in(line, keyed);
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
    const bool declares = std::ranges::any_of(
        words::tokens("missing nullvalue nodata novalue noreading fillvalue invalid fehlwert "
                      "fehlend ausfall lucke manquant lacune ontbrekend hiaat faltante mancant"),
        [&](std::string_view word) { return squashed.find(word) != npos; });
    if (!declares || words::mentions(line, "count anzahl nombre percent") ||
        squashed.find("numberof") != npos) {
      continue;
    }
    for (std::string_view word : words::tokens(line, " \t#,;:=()[]\"'")) {
      if (word.ends_with('.')) word.remove_suffix(1);
      // A small positive number here is more likely a count or a flag than a fill value.
      const double value = parse_number(word).value_or(0);
      const bool nines = value >= 99 && word.find_first_not_of("9.0+") == npos && word[0] == '9';
      if (value <= -1 || value >= 1e4 || nines) values.push_back(value);
    }
  }
  return values;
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
