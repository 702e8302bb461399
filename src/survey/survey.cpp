#include "survey/survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "survey/formats.hpp"
#include "survey/sections.hpp"
#include "table/hec_ras.hpp"
#include "table/words.hpp"
#include "table/workbook.hpp"

namespace halocline {
namespace {

enum class Format : std::uint8_t { hec_ras, mascaret, mike11, flood_modeller, csv };

Format format_of(const Text& text, const std::string& option) {
  const std::string name = words::squash(option);
  if (name == "hecras") return Format::hec_ras;
  if (name == "mascaret") return Format::mascaret;
  if (name == "mike11") return Format::mike11;
  if (name == "floodmodeller") return Format::flood_modeller;
  if (name == "csv") return Format::csv;
  if (!option.empty()) {
    refuse(text.name, 0,
           fmt::format(R"(`format` = {} is unknown; use "hec-ras", "mascaret", "mike11", )"
                       R"("flood-modeller" or "csv")",
                       words::excerpt(option)));
  }
  for (words::Lines lines(text.content); !lines.done() && lines.number() < 1000;) {
    const std::string line = words::lower(words::trim(lines.next()).substr(0, 200));
    if (line.starts_with("geom title=") || line.starts_with("river reach=")) return Format::hec_ras;
    if (line.starts_with("proj title=") || line.starts_with("plan title=") ||
        line.starts_with("flow title=")) {
      refuse(text.name, 0, "this HEC-RAS file holds no geometry; name the .g01 or another .gNN");
    }
    const std::string next_line = words::lower(words::trim(lines.peek()).substr(0, 200));
    if (line == "divide x-section" || line == "radius type") return Format::mike11;
    if (line == "end general" ||
        (words::trim(line.substr(0, 6)) == "river" && next_line == "section")) {
      return Format::flood_modeller;
    }
    // A table may have a title such as "Profil en travers 3", but then a header follows it.
    const auto parts = words::tokens(line);
    if (parts.size() >= 4 && parts[0] == "profil" && words::is_digit(parts.back().back())) {
      if (next_line.empty() || !words::is_letter(next_line[0])) return Format::mascaret;
    }
  }
  return Format::csv;
}

survey::Draft read_draft(const Text& text, const SurveyOptions& options, const Text* project) {
  switch (format_of(text, options.format)) {
    case Format::hec_ras:
      return survey::read_hec_ras(text, options, project);
    case Format::mascaret:
      return survey::read_mascaret(text, options);
    case Format::mike11:
      return survey::read_mike11(text, options);
    case Format::flood_modeller:
      return survey::read_flood_modeller(text, options);
    default:
      return survey::read_csv(text, options);
  }
}

}  // namespace

survey::Draft survey::start_draft(std::string format, const Text& text) {
  Draft draft;
  draft.survey.format = std::move(format);
  draft.survey.warnings = text.notes;
  return draft;
}

double survey::metres_unless_given(const Text& text, const SurveyOptions& options, Survey& survey) {
  const auto given = unit_from_key(text.name, "units", options.units, Dimension::length);
  survey.units = given ? fmt::format("{} (from `units`)", given->symbol) : "m";
  return given ? given->in_si : 1;
}

void survey::convert_lengths(SurveySection& section, double metres) {
  section.x *= metres;
  for (SurveyPoint& point : section.points)
    point = {point.station * metres, point.elevation * metres};
  for (SurveyRoughness& entry : section.roughness) entry.station *= metres;
  if (section.banks) section.banks = {section.banks->left * metres, section.banks->right * metres};
}

Survey parse_survey(const Text& text, const SurveyOptions& options, const Text* project) {
  return survey::finish(text, read_draft(text, options, project));
}

Survey read_survey(const std::filesystem::path& path, const SurveyOptions& options) {
  const Text text = decode_sheet_or_text(path.string(), read_bytes(path), options.table);
  std::optional<Text> project;
  if (format_of(text, options.format) == Format::hec_ras) project = hec_ras::find_project(path);
  return parse_survey(text, options, project ? &*project : nullptr);
}

}  // namespace halocline
