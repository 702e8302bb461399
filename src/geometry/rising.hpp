// The last word on a cell's perimeter: its conveyance never falls as the level rises.
#pragma once

#include <span>
#include <vector>

#include "scheme/section.hpp"

namespace halocline::geometry {

/// Appends one cell's rows to `table`. Where the perimeter would outrun the area, it is held back
/// until it can catch up, which may split a row. Areas and widths stay as they are.
void append_rising(std::span<const scheme::Row<double>> rows,
                   std::vector<scheme::Row<double>>& table);

}  // namespace halocline::geometry
