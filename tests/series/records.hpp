// Reading small records in tests.
#pragma once

#include <utility>

#include "series/series.hpp"
#include "support/files.hpp"
#include "support/messages.hpp"

namespace halocline {

using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Numbers = std::vector<double>;

inline constexpr double foot = 0.3048;
inline constexpr double cubic_foot = foot * foot * foot;
inline constexpr double june_2021 = 1622505600;  // 2021-06-01T00:00:00Z

inline SeriesOptions run(double end, double start = june_2021,
                         Quantity quantity = Quantity::length) {
  SeriesOptions options;
  options.quantity = quantity;
  options.start = start;
  options.end = end;
  return options;
}

template <class Field, class Value>
SeriesOptions with(SeriesOptions options, Field SeriesOptions::*field, Value value) {
  options.*field = std::move(value);
  return options;
}

inline Series series_of(const std::string& bytes, const SeriesOptions& options) {
  return parse_series(decode_record("f.csv", bytes, options), options);
}

inline Series own(const std::string& name, const SeriesOptions& options) {
  return read_series(testing::source_path("tests/series/files/" + name), options);
}

inline void expect_series(const Series& series, const Numbers& times, const Numbers& values) {
  EXPECT_EQ(series.times, times);
  ASSERT_EQ(series.values.size(), values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    EXPECT_NEAR(series.values[i], values[i], 1e-12) << i;
}

inline SeriesOptions flow(double end, double start = june_2021) {
  return run(end, start, Quantity::discharge);
}

}  // namespace halocline
