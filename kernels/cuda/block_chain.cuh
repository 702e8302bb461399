// Solves a chain by cyclic reduction, within one block.
#pragma once

#include "cuda/tiles.hpp"
#include "scheme/chain.hpp"

namespace halocline::cuda {

/// Calls `visit(i)` for each link i that has a partner `stride` ahead and takes it in. While the
/// pairs lie within a warp, thread i has link i.
__device__ __forceinline__ void for_each_pair(int count, int stride, const auto& visit) {
  const int spacing = stride < warp_size ? 1 : 2 * stride;
  for (long i = long{threadIdx.x} * spacing; i + stride < count; i += long{blockDim.x} * spacing) {
    if ((i & (2 * stride - 1)) == 0) visit(static_cast<int>(i));
  }
}

__device__ __forceinline__ void wait_for_round(int stride) {
  if (stride < warp_size) {
    __syncwarp();
  } else {
    __syncthreads();
  }
}

/// Every thread of a block of whole warps calls this, once it has put its own links: those whose
/// index is its own, modulo the block's size. They are overwritten. Thread 0 calls
/// `ends_of(whole)`. On return every thread may read `values`, one for each face. The order of the
/// merges depends only on `count`.
template <class Real>
__device__ __forceinline__ void solve_chain(Tiles<Real, scheme::Link<Real>> links,
                                            Tiles<Real, Real> values, int count,
                                            const auto& ends_of) {
  int stride = 1;
  for (; stride < count; stride *= 2) {
    wait_for_round(stride);
    for_each_pair(count, stride, [&](int i) {
      scheme::Joint<Real> joint;
      links.put(i, merge(links.get(i), links.get(i + stride), joint));
      links.put(i + stride, joint);
    });
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    const scheme::Sides<Real> ends = ends_of(links.get(0));
    values.put(0, ends.left);
    values.put(count, ends.right);
  }
  for (; stride > 1; stride /= 2) {
    wait_for_round(stride);
    for_each_pair(count, stride / 2, [&](int i) {
      const auto joint = links.template get<scheme::Joint<Real>>(i + stride / 2);
      const int far = i + stride < count ? i + stride : count;
      values.put(i + stride / 2, joint.between(values.get(i), values.get(far)));
    });
  }
  __syncthreads();
}

}  // namespace halocline::cuda
