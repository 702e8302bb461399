// What the output says about each cell of a member.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "backend.hpp"
#include "halocline/analysis.hpp"
#include "member.hpp"
#include "scheme/cell.hpp"

namespace halocline::analysis {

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

/// The mean of the two faces' beds, above the user's datum.
inline double bed_elevation(const Geometry& geometry, int cell) {
  return geometry.datum + 0.5 * (geometry.face_bed[cell] + geometry.face_bed[cell + 1]);
}

/// Diagnoses cells of a member, in its channel as that is at one time.
class CellReader {
 public:
  CellReader(const Member& member, double time);

  /// `corrected_before` is a state's `corrected`, from which `shear_corrected` counts.
  CellDiagnostics operator()(int cell, const Reading& reading,
                             std::span<const double> corrected_before = {}) const;

  /// The same, where the `level` and `width` of each layer's top are known. The reading's salinity
  /// is NaN unless it is carried, and its `corrected` counts from the previous output.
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
    const double bed = bed_elevation(geometry_, cell);
    const auto top = [&](const Layer& layer, double its_level, double under) {
      return scheme::select(layer.area > 0, scheme::max(geometry_.datum + its_level, under), under);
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

  const Geometry& geometry() const { return geometry_; }
  const scheme::Constants<double>& constants() const { return k_; }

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

  const Geometry& geometry_;
  scheme::Constants<double> k_;
  scheme::Salt salt_;
  double density_ratio_;
};

Reading reading_of(const MemberState& state, int cell);

/// Fills `cells`, reusing its storage.
void diagnose(const Member& member, const MemberState& state, std::vector<CellDiagnostics>& cells,
              std::span<const double> corrected_before = {});

/// m²/s²; E₁ = ½u₁² + g(w₁ + r·h₂) and E₂ = ½u₂² + g·w₂, each constant in a smooth steady flow.
inline scheme::Layers<double> layer_energies(const CellDiagnostics& cell) {
  const PointState& point = cell.point;
  const double lower_head = cell.interface + point.density_ratio * (cell.surface - cell.interface);
  return {0.5 * scheme::square(point.lower_velocity) + point.gravity * lower_head,
          0.5 * scheme::square(point.upper_velocity) + point.gravity * cell.surface};
}

}  // namespace halocline::analysis
