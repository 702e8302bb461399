// [side.NAME]: tributaries, outlets and intakes.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "case/tables/drive.hpp"

namespace halocline::casefile {

struct Assembly;

struct Side {
  std::string name;
  std::array<Value, 2> x;  ///< in either order; the same twice for a point
  Drive inflow;            ///< this or `share` is given
  Value share;
  Drive salinity;
  bool is_lower = false;
};

struct Sides : Part {
  static constexpr std::string_view table = "side";

  std::vector<Side> list;

  explicit Sides(Reading& reading);

  std::vector<const Drive*> drives() const override;
  void prepare(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
  void describe(Description& description) const override;

 private:
  /// The side's inflow in a member, which a share takes from the river's.
  forcing::Forcing inflow_of(const Side& side, const Assembly& built, Evaluator& evaluator) const;

  std::string within_channel_;    ///< what the range of `x` demands
  const Drive* river_ = nullptr;  ///< the inflow that shares are of
};

}  // namespace halocline::casefile
