// What the output says about each cell of a member.
#pragma once

#include <span>
#include <vector>

#include "backend.hpp"
#include "halocline/analysis.hpp"
#include "member.hpp"
#include "scheme/constants.hpp"

namespace halocline::analysis {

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

/// Diagnoses cells of a member, in its channel as that is at one time.
class CellReader {
 public:
  CellReader(const Member& member, double time);

  /// `corrected_before` is a state's `corrected`, from which `shear_corrected` counts.
  CellDiagnostics operator()(int cell, const Reading& reading,
                             std::span<const double> corrected_before = {}) const;

 private:
  const scheme::Settings& settings_;
  const Geometry& geometry_;
  scheme::Constants<double> constants_;
};

/// The mean of the two faces' beds, above the user's datum.
double bed_elevation(const Geometry& geometry, int cell);

/// Fills `cells`, reusing its storage.
void diagnose(const Member& member, const MemberState& state, std::vector<CellDiagnostics>& cells,
              std::span<const double> corrected_before = {});

/// m²/s²; E₁ = ½u₁² + g(w₁ + r·h₂) and E₂ = ½u₂² + g·w₂, each constant in a smooth steady flow.
scheme::Layers<double> layer_energies(const CellDiagnostics& cell);

/// m⁵/s²; the integral along the channel of A₁E₁ − p₁ + r(A₂E₂ − p₂): the kinetic and potential
/// energy per unit density of the lower layer. Heights count from the channel's lowest bed.
double entropy(const Member& member, const MemberState& state);

}  // namespace halocline::analysis
