// The host's entries to the device code. Launches return at once.
#pragma once

#include <cuda_runtime_api.h>

#include "cuda/channel.hpp"

namespace halocline::cuda {

template <class Real>
class ResidentKernel {
 public:
  /// The longest channel that fits a block with so many bytes of shared memory.
  static int most_cells(scheme::Variant variant, std::size_t shared_memory);

  /// `device` must be the current one.
  ResidentKernel(scheme::Variant variant, int cells, int device);

  int blocks_per_multiprocessor() const { return blocks_per_multiprocessor_; }
  void launch(const Launch<Real>& launch, cudaStream_t stream) const;

 private:
  void (*kernel_)(Launch<Real>);
  std::size_t shared_bytes_;
  int threads_ = 0;
  int blocks_per_multiprocessor_ = 0;
};

template <class Real>
void launch_staged(scheme::Variant variant, const Launch<Real>& launch, cudaStream_t stream);

/// The oldest compute capability that this build has code for, as 75 for 7.5.
int oldest_architecture();

/// Whether the current device's driver can load this build's code.
cudaError_t try_loading_code();

}  // namespace halocline::cuda
