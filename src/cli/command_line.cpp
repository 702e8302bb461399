#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <new>
#include <system_error>

#include "case/case.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/mpi_cluster.hpp"
#include "halocline/run.hpp"
#include "halocline/selftest.hpp"
#include "study/crew.hpp"

namespace halocline {
namespace cli {
namespace {

enum ExitStatus : int { done = 0, trouble = 1, bad_input = 2, members_failed = 3 };

std::atomic<bool> interrupted = false;

/// Sets what a signal does, for as long as it lives.
class SignalScope {
 public:
  SignalScope(int number, void (*handler)(int), int flags = 0) : number_(number) {
    struct sigaction action = {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART | flags;
    sigaction(number, &action, &before_);
  }
  SignalScope(const SignalScope&) = delete;
  SignalScope& operator=(const SignalScope&) = delete;
  ~SignalScope() { sigaction(number_, &before_, nullptr); }

 private:
  int number_;
  struct sigaction before_ = {};
};

int status_of(const Summary& summary) {
  if (!summary.complete) return trouble;
  return summary.failed > 0 ? members_failed : done;
}

CaseSource showing_checks(CaseSource source, ProgressBar& bar) {
  source.on_progress = [&bar](std::string_view subject, double fraction) {
    bar.show_checking(subject, fraction);
  };
  return source;
}

std::string check_case(const Arguments& arguments) {
  ProgressBar bar(!arguments.quiet);
  return check(showing_checks(arguments.source, bar));
}

/// Shows the progress and notes of a command that steps members, and lets a signal stop it.
class Watch {
 public:
  Watch(const Arguments& arguments, const ensemble::Cluster* cluster)
      : bar_(!arguments.quiet && (cluster == nullptr || cluster->rank() == 0)),
        source_(showing_checks(arguments.source, bar_)),
        options_(arguments.options) {
    interrupted = false;
    options_.on_progress = [this](const Progress& progress) {
      // Until stepping starts there is nothing to save, and a signal may simply end the process.
      // So may a second Ctrl-C.
      if (!on_interrupt_) {
        const auto handler = [](int) { interrupted = true; };
        on_interrupt_.emplace(SIGINT, handler, SA_RESETHAND);
        on_terminate_.emplace(SIGTERM, handler);
      }
      bar_.show(progress);
      return !interrupted;
    };
    options_.on_note = [this, quiet = arguments.quiet](const std::string& note) {
      const bool warning = note.starts_with("warning: ");
      if (quiet && !warning) return;
      bar_.clear();
      print(stderr, (warning ? "" : "note: ") + note + "\n");
    };
  }

  const CaseSource& source() const { return source_; }
  const RunOptions& options() const { return options_; }
  void report(const std::string& text) {
    bar_.clear();
    print(stdout, text);
  }

