// However the members are shared out, the file is the same.
#include <gmock/gmock.h>

#include <csignal>

#include "ensemble/fixture.hpp"
#include "support/mpi.hpp"
#include "support/refusal.hpp"

namespace halocline::testing {
namespace {

using ::testing::HasSubstr;

class Shards : public EnsembleTest {
 protected:
  void run_shards() const {
    for (int index = 0; index < 3; ++index) {
      run_into(std::to_string(index), {.overwrite = true, .shard = {index, 3}});
    }
  }

  Summary merge_into(const std::string& name, const Words& shards) const {
    std::vector<std::filesystem::path> paths;
    for (const std::string& shard : shards) paths.push_back(at(shard));
    return merge(paths, at(name), true);
  }
};

TEST_F(Shards, MergeIntoTheFileOfOneProcess) {
  // With histograms, with kept values, and with neither.
  for (const char* setting :
       {"ensemble.members=140", "ensemble.members=20", "output.quantiles=[]"}) {
    source.overrides = {setting};
    const Summary whole = run_into("whole.nc", {.threads = 1, .overwrite = true});
    run_shards();
    EXPECT_EQ(merge_into("merged.nc", {"2", "0", "1"}).failed, whole.failed);
    EXPECT_TRUE(same_bytes(at("merged.nc"), at("whole.nc"))) << setting;
  }
}

TEST_F(Shards, MergeWhenCompressed) {
  source.overrides = {"output.compress=true"};
  run_into("a.nc");
  run_shards();
  merge_into("merged.nc", {"0", "1", "2"});
  EXPECT_TRUE(output::NetcdfFile::open_to_read(at("merged.nc")).is_compressed());
  EXPECT_TRUE(same_members(at("merged.nc"), at("a.nc")));
  EXPECT_EQ(read("interface_quantile", "merged.nc"), read("interface_quantile"));
}

TEST_F(Shards, AreRefusedUnlessTheyMakeOneWholeRun) {
  source.overrides = {"ensemble.members=6"};
  run_shards();
  run_into("single", {.precision = "single", .shard = {2, 3}});
  run_into("half", {.shard = {1, 2}});
  run_into("alone", {.member = 0});
  const std::string last = contents_of(at("2"));
  folder.write("cut", last.substr(0, last.size() - 100));
  EXPECT_TRUE(refused([&] { run_into("empty", {.shard = {0, 7}}); }, "at most 6"));
  source.overrides.emplace_back("ensemble.seed=4");
  run_into("reseeded", {.shard = {2, 3}});

  for (const auto& [third, words] : {std::pair("1", "repeated"),
                                     {"single", "precisions"},
                                     {"half", "numbers of shards"},
                                     {"reseeded", "cases"},
                                     {"cut", "cut short"},
                                     {"case.toml", "not a usable"},
                                     {"absent", "not a usable"}}) {
    EXPECT_TRUE(refused([&, name = third] { merge_into("a.nc", {"0", "1", name}); }, words));
  }
  EXPECT_TRUE(refused([&] { merge_into("a.nc", {"0", "2"}); }, "shard 1 of 3 is missing"));
  EXPECT_TRUE(refused([&] { merge_into("a.nc", {"alone"}); }, "1 of the ensemble's 6"));
  EXPECT_TRUE(refused([&] { merge_into("0", {"0", "1", "2"}); }, "one of the inputs"));
  EXPECT_FALSE(exists(at("a.nc")));
}

TEST_F(Shards, AreRefusedWhileIncomplete) {
  slow_down();
  const auto stop = [](const Progress&) { return false; };
  EXPECT_FALSE(run_into("0", {.threads = 1, .shard = {0, 2}, .on_progress = stop}).complete);
  EXPECT_TRUE(refused([&] { merge_into("a.nc", {"0"}); }, "--shard 0/2 --resume"));
}

class Mpi : public EnsembleTest {
 protected:
  void SetUp() override {
    if (std::string_view(HALOCLINE_MPIEXEC).empty()) GTEST_SKIP() << "this build has no MPI";
  }
};

TEST_F(Mpi, TwoRanksWriteTheFileOfOneProcess) {
  run_into("whole.nc");
  const Exit exit = run_program(arguments("a.nc"), mpi_launcher("2"));
  EXPECT_EQ(exit.status, 3) << exit.text;
  EXPECT_THAT(exit.text, HasSubstr("2 ranks"));
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
  EXPECT_EQ(names_in(folder.path()), (Words{"a.nc", "case.toml", "whole.nc"}));
}

TEST_F(Mpi, AnyNumberOfRanksResumesARun) {
  slow_down();
  run_into("whole.nc");
  Process alone(command("a.nc") + Words{"--checkpoint", "0", "--threads", "4"});
  wait_until(alone, [&] { return members_ended("a.nc") > 0; });
  alone.send(SIGINT);
  ASSERT_EQ(alone.wait().status, 1);
  const Exit exit =
      run_program(arguments("a.nc") + Words{"--resume", "--checkpoint", "0"}, mpi_launcher("3"));
  EXPECT_EQ(exit.status, 3) << exit.text;
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
}

TEST_F(Mpi, RanksThatDisagreeWriteNothing) {
  const Exit exit = run_program(arguments("a.nc") + Words{"--precision", "single"},
                                mpi_launcher("1") + command("a.nc") + Words{":", "-n", "1"});
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.text, HasSubstr("rank 1 has another"));
  EXPECT_EQ(names_in(folder.path()), Words{"case.toml"});
}

}  // namespace
}  // namespace halocline::testing
