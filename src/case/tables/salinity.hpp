// [salinity], and what the salinities of other tables have in common.
#pragma once

#include "case/document/node.hpp"
#include "case/formula/value.hpp"

namespace halocline::casefile {

/// Above any natural brine, and far under a sea's salinity in mg/l.
inline constexpr Range salinity_range = {0, 400, "from 0 to 400 g/kg (sea water has 35)"};

/// Refuses the salinities that `table` gives, if the case has no [salinity].
void require_salinity(const Node& table, const Node& root);

}  // namespace halocline::casefile
