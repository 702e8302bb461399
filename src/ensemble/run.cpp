// A run, as seen by the one thread that writes: the back end steps members on other threads, or on
// other ranks, and their deliveries are recorded here.
#include "halocline/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "ensemble/plan.hpp"
#include "ensemble/recorder.hpp"
#include "ensemble/stepper.hpp"
#include "ensemble/stopwatch.hpp"
#include "ensemble/workers.hpp"
#include "output/copy.hpp"
#include "output/result_file.hpp"

namespace halocline {
namespace ensemble {
namespace {

using std::chrono::milliseconds;

void check_resumable(const output::ResultHeader& header, const Plan& plan) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format(
        "cannot resume {}: {}. Run it as it was, or start again with --overwrite instead",
        plan.output.string(), reason));
  };
  if (header.fingerprint != plan.setup.fingerprint()) {
    refuse("the case, its --set overrides or an input file has changed");
  }
  if (header.precision != output::name_of(plan.provenance.precision)) {
    refuse(fmt::format("it was run with --precision {}", header.precision));
  }
  if (header.members != plan.provenance.members ||
      header.shard_count != plan.provenance.shard_count) {
    refuse(fmt::format("it holds members {} to {}, from another --shard or --member",
                       header.members.first, header.members.first + header.members.count - 1));
  }
}

class ProgressMeter {
 public:
  ProgressMeter(const Plan& plan, const Recorder& recorder, const Stepper& stepper)
      : plan_(plan),
        recorder_(recorder),
        stepper_(stepper),
        before_(recorder.seconds_simulated()) {}

  /// Tells the caller, at most ten times a second, and returns whether to go on.
  bool report(bool now) {
    if (!plan_.options.on_progress || (!now && since_report_.seconds() < 0.09)) return true;
    since_report_.restart();
    const std::size_t members = plan_.provenance.members.count;
    const double total = static_cast<double>(members) * plan_.layout.stops.back();
    // The recorder hears of every rank's members, but later than the stepper does of its own.
    const double done = std::min(
        std::max(recorder_.seconds_simulated(), before_ + stepper_.seconds_simulated()), total);
    const double elapsed = since_start_.seconds();
    return plan_.options.on_progress(
        {done / total, static_cast<std::int64_t>(recorder_.members_ended()),
         static_cast<std::int64_t>(members), elapsed,
         done > before_ ? elapsed * (total - done) / (done - before_) : -1});
  }

 private:
  const Plan& plan_;
  const Recorder& recorder_;
  const Stepper& stepper_;
  double before_;
  Stopwatch since_start_;
  Stopwatch since_report_;
};

/// Steps until every member has ended or the run is stopped. Returns the time spent stepping.
double step_members(const Plan& plan, Recorder& recorder, Workers& workers) {
  Dispatcher dispatcher(recorder.checkpoint(), plan.provenance.members.first);
  const std::size_t members = dispatcher.remaining();
  workers.start(members);
  Stepper stepper(plan, dispatcher, share_of(members, workers.ranks()), workers.ranks());
  Outbox& outbox = stepper.outbox();
  ProgressMeter meter(plan, recorder, stepper);
  // Deliveries wait a little, because neighbouring members are cheaper to write together.
  const double patience = std::min(plan.options.checkpoint_seconds, 0.5);
  const milliseconds tick(
      workers.ranks() > 1 ? 1 : std::clamp(static_cast<int>(1000 * patience), 1, 100));
  const Stopwatch since_start;
  Stopwatch since_record;
  if (!meter.report(true)) stepper.stop();
  for (bool over = false; !over;) {
    if (!workers.serve(dispatcher, stepper)) {
      if (outbox.finished() && workers.any_active()) std::this_thread::sleep_for(tick);
      outbox.wait(tick);
    }
    over = outbox.finished() && !workers.any_active();
    if (over || outbox.half_full() || since_record.seconds() >= patience) {
      recorder.record(outbox.take());
      if (!over) recorder.checkpoint_if_due();
      since_record.restart();
    }
    if (!meter.report(over)) stepper.stop();
  }
  recorder.finish();
  if (stepper.error()) std::rethrow_exception(stepper.error());
  if (workers.error()) std::rethrow_exception(workers.error());
  return plan.backend ? stepper.seconds() : since_start.seconds();
}

