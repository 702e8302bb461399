// Every field and total that a case may ask for: what it means, and how it follows from a state.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "analysis/diagnostics.hpp"
#include "analysis/intrusion.hpp"

namespace halocline::analysis {

/// One member at one time.
struct Snapshot {
  const Member& member;
  const MemberState& state;
  std::span<const CellDiagnostics> cells;
  IntrusionRule intrusion;
};

/// When a variable is written although the case does not name it.
enum class Standard : std::uint8_t {
  never,
  always,
  with_salinity,  ///< and it does not exist without
  with_sides_or_dated_works,
  with_dated_works
};

/// A field has a value `in_cell`, and a total one `in_total`. NaN stands for a missing value.
struct Variable {
  std::string_view name;
  std::string_view units;
  std::string_view long_name;
  Standard standard;
  double (*in_cell)(const CellDiagnostics&) = nullptr;
  double (*in_total)(const Snapshot&) = nullptr;

  bool is_field() const { return in_cell != nullptr; }
  bool needs_salinity() const { return standard == Standard::with_salinity; }
};

std::span<const Variable> variables();

/// Throws std::logic_error for an unknown name.
const Variable& variable_named(std::string_view name);

/// Whether this is one of the variables whose names no parameter may take. The others give way.
bool is_reserved_variable(std::string_view name);

}  // namespace halocline::analysis
