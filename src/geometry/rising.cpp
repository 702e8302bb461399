#include "geometry/rising.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace halocline::geometry {
namespace {

using Row = scheme::Row<double>;

/// A perimeter that lags by less than this share makes it up over the whole of the next row.
constexpr double small_lag = 0.015;
/// One that is held back is looked at again once the area has gained this share.
constexpr double longest_hold = 0.5;

double width_of(const Row& row) {
  return 0.5 * (row.left.width + row.right.width);
}

Row from(const Row& row, double level) {
  const double height = level - row.level;
  const auto raised = [&](const scheme::Trapezoid<double>& face) {
    return scheme::Trapezoid<double>{scheme::area_at(face, height),
                                     face.width + face.flare * height, face.flare};
  };
  const auto left = raised(row.left);
  const auto right = raised(row.right);
  return {0.5 * (left.area + right.area),
          level,
          left,
          right,
          row.perimeter + row.perimeter_rate * height,
          row.perimeter_rate,
          scheme::moment_at(row, height)};
}

/// A^(5/3)/P^(2/3) rises while 2A·dP/dz ≤ 5·width·P. If that holds at a row's base it holds
/// throughout, unless the row narrows: then its top must be tried too.
double steepest_rate(const Row& row, double perimeter, double top) {
  double rate = row.area > 0 ? 2.5 * width_of(row) * perimeter / row.area : HUGE_VAL;
  if (row.left.flare + row.right.flare < 0) {
    const Row end = from(row, top);
    const double excess = end.area - 2.5 * width_of(end) * (top - row.level);
    if (excess > 0) rate = std::min(rate, 2.5 * width_of(end) * perimeter / excess);
  }
  return rate;
}

/// Appends `row` up to `top`, starting from no more than `perimeter`, and returns that at `top`.
double append_row(Row row, double top, double perimeter, std::vector<Row>& table) {
  while (true) {
    const double height = top - row.level;
    const double lag = std::max(row.perimeter - perimeter, 0.0);
    Row held = row;
    held.perimeter = std::min(row.perimeter, perimeter);
    const double steepest = steepest_rate(row, held.perimeter, top);
    const double chord = row.perimeter_rate + lag / height;
    held.perimeter_rate = std::clamp(chord, top == HUGE_VAL ? 0 : -HUGE_VAL, steepest);

    double level = top;
    if (chord > steepest || lag > small_lag * row.perimeter) {
      double step = longest_hold * row.area / width_of(row);
      if (steepest > row.perimeter_rate)
        step = std::min(step, lag / (steepest - row.perimeter_rate));
      // The last row ends in walls of any height, under which the perimeter need never catch up.
      const bool can_catch_up = top < HUGE_VAL || steepest > row.perimeter_rate;
      if (step < 0.9 * height && can_catch_up) level = row.level + step;
    }
    const Row rest = level < top ? from(row, level) : row;
    if (rest.area <= row.area) {
      table.push_back(held);
      return held.perimeter + held.perimeter_rate * height;
    }
    held.perimeter_rate = steepest;
    table.push_back(held);
    perimeter = held.perimeter + steepest * (level - row.level);
    row = rest;
  }
}

}  // namespace

void append_rising(std::span<const Row> rows, std::vector<Row>& table) {
  double perimeter = HUGE_VAL;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Row row = rows[i];
    const double top = i + 1 < rows.size() ? rows[i + 1].level : HUGE_VAL;
    // The second face's flat bed wets all at once. Counting it from the start takes no new row.
    if (i == 0 && top < HUGE_VAL && std::min(rows[1].left.area, rows[1].right.area) == 0) {
      const double growth = std::max(rows[1].perimeter / from(row, top).perimeter, 1.0);
      row.perimeter *= growth;
      row.perimeter_rate *= growth;
    }
    perimeter = append_row(row, top, perimeter, table);
  }
}

}  // namespace halocline::geometry
