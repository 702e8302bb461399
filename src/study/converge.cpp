#include "halocline/converge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <system_error>

#include "analysis/variables.hpp"
#include "case/case.hpp"
#include "case/limits.hpp"
#include "ensemble/stopwatch.hpp"
#include "output/comparison.hpp"
#include "output/names.hpp"
#include "output/netcdf_file.hpp"
#include "study/extrapolation.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

constexpr std::size_t most_gauges_shown = 8;
/// These tell of the scheme's workings, and are not meant to converge.
constexpr std::string_view workings =
    "step_rate left_mean_inflow right_mean_inflow nonhyperbolic_fraction corrected_fraction";

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = std::filesystem::temp_directory_path() / "halocline-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + name);
    }
    path_ = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

std::vector<std::string> totals_to_follow(const Case& setup) {
  std::vector<std::string> names = {"intrusion_length", "lower_volume"};
  for (const std::string& name : setup.output().variables) {
    if (!analysis::variable_named(name).is_field() && !words::is_among(name, workings) &&
        std::ranges::count(names, name) == 0) {
      names.push_back(name);
    }
  }
  return names;
}

CaseSource with_totals_only(CaseSource source, const std::vector<std::string>& totals) {
  std::string list;
  for (const std::string& name : totals) list += fmt::format("\"{}\",", name);
  source.overrides.insert(source.overrides.end(),
                          {fmt::format("output.variables=[{}]", list), "output.statistics=false",
                           "output.quantiles=[]", "output.compress=false"});
  return source;
}

/// Adds one grid's values to the trends, which the first call lists.
void follow(const std::filesystem::path& result, const Case& setup,
            const std::vector<std::string>& totals, std::vector<GridTrend>& trends) {
  const auto file = output::NetcdfFile::open_to_read(result);
  const output::StoredNames stored(file);
  std::size_t next = 0;
  const auto add = [&](const std::string& label, const std::string& name,
                       const output::Extent& at) {
    const int variable = file.variable(stored(name));
    if (next == trends.size()) {
      trends.push_back({label, file.text("units", variable).value_or(""), {}, std::nullopt});
    }
    const double value = file.read(variable, at, output::Extent(at.size(), 1))[0];
    trends[next++].values.push_back(value == output::fill_value ? NAN : value);
  };
  for (const std::string& name : totals) add(name, name, {file.length("time") - 1, 0});
  const OutputRequest& request = setup.output();
  if (std::ranges::count(request.gauge_variables, "salinity_at_surface") > 0) {
    for (std::size_t i = 0; i < std::min(request.gauges.size(), most_gauges_shown); ++i) {
      add("salinity_at_surface at " + request.gauges[i].name, "gauge_salinity_at_surface",
          {file.length("gauge_time") - 1, 0, i});
    }
  }
  for (const Observations& set : setup.observations()) {
    const std::string name = output::SetNames(set.name).misfit;
    add(name, name, {0});
  }
}

void check_grids(const ConvergeOptions& options, const Case& setup) {
  if (options.grids < 3 ||
      std::ldexp(setup.grid().cells, options.grids - 1) > casefile::limits::cells) {
    throw InputError(
        fmt::format("--grids is {}, but must be 3 or more, and leave the finest grid within the "
                    "limit of {} cells",
                    options.grids, casefile::limits::cells));
  }
}

}  // namespace

