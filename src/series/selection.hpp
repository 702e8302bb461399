// Choosing one series, by site and parameter, from a file that holds several.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "series/series.hpp"

namespace halocline::series {

/// One of a file's series, with every name that `site` and `parameter` may call it by.
struct Candidate {
  std::vector<std::string> site;
  std::vector<std::string> parameter;
  Heading heading;  ///< What it holds.

  std::string label() const;
};

/// By the keys, and then by what fits the quantity. Refuses, listing them, unless one is left.
std::size_t choose_series(std::string_view file, const std::vector<Candidate>& candidates,
                          const SeriesOptions& options);

/// Of a table whose rows name their site or parameter.
struct Selection {
  std::optional<Table> part;  ///< The chosen series' rows, unless they are all of them.
  std::string label;
  std::vector<std::string> warnings;
};

Selection select_rows(const Table& table, const SeriesOptions& options);

/// Whether a heading, such as "gauge" or "ID", may head the names of series.
bool is_headed_as_name(const Heading& heading);
/// Text may; numbers only under such a heading.
bool may_hold_names(const Table& table, std::size_t column);
/// The columns that name a row's site, parameter or statistic.
std::vector<std::size_t> naming_columns(const Table& table);
/// What the first row's parameter and statistic say of its value; blank without such columns.
Heading heading_from_rows(const Table& table);
bool rows_are_means(const Table& table);

}  // namespace halocline::series
