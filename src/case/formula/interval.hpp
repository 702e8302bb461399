// Bounds on a formula over whole ranges of its variables. Rounding is monotonic, so the same
// operations on the ends of an interval bound what floating point gives within it.
#pragma once

#include <cmath>
#include <limits>

namespace halocline::casefile {

/// With an end that is not finite, nothing is known: the value may even be NaN.
struct Interval {
  double low = 0;
  double high = 0;

  static Interval unknown() {
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    return {nan, nan};
  }
  bool known() const { return std::isfinite(low) && std::isfinite(high); }
  bool holds(double value) const { return low <= value && value <= high; }
};

Interval hull(Interval a, Interval b);
Interval operator+(Interval a, Interval b);
Interval operator-(Interval a, Interval b);
Interval operator*(Interval a, Interval b);
Interval operator/(Interval a, Interval b);
Interval power(Interval base, Interval exponent);

/// Conditions are [0, 0], [1, 1] or, if undecided, [0, 1].
Interval less(Interval a, Interval b);
Interval less_or_equal(Interval a, Interval b);
Interval equal(Interval a, Interval b);
Interval truth(Interval a);

}  // namespace halocline::casefile