void show_notes(const Plan& plan) {
  for (const std::string& warning : plan.setup.warnings()) plan.note("warning: " + warning);
  for (const std::string& note : plan.setup.notes()) plan.note(note);
  if (plan.backend && !plan.why_no_gpu.empty()) plan.note("running on the CPU: " + plan.why_no_gpu);
}

Summary lead(Cluster* cluster, const CaseSource& source, const RunOptions& options) {
  const Stopwatch stopwatch;
  Workers workers(cluster);
  Plan plan(source, options, cluster);
  bool same_devices = workers.greet(plan);
  const output::Destination destination(
      plan.output, plan.setup.input_files(), options.overwrite || options.resume,
      "give --overwrite to replace it, --resume to finish it, or another name with -o");
  std::optional<output::ResultHeader> earlier;
  if (options.resume && exists(destination.path())) {
    earlier = output::read_header(destination.path());
    check_resumable(*earlier, plan);
    same_devices = same_devices && earlier->device == plan.provenance.device &&
                   earlier->version == output::program_version() &&
                   earlier->revision == output::program_revision();
  }
  show_notes(plan);

  Summary effort;
  if (earlier && earlier->complete) {
    plan.note(fmt::format("{} is already complete", plan.output.string()));
  } else {
    Recorder recorder(plan, destination, earlier.has_value());
    if (!same_devices) {
      plan.note(
          "warning: members run on different devices or versions, so their last bits may differ "
          "from those of a run on one");
      recorder.mark_mixed_devices();
    }
    if (earlier) {
      plan.note(fmt::format("resuming with {} of {} members done and {} under way",
                            recorder.members_ended(), plan.provenance.members.count,
                            recorder.checkpoint().bookmarks.size()));
    }
    try {
      effort.stepping_seconds = step_members(plan, recorder, workers);
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(
          fmt::format("{}. What is finished is in {}, and --resume will carry on", error.what(),
                      plan.output.string()));
    }
    effort.cell_steps = recorder.steps() * plan.setup.grid().cells;
    effort.writing_seconds = recorder.busy_seconds();
  }

  const Stopwatch closing;
  Summary summary = output::read_summary(destination.path());
  if (summary.complete) {
    remove(destination.checkpoint());
    compress_result(destination, plan.setup.output().compress);
  }
  summary.output = plan.output;
  summary.backend =
      plan.backend ? plan.backend->description() : fmt::format("cuda ({})", plan.provenance.device);
  if (const int ranks = workers.stepping_ranks(); ranks > 1) {
    summary.backend += fmt::format(" in each of {} ranks", ranks);
  }
  summary.cell_steps = effort.cell_steps;
  summary.stepping_seconds = effort.stepping_seconds;
  summary.writing_seconds = effort.writing_seconds + closing.seconds();
  summary.seconds = stopwatch.seconds();
  return summary;
}

}  // namespace

std::optional<Summary> run_on(Cluster* cluster, const CaseSource& source,
                              const RunOptions& options) {
  if (cluster == nullptr || cluster->rank() == 0) return lead(cluster, source, options);
  work_for_rank_0(*cluster, source, options);
  return std::nullopt;
}

}  // namespace ensemble

Summary run(const CaseSource& source, const RunOptions& options) {
  return ensemble::lead(nullptr, source, options);
}

Summary merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& output,
              bool overwrite) {
  const ensemble::Stopwatch stopwatch;
  const output::Destination destination(output, shards, overwrite,
                                        "give --overwrite to replace it, or another name with -o");
  merge_shards(shards, destination);
  Summary summary = output::read_summary(output);
  summary.seconds = summary.writing_seconds = stopwatch.seconds();
  return summary;
}

}  // namespace halocline
