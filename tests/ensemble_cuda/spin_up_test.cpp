// A spin-up runs at negative times, and ends where the device would otherwise take its own sample.
#include <gmock/gmock.h>

#include <string_view>

#include "study/estuary.hpp"

namespace halocline::testing {
namespace {

using EmulatedSpinUp = EstuaryTest;

TEST_F(EmulatedSpinUp, EndsAsOnTheCpu) {
  if (std::string_view(HALOCLINE_CUDA_LAUNCHER).empty()) {
    GTEST_SKIP() << "needs a CUDA build and an emulator (HALOCLINE_CUDA_LAUNCHER)";
  }
  common = {"initial.spin_up=100", "time.end=50", "output={variables=['state','salt_inflow']}"};
  run_into("cpu.nc");
  Words words = {"run", path, "-o", at("gpu.nc"), "--backend", "cuda"};
  for (const std::string& setting : common) words = words + Words{"--set", setting};
  const Exit exit =
      run_program(words, {"sh", "-c", "exec " HALOCLINE_CUDA_LAUNCHER " -- \"$@\"", "sh"});
  ASSERT_EQ(exit.status, 0) << exit.text;
  EXPECT_LT(gap(read("gpu.nc", "interface"), read("cpu.nc", "interface")), 1e-12);
  EXPECT_LT(gap(read("gpu.nc", "salt_inflow"), read("cpu.nc", "salt_inflow")), 1e-6);
  EXPECT_EQ(read("gpu.nc", "salt_inflow").front(), 0);
}

}  // namespace
}  // namespace halocline::testing
