#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

namespace halocline::output {

inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// The values of a result's `status`.
enum class MemberStatus : std::int32_t {
  finished = 0,
  non_finite = 1,
  step_collapsed = 2,
  unfinished = 3,
  bad_input = 4
};

inline constexpr std::array<std::string_view, 5> status_names = {
    "finished", "non_finite", "step_collapsed", "unfinished", "bad_input"};

/// How a member ended.
struct Outcome {
  MemberStatus status = MemberStatus::finished;
  bool steady = false;
  std::int64_t steps = 0;
  double end_time = 0;
  double failure_x = missing;
  double shortfall_volume = 0;
};

/// Consecutive frames of one member.
struct Frames {
  std::size_t first = 0;
  std::size_t count = 0;
  std::vector<double> values = {};

  std::size_t end() const { return first + count; }
};

/// What a member has to say since its last report.
struct Report {
  std::size_t member = 0;
  std::vector<double> bed = {};  ///< in its first report only
  Frames outputs = {};
  Frames gauges = {};
  std::optional<Outcome> outcome = {};  ///< in its last report only
  Frames predictions = {};
  double time_at_river_end = missing;  ///< counts only with the outcome
};

/// The members that one result holds.
struct MemberRange {
  std::size_t first = 0;
  std::size_t count = 0;

  bool operator==(const MemberRange&) const = default;
};

}  // namespace halocline::output
