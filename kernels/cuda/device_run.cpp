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
#include "cuda/report_plan.hpp"
#include "cuda/round.hpp"
#include "failure.hpp"
#include "threads.hpp"
#include "works.hpp"

namespace halocline::cuda {
namespace {

using HostClock = std::chrono::steady_clock;

/// Fewer results are not worth another host thread.
constexpr std::size_t values_per_thread = 16384;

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

template <class Real>
class DeviceRun {
 public:
  DeviceRun(const Assignment& assignment, JobSource& jobs, std::span<const double> stops)
      : assignment_(assignment),
        jobs_(jobs),
        stops_(stops),
        pool_hold_(assignment.device),
        device_stops_(uplink_.copy_of(stops)) {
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
    HALOCLINE_CHECK(cudaStreamSynchronize(step_.get()));
  }

 private:
  /// Takes at most half of what fits. Members that need only one round then still leave the device
  /// something to do while the host deals with them.
  void admit() {
    const HostClock::time_point deadline = HostClock::now() + building_time;
    Load taken;
    while (true) {
      if (waiting_.empty() && (flights_.empty() || HostClock::now() < deadline)) {
        build_jobs(launcher_ ? room_for(largest_, taken) : 1);
      }
      if (waiting_.empty()) return;
      const Job& job = *waiting_.front().job;
      const std::size_t stop =
          std::ranges::upper_bound(stops_, waiting_.front().state().ledger.time) - stops_.begin();
      if (stop < stops_.size()) {
        if (!prepare_for(job.member())) return;
        if (!reports_) plan_reports(job);
        const Load cost = uploader_.cost(waiting_.front(), launcher_->path());
        require_space(cost);
        largest_ = {1, std::max(cost.device_bytes, largest_.device_bytes),
                    std::max(cost.host_bytes, largest_.host_bytes)};
        if (room_for(cost, taken) == 0) return;
        flights_.push_back(uploader_.board(std::move(waiting_.front()), stop, launcher_->path()));
        taken += cost;
      }
      waiting_.pop_front();
    }
  }

  void plan_reports(const Job& job) {
    const std::size_t probe_bytes =
        job.probes().times.empty() ? 0 : std::min(limit_.device_bytes / 8, limit_.host_bytes / 2);
    limit_.device_bytes -= rounds_.size() * probe_bytes;
    reports_.emplace(job, stops_, probe_bytes, uplink_);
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
    const Path fitting = shape.cells > most ? Path::tiled : Path::resident;
    launcher_.emplace(shape, assignment_.path == Path::automatic ? fitting : assignment_.path,
                      assignment_.device);
    limit_.members = 2 * launcher_->ample_members();
    return true;
  }

  /// Off the resident path, attempts that nobody needs cost time. About as many are queued as will
  /// bring the slowest member to a stop, once the `pending` ones of the round before have been
  /// made.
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
      const auto steps_between = [&](double from, double to) {
        return (to - from) / length + static_cast<double>(reports_->steps_cut(from, to));
      };
      const std::size_t stop = flight->stop;
      double steps = steps_between(ledger.time, stops_[stop]) - pending;
      if (steps <= 0 && stop + 1 < stops_.size()) {
        steps = steps_between(stops_[stop], stops_[stop + 1]);
      }
      most = std::max(steps, most);
    }
    return static_cast<int>(std::min(1.05 * most, 1e9)) + 2;
  }

  void launch(Round<Real>& round, const Round<Real>& earlier) {
    round.flights = flights_;
    Launch<Real>& launch = round.launch;
    launch.members = static_cast<int>(flights_.size());
    launch.cells = launcher_->shape().cells;
    launch.blocks = blocks_for(launcher_->shape(), launcher_->path());
    launch.disperses = launcher_->shape().disperses;
    launch.attempts = launcher_->most_attempts(flights_.size());
    if (launcher_->path() != Path::resident) {
      const int pending = earlier.flights.empty() ? 0 : earlier.launch.attempts;
      launch.attempts = std::min(attempts_needed(pending), launch.attempts);
    }
    if (const int asked = assignment_.pacing.most_attempts; asked > 0) {
      launch.attempts = std::min(asked, launch.attempts);
    }
    launch.stops = reinterpret_cast<const double*>(device_stops_.get());
    launch.stop_count = static_cast<int>(stops_.size());
    launch.probes = reports_->log_for(flights_.size());
    round.report =
        reports_->report_for(launch.cells, launcher_->shape().variant.salty, sizeof(Real));
    round.prepare(choose_pauses(), uplink_);
    order(uplink_.stream(), step_, handover_);
    launcher_->launch(launch, step_.get());
    round.conclude(step_);
  }

