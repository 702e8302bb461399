// The staged path: a kernel for each phase of a step, over the cells or faces of many members.
// Also the kernels that work on each member as a whole, which the tiled path shares.

#include <thrust/execution_policy.h>
#include <thrust/reduce.h>

#include <cub/block/block_reduce.cuh>

#include "cuda/clock.cuh"
#include "cuda/kernels.hpp"
#include "cuda/phases.cuh"
#include "cuda/runtime.hpp"

namespace halocline::cuda {

template <class Real>
using BlockReduce = cub::BlockReduce<CellTally<Real>, staged_block>;

/// Threads in the block that solves one member's chain.
constexpr int chain_block = 256;

template <class V, class Real>
__device__ Phases<Real, V> phases_of(Channel<Real>& channel, int cells) {
  return {channel, Exchange<Real, V>(global(channel.staging.exchange), cells)};
}

template <class V, class Real>
__device__ Sources<Real> stored_sources(const Channel<Real>& channel, int i) {
  return V::with_sources ? global(channel.staging.sources).get(i) : Sources<Real>{};
}

/// A thread's place in a kernel over (member, cell). No block spans two members.
template <class Real>
struct Place {
  int member;
  int block;  ///< within the member
  int i;
  bool has_cell;
  Channel<Real>& channel;

  __device__ explicit Place(const Launch<Real>& launch)
      : member(blockIdx.x / staged_blocks(launch.cells)),
        block(blockIdx.x % staged_blocks(launch.cells)),
        i(block * staged_block + threadIdx.x),
        has_cell(i < launch.cells),
        channel(*global(launch.channels[member])) {}

  __device__ bool works() const { return has_cell && channel.stepping; }

