// How the CUDA back end drives jobs. No member's bits may depend on its company or on the pacing.

#include <fmt/core.h>

#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

#include "halocline/error.hpp"
#include "on_device.hpp"

namespace halocline::testing {
namespace {

using scheme::Status;

/// Hands out members whose jobs report to the functions here, and watches how they are taken.
class Script : public JobSource {
 public:
  explicit Script(std::span<const BuiltMember> members) : members_(members) {}

  std::function<bool(std::size_t member, std::size_t stop, const MemberState&)> on_reached =
      [](const auto&...) { return true; };
  std::function<bool(const MemberState&)> on_paused = [](const auto&...) { return true; };
  std::function<void(std::size_t member, int cell)> on_failed = [](const auto&...) {
    ADD_FAILURE();
  };
  std::size_t held_bytes = 0;

  int alive = 0;
  int most_alive = 0;

  std::size_t remaining() const override {
    const std::lock_guard lock(mutex_);
    return members_.size() - taken_;
  }

  std::unique_ptr<Job> next() override {
    const std::lock_guard lock(mutex_);
    if (taken_ == members_.size()) return nullptr;
    most_alive = std::max(++alive, most_alive);
    return std::make_unique<Part>(*this, taken_++);
  }

 private:
  struct Part : Job {
    Script& script;
    std::size_t index;

    Part(Script& of, std::size_t member) : script(of), index(member) {}
    ~Part() override {
      const std::lock_guard lock(script.mutex_);
      --script.alive;
    }

    const Member& member() const override { return script.members_[index].member; }
    const MemberState& start() const override { return script.members_[index].state; }
    std::size_t held_bytes() const override { return script.held_bytes; }
    bool reached(std::size_t stop, const MemberState& state) override {
      const std::lock_guard lock(script.mutex_);
      return script.on_reached(index, stop, state);
    }
    bool paused(const MemberState& state) override {
      const std::lock_guard lock(script.mutex_);
      return script.on_paused(state);
    }
    void failed(const MemberState& /*state*/, int cell) override {
      const std::lock_guard lock(script.mutex_);
      script.on_failed(index, cell);
    }
  };

