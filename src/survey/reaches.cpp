// Choosing a file's reaches, and joining them into one channel.
#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "survey/formats.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

using Indices = std::vector<std::size_t>;

std::string list_others(const std::vector<ReachName>& reaches, const Indices& chosen) {
  std::vector<std::string> listed;
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    if (std::ranges::count(chosen, i) > 0) continue;
    listed.push_back(fmt::format("{} ({})", words::excerpt(reaches[i].full()),
                                 words::count_of(reaches[i].sections, "section")));
  }
  return words::list(listed);
}

std::size_t find_reach(std::string_view file, const std::vector<ReachName>& reaches,
                       const std::string& wanted) {
  const std::string squashed = words::squash(wanted);
  Indices fitting;
  const auto look_for = [&](auto fits) {
    if (!fitting.empty()) return;
    for (std::size_t i = 0; i < reaches.size(); ++i) {
      if (fits(reaches[i])) fitting.push_back(i);
    }
  };
  look_for([&](const ReachName& r) { return wanted.empty() || r.full() == wanted; });
  look_for([&](const ReachName& r) { return words::squash(r.full()) == squashed; });
  look_for([&](const ReachName& r) { return words::squash(r.reach) == squashed; });
  look_for(
      [&](const ReachName& r) { return !r.river.empty() && words::squash(r.river) == squashed; });
  if (fitting.size() == 1) return fitting[0];
  const std::string problem =
      wanted.empty()
          ? fmt::format("the file holds {} reaches", reaches.size())
          : fmt::format("{} reach is called {}", fitting.empty() ? "no" : "more than one",
                        words::excerpt(wanted));
  refuse(file, 0,
         fmt::format("{}; set `reach` to one of {}, or to a list of those that follow each other",
                     problem, list_others(reaches, {})));
}

struct Extent {
  double low;
  double high;
};

Extent extent_of(const Sections& sections) {
  const auto [low, high] =
      std::ranges::minmax_element(sections, {}, [](auto& each) { return each.section.x; });
  return {low->section.x, high->section.x};
}

}  // namespace

Indices choose_reaches(std::string_view file, const std::vector<ReachName>& reaches,
                       const SurveyOptions& options, Survey& survey) {
  Indices chosen = {find_reach(file, reaches, options.reach)};
  survey.reach = reaches[chosen[0]].full();
  for (const std::string& wanted : options.further_reaches) {
    const std::size_t next = find_reach(file, reaches, wanted);
    if (std::ranges::count(chosen, next) > 0) {
      refuse(file, 0, fmt::format("`reach` lists {} twice", words::excerpt(reaches[next].full())));
    }
    chosen.push_back(next);
    survey.reach += " + " + reaches[next].full();
  }
  if (chosen.size() < reaches.size())
    survey.notes.push_back("other reaches: " + list_others(reaches, chosen));
  return chosen;
}

Sections join_reaches(std::string_view file, std::vector<Sections> reaches, Survey& survey) {
  std::erase_if(reaches, [](const Sections& sections) { return sections.empty(); });
  std::vector<Extent> extents;
  std::ranges::transform(reaches, std::back_inserter(extents), extent_of);
  std::vector<Extent> ordered = extents;
  std::ranges::sort(ordered, {}, &Extent::low);
  const bool overlap = std::ranges::adjacent_find(ordered, [](Extent a, Extent b) {
                         return b.low < a.high;
                       }) != ordered.end();
  if (overlap) {
    survey.warnings.push_back(
        located(file, 0,
                "the reaches count x from origins of their own, so each is placed at "
                "the far end of the one before it in `reach`; check that order"));
  }
  for (std::size_t i = 1; i < ordered.size() && !overlap; ++i) {
    survey.notes.push_back(fmt::format("reaches are joined from x = {:.10g} to {:.10g} m",
                                       ordered[i - 1].high, ordered[i].low));
  }
  Sections joined;
  double end = 0;
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    const double shift = overlap && i > 0 ? end - extents[i].low : 0;
    end = extents[i].high + shift;
    for (DraftSection& each : reaches[i]) each.section.x += shift;
  }
  // In order of x, so that of two sections at a junction each stays on the side of its own reach.
  std::ranges::stable_sort(reaches, {},
                           [](const Sections& sections) { return extent_of(sections).low; });
  for (Sections& sections : reaches) {
    if (reaches.size() > 1 && sections.back().section.x < sections.front().section.x)
      std::ranges::reverse(sections);
    std::ranges::move(sections, std::back_inserter(joined));
  }
  return joined;
}

void Reaches::add(const ReachName& name, DraftSection section) {
  last_ = index_.try_emplace(words::lower(name.full()), names_.size()).first->second;
  if (last_ == names_.size()) {
    names_.push_back(name);
    sections_.emplace_back();
  }
  ++names_[last_].sections;
  sections_[last_].push_back(std::move(section));
}

bool Reaches::move_chosen(std::string_view file, const SurveyOptions& options, Draft& draft) {
  const Indices chosen = choose_reaches(file, names_, options, draft.survey);
  std::vector<Sections> parts;
  parts.reserve(chosen.size());
  for (const std::size_t index : chosen) parts.push_back(std::move(sections_[index]));
  draft.sections = join_reaches(file, std::move(parts), draft.survey);
  return chosen == Indices{last_};
}

}  // namespace halocline::survey
