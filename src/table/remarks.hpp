// The free text around a table: a header block, spare headings and closing remarks.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "table/table.hpp"

namespace halocline {

/// What announces a unit, in the common European languages and in the exports of data services.
inline constexpr std::string_view unit_words =
    "unit units unite unites einheit masseinheit maßeinheit eenheid unidad unidades unidade unita "
    "enhet enhed uom unitsymbol unitname unitcode parametereinheit";

/// One for each line, in plain characters. Their number and length are limited.
std::vector<std::string> remarks_of(const Table& table);

/// The pieces between punctuation and the word "in", where a unit may start.
std::vector<std::string_view> phrases_of(std::string_view line);

/// Whether a remark names a unit that the values no longer have.
bool tells_of_conversion(std::string_view line);

}  // namespace halocline
