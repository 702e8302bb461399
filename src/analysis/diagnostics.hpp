// What the output says about each cell of a member.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "diagnosis.hpp"
#include "member.hpp"

namespace halocline::analysis {

using halocline::CellDiagnostics;

/// The mean of the two faces' beds, above the user's datum.
inline double bed_elevation(const Geometry& geometry, int cell) {
  return geometry.datum + 0.5 * (geometry.face_bed[cell] + geometry.face_bed[cell + 1]);
}

/// Diagnoses cells of a member, in its channel as that is at one time.
class CellReader : public Diagnoser {
 public:
  CellReader(const Member& member, double time);

  /// `corrected_before` is a state's `corrected`, from which `shear_corrected` counts.
  CellDiagnostics operator()(int cell, const Reading& reading,
                             std::span<const double> corrected_before = {}) const;

  const Geometry& geometry() const { return geometry_; }

 private:
  CellReader(const scheme::Settings& settings, const Geometry& geometry);

  const Geometry& geometry_;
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
