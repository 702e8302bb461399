// Keeps one device busy. Each round launches every member in flight, each on its own clock toward
// its own next stop. While one round steps, the one before is copied back on another stream and
// handed to its jobs, and new members take the place of those that ended.

#include "cuda/device_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>
#include <stdexcept>

#include "cuda/flight.hpp"
#include "cuda/launcher.hpp"
#include "cuda/probe_plan.hpp"
#include "failure.hpp"
#include "threads.hpp"
#include "works.hpp"

namespace halocline::cuda {
namespace {

using Clock = std::chrono::steady_clock;

/// Results of fewer cells are not worth another host thread.
constexpr std::size_t cells_per_thread = 4096;

/// Jobs are built this many to a thread at a time, until the running launch may be near its end.
constexpr std::size_t jobs_per_thread = 16;
constexpr std::chrono::milliseconds building_time(50);

/// The rest is for the driver's own needs and the allocator's rounding.
constexpr double usable_memory = 0.85;

/// Calls `work(index, scratch)` for each index under `count`, with a Scratch for each thread.
template <class Scratch, class Work>
void share_out(std::size_t count, std::size_t threads, const Work& work) {
  std::atomic<std::size_t> next = 0;
  run_on_threads(static_cast<int>(std::min(count, threads)),
                 [&](int /*thread*/, const std::atomic<bool>& abandoned) {
                   Scratch scratch{};
                   for (std::size_t i = next++; i < count && !abandoned; i = next++) {
                     work(i, scratch);
                   }
                 });
}

/// One launch and its results.
template <class Real>
struct Round {
  std::vector<std::shared_ptr<Flight<Real>>> flights;
  Launch<Real> launch{};
  Memory on_device;
  Memory on_host;
  std::size_t capacity = 0;
  Event copied = make_event();

  /// Points `launch` into `memory`, and returns the bytes that takes.
  std::size_t lay_out(std::byte* memory) {
    Partition parts(memory);
    const auto take = [&]<class T>(T*& part, std::size_t per_member) {
      // NOLINTNEXTLINE(bugprone-sizeof-expression): one part is an array of pointers
      part = parts.take<T>(flights.size() * per_member * sizeof(T));
    };
    ProbeLog<Real>& log = launch.probes;
    take(launch.channels, 1);
    take(launch.ledgers, 1);
    take(launch.states, launch.cells);
    take(log.counts, 1);
    take(log.spans, log.slots);
    take(log.states, std::size_t(log.slots) * log.cell_count);
    return parts.bytes();
  }
};

template <class Real>
class DeviceRun {
 public:
  DeviceRun(const Assignment& assignment, JobSource& jobs, std::span<const double> stops)
      : assignment_(assignment),
        jobs_(jobs),
        stops_(stops),
        pool_hold_(assignment.device),
        device_stops_(device_memory(stops.size_bytes() + 1, upload_)) {
    if (!stops.empty()) upload(device_stops_.get(), stops.data(), stops.size_bytes(), upload_);
    std::size_t free = 0;
    std::size_t total = 0;
    HALOCLINE_CHECK(cudaMemGetInfo(&free, &total));
    limit_ = {0, static_cast<std::size_t>(usable_memory * static_cast<double>(free)),
              assignment.host_bytes};
  }

  void run(const std::atomic<bool>& abandoned) {
    for (int turn = 0; !abandoned; turn = 1 - turn) {
      Round<Real>& earlier = rounds_[1 - turn];
      admit();
      if (flights_.empty() && waiting_.empty() && exhausted_) break;
      if (!flights_.empty()) launch(rounds_[turn], earlier);
      if (!earlier.flights.empty()) deliver(earlier);
    }
    HALOCLINE_CHECK(cudaStreamSynchronize(copy_.get()));
  }

 private:
  /// Takes at most half of what fits. Members that need only one round then still leave the device
  /// something to do while the host deals with them.
  void admit() {
    const Clock::time_point deadline = Clock::now() + building_time;
    Load taken;
    while (true) {
      if (waiting_.empty() && (flights_.empty() || Clock::now() < deadline)) {
        build_jobs(launcher_ ? room_for(largest_, taken) : 1);
      }
      if (waiting_.empty()) return;
      const Job& job = *waiting_.front().job;
      const std::size_t stop =
          std::ranges::upper_bound(stops_, waiting_.front().state().ledger.time) - stops_.begin();
      if (stop < stops_.size()) {
        if (!prepare_for(job.member())) return;
        if (!probes_) probes_.emplace(job.probes(), stops_, upload_);
        const Load cost = uploader_.cost(waiting_.front(), launcher_->staged());
        require_space(cost);
        largest_ = {1, std::max(cost.device_bytes, largest_.device_bytes),
                    std::max(cost.host_bytes, largest_.host_bytes)};
        if (room_for(cost, taken) == 0) return;
        flights_.push_back(uploader_.board(std::move(waiting_.front()), stop, launcher_->staged()));
        taken += cost;
      }
      waiting_.pop_front();
    }
  }

