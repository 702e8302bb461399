// Richardson extrapolation over grids that are each twice as fine as the last.
#pragma once

#include <algorithm>
#include <cmath>

#include "halocline/converge.hpp"

namespace halocline::study {

/// Sets the order and the error from three or more values.
inline void extrapolate(GridTrend& trend) {
  constexpr double round_off = 1e-10;
  constexpr double least_order = 0.5;
  constexpr double order_of_scheme = 2;
  const std::vector<double>& values = trend.values;
  const double finest = values.back();
  double greatest_change = 0;
  for (const double value : values) {
    greatest_change = std::max(greatest_change, std::abs(value - values.front()));
  }
  trend.order.reset();
  trend.error = greatest_change > round_off * std::abs(finest) ? greatest_change : 0;
  const double last = finest - values[values.size() - 2];
  const double before = values[values.size() - 2] - values[values.size() - 3];
  if (trend.error == 0 || before * last <= 0 || std::log2(before / last) < least_order) return;

  trend.order = std::log2(before / last);
  // A higher order than the scheme's is luck.
  const double limit = finest + last / (std::exp2(std::min(*trend.order, order_of_scheme)) - 1);
  trend.error = std::max(greatest_change, std::abs(limit - values.front()));
}

}  // namespace halocline::study
