// Finds the usable devices, if possible without creating a context on any.

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <thread>

#include "cuda/cuda_backend.hpp"
#include "cuda/kernels.hpp"
#include "cuda/runtime.hpp"

namespace halocline::cuda {
namespace {

/// With less than this free, and less than a quarter, a device is another program's.
constexpr std::size_t least_free_bytes = std::size_t{64} << 20;

std::string uuid_text(const cudaUUID_t& uuid) {
  std::string text;
  for (const char byte : uuid.bytes)
    text += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return text;
}

std::string version_text(int version) {
  return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

std::string old_driver(int driver) {
  return fmt::format(
      "the NVIDIA driver supports CUDA {}, and this program was built with {}; update the driver, "
      "or build with an older toolkit",
      version_text(driver), version_text(CUDART_VERSION));
}

/// Empty if there is none.
std::string obstacle(int device, const cudaDeviceProp& properties, int driver) {
  if (const int architecture = 10 * properties.major + properties.minor;
      architecture < oldest_architecture()) {
    return fmt::format(
        "it is older than this build allows; build with -DCMAKE_CUDA_ARCHITECTURES={} and a "
        "toolkit that supports it",
        architecture);
  }
  if (device_attribute(cudaDevAttrMemoryPoolsSupported, device) == 0) {
    return "it does not support CUDA's memory pools";
  }
  if (device_attribute(cudaDevAttrComputeMode, device) == cudaComputeModeProhibited) {
    return "its compute mode is Prohibited";
  }
  if (driver >= CUDART_VERSION) return {};
  // An older driver runs machine code for its own GPU, but cannot compile newer PTX.
  if (std::string why = claim(device); !why.empty()) return why;
  bool loads = false;
  std::thread([&] {
    loads = cudaSetDevice(device) == cudaSuccess && try_loading_code() == cudaSuccess;
  }).join();
  return loads ? std::string() : old_driver(driver);
}

void take_stock(Inventory& found) {
  int driver = 0;
  HALOCLINE_CHECK(cudaDriverGetVersion(&driver));
  if (driver == 0) {
    found.why_none = "no NVIDIA driver is installed";
    return;
  }
  int count = 0;
  const cudaError_t result = cudaGetDeviceCount(&count);
  if (result == cudaErrorInsufficientDriver || result == cudaErrorNoDevice) {
    cudaGetLastError();
    count = 0;
  } else {
    check(result, "cudaGetDeviceCount");
  }
  found.why_none =
      result == cudaErrorInsufficientDriver ? old_driver(driver) : "no NVIDIA GPU is visible";
  for (int index = 0; index < count; ++index) {
    Device device = {index, "unknown", 0};
    std::string why;
    try {
      cudaDeviceProp properties{};
      HALOCLINE_CHECK(cudaGetDeviceProperties(&properties, index));
      device = {index, properties.name, properties.totalGlobalMem, uuid_text(properties.uuid)};
      why = obstacle(index, properties, driver);
    } catch (const std::runtime_error& error) {
      why = error.what();
    }
    if (why.empty()) {
      found.devices.push_back(device);
    } else {
      found.left_out.push_back(leaving_out(device, why));
      found.why_none = "every visible GPU is left out";
    }
  }
}

}  // namespace

std::string claim(int device) {
  std::size_t free = 0;
  std::size_t total = 0;
  cudaError_t result = cudaSuccess;
  // On a thread of its own, so that the caller's current device stays as it is.
  std::thread([&] {
    result = cudaSetDevice(device);
    if (result == cudaSuccess) result = cudaMemGetInfo(&free, &total);
  }).join();
  if (result == cudaErrorDevicesUnavailable) return "it is busy with another process";
  if (result != cudaSuccess) {
    return fmt::format("it cannot be opened: {}", cudaGetErrorString(result));
  }
  if (free >= std::min(least_free_bytes, total / 4)) return {};
  return fmt::format("other processes leave only {} MB of its memory", free / 1'000'000);
}

Inventory inventory() {
  Inventory found = {true, {}, {}};
  try {
    take_stock(found);
  } catch (const std::runtime_error& error) {
    found.why_none = error.what();
  }
  if (!found.devices.empty()) found.why_none.clear();
  return found;
}

}  // namespace halocline::cuda
