// Preloaded before the CUDA runtime, this gives devices the troubles that they have on a cluster.
// BUSY_DEVICES and PROHIBITED_DEVICES list one digit for each. With GPUS_PER_TASK, no two MPI ranks
// see the same UUID.
#include <cuda_runtime_api.h>
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>

#define QUOTED(name) #name
/// The runtime's own function. Its header may have renamed it.
#define ORIGINAL(name) reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, QUOTED(name)))

namespace {

bool is_listed(const char* variable, int device) {
  const char* digits = std::getenv(variable);
  return digits != nullptr && std::strchr(digits, '0' + device) != nullptr;
}

}  // namespace

#pragma GCC visibility push(default)

cudaError_t cudaSetDevice(int device) {
  if (is_listed("BUSY_DEVICES", device) || is_listed("PROHIBITED_DEVICES", device)) {
    return cudaErrorDevicesUnavailable;
  }
  return ORIGINAL(cudaSetDevice)(device);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int device) {
  if (attr != cudaDevAttrComputeMode || !is_listed("PROHIBITED_DEVICES", device)) {
    return ORIGINAL(cudaDeviceGetAttribute)(value, attr, device);
  }
  *value = cudaComputeModeProhibited;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int device) {
  const cudaError_t result = ORIGINAL(cudaGetDeviceProperties)(prop, device);
  const char* rank = std::getenv("OMPI_COMM_WORLD_RANK");
  if (rank != nullptr && std::getenv("GPUS_PER_TASK") != nullptr) prop->uuid.bytes[0] = rank[0];
  return result;
}

#pragma GCC visibility pop
