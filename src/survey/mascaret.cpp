// MASCARET geometry: "PROFIL reach name abscissa", then lines of "station elevation B|T".
// B marks the points of the main channel.
// A .georef adds map coordinates to both kinds of line, which are not needed.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "survey/formats.hpp"
#include "table/numbers.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

using Fields = std::vector<std::string_view>;

std::optional<double> number_at(const Fields& fields, std::size_t index) {
  if (index >= fields.size()) return std::nullopt;
  std::string_view field = fields[index];
  if (field.ends_with(',')) field.remove_suffix(1);
  return parse_plain_number(field);
}

/// The fourth field, unless the profile's name has spaces in it.
std::optional<double> abscissa_of(const Fields& fields) {
  const bool georeferenced =
      fields.size() >= 11 && words::lower(fields[fields.size() - 3]) == "axe";
  if (georeferenced) return number_at(fields, fields.size() - 8);
  // Coordinates come in pairs, so one number more belongs to the name.
  if (fields.size() == 5 || !number_at(fields, 3)) {
    return fields.size() > 4 ? number_at(fields, fields.size() - 1) : std::nullopt;
  }
  return number_at(fields, 3);
}

}  // namespace

Draft read_mascaret(const Text& text, const SurveyOptions& options) {
  Draft draft = start_draft("MASCARET", text);
  const double metres = metres_unless_given(text, options, draft.survey);
  Reaches reaches;
  std::size_t fewest_fields = 0;

  for (words::Lines lines(text.content); !lines.done();) {
    const std::string_view line = words::trim(lines.next());
    if (line.empty() || line.starts_with('#') || line.starts_with("```")) continue;
    const Fields fields = words::tokens(line.substr(0, line.find(" #")));
    const auto fail = [&](std::string_view expected) {
      refuse(text.name, lines.number(),
             fmt::format("expected {}, not {}{}", expected, words::excerpt(line),
                         lines.done() ? "; the file looks truncated" : ""));
    };
    if (words::lower(fields[0]) == "profil") {
      const auto abscissa = abscissa_of(fields);
      if (!abscissa) fail("\"PROFIL reach name abscissa\"");
      reaches.add(
          {{}, std::string(fields[1])},
          {{abscissa.value_or(0) * metres, std::string(fields[2]), {}, {}}, lines.number()});
      continue;
    }
    const auto station = number_at(fields, 0);
    const auto elevation = number_at(fields, 1);
    if (reaches.empty()) {
      if (station && elevation) fail("a PROFIL line before the first point");
      continue;  // A title.
    }
    const bool cut_short =
        lines.done() && !text.content.ends_with('\n') && fields.size() < fewest_fields;
    if (!station || !elevation || cut_short)
      fail("\"station elevation B\" or \"station elevation T\"");
    fewest_fields = fewest_fields == 0 ? fields.size() : std::min(fewest_fields, fields.size());
    SurveySection& section = reaches.last().section;
    section.points.push_back({station.value_or(0) * metres, elevation.value_or(0) * metres});
    if (fields.size() > 2 && words::is_among(fields[2], "B b")) {
      const double here = section.points.back().station;
      section.banks = {section.banks ? section.banks->left : here, here};
    }
  }
  if (reaches.empty()) refuse(text.name, 0, "there is no PROFIL line, so no MASCARET geometry");
  if (const DraftSection& last = reaches.last(); last.section.points.size() < 2) {
    refuse(text.name, last.line, "this profile has under two points; the file looks truncated");
  }

  draft.open_ended = reaches.move_chosen(text.name, options, draft);
  draft.survey.notes.emplace_back("x is the file's abscissa");
  return draft;
}

}  // namespace halocline::survey
