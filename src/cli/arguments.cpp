#include "cli/arguments.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <utility>

namespace halocline::cli {
namespace {

/// Always decimal: job arrays pad their numbers with zeros.
std::optional<std::int64_t> whole_number(std::string_view text) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  const auto index = whole_number(text.substr(0, slash));
  const auto count = whole_number(text.substr(slash + 1));
  if (slash == std::string::npos || !index || !count) {
    throw InputError("--shard is \"" + text + "\", but must be I/N, as in 0/8");
  }
  return {*index, *count};
}

std::int64_t parse_member(const std::string& text) {
  if (const auto index = whole_number(text)) return *index;
  throw InputError("--member is \"" + text + "\", but must be a member's index, from 0");
}

int parse_count(const std::string& option, const std::string& text) {
  const auto count = whole_number(text.substr(text.starts_with('+') ? 1 : 0));
  if (count && std::in_range<int>(*count)) return static_cast<int>(*count);
  throw InputError(option + " is \"" + text + "\", but must be a whole number");
}

/// CLI11 would cut a path at its first blank.
CLI::Option* add_path(CLI::App& command, const char* name, std::filesystem::path& path,
                      const char* help) {
  return command
      .add_option_function<std::string>(
          name, [&path](const std::string& text) { path = text; }, help)
      ->type_name("FILE");
}

void add_case(CLI::App& command, CaseSource& source) {
  add_path(command, "case", source.path, "The case file")->required();
  command
      .add_option("--set", source.overrides,
                  "Override a key with a TOML value, as in channel.cells=800; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_count(CLI::App& command, const char* name, int& count, const char* help) {
  command
      .add_option_function<std::string>(
          name, [name, &count](const std::string& text) { count = parse_count(name, text); }, help)
      ->type_name("INT");
}

void add_member(CLI::App& command, RunOptions& options, const char* help) {
  command
      .add_option_function<std::string>(
          "--member", [&](const std::string& text) { options.member = parse_member(text); }, help)
      ->type_name("INDEX");
}

/// For every command that steps members.
void add_stepping_options(CLI::App& command, Arguments& arguments) {
  RunOptions& options = arguments.options;
  command.add_option("--backend", options.backend, "auto (the default), cpu or cuda");
  command.add_option("--precision", options.precision, "double (the default) or single");
  add_count(command, "--threads", options.threads, "Threads to step with; by default one per core");
  command.add_option("--simd", options.simd, "Force avx512, avx2, portable or scalar on the CPU");
  command.add_option("--cuda-path", options.cuda_path,
                     "Force the resident, tiled or staged path on a GPU");
  command.add_flag("-q,--quiet", arguments.quiet, "Print only warnings and trouble");
}

/// For those that keep a result.
void add_result_options(CLI::App& command, Arguments& arguments, const char* output_help) {
  RunOptions& options = arguments.options;
  add_path(command, "-o,--output", options.output, output_help);
  command.add_flag("--resume", options.resume,
                   "Finish a stopped run, or start it if there is none");
  command.add_flag("--overwrite", options.overwrite, "Replace an existing result");
  command
      .add_option("--checkpoint", options.checkpoint_seconds,
                  "The least time between checkpoints; by default 2")
      ->type_name("SECONDS");
  command.add_flag("--no-mpi", arguments.no_mpi, "Run on its own even under an MPI launcher");
}

void add_run_options(CLI::App& run, Arguments& arguments) {
  RunOptions& options = arguments.options;
  add_result_options(run, arguments, "The result; by default CASE.nc in this folder");
  run.add_option_function<std::string>(
         "--shard", [&](const std::string& text) { options.shard = parse_shard(text); },
         "Run part I, from 0, of N, for halocline merge to join")
      ->type_name("I/N");
  add_member(run, options, "Run one member alone");
  add_stepping_options(run, arguments);
}

}  // namespace

Arguments parse_arguments(const std::vector<std::string>& words) {
  Arguments arguments;
  CLI::App app("Two-layer shallow-water flow along channels, in ensembles.", "halocline");
  app.footer("Exit status: 0 done; 2 bad input, nothing written; 3 some members failed; 1 other.");
  app.set_version_flag("--version", "halocline " + version());
  app.require_subcommand(0, 1);
  const auto add = [&](const char* name, Command command, const char* help) -> CLI::App& {
    return *app.add_subcommand(name, help)->callback([&, command] { arguments.command = command; });
  };

  CLI::App& run = add("run", Command::run, "Run a case into a NetCDF file");
  add_case(run, arguments.source);
  add_run_options(run, arguments);
  add_case(add("check", Command::check, "Read a case and its files, and say what was understood"),
           arguments.source);

  CLI::App& fit = add("calibrate", Command::calibrate, "Fit [ensemble.sample] to the observations");
  add_case(fit, arguments.source);
  add_count(fit, "--passes", arguments.passes, "How often the ensemble is corrected; by default 4");
  add_result_options(fit, arguments, "The fitted members; by default CASE.fit.nc in this folder");
  add_stepping_options(fit, arguments);

  CLI::App& refine =
      add("converge", Command::converge, "Rerun one member on finer grids, and estimate its error");
  add_case(refine, arguments.source);
  add_count(refine, "--grids", arguments.grids, "How many, each twice as fine; by default 3");
  add_member(refine, arguments.options, "By default 0");
  add_stepping_options(refine, arguments);

  // Without a group it is left out of the help: it serves `halocline plot CASE.toml`.
  CLI::App& preview = *add("preview", Command::preview, "").group("");
  add_case(preview, arguments.source);
  add_member(preview, arguments.options, "");

  CLI::App& start = add("new", Command::start_case, "Write a commented case to start from");
  add_path(start, "file,-o,--output", arguments.options.output, "By default, standard output");
  start.add_flag("--overwrite", arguments.options.overwrite, "Replace an existing file");

  CLI::App& merge = add("merge", Command::merge, "Join the results of a run's shards");
  std::vector<std::string> shards;
  merge.add_option("shards", shards, "Every shard's result")->type_name("FILE")->required();
  add_path(merge, "-o,--output", arguments.options.output, "The joined result")->required();
  merge.add_flag("--overwrite", arguments.options.overwrite, "Replace an existing result");

  app.add_subcommand("plot",
                     "Draw a result, or a case before it is run; see halocline plot --help");
  add("info", Command::info, "Show the version, back ends, devices and instruction sets");
  add("selftest", Command::selftest,
      "Check this machine's back ends against the reference, and time them");

  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    arguments.text = app.help();
    return arguments;
  } catch (const CLI::CallForVersion& request) {
    arguments.text = std::string(request.what()) + "\n";
    return arguments;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "; see halocline --help");
  }
  if (arguments.command == Command::print) throw InputError("a command is needed\n" + app.help());
  arguments.shards.assign(shards.begin(), shards.end());
  return arguments;
}

}  // namespace halocline::cli
