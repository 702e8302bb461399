// What the readers of each survey format share.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "survey/survey.hpp"
#include "table/units.hpp"

namespace halocline::survey {

/// A section in SI units, not yet checked or put in order.
struct DraftSection {
  SurveySection section;
  std::size_t line = 0;
};

using Sections = std::vector<DraftSection>;

struct Draft {
  Survey survey;  ///< All but its sections.
  Sections sections;
  /// The last section ends the file, and the format has no count or closing mark to vouch for it.
  bool open_ended = false;
};

Draft read_hec_ras(const Text& text, const SurveyOptions& options, const Text* project);
Draft read_mascaret(const Text& text, const SurveyOptions& options);
Draft read_mike11(const Text& text, const SurveyOptions& options);
Draft read_flood_modeller(const Text& text, const SurveyOptions& options);
Draft read_csv(const Text& text, const SurveyOptions& options);

Draft start_draft(std::string format, const Text& text);
/// Metres per unit of a format that is metric unless `units` says otherwise.
double metres_unless_given(const Text& text, const SurveyOptions& options, Survey& survey);
void convert_lengths(SurveySection& section, double metres);

struct ReachName {
  std::string river;  ///< Empty where the format has none.
  std::string reach;
  std::size_t sections = 0;

  std::string full() const { return river.empty() ? reach : river + ", " + reach; }
};

/// The indices of the reaches that the options name, which go into `survey`. Refuses, listing them,
/// unless each name fits exactly one.
std::vector<std::size_t> choose_reaches(std::string_view file,
                                        const std::vector<ReachName>& reaches,
                                        const SurveyOptions& options, Survey& survey);

/// Reaches that share one chainage keep it. Those that overlap in x are laid end to end instead.
Sections join_reaches(std::string_view file, std::vector<Sections> reaches, Survey& survey);

/// Sections by reach, in the order met.
class Reaches {
 public:
  void add(const ReachName& name, DraftSection section);
  bool empty() const { return names_.empty(); }
  DraftSection& last() { return sections_[last_].back(); }
  /// Joins the chosen reaches into `draft`. True if that is only the one that was added to last.
  bool move_chosen(std::string_view file, const SurveyOptions& options, Draft& draft);

 private:
  std::vector<ReachName> names_;
  std::vector<Sections> sections_;
  std::map<std::string, std::size_t> index_;
  std::size_t last_ = 0;
};

}  // namespace halocline::survey
