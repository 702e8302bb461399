// Gauge records and model boundaries, in SI units on the run's clock.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "table/table.hpp"

namespace halocline {

enum class Quantity : std::uint8_t { length, discharge, velocity, salinity, stress };

struct SeriesOptions {
  // What the run asks for.
  Quantity quantity = Quantity::length;
  std::optional<double> start;  ///< time.start, in seconds since 1970-01-01T00:00:00Z.
  double end = 0;               ///< time.end: the series must cover [0, end].

  // Each of these is the case-file key of that name; an empty one is worked out from the file.
  std::string site;
  std::string parameter;
  std::string column;
  std::string units;
  double offset = 0;    ///< Added to each value, in SI units.
  std::string samples;  ///< "instant", "mean" or "high-low".
  /// `time_column`: one; a date and a time of day; or a year, month, day and so on.
  std::vector<std::string> time_columns;
  std::string time_units;  ///< Of times given as numbers: "s", "min", "h" or "d".
  std::string time_zone;   ///< Of dates that carry none: "UTC", "-05:00", "EST", "Europe/Paris".
  std::string date_order;  ///< "dmy", "mdy" or "ymd".
  double time_shift = 0;   ///< Seconds added to each time.
  /// The instant of the record that the run starts at, in place of `start`; seconds since 1970.
  std::optional<double> record_start;
  std::optional<double> max_gap;  ///< The longest span bridged by a straight line, in seconds.
  std::vector<double> missing;    ///< Numbers that stand for no value, such as -9999.
  TableOptions table;
};

/// The corners of a line, which are the samples themselves unless those are means or high and low
/// waters. Only those that the run needs are kept.
struct Series {
  std::vector<double> times;          ///< Strictly increasing, from at most 0 to at least `end`.
  std::vector<double> values;         ///< SI, with the offset added.
  std::string description;            ///< One line for `check`: column, units, count and span.
  std::vector<std::string> warnings;  ///< Bridged gaps and assumptions; each names the file.
  double unit_in_si = 1;              ///< What the file's numbers were multiplied by.
};

/// A file in any format, as a table. Of a format that holds several series, the one that `options`
/// choose.
Table read_record(const std::filesystem::path& path, const SeriesOptions& options);
/// `project` is the HEC-RAS project that goes with a flow file, if there is one.
Table decode_record(const std::string& name, std::string bytes, const SeriesOptions& options,
                    const Text* project = nullptr);

Series read_series(const std::filesystem::path& path, const SeriesOptions& options);
Series parse_series(const Table& table, const SeriesOptions& options);

}  // namespace halocline
