#include "ensemble/river_end.hpp"

namespace halocline::ensemble {

bool has_river_end(const Member& member, const MemberState& initial,
                   const analysis::IntrusionRule& rule) {
  const scheme::EndRule& end = rule.from_right ? member.settings.left : member.settings.right;
  if (end.type != scheme::EndType::open || end.column != scheme::ColumnCondition::inflow) {
    return false;
  }
  if (end.layers == scheme::LayerCondition::lower_inflow) {
    const Signal& inflow = (rule.from_right ? member.forcing.left : member.forcing.right).lower;
    return !inflow.pieces && inflow.offset == 0;
  }
  const std::vector<double>& lower = initial.area.lower;
  return end.layers == scheme::LayerCondition::free &&
         (rule.from_right ? lower.front() : lower.back()) == 0;
}

}  // namespace halocline::ensemble
