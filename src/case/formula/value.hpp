// A number of a case, which may be a formula, and the values that it may take.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "case/formula/evaluator.hpp"

namespace halocline::casefile {

struct Range {
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
  std::string_view demand = "a finite number";  ///< follows "must be"

  bool holds(double value) const { return low <= value && value <= high; }
  bool holds(Interval values) const { return holds(values.low) && holds(values.high); }
};

inline constexpr Range any_number;
inline constexpr Range not_negative = {.low = 0, .demand = "zero or more"};
inline constexpr Range positive = {.low = std::numeric_limits<double>::min(),
                                   .demand = "more than zero"};

struct Value {
  double constant = 0;
  std::shared_ptr<const Formula> formula = {};  ///< null if it is the same everywhere and for all
  Range range = {};
  bool varies = false;  ///< between members
  std::string key = {};
  std::string where = {};  ///< empty for a default

  bool given() const { return !where.empty(); }
  /// Everywhere, at all times and in every member.
  bool is_always(double number) const { return !formula && constant == number; }
  bool uses(Coordinate coordinate) const { return formula && formula->uses(coordinate); }
  bool is_field() const { return uses(x_slot) || uses(z_slot) || uses(t_slot) || uses(bed_slot); }

  /// Unchecked, at the evaluator's coordinates of the moment.
  std::function<double()> bind(Evaluator& evaluator) const;
  /// Returns `result`, or refuses it, naming the evaluator's coordinates.
  double checked(double result, const Evaluator& evaluator) const;
  double evaluate(Evaluator& evaluator) const;
  Interval bound(Evaluator& evaluator, std::span<const Interval> box) const;
  /// Appends the values of the parameters that it reads: if they are the same, so is it.
  void append_inputs(const Evaluator& evaluator, std::vector<double>& inputs) const;
};

}  // namespace halocline::casefile