  /// A round may always take one member, and an empty device always has room for one.
  std::size_t room_for(const Load& each, const Load& taken) const {
    const Load half = {limit_.members / 2, limit_.device_bytes / 2, limit_.host_bytes / 2};
    const Load& held = uploader_.load();
    return std::min({std::max<std::size_t>(taken.room_for(each, half), taken.members == 0),
                     std::max<std::size_t>(held.room_for(each, limit_), held.members == 0),
                     assignment_.most_members - flights_.size()});
  }

  void require_space(const Load& cost) const {
    if (cost.device_bytes <= limit_.device_bytes) return;
    throw std::runtime_error(fmt::format(
        "one member needs {:.1f} MB, and CUDA device {} has {:.1f} MB to spare. Use fewer cells, "
        "single precision or --backend cpu",
        1e-6 * static_cast<double>(cost.device_bytes), assignment_.device,
        1e-6 * static_cast<double>(limit_.device_bytes)));
  }

  void build_jobs(std::size_t count) {
    if (exhausted_ || count == 0) return;
    count = std::min(jobs_per_thread * assignment_.threads, count);
    std::vector<std::unique_ptr<Job>> built(std::clamp<std::size_t>(jobs_.remaining(), 1, count));
    share_out<bool>(built.size(), assignment_.threads,
                    [&](std::size_t i, bool /*scratch*/) { built[i] = jobs_.next(); });
    for (std::unique_ptr<Job>& job : built) {
      if (job) {
        waiting_.push_back({std::move(job)});
      } else {
        exhausted_ = true;
      }
    }
  }

  /// Chooses the kernels. False if the members in flight need others.
  bool prepare_for(const Member& member) {
    const Shape shape = shape_of(member);
    if (launcher_ && launcher_->shape() == shape) return true;
    if (!flights_.empty()) return false;
    const int most = ResidentKernel<Real>::most_cells(shape.variant, assignment_.shared_memory);
    if (assignment_.path == Path::resident) require_at_most(most, shape.cells);
    launcher_.emplace(shape, assignment_.path == Path::staged || shape.cells > most,
                      assignment_.device);
    limit_.members = 2 * launcher_->ample_members();
    return true;
  }

  /// The staged path pays for attempts that nobody needs, so it queues about as many as will bring
  /// the slowest member to a stop, once the `pending` ones of the round before have been made.
  int attempts_needed(int pending) const {
    constexpr double while_rate_is_unknown = 4;
    double most = 0;
    for (const auto& flight : flights_) {
      const scheme::Ledger& ledger = flight->ledger;
      const double length = plan_step(ledger, flight->job->member().settings, 1e300).length;
      if (!(length > 0)) {
        most = std::max(while_rate_is_unknown, most);
        continue;
      }
      const std::size_t stop = flight->stop;
      double steps = (stops_[stop] - ledger.time) / length - pending;
      if (steps <= 0 && stop + 1 < stops_.size())
        steps = (stops_[stop + 1] - stops_[stop]) / length;
      most = std::max(steps, most);
    }
    return static_cast<int>(std::min(1.05 * most, 1e9)) + 2;
  }

  void launch(Round<Real>& round, const Round<Real>& earlier) {
    round.flights = flights_;
    Launch<Real>& launch = round.launch;
    launch.members = static_cast<int>(flights_.size());
    launch.cells = launcher_->shape().cells;
    launch.disperses = launcher_->shape().disperses;
    launch.attempts = launcher_->most_attempts(flights_.size());
    if (launcher_->staged()) {
      const int pending = earlier.flights.empty() ? 0 : earlier.launch.attempts;
      launch.attempts = std::min(attempts_needed(pending), launch.attempts);
    }
    if (const int asked = assignment_.pacing.most_attempts; asked > 0) {
      launch.attempts = std::min(asked, launch.attempts);
    }
    launch.stops = reinterpret_cast<const double*>(device_stops_.get());
    launch.stop_count = static_cast<int>(stops_.size());
    launch.probes = probes_->template log_for<Real>(launch.cells, launch.attempts);
    const std::size_t bytes = round.lay_out(nullptr);
    if (bytes > round.capacity) {
      round.on_device.reset();
      round.on_host.reset();
      round.on_device = device_memory(bytes, upload_);
      round.on_host = pinned_memory(bytes);
      round.capacity = bytes;
    }
    round.lay_out(round.on_device.get());
    std::vector<Channel<Real>*> channels(flights_.size());
    std::ranges::transform(flights_, channels.begin(), &Flight<Real>::channel);
    upload(round.on_device.get(), channels.data(), channels.size() * sizeof(void*), upload_);

    order(upload_, step_, handover_);
    launcher_->launch(launch, step_.get());
    order(step_, copy_, handover_);
    HALOCLINE_CHECK(cudaMemcpyAsync(round.on_host.get(), round.on_device.get(), bytes,
                                    cudaMemcpyDeviceToHost, copy_.get()));
    HALOCLINE_CHECK(cudaEventRecord(round.copied.get(), copy_.get()));
  }

