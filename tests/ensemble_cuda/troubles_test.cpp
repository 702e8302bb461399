// GPUs that are busy, prohibited, dealt out by Slurm, or too large for the work.
#include "ensemble_cuda/emulated.hpp"
#include "support/mpi.hpp"

namespace halocline::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Troubles : public Emulated {
 protected:
  /// `troubles` are settings for mock/troubled_devices.cpp.
  static Words on_devices(int count, const Words& troubles) {
    return emulator("--races none --devices " + std::to_string(count)) +
           Words{"sh", "-c", "LD_PRELOAD=\"$0:$LD_PRELOAD\" exec env \"$@\"",
                 HALOCLINE_TROUBLED_DEVICES} +
           troubles;
  }

  /// Members of 128 cells, so 64 are just enough for a GPU.
  Words arguments(const std::string& backend, int members = 64) const {
    return {"run",        case_file,
            "-o",         folder.path() / "out.nc",
            "--backend",  backend,
            "--set",      "channel.cells=128",
            "--set",      "ensemble.members=" + std::to_string(members),
            "--set",      "time.end=0.01",
            "--set",      "output.every=0.01",
            "--set",      "output.gauge_every=0.01",
            "--overwrite"};
  }

  const std::string case_file = folder.write("case.toml", ensemble_case);
};

TEST_F(Troubles, BusyAndProhibitedGpusAreLeftOutAndNamed) {
  const Exit exit =
      run_program(arguments("cuda"), on_devices(4, {"BUSY_DEVICES=0", "PROHIBITED_DEVICES=2"}));
  EXPECT_EQ(exit.status, 0) << exit.text;
  EXPECT_THAT(exit.text, ::testing::ContainsRegex("device 0 [^\n]* left out: it is busy"));
  EXPECT_THAT(exit.text, ::testing::ContainsRegex("device 2 [^\n]* left out: [^\n]*Prohibited"));
  EXPECT_THAT(exit.text, HasSubstr("64 of 64 members finished on cuda (2 x"));
}

TEST_F(Troubles, WithEveryGpuBusyAutoTakesTheCpuAndCudaFails) {
  const Words launcher = on_devices(2, {"BUSY_DEVICES=01"});
  const Exit forced = run_program(arguments("cuda"), launcher);
  EXPECT_EQ(forced.status, 1);
  EXPECT_THAT(forced.text, HasSubstr("busy"));
  EXPECT_EQ(names_in(folder.path()), Words{"case.toml"});
  const Exit automatic = run_program(arguments("auto"), launcher);
  EXPECT_EQ(automatic.status, 0) << automatic.text;
  EXPECT_THAT(automatic.text, HasSubstr("busy"));
  EXPECT_THAT(automatic.text, HasSubstr("finished on cpu"));
}

TEST_F(Troubles, AutoTakesTheCpuForASmallEnsembleButNotForPartOfALargeOne) {
  const Exit small = run_program(arguments("auto", 63), on_devices(1, {}));
  EXPECT_THAT(small.text, HasSubstr("too few to fill a GPU"));
  EXPECT_THAT(small.text, HasSubstr("finished on cpu"));
  const Exit part = run_program(arguments("auto") + Words{"--member", "3"}, on_devices(1, {}));
  EXPECT_THAT(part.text, HasSubstr("finished on cuda"));
}

class TroubledRanks : public Troubles {
 protected:
  void SetUp() override {
    if (std::string_view(HALOCLINE_MPIEXEC).empty()) GTEST_SKIP() << "this build has no MPI";
    Troubles::SetUp();
  }

  Exit run_pair(const Words& first, const Words& second) const {
    const Words words = arguments("cuda", 8);
    return run_program(words, mpi_launcher("1") + first + Words{program_path()} + words +
                                  Words{":", "-n", "1"} + second);
  }
};

TEST_F(TroubledRanks, UseAllTheirOwnGpusAndSplitCommonOnes) {
  const Words own = on_devices(2, {"GPUS_PER_TASK=2"});
  EXPECT_THAT(run_pair(own, own).text, HasSubstr("8 members finished on cuda (2 x"));
  const Words common = on_devices(2, {});
  EXPECT_THAT(run_pair(common, common).text, HasSubstr("8 members finished on cuda (ptxrun"));
}

TEST_F(TroubledRanks, OneWithoutAGpuLeavesTheSteppingToTheOther) {
  const Words free = on_devices(1, {"GPUS_PER_TASK=1"});
  const Words busy = free + Words{"BUSY_DEVICES=0"};
  for (const int rank : {0, 1}) {
    const Exit exit = rank == 0 ? run_pair(busy, free) : run_pair(free, busy);
    EXPECT_EQ(exit.status, 0) << exit.text;
    EXPECT_THAT(exit.text, HasSubstr("rank " + std::to_string(rank) + " steps no members"));
    EXPECT_THAT(exit.text, HasSubstr("8 of 8 members finished on cuda"));
    EXPECT_THAT(exit.text, Not(HasSubstr("different devices")));
  }
  const Exit neither = run_pair(busy, busy);
  EXPECT_EQ(neither.status, 1);
  EXPECT_THAT(neither.text, HasSubstr("no CUDA device"));
}

}  // namespace
}  // namespace halocline::testing
