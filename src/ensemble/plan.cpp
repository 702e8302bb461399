#include "ensemble/plan.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <initializer_list>
#include <string_view>
#include <thread>

#include "case/describe.hpp"
#include "cpu/cpu_backend.hpp"
#include "cuda/cuda_backend.hpp"
#include "output/statistics.hpp"
#include "threads.hpp"

namespace halocline::ensemble {
namespace {

constexpr int most_threads = 4096;
constexpr std::size_t outbox_bytes_per_thread = std::size_t{2} << 20;
constexpr std::size_t outbox_bytes_per_gpu = std::size_t{128} << 20;

void require_choice(const char* option, const std::string& word,
                    std::initializer_list<std::string_view> choices) {
  if (std::ranges::count(choices, word) > 0) return;
  std::string list;
  for (const auto choice : choices) list += fmt::format("{}{}", list.empty() ? "" : ", ", choice);
  throw InputError(fmt::format("--{} is \"{}\", but must be one of {}", option, word, list));
}

const RunOptions& checked(const RunOptions& options) {
  require_choice("backend", options.backend, {"auto", "cpu", "cuda"});
  require_choice("precision", options.precision, {"double", "single"});
  require_choice("simd", options.simd, {"auto", "avx512", "avx2", "portable", "scalar"});
  require_choice("cuda-path", options.cuda_path, {"auto", "staged", "resident", "tiled"});
  if (options.threads < 0 || options.threads > most_threads) {
    throw InputError(fmt::format("--threads is {}, but must be from 1 to {}, or 0 for every core",
                                 options.threads, most_threads));
  }
  if (!(options.checkpoint_seconds >= 0)) throw InputError("--checkpoint must not be negative");
  if (options.simd != "auto" && (options.backend == "cuda" || options.cuda_path != "auto")) {
    throw InputError("--simd is for the CPU back end, but CUDA was asked for; drop one of the two");
  }
  if (options.cuda_path != "auto" && options.backend == "cpu") {
    throw InputError("--cuda-path is for the CUDA back end; drop it, or drop --backend cpu");
  }
  if (options.shard.index < 0 || options.shard.index >= options.shard.count) {
    throw InputError(fmt::format("--shard {}/{} does not exist: I/N counts I from 0 to N - 1",
                                 options.shard.index, options.shard.count));
  }
  if (options.member && options.shard.count > 1) {
    throw InputError("--member and --shard both choose members; give only one");
  }
  return options;
}

/// Ranks that the launcher has not bound to cores of their own share those they can all use.
int default_threads(const Cluster* cluster) {
  const int machine = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  const int allowed = thread_count(0);
  return cluster != nullptr ? std::clamp(machine / cluster->local_size(), 1, allowed) : allowed;
}

bool allows_gpu(const RunOptions& options) {
  return options.backend != "cpu" && options.simd == "auto";
}

bool demands_gpu(const RunOptions& options) {
  return options.backend == "cuda" || options.cuda_path != "auto";
}

cuda::Path cuda_path(const std::string& word) {
  using enum cuda::Path;
  for (const cuda::Path path : {staged, resident, tiled}) {
    if (word == name_of(path)) return path;
  }
  return automatic;
}

}  // namespace

Plan::Plan(const CaseSource& source, const RunOptions& run_options, const Cluster* cluster)
    : gpus(find_gpus(allows_gpu(run_options), cluster)),
      options(checked(run_options)),
      setup(source),
      layout(setup, setup.output().member_fields || options.member.has_value()) {
  provenance.precision =
      options.precision == "single" ? Precision::single_precision : Precision::double_precision;
  choose_members(source.path.has_stem() ? source.path.stem().string() : "halocline");
  check_statistics_fit(setup, layout);
  choose_backend(cluster);
}

void Plan::note(const std::string& text) const {
  if (options.on_note) options.on_note(text);
}

std::string Plan::identity() const {
  return fmt::format("{} {} {}+{}", setup.fingerprint(), output::name_of(provenance.precision),
                     provenance.members.first, provenance.members.count);
}

void Plan::choose_members(const std::string& stem) {
  const auto members = static_cast<std::int64_t>(setup.member_count());
  const auto [index, count] = options.shard;
  std::string suffix;
  if (const auto member = options.member) {
    if (*member < 0 || *member >= members) {
      throw InputError(
          fmt::format("--member {} does not exist: the members are 0 to {}", *member, members - 1));
    }
    provenance.members = {static_cast<std::size_t>(*member), 1};
    suffix = fmt::format(".member{}", *member);
  } else {
    if (count > members) {
      throw InputError(fmt::format(
          "--shard {}/{} would leave a shard empty; this case has members for at most {}", index,
          count, members));
    }
    const auto first = static_cast<std::size_t>(members * index / count);
    provenance.members = {first, static_cast<std::size_t>(members * (index + 1) / count) - first};
    provenance.shard_index = static_cast<int>(index);
    provenance.shard_count = static_cast<int>(count);
    if (count > 1) suffix = fmt::format(".shard{}of{}", index, count);
  }
  output = options.output.empty() ? std::filesystem::path(stem + suffix + ".nc") : options.output;
}

void Plan::require_device() const {
  if (!provenance.device.empty()) return;
  throw std::runtime_error(
      fmt::format("there is no CUDA device to run on: {}. Use --backend cpu", why_no_gpu));
}

std::vector<cuda::Device> Plan::take_gpus(const Cluster* cluster) {
  // The whole ensemble counts, so that its shards and a member run again alone all choose alike.
  const std::size_t cells = setup.member_count() * setup.grid().cells;
  if (!gpus.inventory.devices.empty() && !demands_gpu(options) && cells < least_cells_for_a_gpu) {
    why_no_gpu = fmt::format(
        "{} cells in all are too few to fill a GPU; --backend cuda would use it anyway", cells);
    return {};
  }
  const GpuChoice choice = choose_gpus(gpus, cuda::claim);
  const std::string who = cluster != nullptr ? fmt::format("rank {}: ", cluster->rank()) : "";
  for (const std::string& line : choice.left_out) note(fmt::format("warning: {}{}", who, line));
  if (choice.devices.empty()) {
    why_no_gpu =
        choice.left_out.empty() ? gpus.inventory.why_none : "every visible GPU is left out";
  }
  return choice.devices;
}

void Plan::choose_backend(const Cluster* cluster) {
  const int threads = options.threads > 0 ? options.threads : default_threads(cluster);
  BackendOptions backend_options = {.precision = provenance.precision, .threads = threads};
  const auto devices = allows_gpu(options) ? take_gpus(cluster) : std::vector<cuda::Device>{};
  if (!devices.empty() || demands_gpu(options)) {
    provenance.backend = "cuda";
    outbox_bytes = outbox_bytes_per_gpu * std::max<std::size_t>(devices.size(), 1);
    if (devices.empty()) {
      if (cluster == nullptr) return require_device();
      return note(
          fmt::format("warning: rank {} steps no members: {}", cluster->rank(), why_no_gpu));
    }
    std::vector<int> indices(devices.size());
    std::ranges::transform(devices, indices.begin(), &cuda::Device::index);
    if (options.cuda_path == "resident") {
      cuda::require_resident_fit(setup.build(0).member, provenance.precision, devices);
    }
    backend_options.host_bytes *= devices.size();
    backend = cuda::make_backend(backend_options, indices, cuda_path(options.cuda_path));
    provenance.device = devices[0].name;
    return;
  }
  provenance.backend = "cpu";
  provenance.device = options.simd == "auto" ? cpu::available_targets().front() : options.simd;
  backend = cpu::make_backend(backend_options, provenance.device);
  outbox_bytes = outbox_bytes_per_thread * std::clamp(threads, 4, 64);
}

void check_statistics_fit(const Case& setup, const output::Layout& layout) {
  const double needed = output::Statistics::bytes_needed(setup, layout);
  const double memory =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (needed <= memory / 2) return;
  throw InputError(
      fmt::format("output.{} would take {}, more than half of this machine's memory; choose fewer "
                  "output.variables, or a longer output.every",
                  setup.output().quantiles.empty() ? "statistics" : "quantiles",
                  casefile::format_bytes(needed)));
}

}  // namespace halocline::ensemble
