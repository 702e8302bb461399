// How far salt water reaches up a channel. Lengths are interpolated between cell centres, so that
// they vary smoothly with a parameter.
#pragma once

#include "analysis/cell_arrays.hpp"

namespace halocline::analysis {

/// What counts as intruding water.
struct IntrusionRule {
  bool from_right = false;         ///< the sea is at the right end
  double lower_salinity = 1;       ///< g/kg; not applied unless salinity is carried
  double surface_salinity = 0.45;  ///< g/kg; 250 mg/l of chloride, the limit for drinking water
};

/// Whether the lower layer fills more than 1% of the depth, and is salt enough.
bool holds_wedge(const CellDiagnostics& cell, const IntrusionRule& rule);

/// In cells, from the sea to the farthest place that holds the wedge.
double wedge_reach(const CellArrays& cells, const IntrusionRule& rule);

/// The same, without what lies beyond a gap, or behind a crest that stands above the interface.
double connected_reach(const CellArrays& cells, const IntrusionRule& rule);

/// In cells, from the sea to the farthest place where the water at the surface is salt enough.
double surface_reach(const CellArrays& cells, const IntrusionRule& rule);

}  // namespace halocline::analysis