  void deliver(Round<Real>& round) {
    HALOCLINE_CHECK(cudaEventSynchronize(round.copied.get()));
    round.lay_out(round.on_host.get());
    const Launch<Real>& results = round.launch;
    const std::size_t cells = results.cells;
    const std::size_t count = round.flights.size();
    const std::size_t threads =
        std::min<std::size_t>(count * cells / cells_per_thread + 1, assignment_.threads);
    share_out<MemberState>(count, threads, [&](std::size_t i, MemberState& state) {
      Flight<Real>& flight = *round.flights[i];
      if (!flight.job) return;
      flight.ledger = results.ledgers[i];
      probes_->read(results.probes, static_cast<int>(i), *flight.prober, *flight.job);
      if (!call_job(flight, {results.states + i * cells, cells}, state)) {
        flight.job.reset();
      } else if (flight.ledger.time >= flight.until) {
        flight.after_change = state;
      }
    });
    for (const auto& flight : round.flights) {
      if (!flight->job || !flight->after_change) continue;
      waiting_.push_front({std::move(flight->job), std::move(flight->after_change)});
    }
    round.flights.clear();
    std::erase_if(flights_, [](const auto& flight) { return !flight->job; });
  }

  /// Whether the job goes on.
  bool call_job(Flight<Real>& flight, std::span<const scheme::State<Real>> cells,
                MemberState& state) const {
    const bool failed = flight.ledger.status != scheme::Status::ok;
    const bool at_stop = flight.ledger.time >= stops_[flight.stop];
    const bool at_change = flight.ledger.time >= flight.until;
    const std::chrono::duration<double> quiet = Clock::now() - flight.last_call;
    if (!failed && !at_stop && !at_change && quiet.count() < assignment_.pacing.pause_seconds) {
      return true;
    }
    flight.last_call = Clock::now();

    Job& job = *flight.job;
    state.ledger = flight.ledger;
    make_room(state, job.member());
    for (int i = 0; i < std::ssize(cells); ++i) set_state(state, i, cells[i]);
    if (failed) {
      job.failed(state, failed_cell(job.member(), state));
      return false;
    }
    if (at_change) apply_change(job.member(), *flight.geometry, state);
    if (!at_stop) return job.paused(state);
    return job.reached(flight.stop++, state) && flight.stop < stops_.size();
  }

  const Assignment& assignment_;
  JobSource& jobs_;
  std::span<const double> stops_;
  bool exhausted_ = false;
  std::deque<Passenger> waiting_;  ///< built, but not on the device
  std::optional<Launcher<Real>> launcher_;
  Load limit_;
  Load largest_ = {1, 0, 0};  ///< of the members met so far, to judge those not yet built

  // In this order, however the run ends, kernels and copies finish before their memory is freed.
  Stream upload_ = make_stream();
  PoolHold pool_hold_;
  Memory device_stops_;
  std::optional<ProbePlan> probes_;
  Uploader<Real> uploader_{upload_};
  std::vector<std::shared_ptr<Flight<Real>>> flights_;  ///< whose jobs go on
  std::array<Round<Real>, 2> rounds_;
  Event handover_ = make_event();
  Stream step_ = make_stream();
  Stream copy_ = make_stream();
};

}  // namespace

template <class Real>
void run_on_device(const Assignment& assignment, JobSource& jobs, std::span<const double> stops,
                   const std::atomic<bool>& abandoned) {
  HALOCLINE_CHECK(cudaSetDevice(assignment.device));
  DeviceRun<Real>(assignment, jobs, stops).run(abandoned);
}

template void run_on_device<float>(const Assignment&, JobSource&, std::span<const double>,
                                   const std::atomic<bool>&);
template void run_on_device<double>(const Assignment&, JobSource&, std::span<const double>,
                                    const std::atomic<bool>&);

}  // namespace halocline::cuda
