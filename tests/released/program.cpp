// Uses every name in the C++ interface of release cc20c6e. Do not bring it up to date.
#include <cmath>
#include <halocline/analysis.hpp>
#include <halocline/run.hpp>
#include <iostream>

namespace {

namespace fs = std::filesystem;

int faults = 0;

void expect(bool holds, const char* claim) {
  if (holds) return;
  std::cerr << "Not so: " << claim << '\n';
  ++faults;
}

void ask_about_waves() {
  const halocline::PointState still = {3, 7, 1, 1, 0, 0, 0.975, 9.81};
  // At rest in a rectangle, c⁴ − gHc² + εg²h₁h₂ = 0.
  const double internal = std::sqrt(9.81 * (5 - std::sqrt(25 - 0.025 * 21)));
  const std::array<std::complex<double>, 4> speeds = halocline::eigenvalues(still);
  expect(std::abs(speeds[2] - internal) < 1e-12, "the internal wave has its exact speed");
  expect(std::abs(halocline::approximate_internal_eigenvalues(still)[1] - internal) < 0.01,
         "its approximation is near");
  expect(std::abs(halocline::approximate_external_eigenvalues(still)[1] - speeds[3]) < 0.1,
         "the surface wave's approximation is near");
  expect(halocline::eigenvalue_bounds(still)[1] >= speeds[3].real(), "the bound holds");
  expect(halocline::froude_squared(still) == 0, "still water has no Froude number");
  expect(!halocline::is_hyperbolic({.lower_area = 3,
                                    .upper_area = 7,
                                    .interface_width = 1,
                                    .surface_width = 1,
                                    .lower_velocity = -1,
                                    .upper_velocity = 1,
                                    .density_ratio = 0.975,
                                    .gravity = 9.81}),
         "strong shear is not hyperbolic");
}

halocline::Summary run_shard(const halocline::CaseSource& source, const fs::path& output,
                             std::int64_t index) {
  const auto watch = [](const halocline::Progress& progress) {
    return progress.fraction <= 1 && progress.members_done <= progress.members &&
           progress.seconds_elapsed >= 0 && std::isfinite(progress.seconds_remaining);
  };
  return halocline::run(source, {.output = output,
                                 .backend = "cpu",
                                 .precision = "single",
                                 .simd = "auto",
                                 .cuda_path = "auto",
                                 .threads = 1,
                                 .overwrite = true,
                                 .resume = false,
                                 .shard = {.index = index, .count = 2},
                                 .member = std::nullopt,
                                 .checkpoint_seconds = 5,
                                 .on_progress = watch,
                                 .on_note = [](const std::string& note) { std::cout << note; }});
}

void run_and_merge(const fs::path& path) {
  const halocline::CaseSource source = {path, std::nullopt, {"channel.cells=32"}};
  expect(halocline::check(source).find("32") != std::string::npos, "check sees the override");
  const halocline::Summary half = run_shard(source, "first.nc", 0);
  expect(half.members == 2 && half.finished == 2, "a shard holds half of the members");
  expect(half.cell_steps > 0 && half.seconds >= half.stepping_seconds && half.writing_seconds >= 0,
         "the summary counts the work");
  expect(half.backend.starts_with("cpu"), "the summary names the back end");
  run_shard(source, "second.nc", 1);

  const halocline::Summary whole = halocline::merge({"first.nc", "second.nc"}, "whole.nc", true);
  expect(whole.complete && whole.finished == 4 && fs::exists(whole.output), "the shards merge");
  expect(whole.steady + whole.failed + whole.members_with_shortfall == 0 &&
             whole.largest_shortfall == 0 && whole.failures.empty(),
         "nothing is amiss");
  halocline::Summary failed = whole;
  failed.failed = 1;
  failed.failures.push_back(halocline::Failure{3, "non_finite", 12.5, 100});
  expect(halocline::describe(failed).find("non_finite") != std::string::npos,
         "a failure is described");
}

void use_the_program(const fs::path& path) {
  expect(halocline::info().find(halocline::version()) != std::string::npos, "info has the version");
  expect(!halocline::check({.path = "new.toml", .text = halocline::starter_case()}).empty(),
         "the starter case is valid");
  expect(halocline::command_line({"run", path, "-o", "one.nc", "--overwrite", "--member", "1",
                                  "--backend", "cpu", "--threads", "1", "--precision", "double",
                                  "--simd", "scalar", "--checkpoint", "1", "--no-mpi", "-q"}) == 0,
         "the command line runs");
  expect(halocline::command_line({"check", path, "--set", "channel.cells=-1"}, "python3") == 2,
         "bad input has the exit status 2");
  try {
    halocline::run({.path = "absent.toml"});
    expect(false, "a missing case is refused");
  } catch (const halocline::InputError& error) {
    expect(std::string(error.what()).find("absent.toml") != std::string::npos, "it is named");
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  ask_about_waves();
  run_and_merge(argv[1]);
  use_the_program(argv[1]);
  return faults == 0 ? 0 : 1;
}
