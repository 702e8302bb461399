// SIMD vectors as a number type for the scheme, for the instruction set being compiled.
#pragma once

#include <utility>
#include <xsimd/xsimd.hpp>

#include "scheme/number.hpp"

namespace halocline::cpu {

/// One vector. Arithmetic is left to the compiler's vector types, which it fuses and keeps in
/// registers better than it does xsimd's.
template <class Real, class Arch>
struct Lanes {
  using Batch = xsimd::batch<Real, Arch>;
  static constexpr int size = Batch::size;
  // GCC drops these attributes from a `using`.
  // NOLINTBEGIN(modernize-use-using)
  typedef Real Vector __attribute__((vector_size(sizeof(Batch))));
  typedef Real Unaligned __attribute__((vector_size(sizeof(Batch)), aligned(sizeof(Real))));
  typedef scheme::BitsOf<Real> Bits __attribute__((vector_size(sizeof(Batch))));
  // NOLINTEND(modernize-use-using)

  /// A comparison's result.
  struct Choice {
    xsimd::batch_bool<Real, Arch> mask;
    friend HALOCLINE_FN Choice operator|(Choice a, Choice b) { return {a.mask | b.mask}; }
    friend HALOCLINE_FN Choice operator&(Choice a, Choice b) { return {a.mask & b.mask}; }
    friend HALOCLINE_FN bool any(Choice choice) { return xsimd::any(choice.mask); }
  };

  Vector value;

  Lanes() = default;
  HALOCLINE_FN Lanes(Vector vector) : value(vector) {}
  template <class Number>
  requires std::is_arithmetic_v<Number> HALOCLINE_FN explicit Lanes(Number number)
      : value(static_cast<Real>(number) - Vector{}) {}

  static HALOCLINE_FN Lanes load(const Real* from) {
    return Vector(*reinterpret_cast<const Unaligned*>(from));
  }
  HALOCLINE_FN void store(Real* to) const { *reinterpret_cast<Unaligned*>(to) = value; }

  friend HALOCLINE_FN Lanes operator+(Lanes a, Lanes b) { return a.value + b.value; }
  friend HALOCLINE_FN Lanes operator-(Lanes a, Lanes b) { return a.value - b.value; }
  friend HALOCLINE_FN Lanes operator*(Lanes a, Lanes b) { return a.value * b.value; }
  friend HALOCLINE_FN Lanes operator/(Lanes a, Lanes b) { return a.value / b.value; }
  friend HALOCLINE_FN Lanes operator-(Lanes a) { return -a.value; }
  friend HALOCLINE_FN Choice operator<(Lanes a, Lanes b) { return {a.batch() < b.batch()}; }
  friend HALOCLINE_FN Choice operator>(Lanes a, Lanes b) { return {b.batch() < a.batch()}; }
  friend HALOCLINE_FN Choice operator>=(Lanes a, Lanes b) { return {b.batch() <= a.batch()}; }

  friend HALOCLINE_FN Lanes min(Lanes a, Lanes b) { return of(xsimd::min(a.batch(), b.batch())); }
  friend HALOCLINE_FN Lanes max(Lanes a, Lanes b) { return of(xsimd::max(a.batch(), b.batch())); }
  friend HALOCLINE_FN Lanes abs(Lanes a) { return of(xsimd::abs(a.batch())); }
  friend HALOCLINE_FN Lanes sqrt(Lanes a) { return of(xsimd::sqrt(a.batch())); }
  friend HALOCLINE_FN Lanes select(Choice choice, Lanes chosen, Lanes otherwise) {
    return of(xsimd::select(choice.mask, chosen.batch(), otherwise.batch()));
  }

  friend HALOCLINE_FN Lanes power(Lanes x, Lanes exponent) {
    return of(xsimd::exp(exponent.batch() * xsimd::log(x.batch())));
  }

  friend HALOCLINE_FN Lanes rough_reciprocal_cbrt(Lanes x) {
    return reinterpret_cast<Vector>(
        scheme::reciprocal_cbrt_bits<Real>(reinterpret_cast<Bits>(x.value)));
  }

#ifdef __AVX512F__
  // The divider takes as long as 30 to 40 multiplications, so refine a 14-bit estimate instead.
  friend HALOCLINE_FN Lanes reciprocal(Lanes x) {
    if constexpr (sizeof(Real) == 8) {
      const Lanes rough = Vector(_mm512_rcp14_pd(x.value));
      const Lanes error = Lanes(1) - x * rough;
      return rough + (rough * error) * (Lanes(1) + error * (Lanes(1) + error));
    } else {
      const Lanes rough = Vector(_mm512_rcp14_ps(x.value));
      return rough + rough * (Lanes(1) - x * rough);
    }
  }

  friend HALOCLINE_FN Lanes reciprocal_sqrt(Lanes x) {
    if constexpr (sizeof(Real) == 8) {
      const Lanes rough = Vector(_mm512_rsqrt14_pd(x.value));
      const Lanes error = Lanes(1) - (x * rough) * rough;
      return rough +
             (rough * error) * (Lanes(0.5) + error * (Lanes(0.375) + error * Lanes(0.3125)));
    } else {
      const Lanes rough = Vector(_mm512_rsqrt14_ps(x.value));
      return rough + (rough * Lanes(0.5)) * (Lanes(1) - (x * rough) * rough);
    }
  }

  friend HALOCLINE_FN Lanes second_sqrt(Lanes x) {
    return x * reciprocal_sqrt(max(x, Lanes(1e-30)));
  }

