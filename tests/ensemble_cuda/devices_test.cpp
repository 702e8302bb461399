#include "ensemble_cuda/emulated.hpp"

namespace halocline::testing {
namespace {

class EmulatedDevices : public Emulated, public ::testing::WithParamInterface<const char*> {
 protected:
  /// Each member's four fields alone take 6.4 kB, so the ensemble needs more than 2 MB.
  Exit run_on(const std::string& devices, const std::string& name) const {
    return run_program(
        {"run", folder.write("case.toml", ensemble_case), "-o", folder.path() / name, "--cuda-path",
         GetParam(), "--set", "channel.cells=200", "--set", "ensemble.members=340", "--set",
         "time.end=0.02", "--set", "output.every=0.01", "--set", "output.gauge_every=0.02"},
        emulator("--races none " + devices));
  }
};

TEST_P(EmulatedDevices, TwoSmallOnesWriteTheFileOfOneLargeOne) {
  const Exit large = run_on("--devices 1", "large.nc");
  ASSERT_EQ(large.status, 0) << large.text;
  const Exit small = run_on("--devices 2 --memory 1", "small.nc");
  ASSERT_EQ(small.status, 0) << small.text;
  EXPECT_THAT(small.text, ::testing::HasSubstr("340 of 340 members finished on cuda (2"));
  EXPECT_TRUE(same_bytes(folder.path() / "small.nc", folder.path() / "large.nc"));
}

INSTANTIATE_TEST_SUITE_P(Paths, EmulatedDevices, ::testing::Values("staged", "resident"),
                         [](const auto& path) { return std::string(path.param); });

}  // namespace
}  // namespace halocline::testing
