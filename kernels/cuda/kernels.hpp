// The host's entries to the device code. Launches return at once.
#pragma once

#include <cuda_runtime_api.h>

#include "cuda/channel.hpp"
#include "cuda/report.hpp"

namespace halocline::cuda {

/// What a block of the resident kernel does.
enum class Pass {
  whole_channel,  ///< many steps
  tile_link,      ///< an implicit step, as far as merging the tile's cells into one link
  tile_step       ///< one step; if it is implicit, the tiles' chain has been solved
};

template <class Real>
class ResidentKernel {
 public:
  /// The longest channel that fits a block with so many bytes of shared memory.
  static int most_cells(scheme::Variant variant, std::size_t shared_memory);

  /// For windows of up to so many `cells`. `device` must be the current one.
  ResidentKernel(scheme::Variant variant, int cells, int device);

  int blocks_per_multiprocessor() const { return blocks_per_multiprocessor_; }
  void launch(const Launch<Real>& launch, Pass pass, cudaStream_t stream) const;

 private:
  void (*kernel_)(Launch<Real>, Pass, int);
  int room_;
  std::size_t shared_bytes_;
  int threads_ = 0;
  int blocks_per_multiprocessor_ = 0;
};

/// The kernels that give each member one block, between those that spread it over many.
template <class Real>
struct MemberKernels {
  /// Concludes the attempt, unless the launch is only `starting`, and plans the next.
  static void turn_clocks(const Launch<Real>& launch, bool starting, cudaStream_t stream);
  /// Solves the chain of the tiles' links.
  static void join_tiles(const Launch<Real>& launch, cudaStream_t stream);
  static void disperse_salt(const Launch<Real>& launch, cudaStream_t stream);
};

/// The stages of one attempt.
template <class Real>
void launch_staged(scheme::Variant variant, const Launch<Real>& launch, cudaStream_t stream);

/// Ends a launch. The next one heads for each member's next stop without being told.
template <class Real>
void launch_report(const Launch<Real>& launch, const Report& report, cudaStream_t stream);

/// The oldest compute capability that this build has code for, as 75 for 7.5.
int oldest_architecture();

/// Whether the current device's driver can load this build's code.
cudaError_t try_loading_code();

}  // namespace halocline::cuda
