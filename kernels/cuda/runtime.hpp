// The CUDA runtime's resources, each owned by an object and tied to the current device.
#pragma once

#include <cuda_runtime_api.h>

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>

/// Throws std::runtime_error if a CUDA call fails.
#define HALOCLINE_CHECK(call) ::halocline::cuda::check(call, #call)

namespace halocline::cuda {

void check(cudaError_t result, const char* call);

int device_attribute(cudaDeviceAttr attribute, int device);

/// The most bytes that one block can ask for.
inline std::size_t shared_memory_of(int device) {
  return device_attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, device);
}

/// While it lives, freed device memory is kept for reuse rather than given back at each wait.
class PoolHold {
 public:
  explicit PoolHold(int device);
  PoolHold(const PoolHold&) = delete;
  PoolHold& operator=(const PoolHold&) = delete;
  ~PoolHold();

 private:
  cudaMemPool_t pool_ = nullptr;
};

/// Cannot throw. A release fails only after an earlier call has, which has been reported.
struct Release {
  cudaStream_t stream = nullptr;  ///< that orders the freeing of device memory; none for pinned

  void operator()(cudaStream_t owned) const;
  void operator()(cudaEvent_t event) const;
  void operator()(cudaGraph_t graph) const;
  void operator()(cudaGraphExec_t graph) const;
  void operator()(std::byte* memory) const;
};

using Stream = std::unique_ptr<CUstream_st, Release>;
using Event = std::unique_ptr<CUevent_st, Release>;
using Memory = std::unique_ptr<std::byte, Release>;

Stream make_stream();
Event make_event();

/// Usable, and later freed, in the order of `stream`, so neither waits for running kernels.
Memory device_memory(std::size_t bytes, const Stream& stream);
Memory pinned_memory(std::size_t bytes);

/// A stream that carries data to the device, by way of pinned memory. One half of that is filled
/// while the other is on its way.
class Uplink {
 public:
  const Stream& stream() const { return stream_; }

  /// `from` is ordinary host memory, which may change as soon as this returns.
  void send(void* to, const void* from, std::size_t bytes);

  /// A new copy on the device.
  template <class T>
  Memory copy_of(std::span<const T> values) {
    Memory memory = device_memory(values.size_bytes() + 1, stream_);
    send(memory.get(), values.data(), values.size_bytes());
    return memory;
  }

 private:
  static constexpr std::size_t half_bytes = std::size_t{512} << 10;

  Memory pinned_ = pinned_memory(2 * half_bytes);
  std::array<Event, 2> sent_ = {make_event(), make_event()};
  int half_ = 0;
  std::size_t used_ = 0;
  Stream stream_ = make_stream();  ///< last, so that it drains before the memory is freed
};

/// Makes a graph of what `queue_work` puts on `stream`, and queues that so many `times`.
void replay(cudaStream_t stream, int times, const std::function<void()>& queue_work);

/// What is queued on `later` from now on waits for what has been queued on `earlier`.
void order(const Stream& earlier, const Stream& later, const Event& event);

/// Hands out consecutive, aligned parts of one allocation. With no allocation it only measures.
class Partition {
 public:
  explicit Partition(std::byte* memory = nullptr) : memory_(memory) {}

  template <class T>
  T* take(std::size_t bytes) {
    std::byte* part = memory_ == nullptr ? nullptr : memory_ + bytes_;
    bytes_ += (bytes + alignment - 1) / alignment * alignment;
    return reinterpret_cast<T*>(part);
  }

  std::size_t bytes() const { return bytes_; }

 private:
  static constexpr std::size_t alignment = 256;

  std::byte* memory_;
  std::size_t bytes_ = 0;
};

}  // namespace halocline::cuda
