// A record's own rows, for comparing with the model: nothing is bridged, and nothing need cover
// the run.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "series/series.hpp"

namespace halocline {

struct MeasurementOptions {
  SeriesOptions series;
  bool has_units = true;  ///< Otherwise the values are in SI already, and `quantity` is ignored.
  std::optional<double> time;           ///< Of every row, in a file that has no times.
  std::optional<std::size_t> x_column;  ///< If each row has its own place.
  std::string x_units;
};

struct Measurement {
  double time;  ///< Since the run's start.
  double x;     ///< In metres; zero without a column of places.
  double value;

  auto operator<=>(const Measurement&) const = default;
};

struct Measurements {
  std::vector<Measurement> rows;  ///< In order, without blanks and repeats. Never empty.
  std::string description;        ///< For `check`: the column, and how it was read.
  std::vector<std::string> warnings;
};

/// The column that is plainly the distance along the channel, if there is one.
std::optional<std::size_t> find_x_column(const Table& table);

Measurements parse_measurements(const Table& table, const MeasurementOptions& options);

}  // namespace halocline
