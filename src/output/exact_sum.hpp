// A sum whose bits do not depend on the order of its terms, after Demmel and Nguyen's binned
// summation. Each term is cut into 32-bit digits at fixed binary places, and the digits in each
// place are added as integers, without carries. Only the five places from the largest term down
// are kept, which loses less than 2⁻¹¹⁶ of that term for each term added.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace halocline::output {

/// An unevaluated sum of two doubles, good to about 32 digits.
struct DoubleDouble {
  double high = 0;
  double low = 0;
};

inline DoubleDouble two_sum(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return {sum, (a - (sum - part)) + (b - part)};
}

inline DoubleDouble two_product(double a, double b) {
  const double product = a * b;
  return {product, std::fma(a, b, -product)};
}

inline DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
  const DoubleDouble sum = two_sum(a.high, b.high);
  return two_sum(sum.high, sum.low + (a.low + b.low));
}

inline DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
  const DoubleDouble product = two_product(a.high, b.high);
  return two_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

/// Takes up to 2³¹ finite terms. Subnormal ones count as zero. A caller adds terms in three moves,
/// so that it can cut up those of many sums side by side in vector registers.
class ExactSum {
 public:
  static constexpr int places = 5;

  /// Makes room for terms up to this magnitude, and returns the scale for `cut`.
  double make_room(double largest) {
    const auto exponent = static_cast<int>((std::bit_cast<std::uint64_t>(largest) >> 52) & 0x7ff);
    if (exponent > 0 && exponent / 32 + 2 > top_) raise_top(exponent / 32 + 2);
    return std::bit_cast<double>(static_cast<std::uint64_t>(2098 - 32 * std::max(top_, 2)) << 52);
  }

  /// Calls `take(place, digit)` for each place from the top down. NaN counts as zero.
  static void cut(double term, double scale, const auto& take) {
    double rest = (std::abs(term) >= std::numeric_limits<double>::min() ? term : 0) * scale;
#pragma GCC unroll 5
    for (int place = 0; place < places; ++place) {
      const double digit = std::trunc(rest);
      take(place, digit);
      rest = (rest - digit) * 0x1p32;
    }
  }

  /// `digits` is the sum of up to 2²¹ digits, which a double holds exactly.
  void add(int place, double digits) {
    sums_[place] += static_cast<std::int64_t>(digits);
  }

  void merge(const ExactSum& other) {
    if (other.top_ > top_) raise_top(other.top_);
    for (int i = top_ - other.top_; i < places; ++i) sums_[i] += other.sums_[i - top_ + other.top_];
  }

  DoubleDouble value() const {
    DoubleDouble total;
    for (int i = 0; i < places; ++i) {
      const std::int64_t low = sums_[i] % (1LL << 32);
      const int power = 32 * (top_ - i) - 1075;
      total = total + two_sum(std::ldexp(static_cast<double>(sums_[i] - low), power),
                              std::ldexp(static_cast<double>(low), power));
    }
    return total;
  }

  template <class Stream, class Self>
  static void transfer(Stream& stream, Self& self) {
    stream(self.top_);
    for (auto& sum : self.sums_) stream(sum);
  }

 private:
  void raise_top(int top) {
    const int by = top - top_;
    for (int i = places - 1; i >= 0; --i) sums_[i] = i >= by ? sums_[i - by] : 0;
    top_ = top;
  }

  std::array<std::int64_t, places> sums_ = {};  ///< from the top place down
  std::int32_t top_ = 0;
};

}  // namespace halocline::output
