#include "analysis/diagnostics.hpp"

#include <algorithm>
#include <limits>

#include "scheme/cell.hpp"

namespace halocline::analysis {
namespace {

using scheme::square;

/// A cell as the scheme sees it, less any trace of a layer that diffusion has left in it.
struct Column {
  scheme::Layers<double> area;
  scheme::Layers<double> velocity;
  scheme::Layers<scheme::Waterline<double>> line;
};

constexpr double no_salinity = std::numeric_limits<double>::quiet_NaN();

double value_in(std::span<const double> field, int cell) {
  return field.empty() ? 0 : field[cell];
}

Reading reading_of(const MemberState& state, int cell) {
  return {{state.area.lower[cell], state.area.upper[cell]},
          {state.discharge.lower[cell], state.discharge.upper[cell]},
          {value_in(state.salinity.lower, cell), value_in(state.salinity.upper, cell)},
          value_in(state.corrected, cell)};
}

Column column_of(const Geometry& geometry, const Reading& reading, int cell,
                 const scheme::Constants<double>& k) {
  scheme::Layers<double> area = {std::max(reading.area.lower, 0.0),
                                 std::max(reading.area.upper, 0.0)};
  const auto line = scheme::waterlines(geometry.table(cell), area, k);
  const double trace = 1e-3 * k.thin_depth;
  if (area.lower < trace * line.lower.width) area.lower = 0;
  if (area.upper < trace * line.upper.width) area.upper = 0;
  const auto velocity = [&](double layer_area, double discharge, double width) {
    return layer_area > 0 ? discharge * scheme::regular_inverse(layer_area, width, k) : 0;
  };
  return {area,
          {velocity(area.lower, reading.discharge.lower, line.lower.width),
           velocity(area.upper, reading.discharge.upper, line.upper.width)},
          line};
}

/// The cell's own, where it has two layers that carry salinity.
double density_ratio(const scheme::Settings& settings, const scheme::Layers<double>& area,
                     const scheme::Layers<double>& salinity) {
  const scheme::Salt& salt = settings.salt;
  if (!salt.carried || area.lower == 0 || area.upper == 0) return settings.density_ratio;
  return std::min(1.0, (salt.fresh_density + salt.density_slope * salinity.upper) /
                           (salt.fresh_density + salt.density_slope * salinity.lower));
}

/// ∫z·σ dz from the bed up to `level`.
double first_moment(const scheme::Table<double>& table, double level) {
  double moment = 0;
  for (int i = 0; i < table.count && table.rows[i].level < level; ++i) {
    const scheme::Row<double>& row = table.rows[i];
    const double top = i + 1 < table.count ? std::min(level, table.rows[i + 1].level) : level;
    const double height = top - row.level;
    const double rectangle = 0.5 * (row.left.width + row.right.width) * height;
    const double triangle = 0.25 * (row.left.flare + row.right.flare) * square(height);
    moment += rectangle * (row.level + height / 2) + triangle * (row.level + 2 * height / 3);
  }
  return moment;
}

}  // namespace

double bed_elevation(const Geometry& geometry, int cell) {
  return geometry.datum + 0.5 * (geometry.face_bed[cell] + geometry.face_bed[cell + 1]);
}

CellReader::CellReader(const Member& member, double time)
    : settings_(member.settings),
      geometry_(*member.geometry_at(time)),
      constants_(scheme::make_constants<double>(member.settings)) {}

CellDiagnostics CellReader::operator()(int cell, const Reading& reading,
                                       std::span<const double> corrected_before) const {
  const auto [area, velocity, line] = column_of(geometry_, reading, cell, constants_);
  const double bed = bed_elevation(geometry_, cell);
  const double interface = area.lower > 0 ? std::max(bed, geometry_.datum + line.lower.level) : bed;
  const double surface =
      area.upper > 0 ? std::max(interface, geometry_.datum + line.upper.level) : interface;
  const bool salted = settings_.salt.carried;
  const scheme::Layers<double> salinity = {
      salted && area.lower > 0 ? reading.salinity.lower : no_salinity,
      salted && area.upper > 0 ? reading.salinity.upper : no_salinity};
  const bool upper_is_on_top =
      area.lower == 0 || area.upper > constants_.thin_depth * line.upper.width;
  return {.bed = bed,
          .interface = interface,
          .surface = surface,
          .discharge = {area.lower > 0 ? reading.discharge.lower : 0,
                        area.upper > 0 ? reading.discharge.upper : 0},
          .point = {.lower_area = area.lower,
                    .upper_area = area.upper,
                    .interface_width = line.lower.width,
                    .surface_width = line.upper.width,
                    .lower_velocity = velocity.lower,
                    .upper_velocity = velocity.upper,
                    .density_ratio = density_ratio(settings_, area, reading.salinity),
                    .gravity = settings_.gravity},
          .salinity = salinity,
          .salinity_at_surface = upper_is_on_top ? salinity.upper : salinity.lower,
          .shear_corrected = std::max(reading.corrected - value_in(corrected_before, cell), 0.0)};
}

void diagnose(const Member& member, const MemberState& state, std::vector<CellDiagnostics>& cells,
              std::span<const double> corrected_before) {
  const CellReader read(member, state.ledger.time);
  cells.resize(member.geometry->cells());
  for (int i = 0; i < member.geometry->cells(); ++i) {
    cells[i] = read(i, reading_of(state, i), corrected_before);
  }
}

scheme::Layers<double> layer_energies(const CellDiagnostics& cell) {
  const PointState& point = cell.point;
  const double lower_head = cell.interface + point.density_ratio * (cell.surface - cell.interface);
  return {0.5 * square(point.lower_velocity) + point.gravity * lower_head,
          0.5 * square(point.upper_velocity) + point.gravity * cell.surface};
}

// AₖEₖ − pₖ = ½Aₖuₖ² + g∫z·σ dz over layer k.
double entropy(const Member& member, const MemberState& state) {
  const scheme::Settings& settings = member.settings;
  const auto k = scheme::make_constants<double>(settings);
  const Geometry& geometry = *member.geometry_at(state.ledger.time);
  double sum = 0;
  for (int i = 0; i < geometry.cells(); ++i) {
    const Reading reading = reading_of(state, i);
    const auto [area, velocity, line] = column_of(geometry, reading, i, k);
    const double lower = first_moment(geometry.table(i), line.lower.level);
    const double upper = first_moment(geometry.table(i), line.upper.level) - lower;
    sum += 0.5 * area.lower * square(velocity.lower) + k.gravity * lower +
           density_ratio(settings, area, reading.salinity) *
               (0.5 * area.upper * square(velocity.upper) + k.gravity * upper);
  }
  return sum * settings.cell_length;
}

}  // namespace halocline::analysis
