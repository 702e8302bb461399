#include "analysis/variables.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

namespace halocline::analysis {
namespace {

using enum Standard;
using Cell = CellDiagnostics;

/// Kahan's sum over the cells, so that a budget shows the scheme's round-off and not ours.
double integral(const Snapshot& now, const auto& in_cell) {
  double sum = 0;
  double lost = 0;
  for (std::size_t i = 0; i < now.cells.size(); ++i) {
    const double term = in_cell(i) - lost;
    const double next = sum + term;
    lost = (next - sum) - term;
    sum = next;
  }
  return sum * now.member.settings.cell_length;
}

double volume(const Snapshot& now, const std::vector<double>& areas) {
  return integral(now, [&](std::size_t i) { return areas[i]; });
}

double salt_content(const Snapshot& now) {
  const MemberState& state = now.state;
  return integral(now, [&](std::size_t i) {
    return state.area.lower[i] * state.salinity.lower[i] +
           state.area.upper[i] * state.salinity.upper[i];
  });
}

double intrusion_length(const Snapshot& now) {
  return wedge_reach(now.cells, now.intrusion) * now.member.settings.cell_length;
}

double connected_intrusion_length(const Snapshot& now) {
  const Geometry& geometry = *now.member.geometry_at(now.state.ledger.time);
  return connected_reach(now.cells, geometry, now.intrusion) * now.member.settings.cell_length;
}

double surface_intrusion_length(const Snapshot& now) {
  return surface_reach(now.cells, now.intrusion) * now.member.settings.cell_length;
}

double fraction(const Snapshot& now, bool (*counts)(const Cell&)) {
  return static_cast<double>(std::ranges::count_if(now.cells, counts)) /
         static_cast<double>(now.cells.size());
}

double nonhyperbolic_fraction(const Snapshot& now) {
  return fraction(now, [](const Cell& cell) { return !is_hyperbolic(cell.point); });
}

double corrected_fraction(const Snapshot& now) {
  return fraction(now, [](const Cell& cell) { return cell.shear_corrected > 0; });
}

/// Layers that have mixed to one salinity flow as one, and have its Froude number.
double composite_froude_squared(const Cell& cell) {
  PointState point = cell.point;
  if (std::isfinite(cell.salinity.lower + cell.salinity.upper) && point.density_ratio > 1 - 1e-12) {
    point.upper_area += point.lower_area;
    point.lower_area = 0;
    point.upper_velocity = (cell.discharge.lower + cell.discharge.upper) / point.upper_area;
  }
  return froude_squared(point);
}

template <int index>
double eigenvalue(const Cell& cell) {
  return eigenvalues(cell.point)[index].real();
}

double growth_speed(const Cell& cell) {
  double largest = 0;
  for (const auto& value : eigenvalues(cell.point)) largest = std::max(largest, value.imag());
  return largest;
}

/// Existing cases may name a parameter after any variable that follows this one, so new ones go
/// last.
constexpr std::string_view last_reserved = "nonhyperbolic_fraction";

constexpr auto table = std::to_array<Variable>({
    {"surface", "m", "elevation of the free surface", always,
     [](const Cell& c) { return c.surface; }},
    {"interface", "m", "elevation of the interface", always,
     [](const Cell& c) { return c.interface; }},
    {"lower_area", "m2", "cross-sectional area of the lower layer", always,
     [](const Cell& c) { return c.point.lower_area; }},
    {"upper_area", "m2", "cross-sectional area of the upper layer", always,
     [](const Cell& c) { return c.point.upper_area; }},
    {"lower_discharge", "m3 s-1", "discharge of the lower layer", always,
     [](const Cell& c) { return c.discharge.lower; }},
    {"upper_discharge", "m3 s-1", "discharge of the upper layer", always,
     [](const Cell& c) { return c.discharge.upper; }},
    {"lower_velocity", "m s-1", "velocity of the lower layer", always,
     [](const Cell& c) { return c.point.lower_velocity; }},
    {"upper_velocity", "m s-1", "velocity of the upper layer", always,
     [](const Cell& c) { return c.point.upper_velocity; }},
    {"froude_squared", "1", "composite Froude number squared", never, composite_froude_squared},
    {"hyperbolic", "1", "1 where all eigenvalues are real, otherwise 0", never,
     [](const Cell& c) { return is_hyperbolic(c.point) ? 1.0 : 0.0; }},
    {"lower_energy", "m2 s-2", "Bernoulli energy of the lower layer", never,
     [](const Cell& c) { return layer_energies(c).lower; }},
    {"upper_energy", "m2 s-2", "Bernoulli energy of the upper layer", never,
     [](const Cell& c) { return layer_energies(c).upper; }},
    {"eigenvalue_1", "m s-1", "speed of the left external wave", never, eigenvalue<0>},
    {"eigenvalue_2", "m s-1", "speed of the left internal wave", never, eigenvalue<1>},
    {"eigenvalue_3", "m s-1", "speed of the right internal wave", never, eigenvalue<2>},
    {"eigenvalue_4", "m s-1", "speed of the right external wave", never, eigenvalue<3>},
    {"eigenvalue_imaginary", "m s-1", "imaginary part of the internal eigenvalues", never,
     growth_speed},
    {"approximate_eigenvalue_1", "m s-1", "first-order speed of the left external wave", never,
     [](const Cell& c) { return approximate_external_eigenvalues(c.point)[0]; }},
    {"approximate_eigenvalue_2", "m s-1", "first-order speed of the left internal wave", never,
     [](const Cell& c) { return approximate_internal_eigenvalues(c.point)[0].real(); }},
    {"approximate_eigenvalue_3", "m s-1", "first-order speed of the right internal wave", never,
     [](const Cell& c) { return approximate_internal_eigenvalues(c.point)[1].real(); }},
    {"approximate_eigenvalue_4", "m s-1", "first-order speed of the right external wave", never,
     [](const Cell& c) { return approximate_external_eigenvalues(c.point)[1]; }},
    {"eigenvalue_lower_bound", "m s-1", "lower bound on the real eigenvalues", never,
     [](const Cell& c) { return eigenvalue_bounds(c.point)[0]; }},
    {"eigenvalue_upper_bound", "m s-1", "upper bound on the real eigenvalues", never,
     [](const Cell& c) { return eigenvalue_bounds(c.point)[1]; }},
    {"lower_volume", "m3", "volume of the lower layer", always, nullptr,
     [](const Snapshot& s) { return volume(s, s.state.area.lower); }},
    {"upper_volume", "m3", "volume of the upper layer", always, nullptr,
     [](const Snapshot& s) { return volume(s, s.state.area.upper); }},
    {"lower_inflow_volume", "m3", "net inflow of the lower layer since the start", always, nullptr,
     [](const Snapshot& s) {
       return s.state.ledger.inflow_volume.left.lower + s.state.ledger.inflow_volume.right.lower;
     }},
    {"upper_inflow_volume", "m3", "net inflow of the upper layer since the start", always, nullptr,
     [](const Snapshot& s) {
       return s.state.ledger.inflow_volume.left.upper + s.state.ledger.inflow_volume.right.upper;
     }},
    {"entrained_volume", "m3", "volume entrained into the lower layer since the start", always,
     nullptr, [](const Snapshot& s) { return s.state.ledger.entrained_volume; }},
    {"entropy", "m5 s-2", "kinetic and potential energy per unit density of the lower layer",
     always, nullptr, [](const Snapshot& s) { return entropy(s.member, s.state); }},
    {"intrusion_length", "m", "intrusion length of the lower layer", always, nullptr,
     intrusion_length},
    {"nonhyperbolic_fraction", "1", "fraction of the channel that is not hyperbolic", always,
     nullptr, nonhyperbolic_fraction},
    {"lower_salinity", "g kg-1", "salinity of the lower layer", with_salinity,
     [](const Cell& c) { return c.salinity.lower; }},
    {"upper_salinity", "g kg-1", "salinity of the upper layer", with_salinity,
     [](const Cell& c) { return c.salinity.upper; }},
    {"salinity_at_surface", "g kg-1", "salinity of the water at the surface", with_salinity,
     [](const Cell& c) { return c.salinity_at_surface; }},
    {"bed_level", "m", "elevation of the bed with the works then in place", with_dated_works,
     [](const Cell& c) { return c.bed; }},
    {"shear_corrected", "m s-1", "shear removed since the previous output time", never,
     [](const Cell& c) { return c.shear_corrected; }},
    {"corrected_fraction", "1",
     "fraction of the channel where shear was removed since the previous output time", always,
     nullptr, corrected_fraction},
    {"connected_intrusion_length", "m", "length of the wedge that is unbroken from the sea", always,
     nullptr, connected_intrusion_length},
    {"surface_intrusion_length", "m", "intrusion length of salt at the surface", with_salinity,
     nullptr, surface_intrusion_length},
    {"salt_content", "m3 g kg-1", "volume integral of salinity", with_salinity, nullptr,
     salt_content},
    {"salt_inflow", "m3 g kg-1", "net inflow of salt through the ends and sides since the start",
     with_salinity, nullptr, [](const Snapshot& s) { return s.state.ledger.salt_inflow; }},
    {"side_inflow_volume", "m3", "net inflow along the channel since the start",
     with_sides_or_dated_works, nullptr,
     [](const Snapshot&
            s) { return s.state.ledger.side_volume.lower + s.state.ledger.side_volume.upper; }},
    {"lower_side_inflow_volume", "m3",
     "net inflow of the lower layer along the channel since the start", with_sides_or_dated_works,
     nullptr, [](const Snapshot& s) { return s.state.ledger.side_volume.lower; }},
    {"displaced_volume", "m3", "volume displaced by works since the start", with_dated_works,
     nullptr, [](const Snapshot& s) { return s.state.ledger.displaced_volume; }},
});

const Variable* find_variable(std::string_view name) {
  return std::ranges::find(table, name, &Variable::name);
}

}  // namespace

std::span<const Variable> variables() {
  return table;
}

const Variable& variable_named(std::string_view name) {
  const Variable* found = find_variable(name);
  if (found == table.end()) throw std::logic_error("no output variable " + std::string(name));
  return *found;
}

bool is_reserved_variable(std::string_view name) {
  return find_variable(name) <= find_variable(last_reserved);
}

}  // namespace halocline::analysis
