#include "case/formula/interval.hpp"

#include <algorithm>
#include <functional>

namespace halocline::casefile {
namespace {

/// For an operation that is monotonic in each argument.
template <class Operation>
Interval over_corners(Interval a, Interval b, Operation operation) {
  if (!a.known() || !b.known()) return Interval::unknown();
  const auto [low, high] = std::minmax({operation(a.low, b.low), operation(a.low, b.high),
                                        operation(a.high, b.low), operation(a.high, b.high)});
  return {low, high};
}

Interval condition(Interval a, Interval b, bool always, bool never) {
  if (!a.known() || !b.known()) return {0, 1};
  return {always ? 1.0 : 0.0, never ? 0.0 : 1.0};
}

}  // namespace

Interval hull(Interval a, Interval b) {
  if (!a.known() || !b.known()) return Interval::unknown();
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

Interval operator+(Interval a, Interval b) {
  return over_corners(a, b, std::plus());
}

Interval operator-(Interval a, Interval b) {
  return over_corners(a, b, std::minus());
}

Interval operator*(Interval a, Interval b) {
  return over_corners(a, b, std::multiplies());
}

Interval operator/(Interval a, Interval b) {
  return b.holds(0) ? Interval::unknown() : over_corners(a, b, std::divides());
}

Interval power(Interval base, Interval exponent) {
  const bool whole = exponent.low == exponent.high && exponent.low == std::round(exponent.low);
  if ((base.low < 0 && !whole) || (base.holds(0) && exponent.low < 0)) return Interval::unknown();
  const Interval ends =
      over_corners(base, exponent, [](double a, double b) { return std::pow(a, b); });
  return base.holds(0) ? hull(ends, {0, 0}) : ends;
}

Interval less(Interval a, Interval b) {
  return condition(a, b, a.high < b.low, a.low >= b.high);
}

Interval less_or_equal(Interval a, Interval b) {
  return condition(a, b, a.high <= b.low, a.low > b.high);
}

Interval equal(Interval a, Interval b) {
  return less_or_equal(a, b) * less_or_equal(b, a);
}

Interval truth(Interval a) {
  return Interval{1, 1} - equal(a, {0, 0});
}

}  // namespace halocline::casefile
