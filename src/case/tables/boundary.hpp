// [boundary.left] and [boundary.right].
#pragma once

#include <array>
#include <string>

#include "case/tables/drive.hpp"

namespace halocline::casefile {

struct End {
  scheme::EndRule rule;
  Value radiation_time;
  scheme::EndValues<Drive> drives;
  std::string where;  ///< of its type

  /// Those of `drives` that the case gives.
  std::vector<const Drive*> given() const;
};

struct Boundary : Part {
  std::array<End, 2> ends;  ///< left, right

  explicit Boundary(Reading& reading);

  std::vector<const Drive*> drives() const override;
  void prepare(Draft& draft) const override;
  void finish(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
  void describe(Description& description) const override;
};

}  // namespace halocline::casefile
