// A block takes whole steps of one window, with a thread for each cell. What a cell's neighbours
// need of it stays in shared memory. On the resident path the window is the channel, and the block
// keeps the clock and takes many steps. On the tiled path the same kernel takes one step of a tile.

#include <algorithm>
#include <cub/warp/warp_reduce.cuh>

#include "cuda/clock.cuh"
#include "cuda/kernels.hpp"
#include "cuda/phases.cuh"
#include "cuda/runtime.hpp"

namespace halocline::cuda {

/// Leaves each thread 128 registers, so a multiprocessor holds 16 warps.
constexpr int largest_block = 512;

template <class Real>
struct Residence {
  using WarpReduce = cub::WarpReduce<Real>;
  static constexpr int most_warps = largest_block / warp_size;

  Channel<Real> channel;
  typename WarpReduce::TempStorage scratch[most_warps];
  CellTally<Real> warp_tally[most_warps];
  ProbesPassed probes_passed;
  int attempts_left;
  Pass pass;  ///< kept here, since a copy of the kernel's argument would hold a register throughout
};

/// threadIdx.x, hidden from the optimiser. It would work out every phase's addresses ahead of the
/// loops, and run out of registers to hold them.
__device__ __forceinline__ int own_cell() {
  int i;
  asm volatile("mov.u32 %0, %%tid.x;" : "=r"(i));
  return i;
}

/// blockIdx.x, likewise.
__device__ __forceinline__ int own_block() {
  int i;
  asm volatile("mov.u32 %0, %%ctaid.x;" : "=r"(i));
  return i;
}

/// All threads of a block copy together, up to the ends' reports, between barriers.
template <class Real>
__device__ void copy_channel(Channel<Real>& to, const Channel<Real>& from) {
  using Word = unsigned long long;
  static_assert(alignof(Channel<Real>) == sizeof(Word));
#pragma unroll 1
  for (int i = own_cell(); i * sizeof(Word) < offsetof(Channel<Real>, end_report);
       i += blockDim.x) {
    reinterpret_cast<Word*>(&to)[i] = reinterpret_cast<const Word*>(&from)[i];
  }
}

/// The block's last thread keeps the clock, and works the right end.
__device__ __forceinline__ bool is_last_thread() {
  return own_cell() == blockDim.x - 1;
}

__device__ __forceinline__ bool works_an_end(const Window& window) {
  const int from_last = blockDim.x - 1 - own_cell();
  return from_last < end_threads && side(window.has_end, from_last == 0);
}

/// The corrections at the two outer faces of a window's own cells, which merge into `whole`.
template <class Real>
__device__ __forceinline__ Sides<Real> window_ends(const Channel<Real>& channel, Pass pass,
                                                   const Link<Real>& whole) {
  if (pass == Pass::whole_channel) return surface_ends(channel, whole);
  const int tile = channel.window.first_cached / tile_block;
  if (pass == Pass::tile_link) {
    global(channel.staging.links).put(tile, whole);
    return {};
  }
  const auto values = global(channel.staging.values);
  return {values.get(tile), values.get(tile + 1)};
}

/// The largest of a warp's values, in its first thread.
template <class Real>
__device__ __forceinline__ Real warp_max(Residence<Real>& home, Real value) {
  return typename Residence<Real>::WarpReduce(home.scratch[own_cell() / warp_size])
      .Reduce(value, [](Real a, Real b) { return scheme::max(a, b); });
}

/// Every thread of the block calls this. Those with a cell of the window's own store its next
/// state, and get its tally. The rate goes straight to the warp's, to spare a register.
///
/// A step of one stage reads the cell's state again where it needs it. Holding it would take more
/// registers than there are.
template <class Real, class V>
__device__ __forceinline__ CellTally<Real> attempt(Residence<Real>& home,
                                                   const Phases<Real, V>& phases, bool disperses) {
  Channel<Real>& channel = phases.channel;
  const Window& window = channel.window;
  const auto& links = phases.exchange.links;
  const auto has_cell = [&] { return own_cell() < window.count; };
  const auto is_own = [&](int margin) {
    return own_cell() >= window.own_from - margin && own_cell() < window.own_to + margin;
  };
  const bool drives = home.pass == Pass::whole_channel;
  CellTally<Real> tally{};
  Sources<Real> sources{};
  State<Real> staged{};
  if (V::stages > 1 && has_cell()) staged = phases.state(own_cell());
  const auto state = [&] { return V::stages > 1 ? staged : phases.state(own_cell()); };
  if (V::with_sources && drives) drive_sides(channel, blockDim.x - 1 - own_cell(), blockDim.x);
#pragma unroll 1
  for (int stage = 0; stage < V::stages; ++stage) {
    if (stage > 0) __syncthreads();
    Real rate = 0;
    if (has_cell()) {
      rate = phases.describe_cell(own_cell(), state(), stage == 0, sources);
      // The mixing waits among the links, which are idle until the faces have been crossed.
      if constexpr (V::salty)
        links.put(own_cell(), Layers<Real>{sources.lifted, sources.entrained});
    } else if (drives && stage == 0 && works_an_end(window)) {
      channel.drivers.drive_end(is_last_thread(), channel.ledger, channel.step);
    }
    if (own_cell() / warp_size * warp_size < window.count) {
      rate = warp_max(home, is_own(0) ? scheme::max(rate, Real(0)) : 0);
      if (own_cell() % warp_size == 0) {
        Real& peak = home.warp_tally[own_cell() / warp_size].peak.rate;
        peak = scheme::max(rate, stage == 0 ? 0 : peak);
      }
    }
    __syncthreads();
    Profile<Real> profile{};
    if (has_cell()) profile = phases.reconstruct_cell(own_cell(), sources);
    __syncthreads();
    if (has_cell()) {
      if (phases.owns_left_face(own_cell())) phases.cross_face(own_cell(), profile.edge.left);
      if constexpr (V::salty) {
        const auto [up, down] = links.template get<Layers<Real>>(own_cell());
        sources.lifted = up;
        sources.entrained = down;
      }
    } else {
      if (works_an_end(window)) phases.cross_end(is_last_thread());
      // Shows the compiler that an end may use the registers in which a cell keeps these.
      staged = {};
      sources = {};
      profile = {};
      tally = {};
    }
    __syncthreads();
    Response<Real> response{};
    if constexpr (V::implicit) {
      if (is_own(0)) response = phases.link_surface(own_cell(), state(), profile.force, sources);
      // Behind a halo, a link is not in the warp that made it.
      if (window.own_from > 0) __syncthreads();
      phases.solve_surface(
          [&](const Link<Real>& whole) { return window_ends(channel, home.pass, whole); });
      if (home.pass == Pass::tile_link) return {};
    }
    if constexpr (V::settles) {
      const bool bounds_own_cell = own_cell() >= window.own_from && own_cell() <= window.own_to;
      if (has_cell() && bounds_own_cell && phases.owns_left_face(own_cell())) {
        phases.settle_face(own_cell());
      }
      if (works_an_end(window)) phases.settle_end(is_last_thread());
      __syncthreads();
    }
    if (has_cell() && is_own(stage_reach * (V::stages - 1 - stage))) {
      const State<Real> before = state();
      staged = phases.update_cell(own_cell(), before, profile.force, sources, response, tally);
      if (V::stages == 1) phases.finish_cell(own_cell(), before, staged, disperses, tally);
    }
  }
  if (!is_own(0)) return {};
  if (V::stages > 1) phases.finish_cell(own_cell(), phases.state(own_cell()), staged, false, tally);
  return tally;
}

/// Reduces over a warp the numbers that the member has. Its first thread gets the result.
template <class Real, class V>
__device__ __forceinline__ void reduce_in_warp(Residence<Real>& home, const Phases<Real, V>& phases,
                                               CellTally<Real>& tally) {
  const auto sum = [&](Real& value, const Real& own) {
    value = typename Residence<Real>::WarpReduce(home.scratch[own_cell() / warp_size]).Sum(own);
  };
  sum(tally.checksum, tally.checksum);
  if constexpr (V::with_sources) sum(tally.entrained, tally.entrained);
  if constexpr (V::implicit) {
    tally.peak.surface_speed = warp_max(home, tally.peak.surface_speed);
    tally.peak.change = warp_max(home, tally.peak.change);
  }
  if (phases.has_sides()) zip(sum, tally.side, tally.side);
}

/// `room` is the most cells in a window.
template <class Real, class V>
__global__ __launch_bounds__(largest_block, 1) void step_resident(const Launch<Real> launch,
                                                                  Pass pass, int room) {
  extern __shared__ double dynamic_memory[];
  auto& home = *reinterpret_cast<Residence<Real>*>(dynamic_memory);
  Channel<Real>& channel = home.channel;
  const Phases<Real, V> phases = {channel,
                                  Exchange<Real, V>(reinterpret_cast<Real*>(&home + 1), room)};
  const auto original = [&]() -> Channel<Real>& {
    return *global(launch.channels[own_block() / launch.blocks]);
  };
  const Clock<Real> clock = {channel, launch, static_cast<int>(blockIdx.x)};
  const auto is_tile = [&] { return home.pass != Pass::whole_channel; };

  if (pass != Pass::whole_channel && !original().stepping) return;
  copy_channel(channel, original());
  if (is_last_thread()) home.pass = pass;
  __syncthreads();
  if (is_last_thread() && is_tile()) {
    channel.window =
        window_of(blockIdx.x % launch.blocks, launch.blocks, launch.cells, channel.settings);
    clock.clear_ends();
  } else if (is_last_thread()) {
    clock.start();
    clock.plan();
    home.attempts_left = launch.attempts;
  }
  __syncthreads();

#pragma unroll 1
  while (channel.stepping) {
    CellTally<Real> tally = attempt(home, phases, launch.disperses);
    if (V::implicit && home.pass == Pass::tile_link) break;
    // Summed within each warp, then over the warps in their order.
    if (const int warp = own_cell() / warp_size; warp * warp_size < channel.window.count) {
      reduce_in_warp(home, phases, tally);
      if (own_cell() % warp_size == 0) {
        tally.peak.rate = home.warp_tally[warp].peak.rate;
        home.warp_tally[warp] = tally;
      }
    }
    if constexpr (V::salty) {
      if (launch.disperses && !is_tile()) {
        disperse(channel, phases.exchange.links, phases.exchange.values);
      }
    }
    __syncthreads();
    if (is_last_thread()) {
      CellTally<Real> total = home.warp_tally[0];
#pragma unroll 1
      for (int w = 1; w * warp_size < channel.window.count; ++w) {
        total = Combine{}(total, home.warp_tally[w]);
      }
      if (is_tile()) {
        global(channel.staging.block_tally)[channel.window.first_cached / tile_block] = total;
      } else {
        home.probes_passed = clock.conclude(total);
        clock.plan();
        if (--home.attempts_left == 0) channel.stepping = false;
      }
    }
    if (is_tile()) break;
    __syncthreads();
    clock.record(home.probes_passed, own_cell(), blockDim.x);
  }

  if (!is_tile()) {
    copy_channel(original(), channel);
  } else if (works_an_end(channel.window)) {
    side(original().end_report, is_last_thread()) = side(channel.end_report, is_last_thread());
  }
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
      room_(cells),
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
void ResidentKernel<Real>::launch(const Launch<Real>& launch, Pass pass,
                                  cudaStream_t stream) const {
  const int threads = pass == Pass::whole_channel ? threads_ : tile_block;
  kernel_<<<launch.members * launch.blocks, threads, shared_bytes_, stream>>>(launch, pass, room_);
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
