// A calibration is a row of ordinary runs. Each result holds its members' parameters, and the next
// follow from it alone, so the results are all that resuming needs.
#include "halocline/calibrate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "ensemble/stopwatch.hpp"
#include "output/destination.hpp"
#include "output/result_file.hpp"
#include "study/crew.hpp"
#include "study/pass.hpp"
#include "table/words.hpp"

namespace halocline {
namespace study {
namespace {

namespace fs = std::filesystem;

constexpr int most_passes = 100;
constexpr const char* existing_fit_remedy =
    "give --overwrite to replace it, --resume to finish it, or another name with -o";

void check_fit_options(const CalibrateOptions& options) {
  if (options.passes < 1 || options.passes > most_passes) {
    throw InputError(
        fmt::format("--passes is {}, but must be from 1 to {}", options.passes, most_passes));
  }
  if (options.run.member || options.run.shard.count != 1) {
    throw InputError(
        "a calibration needs all its members at once, so it takes no --shard or --member");
  }
}

void check_fittable(const Case& setup, const std::string& name) {
  const auto refuse = [&](const std::string& problem) {
    throw InputError(name.empty() ? problem : fmt::format("{}: {}", name, problem));
  };
  const std::size_t parameters = setup.priors().size();
  if (parameters == 0) {
    refuse(
        "ensemble.sample: gives nothing to fit; list each parameter's prior there, such as drag = "
        "{ lognormal = [4e-4, 0.5] }. Those that members keep from initial.from are not fitted");
  }
  if (setup.member_count() != setup.sample_count()) {
    refuse(
        "ensemble: has a grid or a table, but the observations were made in one scenario; fit that "
        "one, as with --set 'ensemble.grid={}', and keep the scenarios for the forecast");
  }
  if (setup.member_count() < parameters + 2) {
    refuse(fmt::format("ensemble.members: is too few to fit {}; make it {} or more",
                       words::count_of(parameters, "parameter"), 10 * parameters));
  }
  if (setup.observations().empty()) {
    refuse(
        "observations: there are none within the run to fit; add a table such as "
        "[observations.toe], and check its dates against [time]");
  }
  for (const Observations& set : setup.observations()) {
    if (set.error) continue;
    refuse(fmt::format(
        "observations.{}.error: is missing, and a fit weighs each observation by it; add one "
        "standard deviation, in the variable's SI units",
        set.name));
  }
}

/// A pass keeps the case's output times, at which steps end, but stores next to nothing there.
CaseSource for_a_pass(CaseSource source, const Case& setup) {
  source.overrides.insert(source.overrides.end(),
                          {"output.variables=[\"lower_volume\"]", "output.statistics=false",
                           "output.quantiles=[]", "output.compress=false"});
  if (!setup.output().gauges.empty()) {
    source.overrides.emplace_back("output.gauge_variables=[\"surface\"]");
  }
  return source;
}

/// The fitted members store all that a forecast needs, whatever the case asks for.
CaseSource for_the_result(CaseSource source, const Case& setup) {
  const OutputRequest& output = setup.output();
  if (!output.member_fields) source.overrides.emplace_back("output.member_fields=true");
  std::string names;
  for (const std::string& name : output.variables) names += fmt::format("\"{}\", ", name);
  source.overrides.push_back(fmt::format("output.variables=[{}\"state\"]", names));
  return source;
}

class Fit {
 public:
  Fit(ensemble::Cluster* cluster, const CaseSource& source, const CalibrateOptions& options)
      : crew_(cluster), source_(source), options_(options), setup_(source) {}

  Calibration carry_out() {
    check_fit_options(options_);
    check_fittable(setup_, source_.path.string());
    const RunOptions& run = options_.run;
    const fs::path output =
        !run.output.empty()
            ? run.output
            : fs::path((source_.path.has_stem() ? source_.path.stem().string() : "halocline") +
                       ".fit.nc");
    const output::Destination destination(output, setup_.input_files(), run.overwrite || run.resume,
                                          existing_fit_remedy);
    folder_ = destination.path().string() + ".passes";
    Calibration calibration;
    if (run.resume && !exists(folder_) && exists(destination.path())) {
      calibration.summary = finished_before(destination.path());
    } else {
      calibration.summary = run_in_folder();
      if (calibration.summary.complete) {
        fs::rename(file_of(options_.passes), destination.draft());
        destination.publish_draft();
        clear_folder();
      }
    }
    if (calibration.summary.complete) Pass(destination.path(), setup_).assess(calibration);
    calibration.summary.output = output;
    return calibration;
  }

 private:
  void note(const std::string& text) const {
    if (options_.run.on_note) options_.run.on_note(text);
  }

  /// The last is the fitted members' run.
  fs::path file_of(int pass) const {
    return folder_ / fmt::format("run{}of{}.nc", pass + 1, options_.passes + 1);
  }

  /// Of its own files only, in case the user has put something there.
  void clear_folder() const {
    std::vector<fs::path> own;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_, ignored)) {
      const std::string name = entry.path().filename();
      if (name.starts_with("run") && name.find(".nc") != std::string::npos) own.push_back(entry);
    }
    for (const fs::path& path : own) fs::remove(path);
    fs::remove(folder_, ignored);
  }

  Summary finished_before(const fs::path& result) const {
    const std::string fingerprint = output::read_header(result).fingerprint;
    CaseSource source = for_the_result(source_, setup_);
    source.fitted = read_parameters(result, setup_);
    if (Case(source).fingerprint() != fingerprint) {
      throw InputError(
          fmt::format("cannot resume {}: it is not a fit of this case, its --set overrides and its "
                      "input files. "
                      "Run it as it was, or start again with --overwrite instead",
                      result.string()));
    }
    note(fmt::format("{} is already complete", result.string()));
    return output::read_summary(result);
  }

