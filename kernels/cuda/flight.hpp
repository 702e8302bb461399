// Puts members on a device, and counts the memory that they hold there and on the host.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "backend.hpp"
#include "cuda/channel.hpp"
#include "cuda/runtime.hpp"
#include "probing.hpp"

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
  std::optional<Prober> prober;
  // As of the last launch that has come back.
  scheme::Ledger ledger;
  std::size_t stop = 0;
  std::chrono::steady_clock::time_point last_call;
};

/// The states that a member may log for its probes in one launch: few against its own.
inline std::size_t probe_log_states(int cells, std::size_t probed_cells) {
  return probed_cells == 0 ? 0 : std::max(2 * probed_cells, std::size_t{4} * cells);
}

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
  explicit Uploader(const Stream& stream) : stream_(stream) {}

  /// Of all the flights that exist.
  const Load& load() const { return load_; }

  /// What boarding would add to that.
  Load cost(const Passenger& passenger, bool staged) const;

  /// `stop` is the index of the job's next one.
  std::shared_ptr<Flight<Real>> board(Passenger passenger, std::size_t stop, bool staged);

 private:
  std::shared_ptr<const Upload> allocate(std::size_t bytes, const Load& load,
                                         std::shared_ptr<const void> original);
  template <class Fill>
  std::byte* share(Flight<Real>& flight, const std::shared_ptr<const void>& original,
                   std::size_t bytes, const Fill& fill);
  GeometryLayout share_geometry(Flight<Real>& flight,
                                const std::shared_ptr<const Geometry>& original);
  scheme::SignalView share_signal(Flight<Real>& flight, const Signal& signal);

  const Stream& stream_;
  Load load_;
  std::unordered_map<const void*, std::weak_ptr<const Upload>> shared_;
  std::vector<std::byte> image_;
};

}  // namespace halocline::cuda
