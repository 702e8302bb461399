// Stands in for the CUDA back end in a build without the toolkit.

#include <stdexcept>

#include "cuda/cuda_backend.hpp"

namespace halocline::cuda {

Inventory inventory() {
  return {false, {}, "this program was built without the CUDA toolkit"};
}

std::string claim(int /*device*/) {
  return inventory().why_none;
}

void require_resident_fit(const Member& /*member*/, Precision /*precision*/,
                          const std::vector<Device>& /*devices*/) {}

std::unique_ptr<Backend> make_backend(const BackendOptions& /*options*/,
                                      std::vector<int> /*devices*/, Path /*path*/,
                                      const Pacing& /*pacing*/) {
  throw std::runtime_error(inventory().why_none);
}

}  // namespace halocline::cuda
