// Finding several series in one table, where no known heading says that they are there.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "series/samples.hpp"

namespace halocline::series {

/// `samples` has one for each row. Refuses a table in which some column's names separate series
/// that would otherwise be mixed, or warns if the column's heading leaves that in doubt.
void check_one_series(const Table& table, const std::vector<std::size_t>& time_columns,
                      std::size_t values, const std::vector<Sample>& samples,
                      const SeriesOptions& options, std::vector<std::string>& warnings);

}  // namespace halocline::series
