// Free of CUDA types, and linkable in a build without the toolkit.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "backend.hpp"

namespace halocline::cuda {

struct Device {
  int index;
  std::string name;
  std::size_t memory_bytes;
  std::string uuid = {};  ///< the same in every process, which the index is not

  /// If so, its speed says nothing of a GPU's.
  bool is_emulated() const { return name.find("ptxrun") != std::string::npos; }
};

struct Inventory {
  bool built = false;                      ///< whether this build has the CUDA back end
  std::vector<Device> devices;             ///< the usable ones
  std::string why_none;                    ///< for people, when there are none
  std::vector<std::string> left_out = {};  ///< the others, as `leaving_out` words them
};

Inventory inventory();

/// Opens a device for this process. Returns why that cannot be done, or nothing.
std::string claim(int device);

inline std::string leaving_out(const Device& device, const std::string& why) {
  return "CUDA device " + std::to_string(device.index) + " (" + device.name +
         ") is left out: " + why;
}

/// `automatic` is resident when the channel fits a block, and tiled otherwise.
enum class Path { automatic, staged, resident, tiled };

/// The word of `--cuda-path`.
inline std::string name_of(Path path) {
  return std::array{"auto", "staged", "resident", "tiled"}[static_cast<int>(path)];
}

/// Throws the InputError that a run forced onto the resident path would, before anything is begun.
void require_resident_fit(const Member& member, Precision precision,
                          const std::vector<Device>& devices);

/// How a run is cut up in time. No result depends on it.
struct Pacing {
  int most_attempts = 0;       ///< steps tried in one launch; 0 leaves it to the device's speed
  double pause_seconds = 0.2;  ///< the least time between two pauses of a job
};

/// Runs on the devices with the given indices, or on all if none is given.
std::unique_ptr<Backend> make_backend(const BackendOptions& options, std::vector<int> devices = {},
                                      Path path = Path::automatic, const Pacing& pacing = {});

}  // namespace halocline::cuda
