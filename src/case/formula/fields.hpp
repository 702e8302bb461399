// Values as functions of place. Each function reads the evaluator's member of the moment.
#pragma once

#include <vector>

#include "case/formula/value.hpp"
#include "geometry/grid.hpp"

namespace halocline {
struct Geometry;
}

namespace halocline::casefile {

/// Unchecked.
geometry::AlongChannel along_channel(const Value& value, Evaluator& evaluator);
geometry::OverBed over_bed(const Value& value, Evaluator& evaluator);

/// A value in x at the centre of each cell, checked against its range.
std::vector<double> at_centres(const Value& value, const ChannelGrid& grid, Evaluator& evaluator);

/// The mean over each cell of a value in x and bed, checked against its range.
std::vector<double> cell_means(const Value& value, const ChannelGrid& grid,
                               const Geometry& geometry, Evaluator& evaluator);

}  // namespace halocline::casefile
