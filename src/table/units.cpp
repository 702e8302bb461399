#include "table/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "table/words.hpp"

namespace halocline {
namespace {

constexpr double foot = 0.3048;
constexpr double cubic_foot = foot * foot * foot;

struct Spelling {
  Unit unit;
  std::string_view names;  ///< As normalised() leaves them.
};

// Each dimension's SI unit comes first.
constexpr auto spellings = std::to_array<Spelling>({
    {{Dimension::length, "m", 1},
     "m meter metre meters metres metros metri metric si maod masl mahd mnap mngf mcd mod"},
    {{Dimension::length, "cm", 0.01},
     "cm cmnap zentimeter centimeter centimetre centimeters centimetres"},
    {{Dimension::length, "mm", 0.001}, "mm millimeter millimetre millimeters millimetres"},
    {{Dimension::length, "dm", 0.1}, "dm"},
    {{Dimension::length, "km", 1000}, "km kilometer kilometre kilometers kilometres"},
    {{Dimension::length, "ft", foot}, "ft foot feet english"},
    {{Dimension::length, "us-ft", 1200.0 / 3937}, "usft ftus usfeet ussurveyfoot ussurveyfeet"},
    {{Dimension::length, "in", 0.0254}, "in inch inches"},
    {{Dimension::length, "yd", 3 * foot}, "yd yard yards"},
    {{Dimension::length, "fathom", 6 * foot}, "fathom fathoms"},
    {{Dimension::length, "mi", 5280 * foot}, "mi mile miles"},
    {{Dimension::length, "nmi", 1852}, "nmi"},
    {{Dimension::discharge, "m3/s", 1},
     "m3s m3ps m3sek cms cumec cumecs cubicms cubicmeterss cubicmetress"},
    {{Dimension::discharge, "cfs", cubic_foot}, "cfs ft3s cusec cusecs cufts cubicfts cubicfeets"},
    {{Dimension::discharge, "kcfs", 1000 * cubic_foot}, "kcfs"},
    {{Dimension::discharge, "l/s", 0.001}, "ls lps literss litress"},
    {{Dimension::discharge, "l/min", 0.001 / 60}, "lmin lpm"},
    {{Dimension::discharge, "m3/h", 1.0 / 3600}, "m3h m3hr m3hour"},
    {{Dimension::discharge, "m3/d", 1.0 / 86400}, "m3d m3day"},
    {{Dimension::discharge, "Ml/d", 1000.0 / 86400}, "mld mlday"},
    {{Dimension::discharge, "mgd", 3785.411784 / 86400}, "mgd"},
    {{Dimension::discharge, "Sv", 1e6}, "sv sverdrup sverdrups"},
    {{Dimension::velocity, "m/s", 1}, "ms mps meterss metress"},
    {{Dimension::velocity, "cm/s", 0.01}, "cms"},
    {{Dimension::velocity, "mm/s", 0.001}, "mms"},
    {{Dimension::velocity, "ft/s", foot}, "fts fps feets"},
    {{Dimension::velocity, "km/h", 1 / 3.6}, "kmh kph"},
    {{Dimension::velocity, "knots", 1852.0 / 3600}, "kn kt kts knot knots"},
    {{Dimension::time, "s", 1}, "s"},
    {{Dimension::time, "ms", 0.001}, "ms milliseconds"},
    {{Dimension::time, "min", 60}, "min mins minute minutes"},
    {{Dimension::time, "h", 3600}, "h hr hrs hour hours"},
    {{Dimension::time, "d", 86400}, "d day days"},
    // Practical salinity is half a percent under g/kg, which is within the model's own error.
    {{Dimension::salinity, "g/kg", 1},
     "gkg gramskilogram psu pss pss78 ppt ppth ‰ permil permille partsthousand 1e3 0001 "
     "practicalsalinityunits"},
    {{Dimension::stress, "N/m2", 1}, "nm2 nm² nm⁻² pa pascal pascals"},
    {{Dimension::stress, "dyn/cm2", 0.1}, "dyncm2 dyncm² dynecm2 dynescm2"},
});

/// "m³ s⁻¹", "m^3/s" and "m3 per second" all become "m3s".
std::string normalised(std::string_view text) {
  const std::string slug = words::slug(text);
  std::string name;
  for (const std::string_view word : words::tokens(slug, "_")) {
    if (word == "per" || (word == "1" && !name.empty())) continue;
    name += words::is_among(word, "sec secs second seconds") ? "s" : word;
  }
  constexpr std::string_view cubed = "³";
  constexpr std::string_view inverse = "⁻¹";
  if (const auto at = name.find(cubed); at != std::string::npos) {
    name.erase(at, cubed.size() - 1)[at] = '3';
  }
  if (name.ends_with(inverse)) name.resize(name.size() - inverse.size());
  return name;
}

struct Found {
  Unit unit;
  std::size_t position;
};

/// The first and longest run of words in a slug, from word `from` on, that spells a unit.
std::optional<Found> find_unit(std::string_view slug, std::size_t from, Dimension dimension) {
  constexpr std::size_t most_words = 4;
  const auto parts = words::tokens(slug.substr(0, 100), "_");
  for (std::size_t first = from; first < parts.size(); ++first) {
    // "level at km 5" and "level 10 m" name places, and "level in m" is not in inches.
    const bool place =
        first > 0 && (parts[first - 1] == "at" || words::all_digits(parts[first - 1]));
    if (place || words::is_among(parts[first], "in mod si")) continue;
    const std::size_t start = parts[first].data() - slug.data();
    for (std::size_t last = std::min(first + most_words, parts.size()); last-- > first;) {
      const std::string_view run(parts[first].data(), parts[last].data() + parts[last].size());
      if (const auto unit = parse_unit(run, dimension)) return Found{*unit, start};
      // The "m" of "m/s" is no length.
      if (last > first && is_unit(run)) return std::nullopt;
    }
  }
  return std::nullopt;
}

/// "thousand cfs" and "m3/s x 1000" hold the name of a unit that they are not.
bool has_multiplier(std::string_view slug) {
  return std::ranges::any_of(words::tokens(slug, "_"), [](std::string_view word) {
    return words::is_among(word,
                           "tenth tenths hundredths hundred hundreds thousand thousands million "
                           "millions 1000 1000s x x10 x100 x1000") ||
           word.starts_with("1e") || word.starts_with("10e") || word == "10³" || word == "10⁶";
  });
}

}  // namespace

std::optional<Unit> parse_unit(std::string_view text, Dimension dimension) {
  const std::string name = normalised(text);
  // These two differ only by their stroke.
  if (name == "cms" && dimension == Dimension::discharge && words::slug(text) != name)
    return std::nullopt;
  for (const Spelling& spelling : spellings) {
    if (spelling.unit.dimension == dimension && words::is_among(name, spelling.names)) {
      return spelling.unit;
    }
  }
  return std::nullopt;
}

bool is_unit(std::string_view text) {
  const std::string name = normalised(text);
  return std::ranges::any_of(spellings, [&](auto& s) { return words::is_among(name, s.names); });
}

bool units_disagree(const Unit& stated, const Unit& given) {
  return std::abs(stated.in_si / given.in_si - 1) > 1e-5;
}

Unit si_unit(Dimension dimension) {
  return std::ranges::find(spellings, dimension, [](auto& s) { return s.unit.dimension; })->unit;
}

std::string list_units(Dimension dimension) {
  std::vector<std::string> symbols;
  for (const Spelling& spelling : spellings) {
    if (spelling.unit.dimension == dimension) symbols.emplace_back(spelling.unit.symbol);
  }
  return words::list(symbols);
}

std::optional<Unit> unit_from_key(std::string_view file, std::string_view key,
                                  std::string_view value, Dimension dimension) {
  if (value.empty()) return std::nullopt;
  if (const auto unit = parse_unit(value, dimension)) return unit;
  refuse(file, 0,
         fmt::format("`{}` = {} does not fit here; use one of {}", key, words::excerpt(value),
                     list_units(dimension)));
}

std::optional<Unit> reconcile_units(std::string_view file, std::string_view key,
                                    const std::optional<Unit>& stated,
                                    const std::optional<Unit>& given) {
  if (!given) return stated;
  if (stated && units_disagree(*stated, *given)) {
    refuse(file, 0,
           fmt::format("the file says it is in {}, but `{}` says {}; remove the key or correct "
                       "the file",
                       stated->symbol, key, given->symbol));
  }
  return given;
}

std::optional<Unit> leading_unit(std::string_view text, Dimension dimension) {
  if (const auto unit = parse_unit(text, dimension)) return unit;
  const std::string slug = words::slug(text);
  const auto found = has_multiplier(slug) ? std::nullopt : find_unit(slug, 0, dimension);
  return found && found->position == 0 ? std::optional(found->unit) : std::nullopt;
}

std::optional<Unit> unit_of(const Heading& heading, Dimension dimension) {
  if (const auto unit = parse_unit(heading.unit, dimension)) return unit;
  const std::string bracketed = words::slug(heading.unit);
  if (is_unit(heading.unit) || has_multiplier(bracketed)) return std::nullopt;
  // A heading may be a unit and nothing else, but "h" and "in" are more often names.
  if (heading.name.size() > 1 && !words::is_among(heading.name, "in mod si")) {
    if (const auto unit = parse_unit(heading.name, dimension)) return unit;
  }
  auto found = find_unit(bracketed, 0, dimension);
  if (!found) found = find_unit(heading.name, 1, dimension);
  return found ? std::optional(found->unit) : std::nullopt;
}

std::string stem_of(const Heading& heading, Dimension dimension) {
  std::string_view stem = heading.name;
  if (const auto found = find_unit(stem, 1, dimension)) stem = stem.substr(0, found->position);
  if (stem.ends_with("_in_")) stem.remove_suffix(4);
  return words::squash(stem);
}

}  // namespace halocline
