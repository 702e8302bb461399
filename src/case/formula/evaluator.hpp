// Evaluates formulas through muparser.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "case/formula/formula.hpp"
#include "case/formula/interval.hpp"

namespace halocline::casefile {

/// The functions, and pi.
std::span<const std::string_view> built_in_names();

/// The values of the variables, and each formula compiled against them the first time it is met.
/// For one thread at a time.
class Evaluator {
 public:
  explicit Evaluator(std::vector<double> slots);
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  double& operator[](std::size_t slot) { return slots_[slot]; }
  const std::vector<double>& slots() const { return slots_; }

  /// Evaluates the formula at the slots' values of the moment. Bad grammar is an InputError here.
  std::function<double()> compile(const std::shared_ptr<const Formula>& formula);
  /// Holds every value that the formula takes while each variable stays in its slot's interval.
  Interval bound(const std::shared_ptr<const Formula>& formula, std::span<const Interval> box);

  std::size_t member = 0;  ///< whose parameters the slots hold

 private:
  struct Parsers;
  std::vector<double> slots_;
  std::unique_ptr<Parsers> parsers_;
};

}  // namespace halocline::casefile
