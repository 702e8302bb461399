// One launch, and the return of its results.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "cuda/flight.hpp"
#include "cuda/kernels.hpp"

namespace halocline::cuda {

/// Its memory serves one launch after another, each of which must be fetched before the next.
template <class Real>
class Round {
 public:
  std::vector<std::shared_ptr<Flight<Real>>> flights;
  Launch<Real> launch{};
  Report report{};

  /// Gives `launch` and `report` their memory, and tells the device which members take part.
  void prepare(const std::vector<char>& wants_state, Uplink& uplink) {
    if (const std::size_t bytes = lay_out(nullptr); bytes > device_bytes_) {
      on_device_.reset();
      on_device_ = device_memory(bytes, uplink.stream());
      device_bytes_ = bytes;
    }
    lay_out(on_device_.get());
    std::vector<Channel<Real>*> channels(flights.size());
    std::ranges::transform(flights, channels.begin(), &Flight<Real>::channel);
    uplink.send(static_cast<void*>(launch.channels), static_cast<const void*>(channels.data()),
                channels.size() * sizeof(void*));
    uplink.send(report.wants_state, wants_state.data(), wants_state.size());
    HALOCLINE_CHECK(cudaMemsetAsync(report.parcels_size, 0, sizeof *report.parcels_size,
                                    uplink.stream().get()));
  }

  /// Queues the report after the stepping.
  void conclude(const Stream& stream) {
    launch_report(launch, report, stream.get());
    bulletins_.download(report.bulletins, flights.size() * sizeof(Bulletin), stream);
    HALOCLINE_CHECK(cudaEventRecord(arrived_.get(), stream.get()));
  }

  /// Waits for the bulletins, and then copies as much as they tell of.
  void fetch(const Stream& stream) {
    HALOCLINE_CHECK(cudaEventSynchronize(arrived_.get()));
    std::size_t size = 0;
    for (std::size_t i = 0; i < flights.size(); ++i) {
      size = std::max(report.end_of(bulletin(i)), size);
    }
    if (size == 0) return;
    parcels_.download(report.parcels, size * sizeof(double), stream);
    HALOCLINE_CHECK(cudaEventRecord(arrived_.get(), stream.get()));
    HALOCLINE_CHECK(cudaEventSynchronize(arrived_.get()));
  }

  const Bulletin& bulletin(std::size_t member) const {
    return reinterpret_cast<const Bulletin*>(bulletins_.memory.get())[member];
  }

  /// So many of the fetched values, from a place that the report gives.
  template <class T>
  std::span<const T> parcel(std::size_t start, std::size_t count) const {
    return {reinterpret_cast<const T*>(parcels_.memory.get() + start * sizeof(double)), count};
  }

 private:
  struct Inbox {
    Memory memory;
    std::size_t capacity = 0;

    /// Freeing pinned memory waits for the device, so it grows by more than it must.
    void download(const void* from, std::size_t bytes, const Stream& stream) {
      if (bytes > capacity) {
        memory.reset();
        capacity = bytes + bytes / 4;
        memory = pinned_memory(capacity);
      }
      HALOCLINE_CHECK(
          cudaMemcpyAsync(memory.get(), from, bytes, cudaMemcpyDeviceToHost, stream.get()));
    }
  };

  /// Returns the bytes that it takes.
  std::size_t lay_out(std::byte* memory) {
    Partition parts(memory);
    const auto take = [&]<class T>(T*& part, std::size_t per_member) {
      // NOLINTNEXTLINE(bugprone-sizeof-expression): one part is an array of pointers
      part = parts.take<T>(flights.size() * per_member * sizeof(T));
    };
    ProbeLog& log = launch.probes;
    report.parcels_size = parts.take<unsigned long long>(sizeof *report.parcels_size);
    take(launch.channels, 1);
    take(report.wants_state, 1);
    take(report.bulletins, 1);
    take(log.readings, std::size_t(log.slots) * log.cell_count);
    take(report.parcels, log.slots * report.probe_size + report.sample_size + report.state_size);
    return parts.bytes();
  }

  Memory on_device_;
  std::size_t device_bytes_ = 0;
  Inbox bulletins_;
  Inbox parcels_;
  Event arrived_ = make_event();
};

}  // namespace halocline::cuda
