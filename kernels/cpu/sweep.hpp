#pragma once

#include <vector>

#include "scheme/chain.hpp"

namespace halocline::cpu {

/// Solves a chain by merging its links one by one, from left to right.
template <class Real>
class Sweep {
 public:
  void resize(int links) {
    joints_.resize(links);
    values_.resize(links + 1);
  }

  /// `link_of(i)` gives each link, and `ends_of(whole)` the values at the ends of them all.
  void solve(const auto& link_of, const auto& ends_of) {
    const int links = static_cast<int>(joints_.size());
    scheme::Link<Real> whole = link_of(0);
    for (int i = 1; i < links; ++i) whole = merge(whole, link_of(i), joints_[i]);
    const scheme::Sides<Real> ends = ends_of(whole);
    values_[0] = ends.left;
    values_[links] = ends.right;
    for (int i = links - 1; i > 0; --i) values_[i] = joints_[i].between(ends.left, values_[i + 1]);
  }

  /// On the left of a link.
  Real at(int link) const { return values_[link]; }
  scheme::Sides<Real> around(int link) const { return {values_[link], values_[link + 1]}; }

 private:
  std::vector<scheme::Joint<Real>> joints_;
  std::vector<Real> values_;
};

}  // namespace halocline::cpu