  friend HALOCLINE_FN Lanes minmod(Lanes a, Lanes b, Lanes between) {
    constexpr int smaller_magnitude = 0b0110;
    if constexpr (sizeof(Real) == 8) {
      return Vector(_mm512_maskz_range_pd(_mm512_cmp_pd_mask((a * b).value, Vector{}, _CMP_GT_OQ),
                                          _mm512_range_pd(a.value, b.value, smaller_magnitude),
                                          between.value, smaller_magnitude));
    } else {
      return Vector(_mm512_maskz_range_ps(_mm512_cmp_ps_mask((a * b).value, Vector{}, _CMP_GT_OQ),
                                          _mm512_range_ps(a.value, b.value, smaller_magnitude),
                                          between.value, smaller_magnitude));
    }
  }
#else
  friend HALOCLINE_FN Lanes second_sqrt(Lanes x) {
    return sqrt(x);
  }
  friend HALOCLINE_FN Lanes reciprocal(Lanes x) {
    return Lanes(1) / x;
  }
  friend HALOCLINE_FN Lanes reciprocal_sqrt(Lanes x) {
    return Lanes(1) / sqrt(x);
  }
#endif

  /// 0, 1, 2, ...
  static HALOCLINE_FN Lanes counting() {
    return counting(Indices());
  }

  /// The last lane of `before`, then all but the last of `after`.
  friend HALOCLINE_FN Lanes shifted(Lanes before, Lanes after) {
    return pick<size - 1, 1>(before, after, Indices());
  }

  /// All but the first lane of `before`, then the first of `after`.
  friend HALOCLINE_FN Lanes pulled(Lanes before, Lanes after) {
    return pick<1, 1>(before, after, Indices());
  }

  /// Leaves the even lanes of the two in `first`, and the odd ones in `second`.
  friend HALOCLINE_FN void deal(Lanes& first, Lanes& second) {
    const Lanes even = pick<0, 2>(first, second, Indices());
    second = pick<1, 2>(first, second, Indices());
    first = even;
  }

  /// Undoes `deal`.
  friend HALOCLINE_FN void interleave(Lanes& first, Lanes& second) {
    const Lanes low = alternate<0>(first, second, Indices());
    second = alternate<size / 2>(first, second, Indices());
    first = low;
  }

 private:
  using Register = typename Batch::register_type;
  using Indices = std::make_integer_sequence<int, size>;

  HALOCLINE_FN Batch batch() const {
    return Register(value);
  }
  static HALOCLINE_FN Lanes of(Batch batch) {
    return Vector(static_cast<Register>(batch));
  }

  template <int... lane>
  static HALOCLINE_FN Lanes counting(std::integer_sequence<int, lane...> /*lanes*/) {
    return Vector{Real(lane)...};
  }

  template <int first, int stride, int... lane>
  static HALOCLINE_FN Lanes pick(Lanes a, Lanes b, std::integer_sequence<int, lane...> /*lanes*/) {
    return Vector(__builtin_shufflevector(a.value, b.value, (first + stride * lane)...));
  }

  template <int first, int... lane>
  static HALOCLINE_FN Lanes alternate(Lanes a, Lanes b,
                                      std::integer_sequence<int, lane...> /*lanes*/) {
    return Vector(
        __builtin_shufflevector(a.value, b.value, (first + lane / 2 + lane % 2 * size)...));
  }
};

/// Two vectors in step. A long chain of dependent operations leaves the processor waiting, and a
/// second chain, interleaved with it, fills the gaps.
template <class Half>
struct Twin {
  static constexpr int size = 2 * Half::size;

  Half first;
  Half second;

  Twin() = default;
  HALOCLINE_FN Twin(Half first_half, Half second_half) : first(first_half), second(second_half) {}
  template <class Number>
  requires std::is_arithmetic_v<Number> HALOCLINE_FN explicit Twin(Number number)
      : first(number), second(number) {}

  static HALOCLINE_FN Twin load(const auto* from) {
    return {Half::load(from), Half::load(from + Half::size)};
  }
  HALOCLINE_FN void store(auto* to) const {
    first.store(to);
    second.store(to + Half::size);
  }

#define HALOCLINE_UNARY(name)                    \
  friend HALOCLINE_FN Twin name(const Twin& a) { \
    return {name(a.first), name(a.second)};      \
  }
#define HALOCLINE_BINARY(name)                                  \
  friend HALOCLINE_FN Twin name(const Twin& a, const Twin& b) { \
    return {name(a.first, b.first), name(a.second, b.second)};  \
  }
  HALOCLINE_UNARY(operator-)
  HALOCLINE_UNARY(abs)
  HALOCLINE_UNARY(sqrt)
  HALOCLINE_UNARY(second_sqrt)
  HALOCLINE_UNARY(reciprocal)
  HALOCLINE_UNARY(reciprocal_sqrt)
  HALOCLINE_UNARY(rough_reciprocal_cbrt)
  HALOCLINE_BINARY(operator+)
  HALOCLINE_BINARY(operator-)
  HALOCLINE_BINARY(operator*)
  HALOCLINE_BINARY(operator/)
  HALOCLINE_BINARY(min)
  HALOCLINE_BINARY(max)
  HALOCLINE_BINARY(power)
#undef HALOCLINE_UNARY
#undef HALOCLINE_BINARY
};

}  // namespace halocline::cpu
