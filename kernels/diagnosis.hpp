// What the output says about one cell, on the host or on a device.
#pragma once

#include <cmath>
#include <limits>

#include "backend.hpp"
#include "halocline/analysis.hpp"
#include "scheme/cell.hpp"

namespace halocline {

inline constexpr double no_salinity = std::numeric_limits<double>::quiet_NaN();

/// Levels are elevations above the user's datum. A dry layer has no area, velocity or discharge,
/// and its top lies on what is under it. A layer under 1e-9 of the typical depth counts as dry.
/// Always bed ≤ interface ≤ surface.
struct CellDiagnostics {
  double bed;  ///< the mean of the two faces' beds
  double interface;
  double surface;
  scheme::Layers<double> discharge;
  /// Areas, widths and velocities; pass it to the functions of halocline/analysis.hpp.
  PointState point;
  scheme::Layers<double> salinity;  ///< g/kg; NaN in a dry layer, and unless salinity is carried
  double salinity_at_surface;       ///< the upper layer's, unless that is dry or a mere film
  double shear_corrected;           ///< m/s
};

/// Diagnoses the cells of one channel.
class Diagnoser {
 public:
  HALOCLINE_FN Diagnoser(const scheme::Settings& settings, double datum, const double* face_bed)
      : k_(scheme::make_constants<double>(settings)),
        salt_(settings.salt),
        density_ratio_(settings.density_ratio),
        datum_(datum),
        face_bed_(face_bed) {}

  HALOCLINE_FN const scheme::Constants<double>& constants() const { return k_; }

  /// The reading's `corrected` counts from the previous output.
  HALOCLINE_FN CellDiagnostics in_table(int cell, Reading reading,
                                        const scheme::Table<double>& table) const {
    const scheme::Layers<double> area = {scheme::max(reading.area.lower, 0.0),
                                         scheme::max(reading.area.upper, 0.0)};
    const auto [lower, upper] = scheme::waterlines(table, area, k_);
    if (!salt_.carried) reading.salinity = {no_salinity, no_salinity};
    return at_levels(cell, reading, {lower.level, upper.level}, {lower.width, upper.width});
  }

  /// The same, where the `level` and `width` of each layer's top are known. The reading's salinity
  /// is NaN unless it is carried.
  ///
  /// It has no branches and is always inlined, so a loop over cells is vectorised, and works out
  /// only the parts of the answer that it uses.
  HALOCLINE_FN CellDiagnostics at_levels(int cell, const Reading& reading,
                                         const scheme::Layers<double>& level,
                                         const scheme::Layers<double>& width) const {
    const Layer lower =
        layer_of(reading.area.lower, reading.discharge.lower, reading.salinity.lower, width.lower);
    const Layer upper =
        layer_of(reading.area.upper, reading.discharge.upper, reading.salinity.upper, width.upper);
    const double bed = datum_ + 0.5 * (face_bed_[cell] + face_bed_[cell + 1]);
    const auto top = [&](const Layer& layer, double its_level, double under) {
      return scheme::select(layer.area > 0, scheme::max(datum_ + its_level, under), under);
    };
    const double interface = top(lower, level.lower, bed);
    const double film = scheme::select(lower.area > 0, k_.thin_depth * width.upper, -1.0);
    // The cell's own, where it has two layers that carry salinity.
    const double ratio = (salt_.fresh_density + salt_.density_slope * upper.salinity) /
                         (salt_.fresh_density + salt_.density_slope * lower.salinity);
    return {
        .bed = bed,
        .interface = interface,
        .surface = top(upper, level.upper, interface),
        .discharge = {lower.discharge, upper.discharge},
        .point = {.lower_area = lower.area,
                  .upper_area = upper.area,
                  .interface_width = width.lower,
                  .surface_width = width.upper,
                  .lower_velocity = lower.velocity,
                  .upper_velocity = upper.velocity,
                  .density_ratio =
                      scheme::select(ratio > 0, scheme::min(ratio, 1.0), density_ratio_),
                  .gravity = k_.gravity},
        .salinity = {lower.salinity, upper.salinity},
        .salinity_at_surface = scheme::select(upper.area > film, upper.salinity, lower.salinity),
        .shear_corrected = scheme::max(reading.corrected, 0.0)};
  }

 private:
  struct Layer {
    double area;
    double discharge;
    double velocity;
    double salinity;
  };

  /// Without any trace of the layer that diffusion has left in the cell.
  HALOCLINE_FN Layer layer_of(double area, double discharge, double salinity, double width) const {
    const bool wet = area >= 1e-3 * k_.thin_depth * width;
    const double velocity = discharge * scheme::regular_inverse(area, width, k_);
    return {scheme::select(wet, area, 0.0), scheme::select(wet, discharge, 0.0),
            scheme::select(wet, velocity, 0.0), scheme::select(wet, salinity, no_salinity)};
  }

  scheme::Constants<double> k_;
  scheme::Salt salt_;
  double density_ratio_;
  double datum_;
  const double* face_bed_;
};

/// A gauge's value between two cells. Where only one of them has a value, it is that one.
HALOCLINE_FN double between_cells(double here, double next, double weight) {
  if (std::isnan(here) || std::isnan(next)) return std::isnan(here) ? next : here;
  return here + weight * (next - here);
}

}  // namespace halocline
