// Values as functions of place. Each function reads the evaluator's member of the moment.
#pragma once

#include <array>
#include <vector>

#include "case/formula/value.hpp"
#include "case/grid.hpp"
#include "geometry/grid.hpp"

namespace halocline {
struct Geometry;
}

namespace halocline::casefile {

/// Where in a cell a value in x and bed is sampled.
inline constexpr std::array gauss_points = {0.1127016653792583, 0.5, 0.8872983346207417};

/// Unchecked.
geometry::AlongChannel along_channel(const Value& value, Evaluator& evaluator);
geometry::OverBed over_bed(const Value& value, Evaluator& evaluator);

/// A value in x at the centre of each cell, checked against its range.
std::vector<double> at_centres(const Value& value, const ChannelGrid& grid, Evaluator& evaluator);

/// The mean over each cell of a value in x and bed, checked against its range.
std::vector<double> cell_means(const Value& value, const ChannelGrid& grid,
                               const Geometry& geometry, Evaluator& evaluator);

inline geometry::Grid cells_of(const ChannelGrid& grid) {
  return {grid.left, grid.right, grid.cells};
}

}  // namespace halocline::casefile
