#pragma once

#include <optional>

#include "cuda/cuda_backend.hpp"
#include "cuda/kernels.hpp"

namespace halocline::cuda {

/// What the members of one launch have in common.
struct Shape {
  int cells;
  scheme::Variant variant;
  bool disperses;

  bool operator==(const Shape&) const = default;
};

inline Shape shape_of(const Member& member) {
  return {member.geometry->cells(), variant_of(member),
          member.settings.salt.carried && !member.dispersion.empty()};
}

/// The blocks over which a path spreads one member.
int blocks_for(const Shape& shape, Path path);

/// One path's kernels for one shape on the current device, and how much to give them at a time.
template <class Real>
class Launcher {
 public:
  /// The `path` is not `automatic`.
  Launcher(const Shape& shape, Path path, int device);

  const Shape& shape() const { return shape_; }
  Path path() const { return path_; }

  /// Members that fill the device several times over. Blocks that end early are then replaced, and
  /// the last, partly filled wave of a launch costs little.
  std::size_t ample_members() const;

  /// Attempts that take about a tenth of a second at most, far under a display's watchdog.
  int most_attempts(std::size_t members) const;

  void launch(const Launch<Real>& launch, cudaStream_t stream) const;

 private:
  void queue_attempt(const Launch<Real>& launch, cudaStream_t stream) const;

  Shape shape_;
  Path path_;
  std::size_t multiprocessors_;
  std::size_t work_per_launch_;                   ///< cell-steps on each multiprocessor
  std::optional<ResidentKernel<Real>> resident_;  ///< unless the path is staged
};

}  // namespace halocline::cuda
