// A tile's part of a chain, by cyclic reduction: each round merges neighbouring links in pairs.
#pragma once

#include "cpu/simd/columns.hpp"

namespace halocline::cpu {

/// `N` names the instruction set, so each has its own copy of these functions.
template <class N, class Real>
struct Reduction {
  /// Merges the links of `work` in the lanes `own` into `strand.whole`, overwriting them.
  __attribute__((noinline, flatten)) static void merge_links(Workspace<Real>& work,
                                                             const scheme::Sides<int>& own,
                                                             Strand<Real>& strand) {
    using scheme::Link;
    int first = own.left;
    int joints = 0;
    for (int count = own.right - own.left; count > 1; count = (count + 1) / 2, first = 0) {
      for (int pair = 0; 2 * pair < count; pair += N::size, joints += N::size) {
        auto left = load<Link<N>>(work.link, first + 2 * pair);
        auto right = load<Link<N>>(work.link, first + 2 * pair + N::size);
        scheme::zip([](N& a, N& b) HALOCLINE_INLINE { deal(a, b); }, left, right);
        scheme::Joint<N> joint;
        Link<N> merged = merge(left, right, joint);
        if (2 * (pair + N::size) > count) {
          // A link without a partner goes on as it is, and its "joint" is its right end.
          const auto paired = N::counting() < N(count / 2 - pair);
          keep_where(paired, merged, left);
          keep_where(paired, joint, scheme::Joint<N>{{N(0), N(1)}, N(0)});
        }
        store(work.link, pair, merged);
        store(strand.joint, joints, joint);
      }
    }
    strand.whole = get<Link<Real>>(work.link, first);
  }

  /// From `strand.ends`, puts the value on the left of each of the lanes `own`, and on the right of
  /// the last, into `work.value[0]`.
  __attribute__((noinline, flatten)) static void spread_values(Workspace<Real>& work,
                                                               const scheme::Sides<int>& own,
                                                               const Strand<Real>& strand) {
    constexpr int most_rounds = 10;
    int counts[most_rounds];
    int first_joints[most_rounds];
    int rounds = 0;
    for (int count = own.right - own.left, joints = 0; count > 1; count = (count + 1) / 2) {
      counts[rounds] = count;
      first_joints[rounds++] = joints;
      joints += ((count + 1) / 2 + N::size - 1) / N::size * N::size;
    }
    N coarse = select(N::counting() < N(1), N(strand.ends.left), N(strand.ends.right));
    coarse.store(work.value[rounds % 2].lanes());
    for (int round = rounds - 1; round >= 0; --round) {
      const Real* from = work.value[(round + 1) % 2].lanes();
      Real* to = work.value[round % 2].lanes() + (round == 0 ? own.left : 0);
      coarse = N::load(from);
      for (int pair = 0; 2 * pair <= counts[round]; pair += N::size) {
        const N ahead = N::load(from + pair + N::size);
        N middle = load<scheme::Joint<N>>(strand.joint, first_joints[round] + pair)
                       .between(coarse, pulled(coarse, ahead));
        interleave(coarse, middle);
        coarse.store(to + 2 * pair);
        middle.store(to + 2 * pair + N::size);
        coarse = ahead;
      }
    }
  }
};

}  // namespace halocline::cpu