  Summary run_in_folder() {
    const RunOptions& run = options_.run;
    std::error_code ignored;
    if (exists(folder_) && !run.resume && !run.overwrite) {
      throw InputError(fmt::format("{} holds a calibration that is not finished; {}",
                                   folder_.string(), existing_fit_remedy));
    }
    if (!run.resume) clear_folder();
    create_directory(folder_);
    if (!is_empty(folder_, ignored) && run.resume && !exists(file_of(0))) {
      throw InputError(fmt::format(
          "cannot resume from {}: it was begun with other --passes. Run it as it was, or start "
          "again with --overwrite instead",
          folder_.string()));
    }
    try {
      return run_passes();
    } catch (...) {
      fs::remove(folder_, ignored);  // only if it is empty
      throw;
    }
  }

  Summary run_passes() {
    Summary effort;
    ParameterColumns values;  // none in the first pass, which draws the prior
    double weight_left = 1;
    for (int pass = 0;; ++pass) {
      const bool is_last = pass == options_.passes;
      CaseSource source = is_last ? for_the_result(source_, setup_) : for_a_pass(source_, setup_);
      // Another machine's algebra may differ in its last bits from that which began the run.
      source.fitted =
          pass > 0 && exists(file_of(pass)) ? read_parameters(file_of(pass), setup_) : values;
      Summary summary = crew_.run(source, options_for(pass));
      summary.cell_steps = effort.cell_steps += summary.cell_steps;
      summary.stepping_seconds = effort.stepping_seconds += summary.stepping_seconds;
      summary.writing_seconds = effort.writing_seconds += summary.writing_seconds;
      summary.seconds = stopwatch_.seconds();
      if (is_last || !summary.complete) return summary;

      const Pass result(file_of(pass), setup_);
      note(fmt::format("pass {} of {}: a typical member is {:.3g} errors from the observations{}",
                       pass + 1, options_.passes, result.typical_misfit(),
                       summary.failed > 0
                           ? fmt::format("; {} failed, and will be replaced", summary.failed)
                           : ""));
      values = result.corrected(weight_left, options_.passes - pass);
    }
  }

  RunOptions options_for(int pass) {
    RunOptions run = options_.run;
    run.output = file_of(pass);
    run.resume = true;
    run.on_note = [this, pass](const std::string& text) {
      // What the case itself draws is said once, in the words of the prior's members.
      const std::string topic = text.substr(0, text.find(" member "));
      if (pass == 0) said_.insert(topic);
      if (text.ends_with("is already complete")) return;
      if (pass == 0 || (pass == options_.passes && !said_.contains(topic))) note(text);
    };
    if (!run.on_progress) return run;
    run.on_progress = [this, pass](Progress progress) {
      const double runs = options_.passes + 1;
      if (progress.seconds_remaining >= 0) {
        const double whole = progress.seconds_elapsed + progress.seconds_remaining;
        progress.seconds_remaining += (options_.passes - pass) * whole;
      }
      progress.fraction = (pass + progress.fraction) / runs;
      progress.members_done += pass * progress.members;
      progress.members *= options_.passes + 1;
      progress.seconds_elapsed = stopwatch_.seconds();
      return options_.run.on_progress(progress);
    };
    return run;
  }

  ensemble::Stopwatch stopwatch_;
  Crew crew_;  // before the case, which may be refused
  const CaseSource& source_;
  const CalibrateOptions& options_;
  Case setup_;
  fs::path folder_;
  std::set<std::string> said_;
};

std::string range_text(const LikelyRange& range) {
  // Enough digits to tell the ends apart.
  int digits = 3;
  const auto shown = [&](double value) { return fmt::format("{:.{}g}", value, digits); };
  while (digits < 9 && range.low < range.high &&
         (shown(range.low) == shown(range.median) || shown(range.median) == shown(range.high) ||
          shown(range.high).find("e+") != std::string::npos)) {
    ++digits;
  }
  return fmt::format("{} ({} to {})", shown(range.median), shown(range.low), shown(range.high));
}

}  // namespace

std::optional<Calibration> calibrate_on(ensemble::Cluster* cluster, const CaseSource& source,
                                        const CalibrateOptions& options) {
  if (cluster == nullptr || cluster->rank() == 0) return Fit(cluster, source, options).carry_out();
  join_crew(*cluster, source, options.run);
  return std::nullopt;
}

}  // namespace study

Calibration calibrate(const CaseSource& source, const CalibrateOptions& options) {
  return *study::calibrate_on(nullptr, source, options);
}

std::string describe(const Calibration& calibration) {
  if (!calibration.summary.complete) {
    return fmt::format("Stopped: {} is not written yet; add --resume to finish the calibration\n",
                       calibration.summary.output.string());
  }
  const std::string heading = "Prior median (5% to 95%)";
  std::size_t name_width = 9;
  std::size_t prior_width = heading.size();
  for (const FittedParameter& one : calibration.parameters) {
    name_width = std::max(name_width, one.name.size());
    prior_width = std::max(prior_width, study::range_text(one.prior).size());
  }
  const auto row = [&](const std::string& name, const std::string& prior,
                       const std::string& fitted) {
    return fmt::format("{:<{}}  {:<{}}  {}\n", name, name_width, prior, prior_width, fitted);
  };
  std::string text = row("Parameter", heading, "Fitted");
  for (const FittedParameter& one : calibration.parameters) {
    text += row(one.name, study::range_text(one.prior),
                study::range_text(one.fitted) +
                    (one.constrained ? "" : ", not constrained by the observations"));
  }
  for (const std::string& warning : calibration.warnings) text += "warning: " + warning + "\n";
  return text + describe(calibration.summary);
}

}  // namespace halocline
