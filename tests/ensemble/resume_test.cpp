// However a run is stopped, what it finished is readable, and resuming gives the same file.
#include <gmock/gmock.h>

#include <cmath>
#include <csignal>

#include "ensemble/checkpoint.hpp"
#include "ensemble/fixture.hpp"
#include "ensemble/stopwatch.hpp"
#include "support/refusal.hpp"

namespace halocline::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Resume : public EnsembleTest {
 protected:
  Words eager_command() const { return command("a.nc") + Words{"--resume", "--checkpoint", "0"}; }

  /// Leaves a.nc incomplete, with a checkpoint and some members done.
  void stop_part_way() const {
    Process process(eager_command() + Words{"--threads", "1"});
    wait_until(process, [&] { return members_ended("a.nc") > 0; });
    process.send(SIGTERM);
    const Exit exit = process.wait();
    ASSERT_EQ(exit.status, 1) << exit.text;
    EXPECT_THAT(exit.text, HasSubstr("--resume"));
    EXPECT_FALSE(output::read_header(at("a.nc")).complete);
  }

  /// Returns the notes.
  std::string finish(RunOptions options = {}) const {
    std::string notes;
    options.resume = true;
    options.on_note = [&](const std::string& note) { notes += note + "\n"; };
    EXPECT_TRUE(run_into("a.nc", options).complete);
    return notes;
  }

  void expect_same_as_unbroken() const {
    run_into("whole.nc");
    EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
  }
};

TEST_F(Resume, AfterAKillAtAnyMoment) {
  source.overrides = {"ensemble.members=20", "channel.cells=100"};
  const ensemble::Stopwatch stopwatch;
  ASSERT_EQ(run_program(arguments("whole.nc")).status, 3);
  const std::chrono::duration<double> whole_run(stopwatch.seconds());
  constexpr int moments = 24;
  for (int moment = 0; moment < moments; ++moment) {
    SCOPED_TRACE(moment);
    remove(at("a.nc"));
    Process process(eager_command());
    // Half of the moments are spread over the whole run, and half over the file's short life.
    if (moment % 2 == 0) {
      std::this_thread::sleep_for(whole_run * moment / moments);
    } else {
      wait_until(process, [&] { return exists(at("a.nc.draft")) || exists(at("a.nc")); });
      std::this_thread::sleep_for(std::chrono::milliseconds(moment - 1));
    }
    process.send(moment % 6 == 5 ? SIGINT : SIGKILL);
    process.wait();
    if (exists(at("a.nc"))) {
      EXPECT_TRUE(same_members(at("a.nc"), at("whole.nc")));
      EXPECT_TRUE(!output::read_header(at("a.nc")).complete ||
                  same_bytes(at("a.nc"), at("whole.nc")));
    }
    EXPECT_THAT(finish(), Not(HasSubstr("damaged")));
    EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
    EXPECT_EQ(names_in(folder.path()), (Words{"a.nc", "case.toml", "whole.nc"}));
  }
}

TEST_F(Resume, AfterKillUponKill) {
  slow_down();
  run_into("whole.nc");
  int caught = 0;
  for (int ended = 10; ended < 140; ended += 16) {
    Process process(eager_command() + Words{"--threads", std::to_string(1 + ended % 3)});
    wait_until(process, [&] { return members_ended("a.nc") >= ended; });
    process.send(SIGKILL);
    process.wait();
    if (!output::read_header(at("a.nc")).complete) ++caught;
    EXPECT_TRUE(same_members(at("a.nc"), at("whole.nc")));
  }
  EXPECT_GT(caught, 0);
  finish();
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
}

