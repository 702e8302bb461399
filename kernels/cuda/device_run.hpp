#pragma once

#include <atomic>
#include <span>

#include "cuda/cuda_backend.hpp"

namespace halocline::cuda {

/// One device's part in a run.
struct Assignment {
  int device;
  Path path;
  std::size_t shared_memory;  ///< the least of any device in the run, so that all take one path
  Pacing pacing;
  int threads;               ///< for building jobs and calling them
  std::size_t most_members;  ///< at a time, so that a small ensemble reaches every device
  std::size_t host_bytes;
};

/// Throws InputError for a channel too long for the resident path.
void require_at_most(int most_resident_cells, int cells);

/// Takes jobs until there are none, or the run is `abandoned`. Makes the device this thread's.
template <class Real>
void run_on_device(const Assignment& assignment, JobSource& jobs, std::span<const double> stops,
                   const std::atomic<bool>& abandoned);

}  // namespace halocline::cuda
