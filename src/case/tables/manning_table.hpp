// friction.bed_manning = { file = ... }: Manning's n as a table in x.
#pragma once

#include <vector>

#include "case/document/inputs.hpp"
#include "case/document/node.hpp"
#include "geometry/grid.hpp"

namespace halocline::casefile {

/// The value at each cell's centre.
std::vector<double> read_manning_table(const Node& keys, const ChannelGrid& grid, Inputs& inputs);

}  // namespace halocline::casefile