Convergence converge(const CaseSource& source, const ConvergeOptions& options) {
  const ensemble::Stopwatch stopwatch;
  const Case setup(source);
  check_grids(options, setup);
  const std::vector<std::string> totals = totals_to_follow(setup);
  const TemporaryFolder folder;
  Convergence result;
  result.member = options.run.member.value_or(0);

  RunOptions run_options = options.run;
  run_options.output = folder.path() / "grid.nc";
  run_options.overwrite = true;
  run_options.resume = false;
  run_options.member = result.member;
  for (int grid = 0; grid < options.grids; ++grid) {
    const int cells = setup.grid().cells << grid;
    CaseSource refined = with_totals_only(source, totals);
    refined.overrides.push_back(fmt::format("channel.cells={}", cells));
    if (grid > 0) run_options.on_note = {};
    if (options.run.on_progress) {
      run_options.on_progress = [&](const Progress& own) {
        // Each grid takes four times the work of the last.
        const double done =
            (std::pow(4, grid) * (1 + 3 * own.fraction) - 1) / (std::pow(4, options.grids) - 1);
        const double elapsed = stopwatch.seconds();
        return options.run.on_progress(
            {done, 0, 1, elapsed, done > 0 ? elapsed * (1 - done) / done : -1});
      };
    }
    const Summary summary = run(refined, run_options);
    if (!summary.complete) return result;
    if (summary.failed > 0) {
      throw std::runtime_error(fmt::format(
          "member {0} failed on {1} cells: {2} at t = {3:.6g} s. To look at it, run the case with "
          "--member {0} --set channel.cells={1}",
          result.member, cells, summary.failures[0].reason, summary.failures[0].time));
    }
    if (summary.members_at_river_end > 0 && options.run.on_note) {
      options.run.on_note(fmt::format(
          "warning: on {} cells the wedge reached the river's end, so its length is capped there; "
          "lengthen the channel",
          cells));
    }
    result.cells.push_back(cells);
    follow(run_options.output, setup, totals, result.trends);
  }
  // A budget that is nil but for round-off, or a value that the model lacks, has no trend.
  const scheme::Settings settings = setup.build(result.member).member.settings;
  const double volume = settings.depth_scale * settings.width_scale * setup.grid().length();
  std::erase_if(result.trends, [&](const GridTrend& trend) {
    const bool is_budget = trend.units.starts_with("m3");
    return std::ranges::any_of(trend.values, [](double value) { return std::isnan(value); }) ||
           (is_budget && std::ranges::all_of(trend.values, [&](double value) {
              return std::abs(value) < 1e-9 * volume;
            }));
  });
  for (GridTrend& trend : result.trends) study::extrapolate(trend);
  result.complete = true;
  return result;
}

std::string describe(const Convergence& convergence) {
  if (!convergence.complete) return "Stopped before the finest grid was done\n";
  const auto label = [](const GridTrend& trend) {
    return fmt::format("{} ({})", trend.name, trend.units);
  };
  const std::string heading = fmt::format("Member {} at the end, on cells:", convergence.member);
  std::size_t width = heading.size();
  for (const GridTrend& trend : convergence.trends) width = std::max(width, label(trend).size());
  std::string text = fmt::format("{:<{}}", heading, width);
  for (const int cells : convergence.cells) text += fmt::format(" {:>11}", cells);
  text += fmt::format("   Change  Order  Error on {}\n", convergence.cells.front());

  bool any_unsteady = false;
  for (const GridTrend& trend : convergence.trends) {
    const double size = std::max(std::abs(trend.values.front()), std::abs(trend.values.back()));
    const auto percent = [&](double part) { return size > 0 ? 100 * part / size : 0; };
    const bool unsteady = !trend.order && trend.error > 0;
    any_unsteady = any_unsteady || unsteady;
    text += fmt::format("{:<{}}", label(trend), width);
    for (const double value : trend.values) text += fmt::format(" {:>11.5g}", value);
    text += fmt::format(" {:>+7.2f}%  {:>5}  {:.3g} ({:.2f}%){}\n",
                        percent(trend.values.back() - trend.values.front()),
                        trend.order ? fmt::format("{:.1f}", *trend.order) : "-", trend.error,
                        percent(trend.error), unsteady ? " or more" : "");
  }
  if (any_unsteady) {
    text +=
        "Without an order, a value does not yet close in on a limit, and its error is only the "
        "greatest change seen. If that matters, add a finer grid with --grids.\n";
  }
  return text;
}

}  // namespace halocline