TEST_F(Resume, FromInsideOneLongMember) {
  // No stop lies between the start and the end, so a bookmark can only come from a pause.
  source.overrides = {"channel.cells=1000", "time.end=40", "output.every=40",
                      "output.gauge_every=40", "output.quantiles=[]"};
  for (const char* precision : {"double", "single"}) {
    Process process(eager_command() +
                    Words{"--member", "1", "--threads", "1", "--precision", precision});
    wait_until(process, [&] {
      const auto checkpoint = ensemble::read_checkpoint(at("a.nc.checkpoint"));
      return checkpoint && checkpoint->bookmarks.contains(1) &&
             checkpoint->bookmarks.at(1).state.ledger.time > 0;
    });
    process.send(SIGKILL);
    process.wait();
    const RunOptions options = {.precision = precision, .threads = 1, .resume = true, .member = 1};
    const Summary rest = run_into("a.nc", options);
    const Summary whole = run_into("whole.nc", options);
    EXPECT_LT(rest.cell_steps, whole.cell_steps);
    EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
    remove(at("a.nc"));
    remove(at("whole.nc"));
  }
}

TEST_F(Resume, AMemberOnItsWayToASteadyState) {
  source.overrides = {"channel.cells=150",
                      "time.end=1000",
                      "time.steady=1e-2",
                      "output.every=20",
                      "output.quantiles=[]",
                      "output.gauge_every=7",
                      "friction.bed_manning=0.1",
                      "friction.interface_drag=0.1",
                      "initial.interface=-0.5",
                      R"(initial.surface="0.01*x")",
                      R"(boundary.left={type="open", surface=0, radiate=true})"};
  Process process(eager_command() + Words{"--member", "1", "--threads", "1"});
  wait_until(process, [&] { return exists(at("a.nc.checkpoint")); });
  process.send(SIGKILL);
  process.wait();
  finish({.member = 1});
  EXPECT_EQ(run_into("whole.nc", {.member = 1}).steady, 1);
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
}

TEST_F(Resume, OneMemberWithMoreOutputsThanItHolds) {
  source.overrides = {"output.every=0.001", "output.statistics=false", "output.quantiles=[]"};
  run_into("a.nc", {.member = 1});
  run_into("b.nc", {.member = 1, .checkpoint_seconds = 0});
  EXPECT_TRUE(same_bytes(at("a.nc"), at("b.nc")));
  const std::vector<double> interface = read("interface");
  EXPECT_EQ(interface.size(), 4001 * 21);
  EXPECT_EQ(std::ranges::count_if(interface, [](double z) { return std::isnan(z); }), 0);
}

TEST_F(Resume, RefusesAnotherRun) {
  slow_down();
  source.overrides.emplace_back(R"(boundary.right={type="open", inflow={file="river.csv"}})");
  folder.write("river.csv", "time,inflow\n0,0\n10,0.1\n");
  stop_part_way();
  const std::string before = contents_of(at("a.nc"));
  EXPECT_TRUE(refused([&] { finish({.precision = "single"}); }, "--precision double"));
  EXPECT_TRUE(refused([&] { finish({.shard = {0, 2}}); }, "--shard"));
  source.overrides.emplace_back("physics.gravity=9.8");
  EXPECT_TRUE(refused([&] { finish(); }, "changed"));
  source.overrides.pop_back();
  folder.write("river.csv", "time,inflow\n0,0\n10,0.2\n");
  EXPECT_TRUE(refused([&] { finish(); }, "changed"));
  EXPECT_TRUE(contents_of(at("a.nc")) == before);
}

TEST_F(Resume, WithADamagedCheckpoint) {
  slow_down();
  stop_part_way();
  std::string checkpoint = contents_of(at("a.nc.checkpoint"));
  checkpoint[checkpoint.size() / 2] ^= 1;
  folder.write("a.nc.checkpoint", checkpoint);
  EXPECT_THAT(finish(), HasSubstr("damaged"));
  expect_same_as_unbroken();
}

TEST_F(Resume, SaysSoWhenTheDeviceChanges) {
  slow_down();
  stop_part_way();
  Process process(eager_command() + Words{"--simd", "scalar"});
  wait_until(process, [&] { return output::read_header(at("a.nc")).mixed_devices; });
  EXPECT_TRUE(output::read_header(at("a.nc")).mixed_devices);
}

