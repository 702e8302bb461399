// Checks a case's members before anything runs.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "case/building/draft.hpp"
#include "halocline/case_source.hpp"

namespace halocline::casefile {

class Builder;

/// One built member under review.
struct Trial {
  const Model& model;
  std::size_t index;
  const Assembly& built;
  Evaluator& evaluator;  ///< holds this member's parameters

  /// " in member 7 (river = 120)"; empty without an ensemble.
  std::string in_member() const;
  /// The highest elevation of the initial water, or that an end names.
  double high_water() const;
};

/// What the first and the extreme members showed.
struct Review {
  std::vector<Interval> box;         ///< each parameter's range, by slot
  std::vector<std::size_t> members;  ///< that are reviewed
  Interval bed;
  Interval steps;
  /// How many times sooner an explicit case would finish with implicit steps, in its worst member.
  double implicit_gain = 1;
  std::size_t member_bytes = 0;   ///< of the largest one's tables, signals and state
  std::optional<ChannelEnd> sea;  ///< in member 0, if the ends tell
  /// Over the members in which a river meets salt water; see estuary.hpp.
  std::optional<Interval> river_discharge;
  std::optional<Interval> river_froude;
  std::optional<Interval> wedge_length;
  /// Member 0's series, by key, where the shift varies.
  std::map<std::string, std::string> shifted;
  /// Each with its topic.
  std::vector<std::pair<std::string, std::string>> warnings;
  std::vector<std::pair<std::string, std::string>> notes;

  /// Of the messages on one topic only the first is kept, so that members do not repeat each other.
  void warn(std::string topic, std::string message);
  void note(std::string topic, std::string message);
  /// Withdraws any warning on a topic, made or yet to come: one member shows it to be needless.
  void dismiss(const std::string& topic);
  std::set<std::string> dismissed;
};

/// Refuses a bad member, and adds warnings and notes to `inputs`.
Review review_members(const Model& model, const Builder& builder, Inputs& inputs,
                      const CheckProgress& progress);

}  // namespace halocline::casefile
