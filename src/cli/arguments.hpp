#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "halocline/calibrate.hpp"
#include "halocline/converge.hpp"
#include "halocline/run.hpp"

namespace halocline::cli {

enum class Command {
  print,
  run,
  calibrate,
  converge,
  check,
  preview,
  merge,
  info,
  selftest,
  start_case
};

struct Arguments {
  Command command = Command::print;
  std::string text;  ///< to print: help, or the version
  CaseSource source;
  RunOptions options;  ///< `output` and `overwrite` serve every command that writes
  std::vector<std::filesystem::path> shards;
  int passes = CalibrateOptions().passes;
  int grids = ConvergeOptions().grids;
  bool no_mpi = false;
  bool quiet = false;
};

/// Throws InputError.
Arguments parse_arguments(const std::vector<std::string>& words);

}  // namespace halocline::cli
