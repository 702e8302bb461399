#pragma once

#include "member.hpp"

namespace halocline::ensemble {

/// The time after which no works begin or end, and nothing that drives the member strays from its
/// final value by more than `tolerance` times its range. A flow that pauses before a flood, or
/// repeats with the tide, is not steady.
double forcing_settles_at(const Member& member, double end, double tolerance);

/// The test of `SteadyStop`.
bool is_unchanged(const MemberState& before, const MemberState& now,
                  const scheme::Settings& settings, double tolerance);

}  // namespace halocline::ensemble
