// What the columns of a table of sections hold.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "table/table.hpp"

namespace halocline::survey {

using Column = std::optional<std::size_t>;

struct Columns {
  std::array<std::size_t, 3> lengths;  ///< x, elevation, and station or width.
  bool widths;
};

/// Of a survey in map coordinates, which has a section's name, its chainage, or both.
struct MapColumns {
  std::size_t east;
  std::size_t north;
  std::size_t elevation;
  Column name;
  Column chainage;
  bool degrees;
};

/// Nothing if the table gives x and stations or widths, whatever else it has.
std::optional<MapColumns> find_map_columns(const Table& table);
Columns find_columns(const Table& table);
Column find_reach_column(const Table& table);

}  // namespace halocline::survey
