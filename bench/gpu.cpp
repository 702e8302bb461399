#include "gpu.hpp"

#include "cuda/cuda_backend.hpp"

#ifdef HALOCLINE_HAS_CUDA
#include <cuda_runtime_api.h>

#include <stdexcept>
#endif

namespace halocline::bench {
namespace {

void add_peaks([[maybe_unused]] Gpu& gpu) {
#ifdef HALOCLINE_HAS_CUDA
  const auto attribute = [&](cudaDeviceAttr which) {
    int value = 0;
    const cudaError_t error = cudaDeviceGetAttribute(&value, which, gpu.index);
    if (error != cudaSuccess) throw std::runtime_error(cudaGetErrorString(error));
    return value;
  };
  const int capability = 10 * attribute(cudaDevAttrComputeCapabilityMajor) +
                         attribute(cudaDevAttrComputeCapabilityMinor);
  const int lanes = capability <= 80 ? 64 : 128;  // in single precision, on one multiprocessor
  const double hertz = 1e3 * attribute(cudaDevAttrClockRate);
  gpu.single_peak = 2 * hertz * lanes * attribute(cudaDevAttrMultiProcessorCount);
  gpu.double_peak = gpu.single_peak / attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio);
#endif
}

}  // namespace

Gpu find_gpu() {
  const cuda::Inventory inventory = cuda::inventory();
  Gpu gpu;
  if (inventory.devices.empty()) {
    gpu.why_not_timed = inventory.why_none;
    return gpu;
  }
  gpu.index = inventory.devices.front().index;
  gpu.name = inventory.devices.front().name;
  if (inventory.devices.front().is_emulated()) {
    gpu.why_not_timed = "the device is emulated, which says nothing of a GPU's speed";
  }
  add_peaks(gpu);
  return gpu;
}

}  // namespace halocline::bench
