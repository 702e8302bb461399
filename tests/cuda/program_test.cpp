// The whole program on CUDA. Each run is a process of its own, under the emulator if there is one.

#include <algorithm>
#include <cmath>

#include "cuda/cuda_backend.hpp"
#include "support/program.hpp"

namespace halocline::testing {
namespace {

class Program : public ::testing::Test {
 protected:
  void SetUp() override {
    const cuda::Inventory found = cuda::inventory();
    if (found.devices.empty() && (emulator.empty() || !found.built)) {
      GTEST_SKIP() << "no CUDA device: " << found.why_none;
    }
  }

  Words launcher() const { return emulator.empty() ? Words{} : Words{emulator, "--"}; }

  const std::string emulator = HALOCLINE_CUDA_LAUNCHER;
  const ScratchFolder folder;
};

TEST_F(Program, RefusesAChannelTooLongForTheResidentPathBeforeWriting) {
  const Exit exit =
      run_program({"run", source_path("bench/cases/riemann.toml"), "-o", folder.path() / "long.nc",
                   "--cuda-path", "resident", "--set", "channel.cells=511"},
                  launcher());
  EXPECT_EQ(exit.status, 2) << exit.text;
  EXPECT_EQ(names_in(folder.path()), Words{});
}

TEST_F(Program, RunsAnEnsembleOnASurveyAsTheCpuDoes) {
  for (const std::string backend : {"cuda", "cpu"}) {
    const Exit exit = run_program(
        {"run", source_path("bench/cases/estuary.toml"), "-o", folder.path() / (backend + ".nc"),
         "--backend", backend, "--set", "time.end=60", "--set", "output.every=30", "--set",
         "channel.cells=100", "--set", "ensemble={members=64, sample.dredge={uniform=[0, 2]}}"},
        launcher());
    ASSERT_EQ(exit.status, 0) << exit.text;
    EXPECT_NE(exit.text.find("64 members finished on " + backend), std::string::npos) << exit.text;
  }
  for (const char* name :
       {"steps", "lower_area", "upper_area", "lower_discharge", "upper_discharge"}) {
    const std::vector<double> actual = read_variable(folder.path() / "cuda.nc", name);
    const std::vector<double> expected = read_variable(folder.path() / "cpu.nc", name);
    ASSERT_EQ(actual.size(), expected.size());
    double largest = 0;
    for (const double value : expected) largest = std::max(std::abs(value), largest);
    EXPECT_GT(largest, 0) << name;
    for (std::size_t i = 0; i < actual.size(); ++i) {
      ASSERT_NEAR(actual[i], expected[i], 1e-8 * largest) << name << " at " << i;
    }
  }
}

}  // namespace
}  // namespace halocline::testing
