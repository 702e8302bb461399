// [initial].
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "case/reading/part.hpp"
#include "geometry/grid.hpp"
#include "scheme/number.hpp"

namespace halocline::casefile {

struct Model;

/// A value in x and bed, or else one number for each cell.
struct InitialField : Value {
  std::vector<double> per_cell = {};

  geometry::OverBed over(const Model& model, Evaluator& evaluator) const;
  std::vector<double> means(const Draft& draft) const;
  std::string describe() const;
};

struct Initial : Part {
  InitialField surface;
  InitialField interface;
  scheme::Layers<InitialField> flow;
  scheme::Layers<bool> is_velocity = {false, false};
  scheme::Layers<InitialField> salinity;  ///< [salinity] puts these into the state
  Value spin_up;

  explicit Initial(Reading& reading);

  /// The surface from which the evaluator's member starts.
  geometry::OverBed surface_level(const Model& model, Evaluator& evaluator) const;
  /// The surface that its section tables are made for.
  geometry::OverBed design_level(const Model& model, Evaluator& evaluator) const;
  /// The saltiest lower water that initial.from brings; none without stored salinities.
  std::optional<double> stored_lower_salinity(const Draft& draft) const;

  std::vector<Field> fields() const override;
  void fill(Draft& draft) const override;
  void start(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
  void describe(Description& description) const override;

 private:
  /// Only initial.from can do without them.
  bool has_levels() const { return surface.given() && interface.given(); }
  void review_origin(const Trial& trial, Review& review) const;
};

}  // namespace halocline::casefile
