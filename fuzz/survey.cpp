// Surveys in every format: whatever is accepted must be fit to build a channel from.
#include "survey/survey.hpp"

#include <algorithm>
#include <cmath>

#include "input.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace halocline;
  using fuzz::require;
  return fuzz::run(data, size, [](fuzz::Input& input) {
    const Text text = input.text();
    const Text project{"project", "English Units\n", {}};
    SurveyOptions options{input.pick({"", "Lower", "Aval", "A"}), input.pick({"", "ft"}),
                          input.pick({"", "", "hec-ras", "mascaret", "mike11", "flood-modeller"}),
                          input.table_options()};
    if (!options.reach.empty() && input.pick({false, true}))
      options.further_reaches = {input.pick({"Upper", "Amont", "B"})};
    const Survey survey = parse_survey(text, options, input.pick({&project, &text}));
    require(survey.sections.size() >= 2);
    double previous = -HUGE_VAL;
    for (const SurveySection& section : survey.sections) {
      require(std::isfinite(section.x) && section.x > previous);
      previous = section.x;
      require(section.widths.empty() ? section.points.size() >= 2 : section.points.empty());
      require(std::is_sorted(section.widths.begin(), section.widths.end(),
                             [](auto a, auto b) { return a.elevation < b.elevation; }));
      for (const auto& row : section.widths)
        require(row.width >= 0 && std::isfinite(row.elevation));
      for (const auto& point : section.points)
        require(std::isfinite(point.station + point.elevation));
      require(!section.banks || section.banks->left <= section.banks->right);
      for (const auto& entry : section.roughness)
        require(entry.manning > 0 && std::isfinite(entry.station));
    }
  });
}
