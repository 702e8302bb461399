// How far salt water reaches up a channel.
#pragma once

#include "analysis/cell_arrays.hpp"
#include "reach.hpp"

namespace halocline::analysis {

using halocline::IntrusionRule;
using reach::holds_wedge;

/// In cells, from the sea to the farthest place that holds the wedge.
double wedge_reach(const CellArrays& cells, const IntrusionRule& rule);

/// The same, without what lies beyond a gap, or behind a crest that stands above the interface.
double connected_reach(const CellArrays& cells, const IntrusionRule& rule);

/// In cells, from the sea to the farthest place where the water at the surface is salt enough.
double surface_reach(const CellArrays& cells, const IntrusionRule& rule);

}  // namespace halocline::analysis
