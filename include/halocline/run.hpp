// Everything that the `halocline` program does, as a library. Bad input throws InputError before
// anything is written; any other trouble throws std::runtime_error.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "halocline/case_source.hpp"
#include "halocline/error.hpp"

namespace halocline {

/// Part `index`, from 0, of the members cut into `count` consecutive parts.
struct Shard {
  std::int64_t index = 0;
  std::int64_t count = 1;
};

struct Progress {
  double fraction = 0;  ///< of the whole run, earlier attempts included
  std::int64_t members_done = 0;
  std::int64_t members = 0;
  double seconds_elapsed = 0;
  double seconds_remaining = -1;  ///< negative while unknown
};

/// The words are those of the command line. Callbacks are called on the thread that called `run`.
struct RunOptions {
  std::filesystem::path output = {};  ///< empty: the case's name with `.nc`, in the current folder
  std::string backend = "auto";       ///< "auto", "cpu" or "cuda"
  std::string precision = "double";   ///< "double" or "single"
  std::string simd = "auto";          ///< "auto", "avx512", "avx2", "portable" or "scalar"
  std::string cuda_path = "auto";     ///< "auto", "resident", "tiled" or "staged"
  int threads = 0;                    ///< 0 for one per available core
  bool overwrite = false;
  bool resume = false;
  Shard shard = {};
  std::optional<std::int64_t> member = {};  ///< run this member alone
  /// The least wall-clock time between checkpoints. Costly ones are spaced further apart.
  double checkpoint_seconds = 2;
  /// Called about ten times a second. Return false to stop the run, which can then be resumed.
  std::function<bool(const Progress&)> on_progress = {};
  /// Warnings and remarks, one sentence each.
  std::function<void(const std::string&)> on_note = {};
};

struct Failure {
  std::int64_t member = 0;
  std::string reason;  ///< "non_finite", "step_collapsed" or "bad_input"
  double time = 0;     ///< s
  double x = 0;        ///< m
};

/// How the members that finished differ from one set of observations, in the variable's units.
struct Misfit {
  std::string name;
  std::string variable;
  std::string units;
  std::int64_t observations = 0;
  std::int64_t most_left_out = 0;  ///< in any member, because it had no value there
  std::int64_t members = 0;        ///< that had a value at any of them
  double bias = 0;                 ///< the mean of model minus observation
  double rms = 0;
  std::int64_t best_member = 0;
  double best_rms = 0;
};

struct Summary {
  std::filesystem::path output;
  std::string backend;    ///< for people: "cpu (avx512, 2 threads)"
  bool complete = false;  ///< false if the run was stopped
  std::int64_t members = 0;
  std::int64_t finished = 0;  ///< steady members included
  std::int64_t steady = 0;    ///< stopped early at a steady state
  std::int64_t failed = 0;
  std::vector<Failure> failures;  ///< the first hundred; the file has them all
  std::int64_t members_with_shortfall = 0;
  double largest_shortfall = 0;  ///< m³ that a member's ends and sides could not withdraw
  // These four count this call only, not earlier attempts.
  double cell_steps = 0;
  double seconds = 0;
  double stepping_seconds = 0;  ///< wall-clock time in the back end
  double writing_seconds = 0;   ///< time that the writer was busy, mostly while stepping went on

  std::int64_t members_at_river_end = 0;  ///< whose wedge reached the end where the river enters
  double first_at_river_end = 0;          ///< s; the earliest that any did
  std::vector<Misfit> misfits = {};
};

/// Runs a case into a NetCDF file.
Summary run(const CaseSource& source, const RunOptions& options = {});

/// Reads everything and runs nothing. Returns what was understood and the run's size, for people.
std::string check(const CaseSource& source);

/// Joins the results of every shard of one run.
Summary merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& output,
              bool overwrite = false);

/// A summary as the program prints it.
std::string describe(const Summary& summary);

std::string version();

/// Version, back ends, devices and instruction sets, for people.
std::string info();

/// A commented case file to start from.
std::string starter_case();

/// The whole program, given its arguments without its own name. Handles SIGINT and SIGTERM while
/// it runs, and returns the exit status. `plot` runs `python -m halocline.plot` with the given
/// interpreter, or else the script `halocline-plot` beside the program.
int command_line(const std::vector<std::string>& arguments,
                 const std::filesystem::path& python = {});

}  // namespace halocline
