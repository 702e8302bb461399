#include "cpu/cpu_backend.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "cpu/flush_denormals.hpp"
#include "cpu/tiled_stepper.hpp"
#include "failure.hpp"
#include "halocline/error.hpp"
#include "probing.hpp"
#include "threads.hpp"
#include "works.hpp"

namespace halocline::cpu {
namespace {

using scheme::Status;

/// Cell-steps between a job's pauses: about a tenth of a second on the SIMD path.
constexpr int work_between_pauses = 1 << 22;

/// Steps until `stop` or a failure, but makes no more than `attempts`, which it counts down.
void step_toward(Job& job, Stepper& stepper, Prober& prober, scheme::Ledger& ledger, double stop,
                 int& attempts) {
  [[maybe_unused]] const FlushDenormals flush;
  const scheme::Settings& settings = job.member().settings;
  for (; attempts > 0 && ledger.time < stop && ledger.status == Status::ok; --attempts) {
    const double from = ledger.time;
    const scheme::Step step = plan_step(ledger, settings, prober.limit(from, stop));
    if (!conclude_step(ledger, settings, step, stepper.attempt(ledger, step))) continue;
    stepper.keep();
    prober.read(job, from, step.end, [&](int cell) { return stepper.last_step(cell); });
  }
}

void run_job(Job& job, Stepper& stepper, std::span<const double> stops,
             const std::atomic<bool>& abandoned) {
  const Member& member = job.member();
  MemberState state = job.start();
  make_room(state, member);
  scheme::Ledger& ledger = state.ledger;
  stepper.load(member, state);
  Prober prober(job.probes(), ledger.time);
  const int attempts_between_pauses = work_between_pauses / member.geometry->cells() + 1;
  int attempts = attempts_between_pauses;
  std::size_t stop = std::upper_bound(stops.begin(), stops.end(), ledger.time) - stops.begin();
  while (stop < stops.size() && !abandoned) {
    const Geometry& geometry = *member.geometry_at(ledger.time);
    const double change = next_change(member, ledger.time);
    step_toward(job, stepper, prober, ledger, std::min(stops[stop], change), attempts);
    stepper.store(state);
    if (ledger.status != Status::ok) return job.failed(state, failed_cell(member, state));
    if (ledger.time >= change) {
      apply_change(member, geometry, state);
      stepper.load(member, state);
    }
    if (ledger.time >= stops[stop]) {
      if (!job.reached(stop++, state)) return;
    } else {
      if (!job.paused(state)) return;
      attempts = attempts_between_pauses;
    }
  }
}

class CpuBackend final : public Backend {
 public:
  CpuBackend(const BackendOptions& options, std::string target)
      : precision_(options.precision),
        threads_(thread_count(options.threads)),
        target_(std::move(target)) {}

  std::string description() const override {
    return fmt::format("cpu ({}, {} thread{})", target_, threads_, threads_ == 1 ? "" : "s");
  }

  /// A worker for each member; threads beyond that join the workers' teams.
  void run(JobSource& jobs, std::span<const double> stops) override {
    const int workers = static_cast<int>(std::clamp<std::size_t>(jobs.remaining(), 1, threads_));
    run_on_threads(workers, [&](int /*worker*/, const std::atomic<bool>& abandoned) {
      const auto stepper = precision_ == Precision::double_precision
                               ? make_stepper<double>(threads_ / workers)
                               : make_stepper<float>(threads_ / workers);
      while (!abandoned) {
        const std::unique_ptr<Job> job = jobs.next();
        if (!job) return;
        run_job(*job, *stepper, stops, abandoned);
      }
    });
  }

 private:
  template <class Real>
  std::unique_ptr<Stepper> make_stepper(int team) const {
    if (target_ == "scalar") return make_reference_stepper<Real>();
    if (target_ == "avx512") return make_tiled_stepper<Real>(Target::avx512, team);
    return make_tiled_stepper<Real>(target_ == "avx2" ? Target::avx2 : Target::portable, team);
  }

  Precision precision_;
  int threads_;
  std::string target_;
};

}  // namespace

std::vector<std::string> available_targets() {
  std::vector<std::string> targets;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd")) {
    targets.emplace_back("avx512");
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) targets.emplace_back("avx2");
#endif
  targets.emplace_back("portable");
  targets.emplace_back("scalar");
  return targets;
}

std::unique_ptr<Backend> make_backend(const BackendOptions& options, std::string_view target) {
  const std::vector<std::string> targets = available_targets();
  if (target.empty()) target = targets.front();
  if (std::find(targets.begin(), targets.end(), target) == targets.end()) {
    std::string choices;
    for (const std::string& name : targets) choices += (choices.empty() ? "" : ", ") + name;
    throw InputError(fmt::format(
        "this machine cannot run the instruction set \"{}\"; choose one of {}", target, choices));
  }
  return std::make_unique<CpuBackend>(options, std::string(target));
}

}  // namespace halocline::cpu
