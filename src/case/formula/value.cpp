#include "case/formula/value.hpp"

#include <fmt/core.h>

#include <cmath>

#include "halocline/error.hpp"

namespace halocline::casefile {

std::function<double()> Value::bind(Evaluator& evaluator) const {
  if (formula && is_field()) return evaluator.compile(formula);
  return [result = formula ? evaluator.compile(formula)() : constant] { return result; };
}

double Value::checked(double result, const Evaluator& evaluator) const {
  if (range.holds(result)) return result;
  const std::string shown = std::isnan(result) ? "NaN" : fmt::format("{:.10g}", result);
  const std::string_view demand = std::isfinite(result) ? range.demand : any_number.demand;
  if (!formula) throw InputError(fmt::format("{}: must be {}, not {}", where, demand, shown));
  std::string place;
  for (const Variable& variable : formula->variables) {
    place += fmt::format("{} {} = {:.10g}", place.empty() ? " at" : ",", variable.name,
                         evaluator.slots()[variable.slot]);
  }
  throw InputError(fmt::format(
      "{}: \"{}\" gives {}{}, but must be {}{}", where, formula->text, shown, place, demand,
      std::isfinite(result) ? "" : "; guard its roots, logarithms and divisions, as with max()"));
}

double Value::evaluate(Evaluator& evaluator) const {
  return checked(formula ? evaluator.compile(formula)() : constant, evaluator);
}

Interval Value::bound(Evaluator& evaluator, std::span<const Interval> box) const {
  return formula ? evaluator.bound(formula, box) : Interval{constant, constant};
}

void Value::append_inputs(const Evaluator& evaluator, std::vector<double>& inputs) const {
  if (!varies) return;
  for (const Variable& variable : formula->variables) {
    if (variable.slot >= first_parameter) inputs.push_back(evaluator.slots()[variable.slot]);
  }
}

}  // namespace halocline::casefile
