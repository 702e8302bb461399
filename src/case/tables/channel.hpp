// [channel].
#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "case/building/cache.hpp"
#include "case/reading/part.hpp"
#include "geometry/channel.hpp"
#include "geometry/grid.hpp"
#include "geometry/tables.hpp"
#include "survey/survey.hpp"

namespace halocline::casefile {

struct Assembly;
struct Model;

/// One member's channel before any works. Its functions read the evaluator that it was made with.
struct Ground {
  std::vector<double> inputs;  ///< if these are the same, so is the ground
  geometry::Adjustment adjustment;
  geometry::FormulaChannel formula;  ///< unless there is a survey
};

struct Channel : Part {
  ChannelGrid grid;
  Value bed;
  Value width;
  Value dz;
  Value bed_offset;
  Value width_factor;
  geometry::PerimeterRule perimeter;
  std::string where;  ///< of the sections, or else of the table
  std::optional<Survey> survey;
  std::optional<geometry::SurveyedChannel> surveyed;

  explicit Channel(Reading& reading);

  geometry::Adjustment adjustment(Evaluator& evaluator) const;
  Ground ground(const Model& model, Evaluator& evaluator,
                const std::array<double, 2>& end_levels) const;
  geometry::Faces faces(const Ground& ground) const;
  /// Whether any of its numbers differs between members.
  bool varies() const;
  geometry::Relief relief(Evaluator& evaluator) const;

  std::vector<Field> fields() const override;
  void shape(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
  void describe(Description& description) const override;

 private:
  mutable Cache<Geometry> geometries_;
  mutable Cache<geometry::Faces> faces_;
  mutable Cache<std::pair<double, double>> waters_;  ///< high water and greatest depth
};

/// The elevation of the water over each cell of a member: its initial surface, or the level that
/// the ends back up along the reach if that is higher. None where it is dry.
std::vector<std::optional<double>> standing_levels(const Assembly& built);

/// Warns of a sill and of a narrows that fall between the grid's faces.
void review_crests(const Channel& channel, const Trial& trial, Review& review);

}  // namespace halocline::casefile
