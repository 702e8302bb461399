#include "workload.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "cpu/cpu_backend.hpp"
#include "cuda/cuda_backend.hpp"
#include "gpu.hpp"

namespace halocline::bench {
namespace {

class CountedJob final : public Job {
 public:
  /// `result` may be null.
  CountedJob(const BuiltMember& built, std::atomic<std::int64_t>& steps, MemberState* result)
      : built_(built), steps_(steps), result_(result) {}

  const Member& member() const override { return built_.member; }
  const MemberState& start() const override { return built_.state; }

  bool reached(std::size_t /*stop*/, const MemberState& state) override {
    steps_ += state.ledger.steps;
    if (result_) *result_ = state;
    return true;
  }

  void failed(const MemberState& state, int cell) override {
    throw std::runtime_error(
        fmt::format("a member failed in cell {} after {} s", cell, state.ledger.time));
  }

 private:
  const BuiltMember& built_;
  std::atomic<std::int64_t>& steps_;
  MemberState* result_;
};

class CountedJobs final : public JobSource {
 public:
  CountedJobs(std::span<const BuiltMember> members, MemberState& first_result)
      : members_(members), first_result_(first_result) {}

  std::size_t remaining() const override {
    return members_.size() - std::min(next_.load(), members_.size());
  }

  std::unique_ptr<Job> next() override {
    const std::size_t index = next_++;
    if (index >= members_.size()) return nullptr;
    return std::make_unique<CountedJob>(members_[index], steps_,
                                        index == 0 ? &first_result_ : nullptr);
  }

  std::int64_t steps() const { return steps_; }

 private:
  std::span<const BuiltMember> members_;
  MemberState& first_result_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::int64_t> steps_ = 0;
};

}  // namespace

Case read_case(std::string_view name, std::vector<std::string> overrides) {
  const std::string file = name.ends_with(".toml")
                               ? std::string(name)
                               : fmt::format("{}/{}.toml", HALOCLINE_BENCH_CASES, name);
  return Case({file, {}, std::move(overrides)});
}

std::unique_ptr<Backend> make_backend(std::string_view target, Precision precision, int threads) {
  const BackendOptions options{.precision = precision, .threads = threads};
  if (target != "cuda" && target != "cuda-staged") return cpu::make_backend(options, target);
  const Gpu gpu = find_gpu();
  if (!gpu.present()) throw std::runtime_error(gpu.why_not_timed);
  return cuda::make_backend(options, {gpu.index},
                            target == "cuda" ? cuda::Path::automatic : cuda::Path::staged);
}

Workload::Workload(const Case& described) : end_(described.schedule().end) {
  members_.reserve(described.member_count());
  for (std::size_t i = 0; i < described.member_count(); ++i) members_.push_back(described.build(i));
}

double Workload::run(Backend& backend) {
  CountedJobs jobs(members_, result_);
  backend.run(jobs, {&end_, 1});
  return static_cast<double>(jobs.steps()) * members_.front().member.geometry->cells();
}

}  // namespace halocline::bench
