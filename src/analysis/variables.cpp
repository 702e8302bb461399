#include "analysis/variables.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "analysis/hyperbolicity.hpp"
#include "analysis/vectorised.hpp"

namespace halocline::analysis {
namespace {

using enum Standard;
using Cell = CellDiagnostics;

template <class InCell>
HALOCLINE_VECTORISED void each_cell(const CellArrays& cells, double* __restrict values) {
  const int count = cells.size();
  for (int i = 0; i < count; ++i) values[i] = InCell()(cells[i]);
}

template <class InCell>
constexpr Field field(InCell in_cell) {
  return {in_cell, each_cell<InCell>};
}

/// Kahan's sum, so that a budget shows the scheme's round-off and not ours. It runs in eight
/// independent lanes.
HALOCLINE_VECTORISED double careful_sum(const double* terms, std::size_t count) {
  constexpr std::size_t lanes = 8;
  const auto add = [](double term, double& sum, double& lost) {
    const double due = term - lost;
    const double next = sum + due;
    lost = (next - sum) - due;
    sum = next;
  };
  std::array<double, lanes> sums = {};
  std::array<double, lanes> losses = {};
  std::size_t done = 0;
  for (; done + lanes <= count; done += lanes) {
    for (std::size_t i = 0; i < lanes; ++i) add(terms[done + i], sums[i], losses[i]);
  }
  double sum = 0;
  double lost = std::accumulate(losses.begin(), losses.end(), 0.0);
  for (; done < count; ++done) add(terms[done], sum, lost);
  for (const double part : sums) add(part, sum, lost);
  return sum;
}

/// Along the channel, of a value in each cell.
double integral(const Snapshot& now, const double* values) {
  return careful_sum(values, now.state.area.lower.size()) * now.member.settings.cell_length;
}

double salt_content(const Snapshot& now) {
  const MemberState& state = now.state;
  double* salt = now.cells().scratch();
  for (std::size_t i = 0; i < state.area.lower.size(); ++i) {
    salt[i] = state.area.lower[i] * state.salinity.lower[i] +
              state.area.upper[i] * state.salinity.upper[i];
  }
  return integral(now, salt);
}

/// A₁E₁ − p₁ + r(A₂E₂ − p₂), where AₖEₖ − pₖ = ½Aₖuₖ² + g∫z·σ dz over layer k.
HALOCLINE_VECTORISED void find_energies(const CellArrays& cells, double* __restrict energies) {
  const int count = cells.size();
  for (int i = 0; i < count; ++i) {
    const PointState point = cells[i].point;
    const auto [lower, both] = cells.first_moments(i);
    const auto energy = [&](double area, double velocity, double moment) {
      return 0.5 * area * scheme::square(velocity) + point.gravity * moment;
    };
    energies[i] =
        energy(point.lower_area, point.lower_velocity, lower) +
        point.density_ratio * energy(point.upper_area, point.upper_velocity, both - lower);
  }
}

double entropy(const Snapshot& now) {
  find_energies(now.cells(), now.cells().scratch());
  return integral(now, now.cells().scratch());
}

template <double (*reach)(const CellArrays&, const IntrusionRule&)>
double length_of(const Snapshot& now) {
  return reach(now.cells(), now.intrusion) * now.member.settings.cell_length;
}

double hyperbolic(const Cell& cell) {
  return is_hyperbolic(cell.point) ? 1 : 0;
}

void find_hyperbolic(const CellArrays& cells, double* values) {
  field([](const Cell& c) {
    return is_plainly_hyperbolic(c.point) ? 1.0 : 0.0;
  }).in_cells(cells, values);
  for (int i = 0; i < cells.size(); ++i) {
    if (values[i] == 0) values[i] = hyperbolic(cells[i]);
  }
}

double nonhyperbolic_fraction(const Snapshot& now) {
  const CellArrays& cells = now.cells();
  find_hyperbolic(cells, cells.scratch());
  return (cells.size() - careful_sum(cells.scratch(), cells.size())) / cells.size();
}

double corrected_fraction(const Snapshot& now) {
  const CellArrays& cells = now.cells();
  field([](const Cell& c) {
    return c.shear_corrected > 0 ? 1.0 : 0.0;
  }).in_cells(cells, cells.scratch());
  return careful_sum(cells.scratch(), cells.size()) / cells.size();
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
     field([](const Cell& c) { return c.surface; })},
    {"interface", "m", "elevation of the interface", always,
     field([](const Cell& c) { return c.interface; })},
    {"lower_area", "m2", "cross-sectional area of the lower layer", always,
     field([](const Cell& c) { return c.point.lower_area; })},
    {"upper_area", "m2", "cross-sectional area of the upper layer", always,
     field([](const Cell& c) { return c.point.upper_area; })},
    {"lower_discharge", "m3 s-1", "discharge of the lower layer", always,
     field([](const Cell& c) { return c.discharge.lower; })},
    {"upper_discharge", "m3 s-1", "discharge of the upper layer", always,
     field([](const Cell& c) { return c.discharge.upper; })},
    {"lower_velocity", "m s-1", "velocity of the lower layer", always,
     field([](const Cell& c) { return c.point.lower_velocity; })},
    {"upper_velocity", "m s-1", "velocity of the upper layer", always,
     field([](const Cell& c) { return c.point.upper_velocity; })},
    {"froude_squared", "1", "composite Froude number squared", never,
     field([](const Cell& c) { return composite_froude_squared(c); })},
    {"hyperbolic",
     "1",
     "1 where all eigenvalues are real, otherwise 0",
     never,
     {hyperbolic, find_hyperbolic}},
    {"lower_energy", "m2 s-2", "Bernoulli energy of the lower layer", never,
     field([](const Cell& c) { return layer_energies(c).lower; })},
    {"upper_energy", "m2 s-2", "Bernoulli energy of the upper layer", never,
     field([](const Cell& c) { return layer_energies(c).upper; })},
    {"eigenvalue_1", "m s-1", "speed of the left external wave", never,
     field([](const Cell& c) { return eigenvalue<0>(c); })},
    {"eigenvalue_2", "m s-1", "speed of the left internal wave", never,
     field([](const Cell& c) { return eigenvalue<1>(c); })},
    {"eigenvalue_3", "m s-1", "speed of the right internal wave", never,
     field([](const Cell& c) { return eigenvalue<2>(c); })},
    {"eigenvalue_4", "m s-1", "speed of the right external wave", never,
     field([](const Cell& c) { return eigenvalue<3>(c); })},
    {"eigenvalue_imaginary", "m s-1", "imaginary part of the internal eigenvalues", never,
     field([](const Cell& c) { return growth_speed(c); })},
    {"approximate_eigenvalue_1", "m s-1", "first-order speed of the left external wave", never,
     field([](const Cell& c) { return approximate_external_eigenvalues(c.point)[0]; })},
    {"approximate_eigenvalue_2", "m s-1", "first-order speed of the left internal wave", never,
     field([](const Cell& c) { return approximate_internal_eigenvalues(c.point)[0].real(); })},
    {"approximate_eigenvalue_3", "m s-1", "first-order speed of the right internal wave", never,
     field([](const Cell& c) { return approximate_internal_eigenvalues(c.point)[1].real(); })},
    {"approximate_eigenvalue_4", "m s-1", "first-order speed of the right external wave", never,
     field([](const Cell& c) { return approximate_external_eigenvalues(c.point)[1]; })},
    {"eigenvalue_lower_bound", "m s-1", "lower bound on the real eigenvalues", never,
     field([](const Cell& c) { return eigenvalue_bounds(c.point)[0]; })},
    {"eigenvalue_upper_bound", "m s-1", "upper bound on the real eigenvalues", never,
     field([](const Cell& c) { return eigenvalue_bounds(c.point)[1]; })},
    {"lower_volume",
     "m3",
     "volume of the lower layer",
     always,
     {},
     [](const Snapshot& s) { return integral(s, s.state.area.lower.data()); }},
    {"upper_volume",
     "m3",
     "volume of the upper layer",
     always,
     {},
     [](const Snapshot& s) { return integral(s, s.state.area.upper.data()); }},
    {"lower_inflow_volume",
     "m3",
     "net inflow of the lower layer since the start",
     always,
     {},
     [](const Snapshot& s) {
       return s.state.ledger.inflow_volume.left.lower + s.state.ledger.inflow_volume.right.lower;
     }},
    {"upper_inflow_volume",
     "m3",
     "net inflow of the upper layer since the start",
     always,
     {},
     [](const Snapshot& s) {
       return s.state.ledger.inflow_volume.left.upper + s.state.ledger.inflow_volume.right.upper;
     }},
    {"entrained_volume",
     "m3",
     "volume entrained into the lower layer since the start",
     always,
     {},
     [](const Snapshot& s) { return s.state.ledger.entrained_volume; }},
    {"entropy",
     "m5 s-2",
     "kinetic and potential energy per unit density of the lower layer",
     always,
     {},
     entropy},
    {"intrusion_length",
     "m",
     "intrusion length of the lower layer",
     always,
     {},
     length_of<wedge_reach>},
    {"nonhyperbolic_fraction",
     "1",
     "fraction of the channel that is not hyperbolic",
     always,
     {},
     nonhyperbolic_fraction},
    {"lower_salinity", "g kg-1", "salinity of the lower layer", with_salinity,
     field([](const Cell& c) { return c.salinity.lower; })},
    {"upper_salinity", "g kg-1", "salinity of the upper layer", with_salinity,
     field([](const Cell& c) { return c.salinity.upper; })},
    {"salinity_at_surface", "g kg-1", "salinity of the water at the surface", with_salinity,
     field([](const Cell& c) { return c.salinity_at_surface; })},
    {"bed_level", "m", "elevation of the bed with the works then in place", with_dated_works,
     field([](const Cell& c) { return c.bed; })},
    {"shear_corrected", "m s-1", "shear removed since the previous output time", never,
     field([](const Cell& c) { return c.shear_corrected; })},
    {"corrected_fraction",
     "1",
     "fraction of the channel where shear was removed since the previous output time",
     always,
     {},
     corrected_fraction},
    {"connected_intrusion_length",
     "m",
     "length of the wedge that is unbroken from the sea",
     always,
     {},
     length_of<connected_reach>},
    {"surface_intrusion_length",
     "m",
     "intrusion length of salt at the surface",
     with_salinity,
     {},
     length_of<surface_reach>},
    {"salt_content", "m3 g kg-1", "volume integral of salinity", with_salinity, {}, salt_content},
    {"salt_inflow",
     "m3 g kg-1",
     "net inflow of salt through the ends and sides since the start",
     with_salinity,
     {},
     [](const Snapshot& s) { return s.state.ledger.salt_inflow; }},
    {"side_inflow_volume",
     "m3",
     "net inflow along the channel since the start",
     with_sides_or_dated_works,
     {},
     [](const Snapshot& s) {
       return s.state.ledger.side_volume.lower + s.state.ledger.side_volume.upper;
     }},
    {"lower_side_inflow_volume",
     "m3",
     "net inflow of the lower layer along the channel since the start",
     with_sides_or_dated_works,
     {},
     [](const Snapshot& s) { return s.state.ledger.side_volume.lower; }},
    {"displaced_volume",
     "m3",
     "volume displaced by works since the start",
     with_dated_works,
     {},
     [](const Snapshot& s) { return s.state.ledger.displaced_volume; }},
    {"step_rate",
     "s-1",
     "rate of the fastest process, which sizes the next step",
     always,
     {},
     [](const Snapshot& s) { return std::max(s.state.ledger.rate, 0.0); }},
    {"left_mean_inflow",
     "m3 s-1",
     "running mean of the inflow at the left end",
     with_left_sea,
     {},
     [](const Snapshot& s) { return s.state.ledger.mean_inflow.left; }},
    {"right_mean_inflow",
     "m3 s-1",
     "running mean of the inflow at the right end",
     with_right_sea,
     {},
     [](const Snapshot& s) { return s.state.ledger.mean_inflow.right; }},
});

const Variable* find_variable(std::string_view name) {
  return std::ranges::find(table, name, &Variable::name);
}

}  // namespace

const CellArrays& Snapshot::cells() const {
  if (!cells_) cells_.emplace(member, state, workspace_, corrected_before_);
  return *cells_;
}

CellDiagnostics Snapshot::cell(int index) const {
  if (cells_) return (*cells_)[index];
  return CellReader(member, state.ledger.time)(index, reading_of(state, index), corrected_before_);
}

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
