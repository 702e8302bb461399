#include "halocline/selftest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>

#include "case/case.hpp"
#include "cpu/cpu_backend.hpp"
#include "cuda/cuda_backend.hpp"
#include "ensemble/stopwatch.hpp"
#include "halocline/run.hpp"
#include "threads.hpp"

namespace halocline {
namespace {

/// A tide and a river over a wedge, in a flaring channel with a bar. Its 139 cells leave the last
/// vector and the last warp partly filled.
constexpr const char* trial_estuary = R"toml(
[channel]
x = [0.0, 7000.0]
cells = 139
bed = "-10 + x/4000 + 1.5*exp(-((x - 2000)/600)^2)"
width = "90 - x/300 + 5*(z - bed)"
dz = 1.0
[physics]
density_ratio = 0.975
[friction]
bed_manning = 0.022
interface_drag = "drag"
[initial]
surface = 0.0
interface = "-3 - x/2000"
upper_discharge = -200.0
[boundary]
left = { type = "open", surface = "0.3*sin(t/2000)", interface = -3.0 }
right = { type = "open", inflow = 200.0 }
[time]
end = 120.0
[ensemble.grid]
drag = [4e-4, 1e-3]
)toml";

/// Between them, these take every kernel that a case can ask for.
std::vector<std::vector<std::string>> trial_variants() {
  using Keys = std::vector<std::string>;
  const Keys frictionless = {"friction={}", "ensemble={}"};
  const Keys paper = {"numerics.flux=central-upwind", "time.end=30"};
  const Keys salty = {"physics={front=\"benjamin\"}",
                      "salinity.dispersion=20",
                      "mixing.upward=1e-3",
                      "initial.lower_salinity=30",
                      "side.brook={x=4000.0,inflow=10.0}",
                      "works.sill={x=[3000.0,3200.0],fill_to=-8.5,from=60.0}"};
  const Keys implicit = {"numerics.stepping=implicit", "time.end=400"};
  const auto both = [](Keys first, const Keys& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  return {{},       frictionless,         paper, both(paper, frictionless), salty,
          implicit, both(salty, implicit)};
}

class TrialJob final : public Job {
 public:
  TrialJob(const BuiltMember& built, MemberState& end) : built_(built), end_(end) {}

  const Member& member() const override { return built_.member; }
  const MemberState& start() const override { return built_.state; }
  bool reached(std::size_t /*stop*/, const MemberState& state) override {
    end_ = state;
    return true;
  }
  void failed(const MemberState& state, int /*cell*/) override { end_ = state; }

 private:
  const BuiltMember& built_;
  MemberState& end_;
};

/// Takes the members in turn, as often as there is room for their last states.
class TrialJobs final : public JobSource {
 public:
  TrialJobs(const std::vector<BuiltMember>& members, std::vector<MemberState>& ends)
      : members_(members), ends_(ends) {}

  std::size_t remaining() const override {
    return ends_.size() - std::min(next_.load(), ends_.size());
  }
  std::unique_ptr<Job> next() override {
    const std::size_t index = next_++;
    if (index >= ends_.size()) return nullptr;
    return std::make_unique<TrialJob>(members_[index % members_.size()], ends_[index]);
  }

 private:
  const std::vector<BuiltMember>& members_;
  std::vector<MemberState>& ends_;
  std::atomic<std::size_t> next_ = 0;
};

struct TrialCase {
  std::vector<BuiltMember> members;
  double end;

  explicit TrialCase(const std::vector<std::string>& overrides) {
    const Case setup({"selftest", trial_estuary, overrides});
    for (std::size_t i = 0; i < setup.member_count(); ++i) members.push_back(setup.build(i));
    end = setup.schedule().end;
  }

  std::vector<MemberState> run_on(Backend& backend, std::size_t count, double until) const {
    std::vector<MemberState> ends(count);
    TrialJobs jobs(members, ends);
    backend.run(jobs, {&until, 1});
    return ends;
  }

  std::vector<MemberState> run_on(Backend& backend) const {
    return run_on(backend, members.size(), end);
  }
};

/// Infinite unless both reached the end with finite values.
double state_difference(const MemberState& state, const MemberState& reference, double end) {
  constexpr double failed = std::numeric_limits<double>::infinity();
  if (state.ledger.time != end || reference.ledger.time != end) return failed;
  double worst = 0;
  for (const auto field : {&MemberState::area, &MemberState::discharge, &MemberState::salinity}) {
    double size = 0;
    double gap = 0;
    for (const auto layer : {&scheme::Layers<std::vector<double>>::lower,
                             &scheme::Layers<std::vector<double>>::upper}) {
      const std::vector<double>& expected = reference.*field.*layer;
      for (std::size_t cell = 0; cell < expected.size(); ++cell) {
        const double difference = std::abs((state.*field.*layer)[cell] - expected[cell]);
        if (!std::isfinite(difference)) return failed;
        size = std::max(size, std::abs(expected[cell]));
        gap = std::max(gap, difference);
      }
    }
    if (gap > 0) worst = std::max(worst, gap / size);
  }
  return worst;
}

/// Lengthens the run, and then adds members, until it is long enough to time. A GPU needs
/// thousands.
double speed_of(Backend& backend, const TrialCase& trial, std::size_t count) {
  constexpr double least_seconds = 0.1;
  constexpr double longest_run = 30'000;
  constexpr std::size_t most_members = 16'384;
  for (double until = 120;;) {
    const ensemble::Stopwatch stopwatch;
    const std::vector<MemberState> ends = trial.run_on(backend, count, until);
    const double seconds = stopwatch.seconds();
    // Until a GPU is full, more members take no longer, so it is given more time to show that.
    if (seconds >= (until < longest_run ? 1 : 5) * least_seconds || count >= most_members) {
      double steps = 0;
      for (const MemberState& state : ends) steps += static_cast<double>(state.ledger.steps);
      return steps * trial.members[0].member.geometry->cells() / seconds;
    }
    if (until < longest_run) {
      until *= 4;
    } else {
      count *= 4;
    }
  }
}

struct Candidate {
  std::string name;
  std::function<std::unique_ptr<Backend>(const BackendOptions&)> make;
  bool is_emulated = false;  ///< so that its speed would mean nothing
};

std::vector<Candidate> candidates(const cuda::Inventory& inventory) {
  std::vector<Candidate> all;
  for (const std::string& target : cpu::available_targets()) {
    all.push_back({"cpu " + target, [target](const BackendOptions& options) {
                     return cpu::make_backend(options, target);
                   }});
  }
  for (const cuda::Device& device : inventory.devices) {
    for (const cuda::Path path : {cuda::Path::resident, cuda::Path::tiled, cuda::Path::staged}) {
      all.push_back({fmt::format("cuda {} on {} ({})", name_of(path), device.index, device.name),
                     [index = device.index, path](const BackendOptions& options) {
                       return cuda::make_backend(options, {index}, path);
                     },
                     device.is_emulated()});
    }
  }
  return all;
}

}  // namespace

bool SelfTest::passed() const {
  return !checks.empty() && std::ranges::all_of(checks, &BackendCheck::passed);
}

SelfTest selftest(const std::function<void(const BackendCheck&)>& on_check) {
  const cuda::Inventory inventory = cuda::inventory();
  SelfTest test = {{}, inventory.devices.empty() ? inventory.why_none : "", thread_count(0)};
  std::vector<TrialCase> trials;
  for (const std::vector<std::string>& overrides : trial_variants()) trials.emplace_back(overrides);

  for (const Precision precision : {Precision::double_precision, Precision::single_precision}) {
    const bool is_double = precision == Precision::double_precision;
    const BackendOptions options = {.precision = precision};
    std::vector<std::vector<MemberState>> expected;
    expected.reserve(trials.size());
    for (const TrialCase& trial : trials) {
      expected.push_back(trial.run_on(*cpu::make_backend(options, "scalar")));
    }
    for (const Candidate& candidate : candidates(inventory)) {
      BackendCheck& check = test.checks.emplace_back();
      check.backend = candidate.name;
      check.precision = is_double ? "double" : "single";
      // Back ends round in different orders, and a surface wave magnifies that in the discharges.
      check.tolerance = is_double ? 1e-10 : 2e-3;
      try {
        const std::unique_ptr<Backend> backend = candidate.make(options);
        for (std::size_t i = 0; i < trials.size(); ++i) {
          const std::vector<MemberState> ends = trials[i].run_on(*backend);
          for (std::size_t member = 0; member < ends.size(); ++member) {
            check.difference =
                std::max(check.difference,
                         state_difference(ends[member], expected[i][member], trials[i].end));
          }
        }
        if (check.difference <= check.tolerance) {
          if (!candidate.is_emulated) {
            check.cell_steps_per_second = speed_of(*backend, trials.front(), test.threads);
          }
          check.passed = true;
        }
      } catch (const std::runtime_error& error) {
        check.trouble = error.what();
      }
      if (on_check) on_check(check);
    }
  }
  return test;
}

std::string describe(const SelfTest& test) {
  std::size_t width = 8;
  for (const BackendCheck& check : test.checks) width = std::max(width, check.backend.size());
  std::string text = fmt::format(
      "Halocline {}, with {} thread{}\n{:<{}}  Precision  Difference  Allowed  Million cell-steps "
      "a second\n",
      version(), test.threads, test.threads == 1 ? "" : "s", "Back end", width);
  for (const BackendCheck& check : test.checks) {
    text += fmt::format("{:<{}}  {:<9}  ", check.backend, width, check.precision);
    if (!check.trouble.empty()) {
      text += "FAILED: " + check.trouble + "\n";
      continue;
    }
    std::string speed = check.passed ? "not timed: the device is emulated" : "FAILED";
    if (check.cell_steps_per_second > 0) {
      speed = fmt::format("{:.1f}", check.cell_steps_per_second / 1e6);
    }
    text += fmt::format("{:>10.1e}  {:>7.0e}  {}\n", check.difference, check.tolerance, speed);
  }
  if (!test.why_no_gpu.empty()) text += "No GPU was tested: " + test.why_no_gpu + "\n";
  return text + (test.passed()
                     ? "Passed: every back end agrees with the scalar reference\n"
                     : "FAILED: avoid those back ends with --backend, --simd or --cuda-path, "
                       "and report this with the output of halocline info\n");
}

}  // namespace halocline
