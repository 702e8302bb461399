// Holds this machine's back ends to the scalar reference, and times them. It needs no files.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace halocline {

/// One back end in one precision.
struct BackendCheck {
  std::string backend;    ///< "cpu avx2", or "cuda resident" and the device
  std::string precision;  ///< "double" or "single"
  bool passed = false;
  /// The greatest from the reference in the same precision, as a share of each field's size.
  double difference = 0;
  double tolerance = 0;
  double cell_steps_per_second = 0;  ///< on every core or one GPU; 0 if it failed or is emulated
  std::string trouble;               ///< why it could not be run
};

struct SelfTest {
  std::vector<BackendCheck> checks;
  std::string why_no_gpu;  ///< empty if there is one
  int threads = 0;

  bool passed() const;
};

/// Takes a few seconds. `on_check` is told of each check as it ends.
SelfTest selftest(const std::function<void(const BackendCheck&)>& on_check = {});

/// A self-test as the program prints it.
std::string describe(const SelfTest& test);

}  // namespace halocline
