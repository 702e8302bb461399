#include "simulation.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <stdexcept>
#include <utility>

#include "files.hpp"

namespace halocline::testing {
namespace {

class Recorder : public Job {
 public:
  Recorder(const BuiltMember& built, History& history, const Probes& probes)
      : built_(built), history_(history), probes_(probes) {
    history_ = {built.member, {built.state}};
  }

  const Member& member() const override { return built_.member; }
  const MemberState& start() const override { return built_.state; }

  Probes probes() const override { return probes_; }

  void probed(std::size_t time, std::span<const Reading> cells) override {
    if (probes_.times[time] < history_.last().ledger.time) throw std::logic_error("a late probe");
    history_.readings.emplace_back(cells.begin(), cells.end());
  }

  bool reached(std::size_t /*stop*/, const MemberState& state) override {
    history_.states.push_back(state);
    return true;
  }

  void failed(const MemberState& state, int /*cell*/) override { history_.states.push_back(state); }

 private:
  const BuiltMember& built_;
  History& history_;
  Probes probes_;
};

class Recorders : public JobSource {
 public:
  Recorders(std::span<const BuiltMember> members, std::span<History> histories,
            const Probes& probes)
      : members_(members), histories_(histories), probes_(probes) {}

  std::size_t remaining() const override {
    return members_.size() - std::min(next_.load(), members_.size());
  }

  std::unique_ptr<Job> next() override {
    const std::size_t index = next_++;
    if (index >= members_.size()) return nullptr;
    return std::make_unique<Recorder>(members_[index], histories_[index], probes_);
  }

 private:
  std::span<const BuiltMember> members_;
  std::span<History> histories_;
  Probes probes_;
  std::atomic<std::size_t> next_ = 0;
};

}  // namespace

std::vector<History> simulate(Backend& backend, std::span<const BuiltMember> members,
                              std::span<const double> stops, const Probes& probes) {
  std::vector<History> histories(members.size());
  Recorders jobs(members, histories, probes);
  backend.run(jobs, stops);
  return histories;
}

History simulate(Backend& backend, const Case& described, std::size_t member) {
  const BuiltMember built = described.build(member);
  return std::move(simulate(backend, {&built, 1}, described.schedule().output_times).front());
}

std::vector<History> simulate_all(Backend& backend, const Case& described) {
  std::vector<BuiltMember> members;
  members.reserve(described.member_count());
  for (std::size_t i = 0; i < described.member_count(); ++i) members.push_back(described.build(i));
  return simulate(backend, members, described.schedule().output_times);
}

History simulate_probed(Backend& backend, const Case& described, int times) {
  const BuiltMember built = described.build(0);
  const int count = described.grid().cells;
  const std::vector<int> cells = {count - 1, 0, count / 2, 0};
  std::vector<double> instants(times);
  for (int i = 0; i < times; ++i) instants[i] = described.schedule().end * (i + 0.3) / times;
  return std::move(
      simulate(backend, {&built, 1}, described.schedule().output_times, {cells, instants}).front());
}

Case case_from_text(std::string text, Overrides overrides) {
  return Case({"test.toml", std::move(text), std::move(overrides)});
}

Case shared_case(std::string_view name, Overrides overrides) {
  return Case({shared_path("cases") / name += ".toml", {}, std::move(overrides)});
}

Case example_case(std::string_view name, Overrides overrides) {
  return Case({source_path("examples") / name += ".toml", {}, std::move(overrides)});
}

Case bench_case(std::string_view name, Overrides overrides) {
  return Case({source_path("bench/cases") / name += ".toml", {}, std::move(overrides)});
}

}  // namespace halocline::testing