  __device__ State<Real> stage_state(int stage) const {
    return global(stage == 0 ? channel.state : channel.next).get(i);
  }
};

template <class Real, class V>
__global__ __launch_bounds__(staged_block) void describe_cells(Launch<Real> launch, int stage) {
  const Place<Real> at(launch);
  if (!at.works()) return;
  const Staging<Real>& staging = at.channel.staging;
  Sources<Real> sources{};
  const Real rate = phases_of<V>(at.channel, launch.cells)
                        .describe_cell(at.i, at.stage_state(stage), stage == 0, sources);
  global(staging.rate)
      .put(at.i, scheme::max(rate, stage == 0 ? 0 : global(staging.rate).get(at.i)));
  if (V::with_sources && stage == 0) {
    global(staging.sources).template put<used_numbers<V, Sources<float>, 3>>(at.i, sources);
  }
}

template <class Real, class V>
__global__ __launch_bounds__(staged_block) void reconstruct_cells(Launch<Real> launch) {
  const Place<Real> at(launch);
  if (!at.works()) return;
  const Profile<Real> profile = phases_of<V>(at.channel, launch.cells)
                                    .reconstruct_cell(at.i, stored_sources<V>(at.channel, at.i));
  global(at.channel.staging.left_edge).put(at.i, profile.edge.left);
  global(at.channel.staging.force).put(at.i, profile.force);
}

template <class Real, class V>
__global__ __launch_bounds__(staged_block) void cross_faces(Launch<Real> launch) {
  const Place<Real> at(launch);
  if (!at.works()) return;
  const auto phases = phases_of<V>(at.channel, launch.cells);
  if (phases.owns_left_face(at.i)) {
    phases.cross_face(at.i, global(at.channel.staging.left_edge).get(at.i));
  }
}

/// A thread for each member; the grid's second dimension is the end.
template <class Real, class V>
__global__ __launch_bounds__(warp_size) void cross_ends(Launch<Real> launch) {
  const int member = blockIdx.x * warp_size + threadIdx.x;
  if (member >= launch.members) return;
  Channel<Real>& channel = *global(launch.channels[member]);
  const auto phases = phases_of<V>(channel, launch.cells);
  if (channel.stepping && !channel.window.is_ring) phases.cross_end(blockIdx.y == 1);
}

/// A block for each member.
template <class Real, class V>
__global__ __launch_bounds__(chain_block) void solve_surfaces(Launch<Real> launch) {
  Channel<Real>& channel = *global(launch.channels[blockIdx.x]);
  if (!channel.stepping) return;
  const auto phases = phases_of<V>(channel, launch.cells);
  const Staging<Real>& staging = channel.staging;
  for (int i = threadIdx.x; i < launch.cells; i += chain_block) {
    global(staging.response)
        .put(i, phases.link_surface(i, global(channel.state).get(i), global(staging.force).get(i),
                                    stored_sources<V>(channel, i)));
  }
  phases.solve_surface([&](const Link<Real>& whole) { return surface_ends(channel, whole); });
}

template <class Real, class V>
__global__ __launch_bounds__(staged_block) void settle_faces(Launch<Real> launch) {
  const Place<Real> at(launch);
  if (!at.works()) return;
  const auto phases = phases_of<V>(at.channel, launch.cells);
  if (phases.owns_left_face(at.i)) phases.settle_face(at.i);
  if (phases.is_end_cell(at.i)) phases.settle_end(at.i > 0);
}

/// Also adds to each block's tally.
template <class Real, class V>
__global__ __launch_bounds__(staged_block) void update_cells(Launch<Real> launch, int stage) {
  __shared__ typename BlockReduce<Real>::TempStorage scratch;
  const Place<Real> at(launch);
  if (!at.channel.stepping) return;
  const Staging<Real>& staging = at.channel.staging;
  CellTally<Real> tally{};
  if (at.has_cell) {
    const auto phases = phases_of<V>(at.channel, launch.cells);
    const State<Real> next = phases.update_cell(
        at.i, at.stage_state(stage), global(staging.force).get(at.i),
        stored_sources<V>(at.channel, at.i), global(staging.response).get(at.i), tally);
    if (stage == V::stages - 1) {
      phases.finish_cell(at.i, at.stage_state(0), next, launch.disperses, tally);
      tally.peak.rate = global(staging.rate).get(at.i);
    } else {
      global(at.channel.next).template put<state_numbers<V>>(at.i, next);
    }
  }
  tally = BlockReduce<Real>(scratch).Reduce(tally, Combine{});
  if (threadIdx.x != 0) return;
  CellTally<Real>& block = global(staging.block_tally)[at.block];
  block = stage == 0 ? tally : Combine{}(block, tally);
}

/// A block for each member.
template <class Real>
__global__ __launch_bounds__(chain_block) void disperse_members(Launch<Real> launch) {
  Channel<Real>& channel = *global(launch.channels[blockIdx.x]);
  if (!channel.stepping) return;
  disperse(channel, global(channel.staging.links), global(channel.staging.values));
}

/// A warp for each member.
template <class Real>
__global__ __launch_bounds__(warp_size) void solve_tile_chains(Launch<Real> launch) {
  const Channel<Real>& channel = *global(launch.channels[blockIdx.x]);
  if (!channel.stepping) return;
  solve_chain(global(channel.staging.links), global(channel.staging.values), launch.blocks,
              [&](const Link<Real>& whole) { return surface_ends(channel, whole); });
}

/// A warp for each member. Thrust reduces inside the kernel: called from the host it would wait for
/// its result, and group each member's sums by where the member lies in the batch.
template <class Real>
__global__ __launch_bounds__(warp_size) void turn_member_clocks(Launch<Real> launch,
                                                                bool starting) {
  using WarpReduce = cub::WarpReduce<CellTally<Real>>;
  __shared__ typename WarpReduce::TempStorage scratch;
  __shared__ ProbesPassed passed;
  const int member = blockIdx.x;
  Channel<Real>& channel = *global(launch.channels[member]);
  const Clock<Real> clock = {channel, launch, member};
  const int lane = threadIdx.x;
  if (starting) {
    if (lane == 0) clock.start();
  } else {
    if (!channel.stepping) return;
    const CellTally<Real>* blocks = global(channel.staging.block_tally);
    const int count = launch.blocks;
    CellTally<Real> tally =
        thrust::reduce(thrust::seq, blocks + count * lane / warp_size,
                       blocks + count * (lane + 1) / warp_size, CellTally<Real>{}, Combine{});
    tally = WarpReduce(scratch).Reduce(tally, Combine{});
    if (lane == 0) passed = clock.conclude(tally);
    __syncwarp();
    clock.record(passed, lane, warp_size);
  }
  __syncwarp();
  if (lane == 0) clock.plan();
  __syncwarp();
  if (!channel.stepping) return;
  if (lane < 2) channel.drivers.drive_end(lane == 1, channel.ledger, channel.step);
  drive_sides(channel, lane, warp_size);
}

template <class Real>
void queue(const Launch<Real>& launch, cudaStream_t stream, dim3 grid, int threads, auto kernel,
           auto... arguments) {
  kernel<<<grid, threads, 0, stream>>>(launch, arguments...);
  HALOCLINE_CHECK(cudaGetLastError());
}

template <class Real>
void MemberKernels<Real>::turn_clocks(const Launch<Real>& launch, bool starting,
                                      cudaStream_t stream) {
  queue(launch, stream, launch.members, warp_size, turn_member_clocks<Real>, starting);
}

template <class Real>
void MemberKernels<Real>::join_tiles(const Launch<Real>& launch, cudaStream_t stream) {
  queue(launch, stream, launch.members, warp_size, solve_tile_chains<Real>);
}

template <class Real>
void MemberKernels<Real>::disperse_salt(const Launch<Real>& launch, cudaStream_t stream) {
  queue(launch, stream, launch.members, chain_block, disperse_members<Real>);
}

template <class Real, class V>
void queue_stages(const Launch<Real>& launch, cudaStream_t stream) {
  const auto add = [&](auto... words) { queue(launch, stream, words...); };
  const dim3 cells(launch.members * launch.blocks);
  const dim3 ends(whole_warps(launch.members) / warp_size, 2);
  for (int stage = 0; stage < V::stages; ++stage) {
    add(cells, staged_block, describe_cells<Real, V>, stage);
    add(cells, staged_block, reconstruct_cells<Real, V>);
    add(cells, staged_block, cross_faces<Real, typename V::WithoutSources>);
    add(ends, warp_size, cross_ends<Real, typename V::WithoutSources>);
    if constexpr (V::implicit) add(launch.members, chain_block, solve_surfaces<Real, V>);
    if constexpr (V::settles) add(cells, staged_block, settle_faces<Real, V>);
    add(cells, staged_block, update_cells<Real, V>, stage);
  }
}

template <class Real>
void launch_staged(Variant variant, const Launch<Real>& launch, cudaStream_t stream) {
  dispatch(variant, [&]<class V>(V /*variant*/) { queue_stages<Real, V>(launch, stream); });
}

template struct MemberKernels<float>;
template struct MemberKernels<double>;
template void launch_staged(Variant, const Launch<float>&, cudaStream_t);
template void launch_staged(Variant, const Launch<double>&, cudaStream_t);

}  // namespace halocline::cuda
