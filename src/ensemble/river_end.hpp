// A wedge that reaches the end where the river enters can go no further, so its length is capped.
#pragma once

#include "analysis/intrusion.hpp"
#include "member.hpp"

namespace halocline::ensemble {

/// Whether the end opposite the sea takes an inflow that brings no lower layer. In a strait or a
/// closed basin, it is no surprise that the lower layer reaches that end.
bool has_river_end(const Member& member, const MemberState& initial,
                   const analysis::IntrusionRule& rule);

}  // namespace halocline::ensemble
