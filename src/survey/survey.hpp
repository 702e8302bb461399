// Surveyed cross-sections from river models and tables, in SI units.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "table/table.hpp"

namespace halocline {

/// Each field is the case-file key of that name; an empty one is worked out from the file.
struct SurveyOptions {
  std::string reach;
  std::string units;   ///< Of lengths, where the file does not say: "m", "ft", ...
  std::string format;  ///< "hec-ras", "mascaret", "mike11", "flood-modeller" or "csv".
  TableOptions table;
  std::vector<std::string> further_reaches = {};  ///< The rest of `reach`, if that is a list.
};

struct SurveyPoint {
  double station;
  double elevation;
  bool operator==(const SurveyPoint&) const = default;
};

struct SurveyWidth {
  double elevation;
  double width;
  bool operator==(const SurveyWidth&) const = default;
};

/// The stations between which the main channel lies; `left` <= `right`.
struct SurveyBanks {
  double left;
  double right;
  bool operator==(const SurveyBanks&) const = default;
};

/// Manning's n, in s/m^(1/3), from this station to that of the next entry.
struct SurveyRoughness {
  double station;
  double manning;
  bool operator==(const SurveyRoughness&) const = default;
};

/// Exactly one of `points` and `widths` is filled, the same one throughout a survey.
struct SurveySection {
  double x = 0;
  std::string name;  ///< The river station or profile name, if any.
  /// Two or more, as surveyed: stations may repeat or double back. The last station is not below
  /// the first, and they are not all equal.
  std::vector<SurveyPoint> points;
  /// One or more. Elevations never fall (a repeated one is a step); widths are not negative, and
  /// not all zero.
  std::vector<SurveyWidth> widths;
  /// Where the survey marks them; within the stations of `points`.
  std::optional<SurveyBanks> banks = std::nullopt;
  /// Empty unless the survey gives it. Stations rise strictly from the least one of `points`, and
  /// every n is positive.
  std::vector<SurveyRoughness> roughness = {};
};

struct Survey {
  std::string format;                   ///< Such as "HEC-RAS" or "CSV".
  std::string reach;                    ///< Empty if the file names none.
  std::string units;                    ///< The file's, and how they are known.
  std::vector<SurveySection> sections;  ///< Two or more, x strictly increasing.
  std::vector<std::string> notes;       ///< What was understood, for `check`.
  std::vector<std::string> warnings;    ///< What was ignored or assumed; each names the file.
};

Survey read_survey(const std::filesystem::path& path, const SurveyOptions& options = {});

/// `project` is the HEC-RAS project file that goes with `text`, if there is one.
Survey parse_survey(const Text& text, const SurveyOptions& options = {},
                    const Text* project = nullptr);

}  // namespace halocline
