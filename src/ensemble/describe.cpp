// The library's reports for people.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/describe.hpp"
#include "case/starter.hpp"
#include "cpu/cpu_backend.hpp"
#include "cuda/cuda_backend.hpp"
#include "ensemble/plan.hpp"
#include "halocline/run.hpp"
#include "output/statistics.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

constexpr std::size_t most_failures_shown = 10;

std::string describe_failures(const Summary& summary) {
  std::string text;
  const std::size_t shown = std::min(summary.failures.size(), most_failures_shown);
  for (std::size_t i = 0; i < shown; ++i) {
    const Failure& failure = summary.failures[i];
    text += fmt::format("  member {} failed: {} at t = {:.6g} s", failure.member, failure.reason,
                        failure.time);
    text += std::isnan(failure.x) ? "\n" : fmt::format(", x = {:.6g} m\n", failure.x);
  }
  if (const auto more = summary.failed - static_cast<std::int64_t>(shown); more > 0) {
    text += fmt::format("  and {} more; see status, end_time and failure_x in the file\n", more);
  }
  if (shown > 0 && summary.members > 1) {
    text += fmt::format("  to rerun one alone: --member {}\n", summary.failures[0].member);
  }
  return text;
}

std::string describe_misfit(const Misfit& misfit) {
  const auto quantity = [&](double value) {
    const std::string number = std::abs(value) < 1e3 || std::abs(value) >= 1e7
                                   ? fmt::format("{:.3g}", value)
                                   : fmt::format("{:.0f}", value);
    return misfit.units == "1" ? number : number + " " + misfit.units;
  };
  std::string text =
      fmt::format("{}, {} of {}", misfit.name, words::count_of(misfit.observations, "observation"),
                  misfit.variable);
  if (misfit.members > 0) {
    text += fmt::format(": bias {}, RMS {}", quantity(misfit.bias), quantity(misfit.rms));
  }
  if (misfit.members > 1) {
    text += fmt::format(" over {} members; member {} fits best, with RMS {}", misfit.members,
                        misfit.best_member, quantity(misfit.best_rms));
  }
  if (misfit.most_left_out > 0) {
    text +=
        fmt::format("\n  {}{} of them could not be compared, since the model has no value there",
                    misfit.members > 1 ? "up to " : "", misfit.most_left_out);
  }
  return text + "\n";
}

}  // namespace

std::string describe(const Summary& summary) {
  std::string text = fmt::format("{} of {} finished", summary.finished,
                                 words::count_of(summary.members, "member"));
  if (summary.steady > 0) text += fmt::format(" ({} early, at a steady state)", summary.steady);
  if (summary.failed > 0) text += fmt::format(", {} failed", summary.failed);
  if (!summary.backend.empty()) text += " on " + summary.backend;
  text += "\n" + describe_failures(summary);
  if (summary.members_with_shortfall > 0) {
    text += fmt::format(
        "{} asked to withdraw more water than was there, through the ends or sides, by up to "
        "{:.3g} m3; see shortfall_volume\n",
        words::count_of(summary.members_with_shortfall, "member"), summary.largest_shortfall);
  }
  if (summary.members_at_river_end > 0) {
    text += fmt::format(
        "warning: the wedge reached the river's end in {}, first at t = {:.6g} s, so its length "
        "is capped there; lengthen the channel, and see time_at_river_end\n",
        words::count_of(summary.members_at_river_end, "member"), summary.first_at_river_end);
  }
  for (const Misfit& misfit : summary.misfits) text += describe_misfit(misfit);
  if (summary.cell_steps > 0) {
    text += fmt::format(
        "{:.2f} s in all: {:.2f} s stepping ({:.3g} million cell-steps a second), {:.2f} s "
        "writing\n",
        summary.seconds, summary.stepping_seconds,
        summary.cell_steps / summary.stepping_seconds / 1e6, summary.writing_seconds);
  }
  return text + (summary.complete
                     ? fmt::format("Wrote {}\n", summary.output.string())
                     : fmt::format("Stopped: {} is incomplete; add --resume to finish it\n",
                                   summary.output.string()));
}

std::string check(const CaseSource& source) {
  const Case setup(source);
  const output::Layout layout(setup, setup.output().member_fields);
  ensemble::check_statistics_fit(setup, layout);
  std::string text = setup.describe();
  if (!text.ends_with('\n')) text += '\n';
  if (const double bytes = output::Statistics::bytes_needed(setup, layout); bytes > 0) {
    text += fmt::format("note: the statistics take {} of memory, and as much in a checkpoint\n",
                        casefile::format_bytes(bytes));
  }
  for (const std::string& note : setup.notes()) text += "note: " + note + "\n";
  for (const std::string& warning : setup.warnings()) text += "warning: " + warning + "\n";
  return text;
}

std::string version() {
  return output::program_version();
}

std::string info() {
  const std::vector<std::string> targets = cpu::available_targets();
  std::string text =
      fmt::format("Halocline {}\nRevision {}\nBack end cpu: {}\n  instruction sets:", version(),
                  output::program_revision(), cpu::make_backend({})->description());
  for (const std::string& target : targets) text += " " + target;
  const cuda::Inventory inventory = cuda::inventory();
  const auto devices = std::ssize(inventory.devices);
  text += fmt::format("\nBack end cuda: {}\n", devices > 0 ? words::count_of(devices, "device")
                                                           : "no device: " + inventory.why_none);
  for (const cuda::Device& device : inventory.devices) {
    text += fmt::format("  device {}: {}, {}\n", device.index, device.name,
                        casefile::format_bytes(static_cast<double>(device.memory_bytes)));
  }
  for (const std::string& line : inventory.left_out) text += "  " + line + "\n";
  return text + fmt::format("NetCDF {}, result format {}\n", output::netcdf_version(),
                            output::result_format_version);
}

std::string starter_case() {
  return starter_text();
}

}  // namespace halocline
