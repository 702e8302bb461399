// Small cases that between them use every part of the scheme, for holding back ends to each other.
#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "simulation.hpp"

namespace halocline::testing {

/// The paper's scheme, and the default one with each stepping.
enum class Method { papers, explicit_steps, implicit_steps };

struct Specimen {
  std::string name;
  std::string text;
  /// For two back ends in double precision: 1e-11 on smooth flow and 1e-8 across fronts.
  double tolerance;
  bool suits_the_paper = true;
  /// For single against double: round-off of 6e-8 a step, which a limiter at a front can amplify a
  /// few hundred times.
  double single_tolerance = 2e-4;

  std::vector<Method> methods() const;
  /// Runs for about `steps` explicit steps of the default scheme, with one stop half way. The case
  /// has that length as its parameter `run`.
  Case make(Method method, int cells, int steps, Overrides overrides = {}) const;
};

inline void PrintTo(const Specimen& specimen, std::ostream* out) {
  *out << specimen.name;
}

const std::vector<Specimen>& specimens();

/// The largest difference in any field, budget or reading of any state, in units of the member's
/// typical area and discharge. Infinite if the runs differ in their steps or status.
double difference(const History& a, const History& b);

}  // namespace halocline::testing
