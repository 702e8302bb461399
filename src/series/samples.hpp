// A record's rows as samples on the run's clock, without those that are no readings.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "series/columns.hpp"
#include "series/times.hpp"

namespace halocline::series {

struct Sample {
  double time;  ///< Since the run's start.
  std::optional<double> value;
  std::size_t line;
  bool after_blank = false;
};

/// Speaks of the run's times as the record does.
struct Timeline {
  bool dated;
  double origin;  ///< The record's time at the run's start.

  std::string operator()(double time) const;
};

Timeline place_record(const Table& table, const Times& times, const SeriesOptions& options);

/// One for each row, in the file's unit. Fill values and readings flagged as bad are blank.
std::vector<Sample> read_samples(const Table& table, const Times& times, double origin,
                                 const ValueColumn& column, const SeriesOptions& options,
                                 std::vector<std::string>& warnings);

/// Refuses a column that holds nothing else.
void drop_blanks(const Table& table, std::size_t column, std::vector<Sample>& samples);

/// Among the `used` part of `all`, refuses a value that is plainly a mark for no reading, and warns
/// of one that stands alone, far from the rest.
void check_values(const Table& table, const std::vector<Sample>& all, std::span<const Sample> used,
                  const ValueColumn& column, const SeriesOptions& options,
                  std::vector<std::string>& warnings);

}  // namespace halocline::series
