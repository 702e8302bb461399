// Which column of a record holds its values, and in what unit.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "series/series.hpp"
#include "table/units.hpp"

namespace halocline::series {

using Column = std::optional<std::size_t>;

/// The column that the value of `key` names, if it is set. Refuses one that is not there.
Column named_column(const Table& table, std::string_view key, const std::string& wanted,
                    Dimension dimension);
/// The first column with the most preferred of these squashed names, unit aside.
Column first_named(const Table& table, std::string_view names);
/// Some services repeat the unit in a column of its own.
Column unit_column(const Table& table);
/// Those that judge the quality of this column's values.
std::vector<std::size_t> flag_columns(const Table& table, std::size_t values);

struct ValueColumn {
  std::size_t index = 0;
  Unit unit;
  bool unit_assumed = false;
  bool dated = true;  ///< Whether the record has dates, as a gauge's does and a sketch does not.
  std::string label = {};  ///< For `check`.
  std::vector<std::string> warnings = {};
};

/// `taken` are the columns that hold the time.
ValueColumn find_value_column(const Table& table, const SeriesOptions& options,
                              const std::vector<std::size_t>& taken, bool dated = true);

}  // namespace halocline::series
