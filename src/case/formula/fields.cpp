#include "case/formula/fields.hpp"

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

}  // namespace halocline::casefile
