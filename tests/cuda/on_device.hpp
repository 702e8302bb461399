#pragma once

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

#include "cuda/cuda_backend.hpp"
#include "support/specimens.hpp"

#define SKIP_WITHOUT_DEVICE()                                                 \
  if (const auto found = halocline::cuda::inventory(); found.devices.empty()) \
  GTEST_SKIP() << "no CUDA device: " << found.why_none

namespace halocline::testing {

/// Runs each test once on each path.
class OnEachPath : public ::testing::TestWithParam<cuda::Path> {
 public:
  static auto paths() {
    return ::testing::Values(cuda::Path::staged, cuda::Path::resident, cuda::Path::tiled);
  }
  static std::string name(const ::testing::TestParamInfo<cuda::Path>& path) {
    return name_of(path.param);
  }

 protected:
  void SetUp() override { SKIP_WITHOUT_DEVICE(); }

  static std::unique_ptr<Backend> backend(const BackendOptions& options = {},
                                          const cuda::Pacing& pacing = {}) {
    return cuda::make_backend(options, {}, GetParam(), pacing);
  }
};

inline const Specimen& specimen(const std::string& name) {
  for (const Specimen& candidate : specimens()) {
    if (candidate.name == name) return candidate;
  }
  throw std::invalid_argument("no specimen is called " + name);
}

}  // namespace halocline::testing
