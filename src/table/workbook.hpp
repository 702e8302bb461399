// Excel workbooks (.xlsx), as text for the general table reader.
#pragma once

#include <string>

#include "table/table.hpp"

namespace halocline {

/// As decode_text, but a workbook gives one of its sheets: a line for each row, with its dates
/// spelled out.
Text decode_sheet_or_text(std::string name, std::string bytes, const TableOptions& options);

}  // namespace halocline