 private:
  ProgressBar bar_;
  CaseSource source_;
  RunOptions options_;
  std::optional<SignalScope> on_interrupt_;
  std::optional<SignalScope> on_terminate_;
};

bool is_troubled(const Summary& summary) {
  return status_of(summary) != done || summary.members_with_shortfall > 0 ||
         summary.members_at_river_end > 0;
}

int run_case(const Arguments& arguments, ensemble::Cluster* cluster) {
  Watch watch(arguments, cluster);
  const std::optional<Summary> summary = ensemble::run_on(cluster, watch.source(), watch.options());
  if (!summary) return done;
  if (!arguments.quiet || is_troubled(*summary)) watch.report(describe(*summary));
  return status_of(*summary);
}

int calibrate_case(const Arguments& arguments, ensemble::Cluster* cluster) {
  Watch watch(arguments, cluster);
  const std::optional<Calibration> fit =
      study::calibrate_on(cluster, watch.source(), {watch.options(), arguments.passes});
  if (!fit) return done;
  if (!arguments.quiet || is_troubled(fit->summary) || !fit->warnings.empty())
    watch.report(describe(*fit));
  return status_of(fit->summary);
}

int converge_case(const Arguments& arguments) {
  Watch watch(arguments, nullptr);
  const Convergence convergence = converge(watch.source(), {watch.options(), arguments.grids});
  watch.report(describe(convergence));
  return convergence.complete ? done : trouble;
}

void write_starter_case(const std::filesystem::path& path, bool overwrite) {
  if (path.empty()) return print(stdout, starter_case());
  if (!overwrite && exists(symlink_status(path))) {
    throw InputError(
        fmt::format("{} already exists; give --overwrite to replace it", path.string()));
  }
  std::ofstream file(path);
  file << starter_case();
  file.close();
  if (!file)
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  print(stdout, fmt::format("Wrote {0}. Next: halocline run {0}\n", path.string()));
}

/// Replaces this process by Python's.
[[noreturn]] void plot(const std::vector<std::string>& words, const std::filesystem::path& python) {
  std::vector<std::string> command = {python.string(), "-m", "halocline.plot"};
  if (python.empty()) {
    command = {std::filesystem::read_symlink("/proc/self/exe").replace_filename("halocline-plot")};
  }
  command.insert(command.end(), words.begin() + 1, words.end());
  std::vector<char*> pointers(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) pointers[i] = command[i].data();
  execv(pointers[0], pointers.data());
  throw std::system_error(errno, std::generic_category(), "cannot start " + command[0]);
}

int execute(const Arguments& arguments, ensemble::Cluster* cluster) {
  const RunOptions& options = arguments.options;
  switch (arguments.command) {
    case Command::run:
      return run_case(arguments, cluster);
    case Command::calibrate:
      return calibrate_case(arguments, cluster);
    case Command::converge:
      return converge_case(arguments);
    case Command::selftest: {
      const SelfTest test = selftest();
      print(stdout, describe(test));
      return test.passed() ? done : trouble;
    }
    case Command::preview:
      print(stdout, Case(arguments.source).preview(options.member.value_or(0)) + "\n");
      break;
    case Command::merge: {
      const Summary summary = merge(arguments.shards, options.output, options.overwrite);
      print(stdout, describe(summary));
      return status_of(summary);
    }
    case Command::check:
      print(stdout, check_case(arguments));
      break;
    case Command::info:
      print(stdout, info() + (built_with_mpi() ? "MPI: built in\n" : "MPI: not built in\n"));
      break;
    case Command::start_case:
      write_starter_case(options.output, options.overwrite);
      break;
    case Command::print:
      print(stdout, arguments.text);
      break;
  }
  if (std::ferror(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  return done;
}

int complain(const char* message, ExitStatus status) {
  print(stderr, fmt::format("error: {}\n", message));
  return status;
}

}  // namespace
}  // namespace cli

int command_line(const std::vector<std::string>& arguments, const std::filesystem::path& python) {
  // A file-size limit is then an error like a full disk, and not a sudden death.
  const cli::SignalScope on_file_limit(SIGXFSZ, SIG_IGN);
  // Outlives any message: the launcher may end this process as soon as the ranks have parted.
  std::unique_ptr<ensemble::Cluster> cluster;
  try {
    if (!arguments.empty() && arguments[0] == "plot") cli::plot(arguments, python);
    const cli::Arguments parsed = cli::parse_arguments(arguments);
    const bool shares_members =
        parsed.command == cli::Command::run || parsed.command == cli::Command::calibrate;
    if (shares_members && !parsed.no_mpi) {
      cluster = cli::join_cluster(parsed.source, parsed.options);
    }
    return cli::execute(parsed, cluster.get());
  } catch (const InputError& error) {
    return cli::complain(error.what(), cli::bad_input);
  } catch (const std::bad_alloc&) {
    return cli::complain("out of memory; halocline check says how much the run needs",
                         cli::trouble);
  } catch (const std::exception& error) {
    return cli::complain(error.what(), cli::trouble);
  }
}

}  // namespace halocline
