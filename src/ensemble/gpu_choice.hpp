// Which GPUs a process steps on.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "cuda/cuda_backend.hpp"
#include "ensemble/cluster.hpp"

namespace halocline::ensemble {

/// With fewer cells than this in a whole ensemble, most of a GPU would idle.
inline constexpr std::size_t least_cells_for_a_gpu = 8192;

/// Deals out a node's GPUs, given the UUIDs that each of its ranks sees. Each GPU goes to one rank
/// that sees it, and a rank left without any shares one. Returns each rank's, as places in its
/// list.
std::vector<std::vector<std::size_t>> deal(const std::vector<std::vector<std::string>>& seen);

/// The GPUs that this process sees, and its share of them.
struct GpuOffer {
  cuda::Inventory inventory;
  std::vector<std::size_t> dealt;  ///< places in the inventory
};

/// Every rank of the `cluster`, if there is one, must call this. CUDA is left alone unless
/// `wanted`.
GpuOffer find_gpus(bool wanted, const Cluster* cluster);

struct GpuChoice {
  std::vector<cuda::Device> devices;
  std::vector<std::string> left_out;  ///< which and why, for people
};

/// The dealt GPUs that can be had, or else the first of the others that can. `claim` is as
/// `cuda::claim`.
GpuChoice choose_gpus(const GpuOffer& offer, const std::function<std::string(int)>& claim);

}  // namespace halocline::ensemble
