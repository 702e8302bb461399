// Finds a bad value in any member without building them all. Whatever looks wrong is built, so
// that the builder alone decides what is refused.
#pragma once

#include <span>
#include <vector>

#include "case/building/builder.hpp"
#include "halocline/case_source.hpp"

namespace halocline::casefile {

struct Spread {
  std::vector<Interval> box;  ///< each parameter's range over the members, by slot
  /// Member 0, and then members at which some number is least or greatest.
  std::vector<std::size_t> extreme_members;
};

/// Checks every member's plain numbers.
Spread screen_scalars(const Model& model, const Builder& builder, const CheckProgress& progress);

/// Checks every member's formulas of place and time. Interval arithmetic clears most places for all
/// members at once, and the rest are tried member by member. `first` is member 0, and `high_water`
/// the highest level met in the extreme members.
void screen_fields(const Model& model, const Builder& builder, std::span<const Interval> box,
                   const Geometry& first, double high_water, const CheckProgress& progress);

}  // namespace halocline::casefile
