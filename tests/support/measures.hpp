// What the validation and property tests measure in a run.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "analysis/diagnostics.hpp"
#include "simulation.hpp"

namespace halocline::testing {

using analysis::CellDiagnostics;

/// A member's cells at one time.
class Profile {
 public:
  using Quantity = std::function<double(const CellDiagnostics&)>;

  Profile(const ChannelGrid& grid, const Member& member, const MemberState& state);

  const ChannelGrid& grid() const { return grid_; }
  const std::vector<CellDiagnostics>& cells() const { return cells_; }

  /// Linear between the cells' centres.
  double at(double x, const Quantity& quantity) const;
  /// The mean absolute difference from `exact` at the cells' centres.
  double error(const Quantity& quantity, const std::function<double(double x)>& exact) const;

 private:
  ChannelGrid grid_;
  std::vector<CellDiagnostics> cells_;
};

double lower_thickness(const CellDiagnostics& cell);
double lower_discharge(const CellDiagnostics& cell);
double upper_discharge(const CellDiagnostics& cell);
double interface_level(const CellDiagnostics& cell);
double surface_level(const CellDiagnostics& cell);

scheme::Layers<double> volumes(const Member& member, const MemberState& state);
/// m³·g/kg, in the cells from `first` on.
double salt_content(const Member& member, const MemberState& state, int first = 0);

/// Each is the extreme over both layers and every state of the history; NaN if any value is.
double greatest_speed(const History& history);
double least_area(const History& history);
scheme::Layers<double> largest_volumes(const History& history);
/// How far a layer's volume is from what its ledger says, as a share of the most that it held.
/// Entrainment is taken to conserve volume.
double budget_error(const History& history);
double budget_error(const History& history, const scheme::Layers<double>& most);
/// The same for the salt of both layers together.
double salt_budget_error(const History& history);
/// The least and the greatest salinity of any layer that holds water.
std::pair<double, double> salinity_range(const History& history);

}  // namespace halocline::testing
