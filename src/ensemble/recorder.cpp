#include "ensemble/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/result_file.hpp"
#include "output/schema.hpp"
#include "threads.hpp"

namespace halocline::ensemble {
namespace {

using output::NetcdfFile;

/// Checkpoints take at most one part in this many of the writer's time.
constexpr double checkpoint_spacing = 40;
/// Seconds for which totals, gauges and outcomes may wait to be written.
constexpr double longest_wait = 0.4;
constexpr std::size_t most_warnings = 10;

Checkpoint start_result(const Plan& plan, const output::Destination& destination) {
  output::Statistics statistics(plan.setup, plan.layout);
  const bool mergeable = plan.provenance.shard_count > 1 && !statistics.empty();
  const std::vector<std::string> notes =
      draft_result(destination, plan.setup, plan.layout, plan.provenance,
                   mergeable ? statistics_state_bytes(statistics) : 0);
  destination.publish_draft();
  for (const std::string& note : notes) plan.note(note);
  return {
      plan.identity(), std::vector<bool>(plan.provenance.members.count), {}, std::move(statistics)};
}

/// False for a result that was copied before its checkpoint was.
bool holds_all_of(const NetcdfFile& file, const Plan& plan, const Checkpoint& checkpoint) {
  const std::vector<bool> ended = read_ended(file);
  if (!std::ranges::equal(checkpoint.ended, ended, std::less_equal())) return false;
  return std::ranges::all_of(checkpoint.bookmarks, [&](const auto& entry) {
    const auto& [member, bookmark] = entry;
    return bookmark.outcome || bookmark.outputs_done == 0 ||
           holds_frame(file, plan.layout, member - plan.provenance.members.first,
                       bookmark.outputs_done - 1);
  });
}

// The checkpoint is trusted over the result's statuses, which may have reached the disk before
// their values did. Members that ended after it run again, and write the same bits.
Checkpoint take_up_result(const Plan& plan, const output::Destination& destination) {
  const NetcdfFile file = NetcdfFile::open_to_read(destination.path());
  std::optional<Checkpoint> stored = read_checkpoint(destination.checkpoint());
  if (stored && stored->identity == plan.identity() && holds_all_of(file, plan, *stored)) {
    return std::move(*stored);
  }
  stored.reset();
  if (exists(destination.checkpoint())) {
    plan.note(fmt::format("{} is damaged or does not match the result, so its work is done again",
                          destination.checkpoint().string()));
  }
  Checkpoint checkpoint = {plan.identity(), read_ended(file), {}, {plan.setup, plan.layout}};
  checkpoint.statistics.keep_those_in(file);
  if (!checkpoint.statistics.empty()) checkpoint.ended.assign(checkpoint.ended.size(), false);
  return checkpoint;
}

}  // namespace

Recorder::Recorder(const Plan& plan, const output::Destination& destination, bool resume)
    : plan_(plan),
      destination_(destination),
      checkpoint_(resume ? take_up_result(plan, destination) : start_result(plan, destination)),
      queue_(checkpoint_.statistics, plan.layout.outputs, thread_count(plan.options.threads)),
      file_(NetcdfFile::open_to_update(destination.path())),
      writer_(file_, plan.layout, plan.provenance.members.first),
      members_ended_(std::ranges::count(checkpoint_.ended, true)),
      busy_seconds_(since_checkpoint_.seconds()) {
  since_checkpoint_.restart();
}

double Recorder::seconds_simulated() const {
  const double begin = plan_.layout.stops.front();
  const double end = plan_.layout.stops.back();
  auto members = static_cast<double>(members_ended_);
  for (const auto& entry : checkpoint_.bookmarks) {
    members += std::max(entry.second.state.ledger.time - begin, 0.0) / (end - begin);
  }
  return members * end;
}

void Recorder::mark_mixed_devices() {
  file_.replace_integer("mixed_devices", 1);
}

void Recorder::record(std::vector<Delivery> deliveries) {
  const Stopwatch stopwatch;
  const std::size_t first_member = plan_.provenance.members.first;
  std::vector<output::Report*> reports;
  reports.reserve(deliveries.size());
  for (Delivery& delivery : deliveries) reports.push_back(&delivery.report);
  queue_.add(reports);
  writer_.add(reports);
  if (since_flush_.seconds() >= std::min(plan_.options.checkpoint_seconds, longest_wait)) flush();

  for (Delivery& delivery : deliveries) {
    const std::size_t member = delivery.report.member;
    if (delivery.bookmark) {
      checkpoint_.bookmarks[member] = std::move(*delivery.bookmark);
    } else if (delivery.report.outcome) {
      checkpoint_.bookmarks.erase(member);
      checkpoint_.ended[member - first_member] = true;
      ++members_ended_;
    }
    steps_ += static_cast<double>(delivery.steps);
    unsaved_ = true;
    if (!delivery.warning.empty() && warnings_shown_++ < most_warnings) {
      plan_.note("warning: " + delivery.warning);
    }
  }
  busy_seconds_ += stopwatch.seconds();
}

void Recorder::flush() {
  writer_.flush();
  since_flush_.restart();
}

void Recorder::start_checkpoint() {
  if (flushing_.valid()) flushing_.get();
  flush();
  queue_.drain();
  checkpoint_.statistics.write(file_);
  write_checkpoint(destination_.checkpoint_draft(), checkpoint_);
  // Waiting for the disk must not hold up the writer. The values go first: a checkpoint vouches
  // for them even after a loss of power.
  flushing_ = std::async(std::launch::async, [this] {
    output::flush_to_disk(destination_.path());
    output::flush_to_disk(destination_.checkpoint_draft());
    rename(destination_.checkpoint_draft(), destination_.checkpoint());
  });
  unsaved_ = false;
}

void Recorder::checkpoint_if_due() {
  const double interval =
      std::max(plan_.options.checkpoint_seconds, checkpoint_spacing * checkpoint_cost_);
  if (!unsaved_ || since_checkpoint_.seconds() < interval) return;
  if (flushing_.valid() && flushing_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
    return;
  since_checkpoint_.restart();
  start_checkpoint();
  checkpoint_cost_ = since_checkpoint_.seconds();
  busy_seconds_ += checkpoint_cost_;
}

void Recorder::finish() {
  const Stopwatch stopwatch;
  const bool complete = members_ended_ == checkpoint_.ended.size();
  if (!complete) start_checkpoint();
  if (flushing_.valid()) flushing_.get();
  if (complete) {
    flush();
    queue_.drain();
    checkpoint_.statistics.write(file_);
    if (file_.find("statistics_state")) write_statistics_state(file_, checkpoint_.statistics);
    // A run too short for a checkpoint is cheaper to repeat than to wait for.
    if (exists(destination_.checkpoint())) output::flush_to_disk(destination_.path());
    file_.replace_integer("complete", 1);
  }
  file_.close();
  busy_seconds_ += stopwatch.seconds();
}

}  // namespace halocline::ensemble
