// Section tables from formulas or from a survey. Every level in this interface is an elevation
// above the user's datum. An InputError starts with the key at fault, such as "channel.width".
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "geometry/grid.hpp"
#include "member.hpp"

namespace halocline {
struct Survey;
}

namespace halocline::geometry {

struct Faces;
struct Relief;

/// What a table's perimeter stands for.
struct PerimeterRule {
  bool walls = true;     ///< if false, the boundary is only its horizontal projection
  bool divided = false;  ///< the effective perimeter of a divided section: see conveyance.hpp
  bool surveyed_roughness = false;  ///< which then allows for a survey's changes of n across it
};

/// Changes to each whole section. Either may be empty.
struct Adjustment {
  AlongChannel bed_offset = {};
  AlongChannel width_factor = {};
};

/// A channel of symmetric sections. `width` sees z and bed as they are before any bed offset.
struct FormulaChannel {
  AlongChannel bed;
  std::function<double(double x, double z, double bed)> width;
  /// If false, `width` is asked once per face, and `dz` and `high_water` do not matter.
  bool width_varies_with_z = true;
  double dz = 0;      ///< table spacing; 0 to suit the depth
  bool walls = true;  ///< if false, the perimeter is only its horizontal projection
  /// The highest level that the case names. A bad width under it is refused. Tables go on far
  /// above it, ever coarser, or until the width closes, and then have vertical walls.
  double high_water = 0;
  /// On a steep river, keeps a section from being tabulated up to the level of the source. Water is
  /// taken to reach no further above any bed than this.
  double greatest_depth = std::numeric_limits<double>::infinity();
  bool divided = false;  ///< as in PerimeterRule
};

/// The bed's elevation at each face, for finding `high_water` before there is a geometry.
std::vector<double> face_beds(const ChannelGrid& grid, const AlongChannel& bed,
                              const Adjustment& adjustment);

Geometry build(const ChannelGrid& grid, const FormulaChannel& channel,
               const Adjustment& adjustment = {});
Faces faces_of(const ChannelGrid& grid, const FormulaChannel& channel,
               const Adjustment& adjustment = {});
Relief relief_of(const FormulaChannel& channel, const Adjustment& adjustment = {});

/// A survey's sections at a grid's faces: the work that all members share. Safe to use from
/// several threads at once.
class SurveyedChannel {
 public:
  /// The grid must lie within the survey.
  SurveyedChannel(const ChannelGrid& grid, const Survey& survey, const PerimeterRule& rule = {});

  /// If the adjustment changes only a part of the channel, and not its lowest bed, the rest is
  /// shared through Geometry::base.
  Geometry build(const Adjustment& adjustment = {}) const;
  Faces faces(const Adjustment& adjustment = {}) const;
  Relief relief(const Adjustment& adjustment = {}) const;

  /// For `surveyed_roughness`, the Manning's n that goes with each cell's perimeter: its main
  /// channel's or, if divided, the median of those, with all else in the effective perimeter.
  std::vector<double> manning() const;

  /// The elevation of the lower of each face's two ends. Water above it meets a vertical wall that
  /// was not surveyed.
  std::vector<double> banks(const Adjustment& adjustment = {}) const;

 private:
  struct Sections;
  std::shared_ptr<const Sections> sections_;
};

}  // namespace halocline::geometry
