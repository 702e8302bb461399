// [works.NAME].
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "case/building/cache.hpp"
#include "case/reading/model.hpp"
#include "geometry/works.hpp"

namespace halocline::casefile {

/// One work as the case gives it.
struct PlannedWork {
  std::string name;
  std::string where;
  geometry::Work::Kind kind = geometry::Work::Kind::fill;
  Value first_x;
  Value last_x;
  Value level;
  Value width;
  Value side_slope;
  Value from;  ///< seconds after the start
  Value until;
};

/// One work in one member.
struct TimedWork {
  geometry::Work work;
  double from;  ///< infinite if the case gives none
  double until;

  bool is_in_force(double time) const { return from <= time && time < until; }
};

/// 0, and then the times up to `end` at which some work begins or ends.
std::vector<double> period_starts(std::span<const TimedWork> works, double end);
std::vector<geometry::Work> in_force(std::span<const TimedWork> works, double time);

struct Works : Part {
  std::vector<PlannedWork> planned;  ///< in the file's order

  explicit Works(Reading& reading);

  /// Refuses a stretch or a period that makes no sense.
  std::vector<TimedWork> evaluate(const ChannelGrid& grid, Evaluator& evaluator) const;

  void shape(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
  void describe(Description& description) const override;

 private:
  mutable Cache<Geometry> geometries_;
};

}  // namespace halocline::casefile
