#include "cuda/runtime.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string_view>

namespace halocline::cuda {

void check(cudaError_t result, const char* call) {
  if (result == cudaSuccess) return;
  cudaGetLastError();  // or the next launch on this thread would be blamed for it
  const std::string_view text = call;
  throw std::runtime_error(fmt::format("CUDA failed in {}: {} ({})", text.substr(0, text.find('(')),
                                       cudaGetErrorString(result), cudaGetErrorName(result)));
}

int device_attribute(cudaDeviceAttr attribute, int device) {
  int value = 0;
  HALOCLINE_CHECK(cudaDeviceGetAttribute(&value, attribute, device));
  return value;
}

PoolHold::PoolHold(int device) {
  HALOCLINE_CHECK(cudaDeviceGetDefaultMemPool(&pool_, device));
  std::uint64_t all = UINT64_MAX;
  HALOCLINE_CHECK(cudaMemPoolSetAttribute(pool_, cudaMemPoolAttrReleaseThreshold, &all));
}

PoolHold::~PoolHold() {
  std::uint64_t none = 0;
  cudaMemPoolSetAttribute(pool_, cudaMemPoolAttrReleaseThreshold, &none);
}

void Release::operator()(cudaStream_t owned) const {
  cudaStreamSynchronize(owned);
  cudaStreamDestroy(owned);
}

void Release::operator()(cudaEvent_t event) const {
  cudaEventDestroy(event);
}

void Release::operator()(cudaGraph_t graph) const {
  cudaGraphDestroy(graph);
}

// The driver keeps it until any launch of it has ended.
void Release::operator()(cudaGraphExec_t graph) const {
  cudaGraphExecDestroy(graph);
}

void Release::operator()(std::byte* memory) const {
  if (stream == nullptr) {
    cudaFreeHost(memory);
  } else {
    cudaFreeAsync(memory, stream);
  }
}

Stream make_stream() {
  cudaStream_t stream = nullptr;
  HALOCLINE_CHECK(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
  return Stream(stream);
}

Event make_event() {
  cudaEvent_t event = nullptr;
  HALOCLINE_CHECK(cudaEventCreateWithFlags(&event, cudaEventDisableTiming | cudaEventBlockingSync));
  return Event(event);
}

Memory device_memory(std::size_t bytes, const Stream& stream) {
  void* memory = nullptr;
  HALOCLINE_CHECK(cudaMallocAsync(&memory, bytes, stream.get()));
  return {static_cast<std::byte*>(memory), Release{stream.get()}};
}

Memory pinned_memory(std::size_t bytes) {
  void* memory = nullptr;
  HALOCLINE_CHECK(cudaMallocHost(&memory, bytes));
  return Memory(static_cast<std::byte*>(memory));
}

void Uplink::send(void* to, const void* from, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    if (used_ == half_bytes) {
      HALOCLINE_CHECK(cudaEventRecord(sent_[half_].get(), stream_.get()));
      half_ = 1 - half_;
      used_ = 0;
      HALOCLINE_CHECK(cudaEventSynchronize(sent_[half_].get()));
    }
    std::byte* room = pinned_.get() + half_ * half_bytes + used_;
    const std::size_t part = std::min(bytes - done, half_bytes - used_);
    std::memcpy(room, static_cast<const std::byte*>(from) + done, part);
    HALOCLINE_CHECK(cudaMemcpyAsync(static_cast<std::byte*>(to) + done, room, part,
                                    cudaMemcpyHostToDevice, stream_.get()));
    used_ += part;
    done += part;
  }
}

void replay(cudaStream_t stream, int times, const std::function<void()>& queue_work) {
  // Other threads go on driving their own devices meanwhile.
  HALOCLINE_CHECK(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal));
  cudaGraph_t captured = nullptr;
  try {
    queue_work();
  } catch (...) {
    if (cudaStreamEndCapture(stream, &captured) == cudaSuccess) Release{}(captured);
    throw;
  }
  HALOCLINE_CHECK(cudaStreamEndCapture(stream, &captured));
  const std::unique_ptr<CUgraph_st, Release> graph(captured);
  cudaGraphExec_t made = nullptr;
  HALOCLINE_CHECK(cudaGraphInstantiate(&made, graph.get(), 0));
  const std::unique_ptr<CUgraphExec_st, Release> executable(made);
  for (int i = 0; i < times; ++i) HALOCLINE_CHECK(cudaGraphLaunch(executable.get(), stream));
}

void order(const Stream& earlier, const Stream& later, const Event& event) {
  HALOCLINE_CHECK(cudaEventRecord(event.get(), earlier.get()));
  HALOCLINE_CHECK(cudaStreamWaitEvent(later.get(), event.get(), 0));
}

}  // namespace halocline::cuda
