// Times all that the host does for an ensemble, as if its device took no time, and prints JSON for
// host_costs.py. The run is the library's own, but its back end steps only the first few members,
// and replays their states to all. This file also compiles against the release.
#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <exception>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "backend.hpp"
#include "case/case.hpp"
#include "halocline/run.hpp"

#if __has_include("probing.hpp")
#define HAS_PROBES
#endif

namespace halocline::bench {

// The linker sends the library's calls for a CPU back end to the second of these: see feed.cmake.
std::unique_ptr<Backend> real_backend(const BackendOptions& options,
                                      std::string_view target) asm("__real_" MAKE_BACKEND);
std::unique_ptr<Backend> replaying_backend(const BackendOptions& options,
                                           std::string_view target) asm("__wrap_" MAKE_BACKEND);

namespace {

constexpr const char* feed_usage =
    "usage: halocline_feed CASE RESULT STEPPED [KEY=VALUE]...\n"
    "Steps the first STEPPED members, and replays them for the whole ensemble.\n";

double seconds_on(clockid_t clock) {
  timespec now = {};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// What a back end told one job.
struct Tape {
  struct Entry {
    std::size_t index;  ///< of a stop or, if there is no state, of a probe's time
    MemberState state;
#ifdef HAS_PROBES
    std::vector<Reading> readings = {};
#endif
  };

  void play(Job& job) const {
    for (const Entry& entry : entries) {
#ifdef HAS_PROBES
      if (entry.state.area.lower.empty()) {
        job.probed(entry.index, entry.readings);
        continue;
      }
#endif
      if (!job.reached(entry.index, entry.state)) return;
    }
  }

  std::vector<Entry> entries;
};

class TapedJob final : public Job {
 public:
  TapedJob(const Job& job, Tape& tape) : job_(job), tape_(tape) {}

  const Member& member() const override { return job_.member(); }
  const MemberState& start() const override { return job_.start(); }
#ifdef HAS_PROBES
  Probes probes() const override {
    return job_.probes();
  }
  void probed(std::size_t time, std::span<const Reading> cells) override {
    tape_.entries.push_back({time, {}, {cells.begin(), cells.end()}});
  }
#endif
  bool reached(std::size_t stop, const MemberState& state) override {
    tape_.entries.push_back({stop, state});
    return true;
  }
  void failed(const MemberState& /*state*/, int cell) override {
    throw std::runtime_error(fmt::format("a member failed in cell {}", cell));
  }

 private:
  const Job& job_;
  Tape& tape_;
};

class OneJob final : public JobSource {
 public:
  explicit OneJob(std::unique_ptr<Job> job) : job_(std::move(job)) {}
  std::size_t remaining() const override { return job_ ? 1 : 0; }
  std::unique_ptr<Job> next() override { return std::move(job_); }

 private:
  std::unique_ptr<Job> job_;
};

struct Stepping {
  std::size_t members = 0;
  double seconds = 0;
  double steps = 0;
} stepping;

class Replay final : public Backend {
 public:
  explicit Replay(std::unique_ptr<Backend> real) : real_(std::move(real)) {}

  std::string description() const override { return "replay"; }

  void run(JobSource& jobs, std::span<const double> stops) override {
    while (const std::unique_ptr<Job> job = jobs.next()) {
      if (tapes_.size() < stepping.members) record(*job, stops);
      tapes_[played_++ % stepping.members].play(*job);
    }
  }

 private:
  void record(const Job& job, std::span<const double> stops) {
    const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    OneJob one(std::make_unique<TapedJob>(job, tapes_.emplace_back()));
    real_->run(one, stops);
    stepping.seconds += seconds_on(CLOCK_THREAD_CPUTIME_ID) - start;
    stepping.steps += static_cast<double>(tapes_.back().entries.back().state.ledger.steps);
  }

  std::unique_ptr<Backend> real_;
  std::vector<Tape> tapes_;
  std::size_t played_ = 0;
};

double seconds_for(const auto& action) {
  const double start = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
  action();
  return seconds_on(CLOCK_PROCESS_CPUTIME_ID) - start;
}

void time_host(const std::vector<std::string>& arguments) {
  const CaseSource source = {arguments[0], {}, {arguments.begin() + 3, arguments.end()}};
  stepping.members = std::max(std::stoi(arguments[2]), 1);
  RunOptions options = {.output = arguments[1], .backend = "cpu", .threads = 1};
  options.checkpoint_seconds = 1e9;
  const double whole = seconds_for([&] { run(source, options); });
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);

  std::optional<Case> setup;
  const double reading = seconds_for([&] { setup.emplace(source); });
  const std::size_t built = std::min<std::size_t>(setup->member_count(), 1000);
  const double building = seconds_for([&] {
    for (std::size_t member = 0; member < built; ++member) setup->build(member);
  });
  fmt::print(R"({{"member": {}, "build": {}, "step": {}, "peak_bytes": {}}})"
             "\n",
             (whole - reading - stepping.seconds) / static_cast<double>(setup->member_count()),
             building / static_cast<double>(built), stepping.seconds / stepping.steps,
             1024 * usage.ru_maxrss);
}

}  // namespace

std::unique_ptr<Backend> replaying_backend(const BackendOptions& options, std::string_view target) {
  return std::make_unique<Replay>(real_backend(options, target));
}

}  // namespace halocline::bench

int main(int argc, char** argv) try {
  if (argc < 4) {
    std::fputs(halocline::bench::feed_usage, stderr);
    return 2;
  }
  halocline::bench::time_host({argv + 1, argv + argc});
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "halocline_feed: {}\n", error.what());
  return 1;
}
