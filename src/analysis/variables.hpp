// Every field and total that a case may ask for: what it means, and how it follows from a state.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "analysis/cell_arrays.hpp"
#include "analysis/intrusion.hpp"

namespace halocline::analysis {

/// One member at one time. Nothing is worked out until it is asked for.
class Snapshot {
 public:
  /// It refers to all its arguments. `shear_corrected` counts from `corrected_before`.
  Snapshot(const Member& of, const MemberState& at, const IntrusionRule& rule, Workspace& workspace,
           std::span<const double> corrected_before = {})
      : member(of),
        state(at),
        intrusion(rule),
        workspace_(workspace),
        corrected_before_(corrected_before) {}

  const CellArrays& cells() const;
  /// Without the cost of all the others.
  CellDiagnostics cell(int index) const;

  const Member& member;
  const MemberState& state;
  const IntrusionRule& intrusion;

 private:
  Workspace& workspace_;
  std::span<const double> corrected_before_;
  mutable std::optional<CellArrays> cells_;
};

/// When a variable is written although the case does not name it.
enum class Standard : std::uint8_t {
  never,
  always,
  with_salinity,  ///< and it does not exist without
  with_sides_or_dated_works,
  with_dated_works,
  with_left_sea,  ///< that end is open, and holds a surface
  with_right_sea
};

/// A variable that has a value in each cell. Both functions give the same bits.
struct Field {
  double (*in_cell)(const CellDiagnostics&) = nullptr;
  void (*in_cells)(const CellArrays&, double* values) = nullptr;
};

/// Either a `field`, or a total with one value `in_total`. NaN stands for a missing value.
struct Variable {
  std::string_view name;
  std::string_view units;
  std::string_view long_name;
  Standard standard;
  Field field = {};
  double (*in_total)(const Snapshot&) = nullptr;

  bool is_field() const { return in_total == nullptr; }
  bool needs_salinity() const { return standard == Standard::with_salinity; }
};

std::span<const Variable> variables();

/// Throws std::logic_error for an unknown name.
const Variable& variable_named(std::string_view name);

/// Whether this is one of the variables whose names no parameter may take. The others give way.
bool is_reserved_variable(std::string_view name);

}  // namespace halocline::analysis
