#include "table/own_process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "halocline/error.hpp"
#include "table/netcdf_lock.hpp"

namespace halocline {
namespace {

// The last field, which also shows that all the others have arrived.
constexpr std::string_view answered = "answered";
constexpr std::string_view refused = "refused";

/// Some of the networks under MPI do not allow a rank to fork.
bool is_a_rank() {
  return std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr;
}

void send(int pipe, const void* data, std::size_t size) {
  for (std::string_view rest(static_cast<const char*>(data), size); !rest.empty();) {
    const ssize_t written = write(pipe, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) _exit(1);
    if (written > 0) rest.remove_prefix(written);
  }
}

/// So that the child dies quietly, without the parent's handlers or a core file.
void confine(unsigned seconds) {
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGALRM}) {
    std::signal(signal, SIG_DFL);
  }
  const rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  const rlimit computing = {seconds, seconds};
  setrlimit(RLIMIT_CPU, &computing);
  // In case it waits for a lock that another of the parent's threads held.
  alarm(20 * seconds);
  if (const int nowhere = open("/dev/null", O_WRONLY); nowhere >= 0) dup2(nowhere, STDERR_FILENO);
}

[[noreturn]] void answer(int pipe, const std::function<Reply()>& work) {
  Reply fields;
  try {
    fields = work();
    fields.emplace_back(answered);
  } catch (const InputError& refusal) {
    fields = {refusal.what(), std::string(refused)};
  } catch (...) {
    _exit(1);
  }
  for (const std::string& field : fields) {
    const std::size_t size = field.size();
    send(pipe, &size, sizeof size);
    send(pipe, field.data(), size);
  }
  _exit(0);
}

/// Those that arrive whole.
Reply receive(int pipe) {
  std::string bytes;
  std::array<char, 65536> block{};
  for (ssize_t count = 0; (count = read(pipe, block.data(), block.size())) != 0;) {
    if (count < 0 && errno != EINTR) break;
    if (count > 0) bytes.append(block.data(), count);
  }
  Reply fields;
  std::size_t size = 0;
  for (std::string_view rest = bytes; rest.size() >= sizeof size; rest.remove_prefix(size)) {
    std::memcpy(&size, rest.data(), sizeof size);
    rest.remove_prefix(sizeof size);
    if (size > rest.size()) break;
    fields.emplace_back(rest.substr(0, size));
  }
  return fields;
}

}  // namespace

std::optional<Reply> in_own_process(const std::function<Reply()>& work, unsigned seconds) {
  std::array<int, 2> pipe{};
  if (is_a_rank() || pipe2(pipe.data(), O_CLOEXEC) != 0) return work();
  const auto [from_child, to_parent] = pipe;
  // The child must not start while another thread is inside the library.
  std::unique_lock lock(netcdf_mutex);
  const pid_t child = fork();
  lock.unlock();
  if (child == 0) {
    close(from_child);
    confine(seconds);
    answer(to_parent, work);
  }
  close(to_parent);
  Reply fields = receive(from_child);
  close(from_child);
  if (child < 0) return work();
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  if (fields.size() == 2 && fields[1] == refused) throw InputError(fields[0]);
  if (fields.empty() || fields.back() != answered) return std::nullopt;
  fields.pop_back();
  return fields;
}

}  // namespace halocline