TEST_F(Resume, AfterTheDiskFills) {
  slow_down();
  // A limit on file size fails writes as a full disk does, and needs no privilege.
  const Words limited = {"sh", "-c", "ulimit -f 1000; exec \"$@\"", "sh"};
  const Exit at_start = run_program(arguments("a.nc"), limited);
  EXPECT_EQ(at_start.status, 1);
  EXPECT_THAT(at_start.text, HasSubstr("cannot write"));
  EXPECT_EQ(names_in(folder.path()), Words{"case.toml"});

  stop_part_way();
  const std::int64_t ended = members_ended("a.nc");
  const Exit later = run_program(arguments("a.nc") + Words{"--resume"}, limited);
  EXPECT_EQ(later.status, 1);
  EXPECT_THAT(later.text, HasSubstr("cannot write"));
  EXPECT_EQ(members_ended("a.nc"), ended);
  finish();
  expect_same_as_unbroken();
}

TEST_F(Resume, AfterTheDiskFillsWhileCompressing) {
  // So small a result grows when it is compressed.
  source.overrides = {"ensemble.members=1", "output.compress=true", "output.quantiles=[]"};
  const Exit exit = run_program(arguments("a.nc"), {"sh", "-c", "ulimit -f 60; exec \"$@\"", "sh"});
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.text, HasSubstr("complete, but not compressed"));
  EXPECT_EQ(names_in(folder.path()), (Words{"a.nc", "case.toml"}));
  EXPECT_THAT(finish(), HasSubstr("already complete"));
  EXPECT_TRUE(output::NetcdfFile::open_to_read(at("a.nc")).is_compressed());
}

// These files were written by version 0.1.0, and must never be made again.
class Format1 : public Resume {
 protected:
  void take(const std::string& name) const {
    using std::filesystem::copy_options;
    copy(source_path("tests/ensemble/" + name), folder.path(),
         copy_options::overwrite_existing | copy_options::recursive);
    rename(at("shard1.nc"), at("a.nc"));
    rename(at("shard1.nc.checkpoint"), at("a.nc.checkpoint"));
  }

  void expect_merged() const {
    EXPECT_EQ(merge({at("shard0.nc"), at("a.nc")}, at("merged.nc")).finished, 2);
    // Between walls, the lower layer keeps its volume of 4 m by 1 m by `level`.
    for (const double mean : read("lower_volume_mean", "merged.nc")) EXPECT_NEAR(mean, 2, 1e-9);
    for (const double sd : read("lower_volume_sd", "merged.nc")) EXPECT_NEAR(sd, 0.4, 1e-9);
    EXPECT_FALSE(output::NetcdfFile::open_to_read(at("merged.nc")).find("corrected_fraction_mean"));
  }
};

TEST_F(Format1, ResumesAndMerges) {
  for (const char* name : {"format_1", "format_1/standard"}) {
    take(name);
    EXPECT_THAT(finish({.shard = {1, 2}}), HasSubstr("0 of 1 members done and 1 under way"));
    expect_merged();
    remove(at("merged.nc"));
  }
}

TEST_F(Format1, ResumesWithoutItsCheckpoint) {
  take("format_1/standard");
  remove(at("a.nc.checkpoint"));
  finish({.shard = {1, 2}});
  expect_merged();
}

TEST_F(Format1, MergesWithAShardThatHasMoreVariables) {
  for (const auto& [name, index] : {std::pair("shard0.nc", 0), std::pair("a.nc", 1)}) {
    take("format_1/standard");
    finish({.shard = {1, 2}});
    run_into(name, {.overwrite = true, .shard = {index, 2}});
    EXPECT_EQ(read("corrected_fraction_mean", name).size(), 5);
    expect_merged();
    remove(at("merged.nc"));
  }
}

}  // namespace
}  // namespace halocline::testing
