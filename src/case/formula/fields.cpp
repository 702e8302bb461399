#include "case/formula/fields.hpp"

#include <algorithm>

#include "geometry/gauss.hpp"
#include "member.hpp"

namespace halocline::casefile {

geometry::AlongChannel along_channel(const Value& value, Evaluator& evaluator) {
  return [&evaluator, formula = value.bind(evaluator)](double x) {
    evaluator[x_slot] = x;
    return formula();
  };
}

geometry::OverBed over_bed(const Value& value, Evaluator& evaluator) {
  if (!value.is_field()) {
    return [level = value.evaluate(evaluator)](double /*x*/, double /*bed*/) { return level; };
  }
  return [&evaluator, formula = value.bind(evaluator)](double x, double bed) {
    evaluator[x_slot] = x;
    evaluator[bed_slot] = bed;
    return formula();
  };
}

std::vector<double> at_centres(const Value& value, const ChannelGrid& grid, Evaluator& evaluator) {
  std::vector<double> values(grid.cells, value.is_field() ? 0 : value.evaluate(evaluator));
  if (!value.is_field()) return values;
  const geometry::AlongChannel at = along_channel(value, evaluator);
  for (int cell = 0; cell < grid.cells; ++cell) {
    values[cell] = value.checked(at(grid.centre(cell)), evaluator);
  }
  return values;
}

std::vector<double> cell_means(const Value& value, const ChannelGrid& grid,
                               const Geometry& geometry, Evaluator& evaluator) {
  if (!value.is_field()) return at_centres(value, grid, evaluator);
  const geometry::OverBed formula = over_bed(value, evaluator);
  std::vector<double> means(grid.cells);
  for (int cell = 0; cell < grid.cells; ++cell) {
    const double left = geometry.face_bed[cell];
    const double right = geometry.face_bed[cell + 1];
    geometry::GaussSamples samples = {};
    std::ranges::transform(geometry::gauss_offsets, samples.begin(), [&](double offset) {
      const double bed = geometry.datum + left + (0.5 + offset) * (right - left);
      return value.checked(formula(grid.at(cell + 0.5 + offset), bed), evaluator);
    });
    means[cell] = geometry::gauss_mean(samples);
  }
  return means;
}

}  // namespace halocline::casefile
