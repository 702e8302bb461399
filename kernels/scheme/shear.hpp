// Bounds on the shear between the layers: where the equations stop being hyperbolic, and at the
// head of a gravity current. Both exchange momentum, conserving Q₁ + rQ₂.
#pragma once

#include "scheme/cell.hpp"

namespace halocline::scheme {

/// A₁A₂(u₂ − u₁). Shears are multiplied through by A₁A₂, so that the usual case needs no division.
template <class N>
HALOCLINE_FN N scaled_shear(const State<N>& state) {
  return state.discharge.upper * state.area.lower - state.discharge.lower * state.area.upper;
}

/// Lowers `scaled_shear` by `excess`.
template <class N>
HALOCLINE_FN void remove_shear(State<N>& state, N excess, N ratio) {
  const N exchange = excess * reciprocal(max(state.area.lower + ratio * state.area.upper, N(tiny)));
  state.discharge = {state.discharge.lower + ratio * exchange, state.discharge.upper - exchange};
}

/// Brings the shear back to the Kelvin–Helmholtz limit (eq. 20). What that removes is recorded,
/// unless it is round-off or one of the layers is only a film.
template <class N, class Real>
HALOCLINE_FN void limit_shear(State<N>& state, const Layers<N>& inverse_width, N ratio,
                              const Constants<Real>& k) {
  const Layers<N>& area = state.area;
  const Fraction<N> limit =
      shear_limit_fraction(celerities(N(k.gravity), area, inverse_width), ratio, inverse_width);
  const N product = area.lower * area.upper;
  const N shear = scaled_shear(state);
  const auto beyond = square(shear) * limit.denominator > square(product) * limit.numerator;
  if (!any(beyond)) return;
  const N largest = product * second_sqrt(limit.numerator * reciprocal(limit.denominator));
  const N excess = select(beyond, shear - clamp(shear, -largest, largest), N(0));
  remove_shear(state, excess, ratio);

  const N thinnest = min(area.lower, area.upper) * inverse_width.lower * N(k.inverse_fading_depth);
  const N removed = abs(excess) * reciprocal(max(product, N(tiny)));
  state.corrected =
      state.corrected + select((thinnest > N(1)) & (removed > N(k.least_speed)), removed, N(0));
}

/// One layer in one cell.
template <class N>
struct Slice {
  N share;  ///< of the area
  N thickness;
};

template <class N, class Real>
HALOCLINE_FN Layers<Slice<N>> slices(const Cell<N>& cell, N bed, const Constants<Real>& k) {
  const N inverse_total = reciprocal(max(total(cell.area), N(k.least_area)));
  const N interface = max(cell.level.lower, bed);
  return {{cell.area.lower * inverse_total, interface - bed},
          {cell.area.upper * inverse_total, max(cell.level.upper - interface, N(0))}};
}

/// A head's Froude number squared, when it fills the share a ≤ ½ of the section: Benjamin's (1968)
/// (2 − a)(1 − a)/(1 + a), or the square of Huppert and Simpson's (1980) min(1.19, ½a^(−⅓)).
template <class N>
HALOCLINE_FN N head_froude_squared(N share, FrontLaw law) {
  if (law == FrontLaw::benjamin) return (N(2) - share) * (N(1) - share) * reciprocal(N(1) + share);
  return square(min(N(1.19), N(0.5) * reciprocal_cbrt(max(share, N(1e-3)))));
}

/// The share of a layer's `speed` through the column that its head takes away. The cell is a head
/// if the layer falls off ahead of it: wholly so under half of its share just behind, and not at
/// all above 0.7 of it.
template <class N>
HALOCLINE_FN N head_braking(const Slice<N>& behind, const Slice<N>& here, const Slice<N>& ahead,
                            N speed, N reduced_gravity, FrontLaw law) {
  // Traces count as alike, or round-off would choose which of them is a head.
  const N trace(1e-6);
  const N share = max(max(behind.share, here.share), trace);
  const N inverse_share = reciprocal(share);
  const N sharpness = clamp(N(3.5) - N(5) * max(ahead.share, trace) * inverse_share, N(0), N(1));
  const N head_share = min(share, N(0.5));
  const N thickness = max(behind.thickness, here.thickness) * head_share * inverse_share;
  const N most = sqrt(head_froude_squared(head_share, law) * reduced_gravity * thickness);
  return sharpness * max(speed - most, N(0)) * reciprocal(max(speed, N(tiny)));
}

/// Holds the head of either layer to the speed that the front law gives it. `cell` is from the
/// start of the step, and `bed` holds the cells' mean beds.
template <class N, class Real>
HALOCLINE_FN void limit_fronts(State<N>& state, const Stencil<Cell<N>>& cell, const Stencil<N>& bed,
                               const Buoyancy<N>& buoyancy, const Constants<Real>& k) {
  const N shear = scaled_shear(state);
  const Layers<Slice<N>> left = slices(cell.left, bed.left, k);
  const Layers<Slice<N>> here = slices(cell.centre, bed.centre, k);
  const Layers<Slice<N>> right = slices(cell.right, bed.right, k);
  const auto upper_goes_right = shear > N(0);
  const auto choose = [&](const Slice<N>& if_so, const Slice<N>& if_not) HALOCLINE_INLINE {
    return Slice<N>{select(upper_goes_right, if_so.share, if_not.share),
                    select(upper_goes_right, if_so.thickness, if_not.thickness)};
  };
  const N flow = abs(shear) * reciprocal(max(total(state.area), N(k.least_area)));
  const N reduced_gravity = buoyancy.deficit * N(k.gravity);
  const N lower = head_braking(
      choose(right.lower, left.lower), here.lower, choose(left.lower, right.lower),
      flow * reciprocal(max(state.area.lower, N(k.least_area))), reduced_gravity, k.front);
  const N upper = head_braking(
      choose(left.upper, right.upper), here.upper, choose(right.upper, left.upper),
      flow * reciprocal(max(state.area.upper, N(k.least_area))), reduced_gravity, k.front);
  remove_shear(state, max(lower, upper) * shear, buoyancy.ratio);
}

}  // namespace halocline::scheme
