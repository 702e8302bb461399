// [channel].
#pragma once

#include <optional>
#include <string>

#include "case/building/cache.hpp"
#include "case/grid.hpp"
#include "case/reading/part.hpp"
#include "geometry/channel.hpp"
#include "survey/survey.hpp"

namespace halocline::casefile {

struct Channel : Part {
  ChannelGrid grid;
  Value bed;
  Value width;
  Value dz;
  Value bed_offset;
  Value width_factor;
  bool walls = true;  ///< whether they count in the wetted perimeter
  std::string where;  ///< of the sections, or else of the table
  std::optional<Survey> survey;
  std::optional<geometry::SurveyedChannel> surveyed;

  explicit Channel(Reading& reading);

  geometry::Adjustment adjustment(Evaluator& evaluator) const;

  std::vector<Field> fields() const override;
  void shape(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
  void describe(Description& description) const override;

 private:
  mutable Cache<Geometry> geometries_;
};

}  // namespace halocline::casefile
