#include "cuda/launcher.hpp"

#include <algorithm>

#include "cuda/runtime.hpp"

namespace halocline::cuda {
namespace {

constexpr std::size_t waves = 4;
constexpr std::size_t threads_per_multiprocessor = 1024;

/// Cell-steps in a tenth of a second on a multiprocessor with 64 arithmetic lanes at 1.3 GHz, at
/// 2,000 lane-cycles for each.
constexpr std::size_t work_at_full_rate = std::size_t{1} << 22;

/// With fewer cells than this on a multiprocessor, latency sets the time of a step.
constexpr std::size_t latency_cells = 512;

/// Many more kernels would fill the driver's queue, and hold the host there while the last launch's
/// results wait.
constexpr int attempts_per_graph = 16;
constexpr std::size_t most_queued_attempts = std::size_t{16} * attempts_per_graph;

template <class Real>
int slowness(int device) {
  if (sizeof(Real) == sizeof(float)) return 1;
  return std::max(device_attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio, device) / 2, 1);
}

}  // namespace

int blocks_for(const Shape& shape, Path path) {
  if (path == Path::tiled) return tiles_for(shape.cells, stage_count(shape.variant.flux));
  return path == Path::staged ? staged_blocks(shape.cells) : 1;
}

template <class Real>
Launcher<Real>::Launcher(const Shape& shape, Path path, int device)
    : shape_(shape),
      path_(path),
      multiprocessors_(device_attribute(cudaDevAttrMultiProcessorCount, device)),
      work_per_launch_(work_at_full_rate / slowness<Real>(device)) {
  if (path == Path::staged) return;
  resident_.emplace(shape.variant, path == Path::tiled ? tile_block - end_threads : shape.cells,
                    device);
}

template <class Real>
std::size_t Launcher<Real>::ample_members() const {
  const std::size_t blocks = resident_ ? resident_->blocks_per_multiprocessor()
                                       : threads_per_multiprocessor / staged_block;
  return (waves * multiprocessors_ * blocks - 1) / blocks_for(shape_, path_) + 1;
}

template <class Real>
int Launcher<Real>::most_attempts(std::size_t members) const {
  const bool resident = path_ == Path::resident;
  const std::size_t cells = resident
                                ? (members + multiprocessors_ - 1) / multiprocessors_ * shape_.cells
                                : members * shape_.cells / multiprocessors_;
  const std::size_t attempts = work_per_launch_ / std::max(cells, latency_cells) + 1;
  return static_cast<int>(resident ? attempts : std::min(attempts, most_queued_attempts));
}

// The host queues the attempts blindly, and a member that needs no more sits them out.
template <class Real>
void Launcher<Real>::launch(const Launch<Real>& launch, cudaStream_t stream) const {
  if (path_ == Path::resident) return resident_->launch(launch, Pass::whole_channel, stream);
  MemberKernels<Real>::turn_clocks(launch, true, stream);
  const int times = (launch.attempts - 1) / attempts_per_graph + 1;
  replay(stream, times, [&] {
    for (int i = 0; i * times < launch.attempts; ++i) queue_attempt(launch, stream);
  });
}

template <class Real>
void Launcher<Real>::queue_attempt(const Launch<Real>& launch, cudaStream_t stream) const {
  if (path_ == Path::staged) {
    launch_staged(shape_.variant, launch, stream);
  } else {
    // Working the first half out twice moves fewer bytes than keeping it would.
    if (shape_.variant.implicit) {
      resident_->launch(launch, Pass::tile_link, stream);
      MemberKernels<Real>::join_tiles(launch, stream);
    }
    resident_->launch(launch, Pass::tile_step, stream);
  }
  if (shape_.disperses) MemberKernels<Real>::disperse_salt(launch, stream);
  MemberKernels<Real>::turn_clocks(launch, false, stream);
}

template class Launcher<float>;
template class Launcher<double>;

}  // namespace halocline::cuda
