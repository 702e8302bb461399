// Puts members on a device, and counts the memory that they hold there and on the host.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "backend.hpp"
#include "cuda/channel.hpp"
#include "cuda/cuda_backend.hpp"
#include "cuda/runtime.hpp"

namespace halocline::cuda {

struct Load {
  std::size_t members = 0;
  std::size_t device_bytes = 0;
  std::size_t host_bytes = 0;

  Load& operator+=(const Load& other);
  Load& operator-=(const Load& other);
  /// How many more loads like `each` fit beside this one within `limit`.
  std::size_t room_for(const Load& each, const Load& limit) const;
};

/// Device memory, and the copy of the host's data that it starts with.
struct Upload {
  Memory memory;
  Load load;
  std::shared_ptr<const void> original;  ///< held so that its address names nothing else
};

/// A job that waits for room on the device.
struct Passenger {
  std::unique_ptr<Job> job;
  std::optional<MemberState> after_change = {};  ///< where it goes on from, if not from its start

  const MemberState& state() const { return after_change ? *after_change : job->start(); }
};

/// A job whose member is on the device. Launches hold on to it, so it may outlive its job.
template <class Real>
struct Flight {
  std::unique_ptr<Job> job;  ///< null once it has ended
  Channel<Real>* channel = nullptr;
  std::vector<std::shared_ptr<const Upload>> uploads;
  const Geometry* geometry = nullptr;
  double until = 0;  ///< the time at which that changes, and the member must board again
  std::optional<MemberState> after_change;
  // As of the last launch that has come back.
  scheme::Ledger ledger;
  std::size_t stop = 0;
  std::size_t next_probe = 0;
  std::chrono::steady_clock::time_point last_state;  ///< when it was last asked for, or came
};

/// A Geometry's own arrays, within one allocation.
struct GeometryLayout {
  scheme::Row<double>* rows;
  int* first_row;
  double* face_bed;
  std::size_t bytes;

  explicit GeometryLayout(const Geometry& geometry, std::byte* memory = nullptr);
};

/// For one thread. Geometry and signal pieces are uploaded once, and stay while a flight uses them.
/// It must outlive its flights, and they the kernels that use them.
template <class Real>
class Uploader {
 public:
  explicit Uploader(Uplink& uplink) : uplink_(uplink) {}

  /// Of all the flights that exist.
  const Load& load() const { return load_; }

  /// What boarding would add to that.
  Load cost(const Passenger& passenger, Path path) const;

  /// `stop` is the index of the job's next one.
  std::shared_ptr<Flight<Real>> board(Passenger passenger, std::size_t stop, Path path);

 private:
  std::shared_ptr<const Upload> allocate(std::size_t bytes, const Load& load,
                                         std::shared_ptr<const void> original);
  template <class Fill>
  std::byte* share(Flight<Real>& flight, const std::shared_ptr<const void>& original,
                   std::size_t bytes, const Fill& fill);
  GeometryLayout share_geometry(Flight<Real>& flight,
                                const std::shared_ptr<const Geometry>& original);
  scheme::SignalView share_signal(Flight<Real>& flight, const Signal& signal);

  Uplink& uplink_;
  Load load_;
  std::unordered_map<const void*, std::weak_ptr<const Upload>> shared_;
  std::vector<std::byte> image_;
};

}  // namespace halocline::cuda
