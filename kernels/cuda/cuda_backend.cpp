#include "cuda/cuda_backend.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>

#include "cuda/device_run.hpp"
#include "cuda/kernels.hpp"
#include "cuda/runtime.hpp"
#include "halocline/error.hpp"
#include "threads.hpp"

namespace halocline::cuda {
namespace {

std::size_t least_shared_memory(const std::vector<Device>& devices) {
  std::size_t least = SIZE_MAX;
  for (const Device& device : devices) least = std::min(shared_memory_of(device.index), least);
  return least;
}

class CudaBackend final : public Backend {
 public:
  CudaBackend(const BackendOptions& options, std::vector<Device> devices, Path path,
              const Pacing& pacing)
      : options_(options), devices_(std::move(devices)), path_(path), pacing_(pacing) {}

  std::string description() const override {
    std::string text = devices_.front().name;
    const bool alike =
        std::ranges::all_of(devices_, [&](const Device& device) { return device.name == text; });
    if (!alike) {
      for (std::size_t i = 1; i < devices_.size(); ++i) text += ", " + devices_[i].name;
    } else if (devices_.size() > 1) {
      text = fmt::format("{} x {}", devices_.size(), text);
    }
    if (path_ != Path::automatic) text += ", " + name_of(path_);
    return fmt::format("cuda ({})", text);
  }

  void run(JobSource& jobs, std::span<const double> stops) override {
    if (options_.precision == Precision::double_precision) {
      run_in<double>(jobs, stops);
    } else {
      run_in<float>(jobs, stops);
    }
  }

 private:
  template <class Real>
  void run_in(JobSource& jobs, std::span<const double> stops) const {
    const std::size_t members = jobs.remaining();
    const int used = static_cast<int>(std::min(members, devices_.size()));
    if (used == 0) return;
    const std::size_t shared_memory = least_shared_memory(devices_);
    const int threads = std::max(thread_count(options_.threads) / used, 1);
    // Each device gets a new thread, so that the caller's own current device stays as it is.
    run_on_threads(used + 1, [&](int thread, const std::atomic<bool>& abandoned) {
      if (thread == 0) return;
      run_on_device<Real>({devices_[thread - 1].index, path_, shared_memory, pacing_, threads,
                           (members - 1) / used + 1, options_.host_bytes / used},
                          jobs, stops, abandoned);
    });
  }

  BackendOptions options_;
  std::vector<Device> devices_;
  Path path_;
  Pacing pacing_;
};

}  // namespace

void require_at_most(int most_resident_cells, int cells) {
  if (cells <= most_resident_cells) return;
  throw InputError(fmt::format(
      "the resident CUDA path holds at most {} cells on this device, and channel.cells is {}; "
      "leave the path automatic, or choose the tiled or the staged one",
      most_resident_cells, cells));
}

void require_resident_fit(const Member& member, Precision precision,
                          const std::vector<Device>& devices) {
  const auto most_cells = precision == Precision::double_precision
                              ? ResidentKernel<double>::most_cells
                              : ResidentKernel<float>::most_cells;
  require_at_most(most_cells(variant_of(member), least_shared_memory(devices)),
                  member.geometry->cells());
}

std::unique_ptr<Backend> make_backend(const BackendOptions& options, std::vector<int> devices,
                                      Path path, const Pacing& pacing) {
  Inventory found = inventory();
  if (found.devices.empty()) {
    throw std::runtime_error("there is no CUDA device to run on: " + found.why_none);
  }
  std::ranges::sort(devices);
  for (const int index : devices) {
    if (std::ranges::count(found.devices, index, &Device::index) == 0) {
      throw InputError(fmt::format(
          "there is no usable CUDA device {}; `halocline info` lists those there are", index));
    }
  }
  std::erase_if(found.devices, [&](const Device& device) {
    return !devices.empty() && !std::ranges::binary_search(devices, device.index);
  });
  return std::make_unique<CudaBackend>(options, std::move(found.devices), path, pacing);
}

}  // namespace halocline::cuda
