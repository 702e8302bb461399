// Time series, with their dates, zones and units: whatever is accepted must cover the run.
#pragma once

#include <cmath>

#include "input.hpp"
#include "series/series.hpp"
#include "tide/harmonics.hpp"

namespace halocline::fuzz {

inline void check_record(Input& input) {
  SeriesOptions options;
  options.quantity =
      input.pick({Quantity::length, Quantity::discharge, Quantity::velocity, Quantity::salinity});
  options.start = input.pick({1622505600.0, 1636272000.0, 1635636600.0});  // As in the seeds.
  options.end = input.pick({600.0, 0.0, 5400.0});
  options.column = input.pick({"", "verified", "00060", "2"});
  options.time_units = input.pick({"", "", "h", "unix", "spreadsheet"});
  options.time_zone = input.pick({"", "Europe/Berlin", "-05:00"});
  options.date_order = input.pick({"", "dmy", "mdy", "ymd"});
  options.max_gap = input.pick<std::optional<double>>({std::nullopt, 1e9});
  options.site = input.pick({"", "", "Weir", "05550001"});
  options.parameter = input.pick({"", "", "", "tailwater"});
  options.samples = input.pick({"", "mean", "high-low"});
  options.table = input.table_options();
  const Text project{"project", "English Units\n", {}};
  const Table table =
      decode_record(input.pick({"input", "input.tim"}), input.bytes(), options, &project);
  if (tide::lists_constituents(table)) {
    tide::predict(tide::parse_harmonics(table).terms, options.start, 0);
    return;
  }
  const Series series = parse_series(table, options);
  require(!series.times.empty() && series.times.size() == series.values.size());
  require(series.times.front() <= 0 && series.times.back() >= options.end);
  for (std::size_t i = 0; i < series.times.size(); ++i) {
    require(std::isfinite(series.values[i]) && (i == 0 || series.times[i] > series.times[i - 1]));
  }
}

}  // namespace halocline::fuzz