  /// Whether each flight is to send its state after the next launch, wherever it then stands.
  std::vector<char> choose_pauses() {
    const HostClock::time_point now = HostClock::now();
    std::vector<char> pauses;
    pauses.reserve(flights_.size());
    for (const auto& flight : flights_) {
      const std::chrono::duration<double> quiet = now - flight->last_state;
      const bool due =
          quiet.count() >= assignment_.pacing.pause_seconds && flight->job->needs_pause();
      if (due) flight->last_state = now;
      pauses.push_back(due ? 1 : 0);
    }
    return pauses;
  }

  void deliver(Round<Real>& round) {
    round.fetch(copy_);
    const std::size_t count = round.flights.size();
    std::size_t values = 0;
    for (std::size_t i = 0; i < count; ++i) {
      reports_->allow_for(round.bulletin(i).probes_due);
      values = std::max(round.report.end_of(round.bulletin(i)), values);
    }
    const std::size_t threads =
        std::min<std::size_t>(values / values_per_thread + 1, assignment_.threads);
    share_out<MemberState>(count, threads, [&](std::size_t i, MemberState& state) {
      Flight<Real>& flight = *round.flights[i];
      if (!flight.job) return;
      flight.ledger = round.bulletin(i).ledger;
      hand_over_probes(flight, round, round.bulletin(i));
      if (!call_job(flight, round, round.bulletin(i), state)) {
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

  static void hand_over_probes(Flight<Real>& flight, const Round<Real>& round,
                               const Bulletin& bulletin) {
    const std::size_t size = round.report.probe_size;
    for (int i = 0; i < bulletin.probed; ++i) {
      const std::size_t start = bulletin.parcel + i * size;
      if (round.report.gauge_count > 0) {
        flight.job->gauged(flight.next_probe++, round.template parcel<double>(start, size));
      } else {
        flight.job->probed(flight.next_probe++,
                           round.template parcel<Reading>(start, round.launch.probes.cell_count));
      }
    }
  }

  static void unpack_state(const Round<Real>& round, const Bulletin& bulletin, MemberState& state) {
    const std::size_t cells = round.launch.cells;
    const int numbers = round.report.state_numbers;
    const auto packed =
        round.template parcel<Real>(round.report.state_start(bulletin), numbers * cells);
    const std::array fields = {&state.area.lower,      &state.area.upper, &state.discharge.lower,
                               &state.discharge.upper, &state.corrected,  &state.salinity.lower,
                               &state.salinity.upper};  // in the order of scheme::State
    for (int number = 0; number < std::ssize(fields); ++number) {
      const auto values =
          number < numbers ? packed.subspan(number * cells, cells) : packed.first(0);
      fields[number]->assign(values.begin(), values.end());
    }
    state.ledger = bulletin.ledger;
  }

  /// Whether the job goes on.
  bool call_job(Flight<Real>& flight, const Round<Real>& round, const Bulletin& bulletin,
                MemberState& state) const {
    Job& job = *flight.job;
    if (bulletin.has_sample) {
      const auto sample = round.template parcel<double>(round.report.sample_start(bulletin),
                                                        round.report.sample_size);
      if (!job.sampled(flight.stop++, flight.ledger, sample) || flight.stop == stops_.size()) {
        return false;
      }
    }
    if (!bulletin.has_state) {
      job.progressed(flight.ledger.time);
      return true;
    }
    flight.last_state = HostClock::now();
    unpack_state(round, bulletin, state);
    const bool failed = flight.ledger.status != scheme::Status::ok;
    const bool at_stop = flight.ledger.time >= stops_[flight.stop];
    const bool at_change = flight.ledger.time >= flight.until;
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
  Uplink uplink_;
  PoolHold pool_hold_;
  Memory device_stops_;
  std::optional<ReportPlan> reports_;
  Uploader<Real> uploader_{uplink_};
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
