#include "series/quantities.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "table/words.hpp"

namespace halocline::series {
namespace {

/// In the order of Quantity.
constexpr std::array<Kind, 5> kinds = {
    {{Dimension::length, "level",
      "level waterlevel sealevel tide tidelevel tideheight stage height gageheight gaugeheight "
      "elevation surface waterelevation watersurfaceelevation wse wl ssh eta zeta interface "
      "verified preliminary predicted prediction pred observed h z niveau hauteur wasserstand "
      "slev cote waterhoogte waterstand wathte nivel livello vannstand vandstand "
      "vattenstand havsvattenstand pegelstand"},
     {Dimension::discharge, "discharge",
      "discharge flow inflow streamflow flowrate riverflow riverdischarge runoff q debit abfluss "
      "durchfluss caudal debiet afvoer portata vazao vannforing vattenforing"},
     {Dimension::velocity, "velocity", "velocity speed current currentspeed windspeed wspd u"},
     {Dimension::salinity, "salinity",
      "salinity sal salt psal s practicalsalinity seawatersalinity seawaterpracticalsalinity "
      "salinite salinidad salinitat salzgehalt saliniteit"},
     {Dimension::stress, "stress", "stress windstress tau taux tauw"}}};

/// The kinds whose units are plain at the end of a heading: "flow_pa" may be in Pennsylvania.
constexpr auto hydraulic_kinds = std::span(kinds).first<3>();

struct Parameter {
  std::string_view codes;
  std::string_view description;
};

constexpr auto usgs_parameters = std::to_array<Parameter>({
    {"00060 00061 72137", "Discharge, cfs"},
    {"30208", "Discharge, m3/s"},
    {"00065 00062 62614 62615 62619 62620 63158 63160 72279", "Level, ft"},
    {"30207 62616 62617 62621 62622 63161", "Level, m"},
    {"00055 72254 72255", "Velocity, ft/s"},
    {"00480 00096 70386 90860", "Salinity, ppt"},
    {"00094 00095", "Specific conductance, uS/cm"},
    {"00010", "Temperature, degC"},
    {"00045", "Precipitation, in/d"},
});

std::string_view described_by_code(std::string_view code) {
  for (const auto& [codes, description] : usgs_parameters) {
    if (words::is_among(code, codes)) return description;
  }
  return {};
}

std::string_view without_leading_zeros(std::string_view digits) {
  return digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
}

}  // namespace

const Kind& kind_of(Quantity quantity) {
  return kinds.at(static_cast<std::size_t>(quantity));
}

bool is_generic(const Heading& heading) {
  return words::is_among(
      words::squash(heading.name),
      "value valeur wert messwert mittelwert tagesmittelwert tagesmittel waarde "
      "numeriekewaarde valor valore verdi varde result resultat reading resultmeasurevalue "
      "resultmeasure resultatobs");
}

bool has_any_unit(const Heading& heading) {
  return is_unit(heading.unit) || std::ranges::any_of(hydraulic_kinds, [&](const Kind& kind) {
           return unit_of(heading, kind.dimension).has_value();
         });
}

bool is_conductivity(const Heading& heading) {
  const auto fits = [](std::string_view word) {
    return word.starts_with("conduct") || word.starts_with("leitf") ||
           words::is_among(word, "cond spcond spc ec uscm µscm μscm mscm geleidendheid");
  };
  return std::ranges::any_of(words::tokens(heading.name, "_"), fits) ||
         fits(words::squash(heading.unit)) || heading.name.ends_with("s_cm");
}

int affinity(const Heading& heading, const Kind& wanted) {
  const bool has_unit = unit_of(heading, wanted.dimension).has_value();
  if (!has_unit && is_unit(heading.unit)) return -1;
  if (words::is_among(stem_of(heading, wanted.dimension), wanted.names)) return 2;
  // The CF conventions go on to name the datum.
  if (has_unit && (heading.name.starts_with("water_surface_") ||
                   heading.name.starts_with("sea_surface_height")))
    return 2;
  if (has_unit || is_generic(heading)) return 1;
  // Chosen for want of better, conductivity is then refused with its remedy.
  if (wanted.dimension == Dimension::salinity && is_conductivity(heading)) return 0;
  const bool other = std::ranges::any_of(hydraulic_kinds, [&](const Kind& kind) {
    const std::string stem = stem_of(heading, kind.dimension);
    return unit_of(heading, kind.dimension) ||
           (stem.size() > 1 && words::is_among(stem, kind.names));
  });
  return other ? -1 : 0;
}

bool is_named_with_qualifiers(const Heading& heading, const Kind& wanted) {
  auto parts = words::tokens(heading.name, "_");
  std::erase_if(parts, [](std::string_view word) {
    return words::is_among(word, "inst instant obs observed measured avg mean daily hourly");
  });
  std::string rest;
  for (const std::string_view word : parts) rest += word;
  return rest.size() > 1 && words::is_among(rest, wanted.names);
}

std::string_view usgs_code(const Heading& heading) {
  const auto parts = words::tokens(heading.name, "_");
  if (parts.empty() || parts.back() == "cd") return {};
  const bool numbered = parts.size() >= 2 && std::ranges::all_of(parts, words::all_digits);
  // After a code may come a statistic's, and those start with four zeros.
  if (numbered && parts[1].size() == 5 && !parts[1].starts_with("0000") && parts[1] != "00011") {
    return parts[1];
  }
  if (parts.size() == 4 && parts[0] == "usgs" && parts[2].size() == 5) return parts[2];
  // Elsewhere five digits may be a gauge's number, so only a known code counts.
  std::string_view first = parts[parts[0] == "x" && parts.size() > 1 ? 1 : 0];
  if (first.starts_with('x')) first.remove_prefix(1);
  return described_by_code(first).empty() ? std::string_view{} : first;
}

std::string usgs_description(const Heading& heading, const std::vector<std::string>& comments) {
  const std::string_view code = usgs_code(heading);
  if (code.empty()) return {};
  const std::string_view sensor = without_leading_zeros(words::tokens(heading.name, "_")[0]);
  constexpr std::size_t most_lines = 500;
  std::string_view found;
  for (const std::string& line : std::span(comments).first(std::min(comments.size(), most_lines))) {
    const auto parts = words::tokens(std::string_view(line).substr(0, 300), "# \t\"");
    if (parts.size() < 3 || !words::all_digits(parts[0]) || parts[1] != code) continue;
    const bool has_statistic = words::all_digits(parts[2]) && parts.size() > 3;
    const bool is_own = without_leading_zeros(parts[0]) == sensor &&
                        (!has_statistic || heading.name.ends_with(parts[2]));
    if (!is_own && !found.empty()) continue;
    found = {parts[has_statistic ? 3 : 2].data(), parts.back().data() + parts.back().size()};
    if (is_own) break;
  }
  return std::string(found.empty() ? described_by_code(code) : found);
}

Heading spelled_out(const Heading& heading, const std::vector<std::string>& comments) {
  const std::string description = usgs_description(heading, comments);
  if (description.empty() || !heading.unit.empty()) return heading;
  auto pieces = words::split(description, ',');
  for (std::string_view& piece : pieces) piece = piece.substr(0, piece.find(" ("));
  // The sensor's own name may follow the unit.
  const auto unit = std::find_if(pieces.begin() + 1, pieces.end(), [](std::string_view piece) {
    return has_any_unit({{}, {}, std::string(piece)});
  });
  return {heading.text, words::slug(pieces[0]),
          std::string(unit == pieces.end() ? pieces.back() : *unit)};
}

}  // namespace halocline::series