  std::span<const BuiltMember> members_;
  std::size_t taken_ = 0;
  mutable std::mutex mutex_;
};

Case river(int steps, Overrides overrides = {}) {
  return specimen("river_down_a_dry_valley")
      .make(Method::explicit_steps, 37, steps, std::move(overrides));
}

/// Members that differ in geometry, forcing and number of steps, in pairs that share the first two.
std::vector<BuiltMember> rivers(int count, int steps) {
  std::vector<BuiltMember> members;
  for (int i = 0; i < count; ++i) {
    if (i % 2 == 0) {
      members.push_back(river(steps, {fmt::format("channel.width_factor={}", 1 + 0.1 * i),
                                      fmt::format("physics.gravity={}", 4 + 3 * (i % 7))})
                            .build(0));
    } else {
      members.push_back(members.back());
      members.back().member.settings.density_ratio = 0.9;
    }
  }
  return members;
}

std::vector<double> stops_of(const Case& described) {
  return described.schedule().output_times;
}

History alone(Backend& backend, const BuiltMember& member, std::span<const double> stops) {
  return simulate(backend, {&member, 1}, stops).front();
}

class Ensemble : public OnEachPath {};

TEST_P(Ensemble, AMemberHasTheSameBitsAloneAndInCompany) {
  const std::vector<BuiltMember> members = rivers(7, 10);
  const std::vector<double> stops = stops_of(river(10));
  for (const Precision precision : {Precision::double_precision, Precision::single_precision}) {
    const std::vector<History> together = simulate(*backend({precision}, {3}), members, stops);
    EXPECT_LT(together[0].last().ledger.steps, together[6].last().ledger.steps);
    for (std::size_t i = 0; i < members.size(); ++i) {
      EXPECT_EQ(difference(together[i], alone(*backend({precision}), members[i], stops)), 0) << i;
    }
  }
}

TEST_P(Ensemble, MembersStreamThroughLittleHostMemory) {
  const std::vector<BuiltMember> members = rivers(14, 4);
  const std::vector<double> stops = stops_of(river(4));
  const std::vector<History> expected = simulate(*backend(), members, stops);
  const auto devices = std::ssize(cuda::inventory().devices);
  for (const int room : {0, 2}) {
    Script script(members);
    script.held_bytes = 1 << 20;
    std::size_t calls = 0;
    script.on_reached = [&](std::size_t member, std::size_t /*stop*/, const MemberState& state) {
      const MemberState& same = expected[member].states[state.ledger.time < stops.back() ? 1 : 2];
      EXPECT_EQ(state.discharge.upper, same.discharge.upper);
      return ++calls > 0;
    };
    backend({.threads = 4, .host_bytes = std::size_t(devices * (room * 1'200'000))})
        ->run(script, stops);
    EXPECT_EQ(calls, 2 * members.size());
    EXPECT_LE(script.most_alive, devices * std::max(room, 1));
    EXPECT_EQ(script.alive, 0);
  }
}

TEST_P(Ensemble, ARestartFromAnyPauseGivesTheSameBits) {
  for (const Precision precision : {Precision::double_precision, Precision::single_precision}) {
    const Case described = specimen("strait").make(Method::explicit_steps, 37, 14);
    const BuiltMember member = described.build(0);
    const std::vector<double> stops = stops_of(described);
    const History unbroken = alone(*backend({precision}), member, stops);

    std::vector<MemberState> pauses;
    Script script({&member, 1});
    script.on_paused = [&](const MemberState& state) {
      pauses.push_back(state);
      return true;
    };
    backend({precision}, {.most_attempts = 3, .pause_seconds = 0})->run(script, stops);
    ASSERT_GE(pauses.size(), 3U);
    for (const MemberState& pause : pauses) {
      const History rest = alone(*backend({precision}), {member.member, pause}, stops);
      EXPECT_EQ(rest.states.size(), pause.ledger.time < stops[1] ? 3U : 2U);
      EXPECT_EQ(difference({member.member, {rest.last()}}, {member.member, {unbroken.last()}}), 0);
    }
  }
}

TEST_P(Ensemble, AFailingMemberDoesNotSpoilTheRest) {
  std::vector<BuiltMember> members = rivers(5, 6);
  const std::vector<double> stops = stops_of(river(6));
  const std::vector<History> healthy = simulate(*backend(), members, stops);
  members[1].state.discharge.upper[5] = NAN;
  members[3].state.discharge.upper[9] = 1e7;
  const std::vector<History> mixed = simulate(*backend(), members, stops);
  EXPECT_EQ(mixed[1].last().ledger.status, Status::non_finite);
  EXPECT_EQ(mixed[3].last().ledger.status, Status::step_collapsed);
  EXPECT_EQ(mixed[3].last().discharge.upper, members[3].state.discharge.upper);
  for (const int i : {0, 2, 4}) EXPECT_EQ(difference(mixed[i], healthy[i]), 0);

  Script script(members);
  std::map<std::size_t, int> places;
  script.on_failed = [&](std::size_t member, int cell) { places[member] = cell; };
  backend()->run(script, stops);
  EXPECT_EQ(places, (std::map<std::size_t, int>{{1, 5}, {3, 9}}));
}

TEST_P(Ensemble, AJobHearsOfEachStopOnceUntilItEndsItself) {
  std::vector<BuiltMember> members = rivers(4, 4);
  const std::vector<double> stops = {0, 0.001, 0.002, 0.01, 0.02};
  members[2].state.ledger.time = 0.002;
  members[3].state.ledger.time = 0.02;
  Script script(members);
  std::map<std::size_t, std::vector<std::size_t>> heard;
  script.on_reached = [&](std::size_t member, std::size_t stop, const MemberState& state) {
    EXPECT_EQ(state.ledger.time, stops[stop]);
    heard[member].push_back(stop);
    return member != 1 || stop < 2;
  };
  backend()->run(script, stops);
  EXPECT_EQ(heard, (decltype(heard){{0, {1, 2, 3, 4}}, {1, {1, 2}}, {2, {3, 4}}}));

  Script endless({members.data(), 1});
  int pauses = 0;
  endless.on_paused = [&](const MemberState& /*state*/) { return ++pauses < 2; };
  backend({}, {.most_attempts = 2, .pause_seconds = 0})->run(endless, std::vector{1e9});
  EXPECT_EQ(pauses, 2);
}

TEST_P(Ensemble, AnExceptionEndsTheRunAndLeavesTheBackEndUsable) {
  const std::vector<BuiltMember> members = rivers(4, 4);
  const std::vector<double> stops = stops_of(river(4));
  const auto device = backend();
  Script script(members);
  script.on_reached = [](const auto&...) -> bool { throw std::range_error("disk full"); };
  EXPECT_THROW(device->run(script, stops), std::range_error);
  EXPECT_EQ(script.alive, 0);
  EXPECT_EQ(difference(alone(*device, members[0], stops), alone(*backend(), members[0], stops)), 0);
}

TEST_P(Ensemble, UnlikeMembersTakeTurns) {
  std::vector<BuiltMember> members;
  for (const int cells : {37, 37, 9, 37, 9, 9}) {
    const Specimen& each = specimen(cells == 9 ? "strait" : "full_depth_lock");
    members.push_back(each.make(Method::explicit_steps, cells, 4).build(0));
  }
  const std::vector<double> stops = {0.02};
  const std::vector<History> together = simulate(*backend(), members, stops);
  for (std::size_t i = 0; i < members.size(); ++i) {
    EXPECT_EQ(difference(together[i], alone(*backend(), members[i], stops)), 0) << i;
  }
}

TEST_P(Ensemble, MembersMeetTheirOwnWorksAtTheirOwnTimes) {
  const Specimen& estuary = specimen("estuary");
  std::vector<BuiltMember> members;
  for (const double share : {0.2, 0.5, 0.7}) {
    members.push_back(
        estuary
            .make(Method::implicit_steps, 19, 12, {fmt::format("works.sill.from='{}*run'", share)})
            .build(0));
  }
  const std::vector<double> stops = stops_of(estuary.make(Method::implicit_steps, 19, 12));
  const std::vector<History> together = simulate(*backend({}, {2}), members, stops);
  EXPECT_GT(difference(together[0], together[2]), 1e-3);
  for (std::size_t i = 0; i < members.size(); ++i) {
    EXPECT_EQ(difference(together[i], alone(*backend(), members[i], stops)), 0) << i;
  }
}

INSTANTIATE_TEST_SUITE_P(Cuda, Ensemble, OnEachPath::paths(), OnEachPath::name);

// The emulated devices have 1 MB each, and these members need about 3 MB together.
TEST(Devices, AllTogetherGiveTheBitsOfEachAlone) {
  SKIP_WITHOUT_DEVICE();
  const std::vector<BuiltMember> members = rivers(180, 2);
  const std::vector<double> stops = {0.004};
  const auto all = simulate(*cuda::make_backend({.threads = 4}), members, stops);
  for (const cuda::Device& device : cuda::inventory().devices) {
    const auto one = simulate(*cuda::make_backend({}, {device.index}), members, stops);
    for (std::size_t i = 0; i < members.size(); ++i) {
      ASSERT_EQ(all[i].last().ledger.time, stops.back());
      ASSERT_EQ(difference(all[i], one[i]), 0) << i;
    }
  }
}

// The members never reach their stop, so all get to run only if they count their geometry once.
TEST(Devices, EachTakesItsShareAndOneCopyOfACommonGeometry) {
  SKIP_WITHOUT_DEVICE();
  const int devices = static_cast<int>(cuda::inventory().devices.size());
  const std::vector members(8 * devices,
                            specimen("strait").make(Method::explicit_steps, 37, 1).build(0));
  const std::size_t geometry =
      members[0].member.geometry->rows.size() * sizeof(scheme::Row<double>);
  Script script(members);
  std::set<std::thread::id> threads;
  int pauses = 0;
  script.on_paused = [&](const MemberState& /*state*/) {
    threads.insert(std::this_thread::get_id());
    return (script.most_alive < 8 * devices || std::ssize(threads) < devices) && ++pauses < 100'000;
  };
  cuda::make_backend({.threads = devices, .host_bytes = 5 * geometry * devices}, {},
                     cuda::Path::automatic, {.most_attempts = 1, .pause_seconds = 0})
      ->run(script, std::vector{1e9});
  EXPECT_EQ(script.most_alive, 8 * devices);
  EXPECT_EQ(std::ssize(threads), devices);
}

TEST(Devices, OneThatIsNotThereIsRefused) {
  SKIP_WITHOUT_DEVICE();
  EXPECT_THROW(cuda::make_backend({}, {999}), InputError);
}

TEST(Devices, AMemberLargerThanTheDeviceIsAClearError) {
  SKIP_WITHOUT_DEVICE();
  const cuda::Device device = cuda::inventory().devices.front();
  if (device.memory_bytes > std::size_t{1} << 24) GTEST_SKIP() << "needs a tiny, emulated device";
  const Case huge =
      specimen("fast_jump").make(Method::explicit_steps, int(device.memory_bytes / 200), 2);
  try {
    simulate(*cuda::make_backend({}), huge);
    ADD_FAILURE();
  } catch (const std::runtime_error& error) {
    EXPECT_NE(std::string(error.what()).find("--backend cpu"), std::string::npos) << error.what();
  }
}

TEST(Inventory, ListsDevicesOrSaysWhyThereAreNone) {
  const cuda::Inventory found = cuda::inventory();
  EXPECT_NE(found.devices.empty(), found.why_none.empty());
  if (found.devices.empty()) {
    EXPECT_THROW(cuda::make_backend({}), std::runtime_error);
  } else {
    EXPECT_NE(cuda::make_backend({})->description().find(found.devices[0].name), std::string::npos);
  }
}

}  // namespace
}  // namespace halocline::testing
