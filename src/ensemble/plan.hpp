// A run's case and options, checked and turned into a back end and a range of members.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

#include "backend.hpp"
#include "case/case.hpp"
#include "ensemble/cluster.hpp"
#include "ensemble/gpu_choice.hpp"
#include "halocline/run.hpp"
#include "output/layout.hpp"
#include "output/schema.hpp"

namespace halocline::ensemble {

struct Plan {
  /// Throws InputError. `cluster` is null for a process on its own.
  Plan(const CaseSource& source, const RunOptions& run_options, const Cluster* cluster);

  void note(const std::string& text) const;
  /// Equal for two runs that must give the same result.
  std::string identity() const;

  /// Throws unless this process or, by now, another rank has given `provenance` a device.
  void require_device() const;

  /// First, since the other ranks wait for this one's part in it, whatever may then be wrong here.
  GpuOffer gpus;
  const RunOptions& options;
  Case setup;
  output::Layout layout;
  output::Provenance provenance;
  std::filesystem::path output;
  /// Null in a rank that must use a GPU and has none. It leaves the stepping to the others.
  std::unique_ptr<Backend> backend;
  std::string why_no_gpu;  ///< if one was looked for
  std::size_t outbox_bytes = 0;

 private:
  void choose_members(const std::string& stem);
  std::vector<cuda::Device> take_gpus(const Cluster* cluster);
  void choose_backend(const Cluster* cluster);
};

/// Throws InputError if the case's statistics cannot fit in this machine's memory.
void check_statistics_fit(const Case& setup, const output::Layout& layout);

}  // namespace halocline::ensemble
