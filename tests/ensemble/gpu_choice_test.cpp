#include "ensemble/gpu_choice.hpp"

#include <gmock/gmock.h>

#include "ensemble/fixture.hpp"

namespace halocline::testing {
namespace {

using ensemble::deal;
using ::testing::HasSubstr;
using Hands = std::vector<std::vector<std::size_t>>;

TEST(Dealing, RanksThatSeeTheSameGpusTakeTurns) {
  const Words three = {"a", "b", "c"};
  EXPECT_EQ(deal({three, three}), (Hands{{0, 2}, {1}}));
  EXPECT_EQ(deal(std::vector(5, three)), (Hands{{0}, {1}, {2}, {0}, {1}}));
}

TEST(Dealing, RanksWithGpusOfTheirOwnUseThemAll) {
  EXPECT_EQ(deal({{"a", "b"}, {"c", "d"}}), (Hands{{0, 1}, {0, 1}}));
}

TEST(Dealing, AGpuIsKnownWhateverItsIndex) {
  EXPECT_EQ(deal({{"a", "b"}, {"b", "a"}}), (Hands{{0}, {0}}));
  EXPECT_EQ(deal({{"a", "b"}, {"a"}, {}}), (Hands{{1}, {0}, {}}));
}

TEST(Claiming, ARankWhoseGpuIsBusySharesOneOther) {
  const ensemble::GpuOffer offer = {{true, {{0, "A", 1}, {1, "B", 1}, {2, "C", 1}}, {}}, {0}};
  const auto choice = choose_gpus(offer, [](int index) { return index == 0 ? "busy" : ""; });
  ASSERT_EQ(choice.devices.size(), 1);
  EXPECT_EQ(choice.devices[0].index, 1);
  EXPECT_EQ(choice.left_out, Words{"CUDA device 0 (A) is left out: busy"});
}

class SrunWithoutPmi : public EnsembleTest {
 protected:
  Exit as_task(const std::string& output, const Words& more = {}) {
    source.overrides = {"ensemble.members=4", "time.end=0.1", "output.every=0.1"};
    return run_program(arguments(output) + more,
                       {"env", "SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=2"});
  }
};

TEST_F(SrunWithoutPmi, SaysWhatToDoAndStillRunsATaskThatIsAloneInItsFolder) {
  const Exit exit = as_task("run12.nc", {"-q"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.text, HasSubstr("srun started 4 tasks"));
  EXPECT_THAT(exit.text, HasSubstr("--mpi=pmix"));
}

TEST_F(SrunWithoutPmi, DoesNotWarnTasksThatHaveWorkOfTheirOwn) {
  for (const Exit& exit : {as_task("a.nc", {"--shard", "2/4"}), as_task("b.nc", {"--no-mpi"}),
                           as_task("c.nc", {"--member", "2"}), as_task("v1_task02.nc")}) {
    EXPECT_EQ(exit.status, 0) << exit.text;
    EXPECT_THAT(exit.text, ::testing::Not(HasSubstr("srun")));
  }
}

}  // namespace
}  // namespace halocline::testing
