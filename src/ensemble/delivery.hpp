// What passes between the threads that step members and the one that writes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "member.hpp"
#include "output/bytes.hpp"
#include "output/report.hpp"

namespace halocline::ensemble {

/// What this version writes; checkpoint.hpp describes each format.
inline constexpr std::uint32_t checkpoint_format = 2;

/// All that is needed to carry on with a member from its last report.
struct Bookmark {
  MemberState state;
  MemberState at_last_output;  ///< only its `corrected`, unless there is a steady stop
  std::size_t outputs_done = 0;
  std::size_t gauges_done = 0;
  /// Set once stepping is over, while the frames after an early end are still going out.
  std::optional<output::Outcome> outcome;
  std::size_t predictions_done = 0;  ///< of the model's values at the observations
  double time_at_river_end = output::missing;
};

/// A member to run.
struct Ticket {
  std::size_t member = 0;
  std::optional<Bookmark> bookmark;
};

/// The writer takes a report and its bookmark together, so that what it holds is a consistent
/// checkpoint at every moment, without stopping any member.
struct Delivery {
  output::Report report;
  /// Unless the report has an outcome, or holds only probed values, which may be written twice.
  std::optional<Bookmark> bookmark;
  std::int64_t steps = 0;  ///< since the last delivery
  std::string warning;

  std::size_t bytes() const;
};

std::size_t bytes_of(const MemberState& state);

void encode(output::Encoder& encoder, const Ticket& ticket);
void decode(output::Decoder& decoder, Ticket& ticket);
void encode(output::Encoder& encoder, const Bookmark& bookmark);
void decode(output::Decoder& decoder, Bookmark& bookmark, std::uint32_t format);
void encode(output::Encoder& encoder, const Delivery& delivery);
void decode(output::Decoder& decoder, Delivery& delivery);

}  // namespace halocline::ensemble
