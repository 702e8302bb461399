// [boundary.left] and [boundary.right].
#pragma once

#include <array>
#include <string>

#include "case/tables/drive.hpp"

namespace halocline::casefile {

struct Assembly;

struct End {
  scheme::EndRule rule;
  Value radiation_time;
  scheme::EndValues<Drive> drives;
  int cell = 0;       ///< the one beside it
  std::string key;    ///< "boundary.left"
  std::string where;  ///< of its type

  /// Those of `drives` that the case gives.
  std::vector<const Drive*> given() const;
  /// Whether the case asks for lower water to enter here, or sets a level that lets it.
  bool brings_lower_water(const Assembly& built) const;
  /// The elevation of the bed at its face.
  double bed(const Geometry& geometry) const {
    return geometry.datum + (cell == 0 ? geometry.face_bed.front() : geometry.face_bed.back());
  }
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
