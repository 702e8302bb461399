#pragma once

#include <gmock/gmock.h>

#include <string_view>

#include "support/program.hpp"

namespace halocline::testing {

/// The program on emulated devices, whose number and memory can be chosen.
class Emulated : public ::testing::Test {
 protected:
  void SetUp() override {
    if (std::string_view(HALOCLINE_CUDA_LAUNCHER).empty()) {
      GTEST_SKIP() << "needs a CUDA build and an emulator (HALOCLINE_CUDA_LAUNCHER)";
    }
  }

  /// The words to put before a command.
  static Words emulator(const std::string& options) {
    return {"sh", "-c", "exec " HALOCLINE_CUDA_LAUNCHER " " + options + " -- \"$@\"", "sh"};
  }

  ScratchFolder folder;
};

}  // namespace halocline::testing
