#include "measures.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace halocline::testing {
namespace {

void raise_to(double& greatest, double value) {
  if (std::isnan(value) || value > greatest) greatest = value;
}

/// What a budget's gap is a share of: the `most` that was held, or the `whole` if the most is under
/// the share of it that is mere `round_off`.
double budget_scale(double most, double whole, double round_off = 1e-12) {
  return most > round_off * whole ? most : whole;
}

}  // namespace

Profile::Profile(const ChannelGrid& grid, const Member& member, const MemberState& state)
    : grid_(grid) {
  analysis::diagnose(member, state, cells_);
}

double Profile::at(double x, const Quantity& quantity) const {
  const double place = (x - grid_.left) / grid_.cell_length() - 0.5;
  const int before = std::clamp(static_cast<int>(place), 0, grid_.cells - 2);
  return std::lerp(quantity(cells_[before]), quantity(cells_[before + 1]), place - before);
}

double Profile::error(const Quantity& quantity, const std::function<double(double)>& exact) const {
  double sum = 0;
  for (int i = 0; i < grid_.cells; ++i) {
    sum += std::abs(quantity(cells_[i]) - exact(grid_.centre(i)));
  }
  return sum / grid_.cells;
}

double lower_thickness(const CellDiagnostics& cell) {
  return cell.interface - cell.bed;
}

double lower_discharge(const CellDiagnostics& cell) {
  return cell.discharge.lower;
}

double upper_discharge(const CellDiagnostics& cell) {
  return cell.discharge.upper;
}

double interface_level(const CellDiagnostics& cell) {
  return cell.interface;
}

double surface_level(const CellDiagnostics& cell) {
  return cell.surface;
}

scheme::Layers<double> volumes(const Member& member, const MemberState& state) {
  const auto volume = [&](const std::vector<double>& areas) {
    return member.settings.cell_length * std::accumulate(areas.begin(), areas.end(), 0.0);
  };
  return {volume(state.area.lower), volume(state.area.upper)};
}

double salt_content(const Member& member, const MemberState& state, int first) {
  double sum = 0;
  for (std::size_t i = first; i < state.salinity.lower.size(); ++i) {
    sum += state.area.lower[i] * state.salinity.lower[i] +
           state.area.upper[i] * state.salinity.upper[i];
  }
  return sum * member.settings.cell_length;
}

double greatest_speed(const History& history) {
  double greatest = 0;
  std::vector<CellDiagnostics> cells;
  for (const MemberState& state : history.states) {
    analysis::diagnose(history.member, state, cells);
    for (const CellDiagnostics& cell : cells) {
      raise_to(greatest, std::abs(cell.point.lower_velocity));
      raise_to(greatest, std::abs(cell.point.upper_velocity));
    }
  }
  return greatest;
}

double least_area(const History& history) {
  double deficit = -std::numeric_limits<double>::infinity();
  for (const MemberState& state : history.states) {
    for (const double area : state.area.lower) raise_to(deficit, -area);
    for (const double area : state.area.upper) raise_to(deficit, -area);
  }
  return -deficit;
}

scheme::Layers<double> largest_volumes(const History& history) {
  scheme::Layers<double> most = {std::numeric_limits<double>::min(),
                                 std::numeric_limits<double>::min()};
  for (const MemberState& state : history.states) {
    const auto [lower, upper] = volumes(history.member, state);
    raise_to(most.lower, lower);
    raise_to(most.upper, upper);
  }
  return most;
}

double budget_error(const History& history) {
  return budget_error(history, largest_volumes(history));
}

double budget_error(const History& history, const scheme::Layers<double>& most) {
  const scheme::Layers<double> start = volumes(history.member, history.states.front());
  scheme::Layers<double> gap = {0, 0};
  for (const MemberState& state : history.states) {
    const auto [lower, upper] = volumes(history.member, state);
    const auto& [left, right] = state.ledger.inflow_volume;
    const double entrained = state.ledger.entrained_volume;
    const scheme::Layers<double>& side = state.ledger.side_volume;
    raise_to(gap.lower,
             std::abs(lower - start.lower - left.lower - right.lower - side.lower - entrained));
    raise_to(gap.upper,
             std::abs(upper - start.upper - left.upper - right.upper - side.upper + entrained));
  }
  const double whole = most.lower + most.upper;
  double error = gap.lower / budget_scale(most.lower, whole);
  raise_to(error, gap.upper / budget_scale(most.upper, whole));
  return error;
}

double salt_budget_error(const History& history) {
  const double start = salt_content(history.member, history.states.front());
  double most = std::numeric_limits<double>::min();
  double gap = 0;
  for (const MemberState& state : history.states) {
    const double content = salt_content(history.member, state);
    raise_to(most, content);
    raise_to(gap, std::abs(content - start - state.ledger.salt_inflow));
  }
  const auto [lower, upper] = volumes(history.member, history.states.front());
  // Salinities of tens of g/kg round off by 1e-15, which swamps a mean salinity under 1e-6.
  return gap / budget_scale(most, lower + upper, 1e-6);
}

std::pair<double, double> salinity_range(const History& history) {
  double deficit = -std::numeric_limits<double>::infinity();
  double greatest = deficit;
  for (const MemberState& state : history.states) {
    for (const auto layer : {&scheme::Layers<std::vector<double>>::lower,
                             &scheme::Layers<std::vector<double>>::upper}) {
      for (std::size_t i = 0; i < (state.salinity.*layer).size(); ++i) {
        if ((state.area.*layer)[i] == 0) continue;
        raise_to(deficit, -(state.salinity.*layer)[i]);
        raise_to(greatest, (state.salinity.*layer)[i]);
      }
    }
  }
  return {-deficit, greatest};
}

}  // namespace halocline::testing
