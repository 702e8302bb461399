// The resident path: a block steps one member many times, with a thread for each cell. A cell's
// state stays in registers, and what its neighbours need of it in shared memory.

#include <algorithm>
#include <cub/warp/warp_reduce.cuh>

#include "cuda/clock.cuh"
#include "cuda/kernels.hpp"
#include "cuda/phases.cuh"
#include "cuda/runtime.hpp"

namespace halocline::cuda {

/// Leaves each thread 128 registers, so a multiprocessor holds 16 warps.
constexpr int largest_block = 512;

/// The last two threads of a block have no cell. They work the ends, and the last the clock too.
constexpr int end_threads = 2;

template <class Real>
struct Residence {
  using WarpReduce = cub::WarpReduce<Real>;
  static constexpr int most_warps = largest_block / warp_size;

  Channel<Real> channel;
  typename WarpReduce::TempStorage scratch[most_warps];
  CellTally<Real> warp_tally[most_warps];
  Fate fate;
};

/// All threads of a block copy together.
template <class Real>
__device__ void copy_channel(Channel<Real>& to, const Channel<Real>& from) {
  constexpr int word = 8;
  static_assert(alignof(Channel<Real>) == word);
  for (unsigned at = word * threadIdx.x; at < sizeof from; at += word * blockDim.x) {
    memcpy(__builtin_assume_aligned(reinterpret_cast<char*>(&to) + at, word),
           __builtin_assume_aligned(reinterpret_cast<const char*>(&from) + at, word), word);
  }
}

/// threadIdx.x, hidden from the optimiser. It would work out every phase's addresses ahead of the
/// loops, and run out of registers to hold them.
__device__ __forceinline__ int own_cell() {
  int i;
  asm volatile("mov.u32 %0, %%tid.x;" : "=r"(i));
  return i;
}

/// Every thread of the block calls this, and those with a cell get its next state and tally.
template <class Real, class V>
__device__ __forceinline__ State<Real> attempt(const Phases<Real, V>& phases, bool disperses,
                                               State<Real>& state, CellTally<Real>& tally) {
  Channel<Real>& channel = phases.channel;
  const bool has_cell = own_cell() < phases.count;
  const bool has_end = threadIdx.x >= blockDim.x - end_threads && !phases.periodic();
  const bool right = threadIdx.x == blockDim.x - 1;
  State<Real> next = state;
  Sources<Real> sources{};
  if constexpr (V::with_sources) drive_sides(channel, blockDim.x - 1 - threadIdx.x, blockDim.x);
#pragma unroll 1
  for (int stage = 0; stage < V::stages; ++stage) {
    if (stage > 0) __syncthreads();
    if (has_cell) {
      phases.describe_cell(own_cell(), next, stage == 0, sources, tally.peak.rate);
    } else if (has_end && stage == 0) {
      channel.drivers.drive_end(right, channel.ledger, channel.step);
    }
    __syncthreads();
    Profile<Real> profile{};
    if (has_cell) profile = phases.reconstruct_cell(own_cell(), sources);
    __syncthreads();
    if (has_cell) {
      if (phases.owns_left_face(own_cell())) phases.cross_face(own_cell(), profile.edge.left);
    } else {
      if (has_end) phases.cross_end(right);
      // Shows the compiler that an end may use the registers in which a cell keeps these.
      state = next = {};
      sources = {};
      profile = {};
      tally = {};
    }
    __syncthreads();
    Response<Real> response{};
    if constexpr (V::implicit) {
      if (has_cell) response = phases.link_surface(own_cell(), next, profile.force, sources);
      phases.solve_surface();
    }
    if constexpr (V::settles) {
      if (has_cell && phases.owns_left_face(own_cell())) phases.settle_face(own_cell());
      if (has_end) phases.settle_end(right);
      __syncthreads();
    }
    if (has_cell) {
      next = phases.update_cell(own_cell(), next, profile.force, sources, response, tally);
    }
  }
  if (has_cell) next = phases.finish_cell(own_cell(), state, next, tally);
  if constexpr (V::salty) {
#pragma unroll 1
    for (int layer = 0; disperses && layer < 2; ++layer) {
      if (has_cell) phases.link_salt(own_cell(), next, layer == 0);
      phases.solve_salt(layer == 0);
      if (has_cell) next = phases.dispersed(own_cell(), next, layer == 0);
    }
  }
  return next;
}

/// Reduces over a warp the numbers that the member has. Its first thread gets the result.
template <class Real, class V>
__device__ __forceinline__ void reduce_in_warp(
    const Phases<Real, V>& phases, typename Residence<Real>::WarpReduce::TempStorage& scratch,
    CellTally<Real>& tally) {
  using WarpReduce = typename Residence<Real>::WarpReduce;
  const auto sum = [&](Real& value, const Real& own) { value = WarpReduce(scratch).Sum(own); };
  const auto raise = [&](Real& value) {
    value = WarpReduce(scratch).Reduce(value, [](Real a, Real b) { return scheme::max(a, b); });
  };
  raise(tally.peak.rate);
  sum(tally.checksum, tally.checksum);
  if constexpr (V::with_sources) sum(tally.entrained, tally.entrained);
  if constexpr (V::implicit) {
    raise(tally.peak.surface_speed);
    raise(tally.peak.change);
  }
  if (phases.has_sides()) zip(sum, tally.side, tally.side);
}

template <class Real>
__device__ __forceinline__ void record_if_probed(const ProbeLog<Real>& log, int slot, int cell,
                                                 const Sides<State<Real>>& states) {
  for (int index = 0; index < log.cell_count && log.cells[index] <= cell; ++index) {
    if (log.cells[index] == cell) probe_record(log, blockIdx.x, slot, index) = states;
  }
}

template <class Real, class V>
__global__ __launch_bounds__(largest_block, 1) void step_resident(const Launch<Real> launch) {
  extern __shared__ double dynamic_memory[];
  auto& home = *reinterpret_cast<Residence<Real>*>(dynamic_memory);
  Channel<Real>& channel = home.channel;
  const Phases<Real, V> phases = {
      channel, Exchange<Real, V>(reinterpret_cast<Real*>(&home + 1), launch.cells), launch.cells};
  const Clock<Real> clock = {channel, launch, static_cast<int>(blockIdx.x)};
  const int i = threadIdx.x;
  const int warp = i / warp_size;
  const bool has_cell = i < launch.cells;
  const bool has_clock = threadIdx.x == blockDim.x - 1;

  copy_channel(channel, *global(launch.channels[blockIdx.x]));
  __syncthreads();
  State<Real> state{};
  if (has_cell) state = global(channel.state).get(i);
  if constexpr (!V::salty) state.salinity = {};
  if (has_clock) clock.plan();
  __syncthreads();

#pragma unroll 1
  for (int attempts = launch.attempts; attempts > 0 && channel.stepping; --attempts) {
    CellTally<Real> tally{};
    const State<Real> next = attempt(phases, launch.disperses, state, tally);
    // Summed within each warp, then over the warps in their order.
    reduce_in_warp(phases, home.scratch[warp], tally);
    if (i % warp_size == 0) home.warp_tally[warp] = tally;
    __syncthreads();
    if (has_clock) {
      CellTally<Real> total = home.warp_tally[0];
      for (int w = 1; w * warp_size < launch.cells; ++w)
        total = Combine{}(total, home.warp_tally[w]);
      home.fate = clock.conclude(total);
      clock.plan();
    }
    __syncthreads();
    if (home.fate.probe_slot >= 0) {
      record_if_probed(launch.probes, home.fate.probe_slot, own_cell(), {state, next});
    }
    if (home.fate.keep) state = next;
  }

  if (has_cell) {
    global(channel.state).put(i, state);
    launch.states[std::size_t{blockIdx.x} * launch.cells + i] = state;
  }
  __syncthreads();
  if (has_clock) clock.report();
  __syncthreads();
  copy_channel(*global(launch.channels[blockIdx.x]), channel);
}

template <class Real>
std::size_t shared_bytes(Variant variant, int cells) {
  return sizeof(Residence<Real>) + exchange_bytes<Real>(variant, cells);
}

template <class Real>
int ResidentKernel<Real>::most_cells(Variant variant, std::size_t shared_memory) {
  int cells = largest_block - end_threads;
  while (cells > 0 && shared_bytes<Real>(variant, cells) > shared_memory) --cells;
  return cells;
}

template <class Real>
ResidentKernel<Real>::ResidentKernel(Variant variant, int cells, int device)
    : kernel_(dispatch(variant, []<class V>(V /*variant*/) { return &step_resident<Real, V>; })),
      shared_bytes_(shared_bytes<Real>(variant, cells)) {
  // The most that any run may ask for, since runs on other threads share the setting.
  const int most = most_cells(variant, shared_memory_of(device));
  HALOCLINE_CHECK(cudaFuncSetAttribute(kernel_, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                       static_cast<int>(shared_bytes<Real>(variant, most))));
  // In a warp of their own the ends run beside the cells, which is worth anything but a block.
  for (const int threads : {whole_warps(cells + end_threads),
                            std::min(whole_warps(cells) + warp_size, largest_block)}) {
    int blocks = 0;
    HALOCLINE_CHECK(
        cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, kernel_, threads, shared_bytes_));
    if (blocks < blocks_per_multiprocessor_) break;
    threads_ = threads;
    blocks_per_multiprocessor_ = blocks;
  }
}

template <class Real>
void ResidentKernel<Real>::launch(const Launch<Real>& launch, cudaStream_t stream) const {
  kernel_<<<launch.members, threads_, shared_bytes_, stream>>>(launch);
  HALOCLINE_CHECK(cudaGetLastError());
}

template class ResidentKernel<float>;
template class ResidentKernel<double>;

int oldest_architecture() {
  return std::min({__CUDA_ARCH_LIST__}) / 10;
}

cudaError_t try_loading_code() {
  cudaFuncAttributes attributes;
  return cudaFuncGetAttributes(&attributes, step_resident<double, Compiled<Flux::low_dissipation>>);
}

}  // namespace halocline::cuda
