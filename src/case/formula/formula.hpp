// The text of a formula, and the variables that it reads.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace halocline::casefile {

/// Variables are numbered: these coordinates first, then the parameters.
enum Coordinate : std::uint8_t { x_slot, z_slot, t_slot, bed_slot, first_parameter };

struct Variable {
  std::string name;
  std::size_t slot;
};

struct Formula {
  std::string text;
  std::vector<Variable> variables;  ///< each once
  std::vector<double> numbers;      ///< that it spells out
  /// In a formula of t, what is compared and does not depend on t: when something may switch.
  std::vector<std::shared_ptr<const Formula>> thresholds;

  bool uses(std::size_t slot) const;
};

/// Finds the names in `text` among `names`, which are in the order of their slots, and refuses
/// what muparser would take in a sense that was not meant. The grammar is the Evaluator's to check.
std::shared_ptr<const Formula> scan_formula(std::string_view text,
                                            std::span<const std::string_view> names);

}  // namespace halocline::casefile
