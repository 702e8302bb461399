// The units of the lengths in a table of sections.
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include "survey/columns.hpp"
#include "survey/survey.hpp"

namespace halocline::survey {

/// Metres per unit of each of `columns.lengths`: by its heading, or else by the key `units`, a
/// column of units or a remark.
std::array<double, 3> find_scales(const Table& table, const Columns& columns,
                                  const std::string& option, Survey& survey);

/// In metres. A surveyor's "12+50" is 1,250 units, and "1+250" is 1,250 m.
double length_at(const Table& table, std::size_t row, std::size_t column, double scale);

}  // namespace halocline::survey
