#include "cli/mpi_cluster.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>
#include <thread>

#ifdef HALOCLINE_HAS_MPI
#include <mpi.h>
#endif

namespace halocline::cli {
namespace {

bool is_several(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr && std::strtol(text, nullptr, 10) > 1;
}

/// Open MPI's launcher, MPICH's and Intel's (or srun with PMI-2), and srun with PMIx.
bool launched_as_one_of_several() {
  return is_several("OMPI_COMM_WORLD_SIZE") || is_several("PMI_SIZE") ||
         (std::getenv("PMIX_RANK") != nullptr && is_several("SLURM_STEP_NUM_TASKS"));
}

/// Whether one of the numbers in a file's name is this Slurm task's.
bool is_named_for_task(const std::filesystem::path& file) {
  const char* task = std::getenv("SLURM_PROCID");
  if (task == nullptr) return false;
  const std::string name = file.stem().string();
  constexpr const char* digits = "0123456789";
  for (std::size_t at = name.find_first_of(digits); at != std::string::npos;
       at = name.find_first_of(digits, name.find_first_not_of(digits, at))) {
    if (std::strtol(&name[at], nullptr, 10) == std::strtol(task, nullptr, 10)) return true;
  }
  return false;
}

/// Without a PMI plugin, srun starts copies that know nothing of each other. That is sound only
/// if a script has given each its own work, perhaps in a folder of its own, which one task cannot
/// tell. The result's lock stops those that do meet.
void warn_of_unconnected_copies(const CaseSource& source, const RunOptions& options) {
  if (!is_several("SLURM_STEP_NUM_TASKS") || options.shard.count > 1 || options.member ||
      is_named_for_task(options.output.empty() ? source.path : options.output)) {
    return;
  }
  fmt::print(
      stderr,
      "warning: srun started {0} tasks without MPI, so each runs every member, and only one can "
      "write "
      "a given file. To share the run, use srun --mpi=pmix (srun --mpi=list names the choices) or "
      "mpirun. Otherwise "
      "start one task, give each --shard $SLURM_PROCID/{0}, or give --no-mpi if each has a run of "
      "its own\n",
      std::getenv("SLURM_STEP_NUM_TASKS"));
}

#ifdef HALOCLINE_HAS_MPI

// MPI's default error handler ends every rank, which leaves a result that can be resumed.
class MpiCluster final : public ensemble::Cluster {
 public:
  MpiCluster() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node_);
    MPI_Comm_rank(node_, &local_rank_);
    MPI_Comm_size(node_, &local_size_);
  }
  MpiCluster(const MpiCluster&) = delete;
  MpiCluster& operator=(const MpiCluster&) = delete;
  ~MpiCluster() override {
    MPI_Comm_free(&node_);
    MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int local_rank() const override { return local_rank_; }
  int local_size() const override { return local_size_; }

  std::vector<std::string> gather_on_node(const std::string& own) const override {
    const int size = static_cast<int>(own.size());
    std::vector<int> sizes(local_size_);
    MPI_Allgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, node_);
    std::vector<int> starts(local_size_);
    std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
    std::string all(starts.back() + sizes.back(), ' ');
    MPI_Allgatherv(own.data(), size, MPI_CHAR, all.data(), sizes.data(), starts.data(), MPI_CHAR,
                   node_);
    std::vector<std::string> texts(local_size_);
    for (int i = 0; i < local_size_; ++i) texts[i] = all.substr(starts[i], sizes[i]);
    return texts;
  }

  void send(int to, const std::vector<std::byte>& bytes) override {
    if (bytes.size() > std::numeric_limits<int>::max()) {
      throw std::runtime_error("one output of one member is too large for MPI; use --shard");
    }
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, 0, MPI_COMM_WORLD,
              &request);
    // MPI_Send would spin on a core that is needed for stepping.
    for (int sent = 0; MPI_Test(&request, &sent, MPI_STATUS_IGNORE), sent == 0;) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  }

  std::optional<Message> try_receive() override {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) return std::nullopt;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    Message message = {status.MPI_SOURCE, std::vector<std::byte>(count)};
    MPI_Recv(message.bytes.data(), count, MPI_BYTE, message.from, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return message;
  }

 private:
  MPI_Comm node_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  int local_rank_ = 0;
  int local_size_ = 1;
};

std::unique_ptr<ensemble::Cluster> start_mpi() {
  auto cluster = std::make_unique<MpiCluster>();
  if (cluster->size() > 1) return cluster;
  throw InputError("the launcher belongs to another MPI than the one Halocline was built with");
}

constexpr bool has_mpi = true;

#else

std::unique_ptr<ensemble::Cluster> start_mpi() {
  throw InputError(
      "this build has no MPI, so its ranks cannot share a run; build it with MPI, or give each "
      "rank --no-mpi and a --shard of its own");
}

constexpr bool has_mpi = false;

#endif

}  // namespace

bool built_with_mpi() {
  return has_mpi;
}

std::unique_ptr<ensemble::Cluster> join_cluster(const CaseSource& source,
                                                const RunOptions& options) {
  if (launched_as_one_of_several()) return start_mpi();
  warn_of_unconnected_copies(source, options);
  return nullptr;
}

}  // namespace halocline::cli
