// Dispersion of salt along a layer, ∂ₜ(AS) = ∂ₓ(KA ∂ₓS), as a backward Euler step after the rest.
// It makes no new extreme however long the step. The chain's unknown is the salinity at each face.
#pragma once

#include "scheme/cell.hpp"
#include "scheme/chain.hpp"

namespace halocline::scheme {

/// One layer of one cell.
template <class N>
struct Disperser {
  N area;
  N salinity;
  Sides<N> conductance;  ///< the area that a step exchanges between the centre and each face

  HALOCLINE_FN Link<N> link() const {
    const Sides<N> weight = weights();
    const Sides<N> own = {area * weight.left, area * weight.right};
    return {weight.left * conductance.right, own, {own.left * salinity, own.right * salinity}};
  }

  /// The new salinity, given those at the faces.
  HALOCLINE_FN N dispersed(const Sides<N>& face) const {
    const Sides<N> weight = weights();
    return salinity +
           (weight.left * (face.left - salinity) + weight.right * (face.right - salinity));
  }

 private:
  HALOCLINE_FN Sides<N> weights() const {
    const N inverse = reciprocal(max(area + (conductance.left + conductance.right), N(tiny)));
    return {conductance.left * inverse, conductance.right * inverse};
  }
};

/// `cell` is from the start of the step, and `state` from its end. A dry layer exchanges nothing.
template <class N, class Real>
HALOCLINE_FN Layers<Disperser<N>> dispersers(const Cell<N>& cell, const State<N>& state,
                                             N dispersion, const Constants<Real>& k,
                                             const Pace<Real>& pace) {
  const N scale = N(2 * pace.ratio * k.inverse_cell_length) * dispersion;
  const auto layer = [&](N area, N salinity, const Sides<N>& face) HALOCLINE_INLINE {
    const N most = select(area > N(k.least_area), N(2) * area, N(0));
    return Disperser<N>{
        area,
        salinity,
        {scale * clamp(face.left, N(0), most), scale * clamp(face.right, N(0), most)}};
  };
  const Layers<Sides<N>> face = face_areas(cell);
  return {layer(state.area.lower, state.salinity.lower, face.lower),
          layer(state.area.upper, state.salinity.upper, face.upper)};
}

}  // namespace halocline::scheme
