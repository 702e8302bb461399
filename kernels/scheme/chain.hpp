// A symmetric tridiagonal system with one unknown x at each face, as a chain of links. A link is
// a cell, or any run of cells with the faces inside it eliminated. Neighbouring links merge in any
// grouping, so a back end can solve the chain in one sweep or as a parallel reduction.
#pragma once

#include "scheme/constants.hpp"

namespace halocline::scheme {

/// At its left face a link passes in own.left·x_left + coupling·(x_left − x_right) − load.left, and
/// likewise at its right. At each face, what passes into the two links sums to zero.
template <class N>
struct Link {
  N coupling;
  Sides<N> own;
  Sides<N> load;

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.coupling, b.coupling);
    zip(visit, a.own, b.own);
    zip(visit, a.load, b.load);
  }
};

/// How the value at an eliminated face follows from those at the merged link's ends.
template <class N>
struct Joint {
  Sides<N> weight;
  N offset;

  HALOCLINE_FN N between(N left, N right) const {
    return offset + weight.left * left + weight.right * right;
  }

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.weight, b.weight);
    zip(visit, a.offset, b.offset);
  }
};

template <class N>
HALOCLINE_FN Link<N> merge(const Link<N>& left, const Link<N>& right, Joint<N>& joint) {
  const N own = left.own.right + right.own.left;
  const N load = left.load.right + right.load.left;
  const N inverse = reciprocal(max(own + (left.coupling + right.coupling), N(tiny)));
  joint = {{left.coupling * inverse, right.coupling * inverse}, load * inverse};
  const Sides<N>& weight = joint.weight;
  return {weight.left * right.coupling,
          {left.own.left + weight.left * own, right.own.right + weight.right * own},
          {left.load.left + weight.left * load, right.load.right + weight.right * load}};
}

/// What holds one end of a chain.
template <class Real>
struct Anchor {
  bool is_fixed = false;
  Real value = 0;  ///< if it is fixed
  Real own = 0;    ///< if it is not: adds to the link's
};

/// The values at the ends of the link that a whole channel has been merged into.
template <class Real>
HALOCLINE_FN Sides<Real> solve_ends(const Link<Real>& whole, const Sides<Anchor<Real>>& anchor,
                                    bool periodic) {
  const auto& [coupling, own, load] = whole;
  if (periodic) {
    const Real seam = (load.left + load.right) / max(own.left + own.right, Real(tiny));
    return {seam, seam};
  }
  // The right end's value is `offset` plus (1 − slack) times the left's.
  const Real hold = own.right + anchor.right.own;
  const Real inverse = 1 / max(hold + coupling, Real(tiny));
  const Real slack = anchor.right.is_fixed ? 1 : hold * inverse;
  const Real offset = anchor.right.is_fixed ? anchor.right.value : load.right * inverse;
  const Real left = anchor.left.is_fixed
                        ? anchor.left.value
                        : (load.left + coupling * offset) /
                              max(own.left + anchor.left.own + coupling * slack, Real(tiny));
  return {left, anchor.right.is_fixed ? offset : offset + coupling * inverse * left};
}

/// What passes into a link at each of its faces.
template <class Real>
HALOCLINE_FN Sides<Real> intake(const Link<Real>& link, const Sides<Real>& value) {
  const Real through = link.coupling * (value.left - value.right);
  return {(link.own.left * value.left - link.load.left) + through,
          (link.own.right * value.right - link.load.right) - through};
}

}  // namespace halocline::scheme
