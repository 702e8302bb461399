#include "ensemble/member_job.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "ensemble/river_end.hpp"
#include "ensemble/steady.hpp"
#include "ensemble/stopwatch.hpp"
#include "halocline/error.hpp"
#include "output/sampling.hpp"

namespace halocline::ensemble {
namespace {

using output::MemberStatus;

/// What the bookmarks of all running members may cost the writer.
constexpr double bookmark_bytes_per_second = 10e6;

/// One for each thread, not each job: thousands of jobs may be in flight on a GPU.
struct JobScratch {
  analysis::Workspace workspace;
  std::vector<analysis::CellDiagnostics> probed;
};

JobScratch& job_scratch() {
  thread_local JobScratch scratch;
  return scratch;
}

class MemberJob final : public Job {
 public:
  MemberJob(Ticket ticket, JobContext& context) : context_(context), layout_(context.layout) {
    report_.member = ticket.member;
    fresh_ = !ticket.bookmark;
    if (ticket.bookmark) resume_from(std::move(*ticket.bookmark));
    ++context_.jobs_running;
  }
  MemberJob(const MemberJob&) = delete;
  MemberJob& operator=(const MemberJob&) = delete;
  ~MemberJob() override { --context_.jobs_running; }

  /// Returns whether there is anything to step.
  bool prepare() {
    try {
      BuiltMember built = context_.setup.build(report_.member);
      member_ = std::move(built.member);
      has_river_end_ = has_river_end(member_, built.state, layout_.intrusion);
      const double from = built.state.ledger.time;
      progress_per_second_ = layout_.stops.back() / (layout_.stops.back() - from);
      if (fresh_) start_ = std::move(built.state);
      time_counted_ = start_.ledger.time;
    } catch (const InputError& error) {
      warning_ = error.what();
      return end(start_, {.status = MemberStatus::bad_input});
    }
    if (outcome_) return end(start_, *outcome_);
    if (const auto& steady = context_.setup.schedule().steady) {
      settles_at_ = forcing_settles_at(member_, layout_.stops.back(), steady->tolerance);
    }
    if (!fresh_) return true;
    for (int cell = 0; cell < context_.setup.grid().cells; ++cell) {
      report_.bed.push_back(analysis::bed_elevation(*member_.geometry, cell));
    }
    const bool spins_up = start_.ledger.time < layout_.stops.front();
    return spins_up || reached(0, start_);
  }

  const Member& member() const override { return member_; }
  const MemberState& start() const override { return start_; }

  std::size_t held_bytes() const override {
    return output::bytes_held(layout_) + bytes_of(start_) + bytes_of(at_last_output_);
  }

  Probes probes() const override {
    return {layout_.probe_cells, layout_.probe_times, layout_.probes_end_steps};
  }

  SamplePlan sampling() const override {
    const output::Offload& offload = layout_.offload;
    return {offload.gauges, offload.serves_stops, offload.outputs, layout_.intrusion};
  }

  void probed(std::size_t time, std::span<const Reading> readings) override {
    const double now = layout_.probe_times[time];
    require_none_missed(now);
    std::vector<analysis::CellDiagnostics>& cells = job_scratch().probed;
    cells.resize(readings.size());
    const analysis::CellReader read(member_, now);
    for (std::size_t i = 0; i < readings.size(); ++i) {
      cells[i] = read(layout_.probe_cells[i], readings[i], at_last_output_.corrected);
    }
    output::sample_probed(layout_, now, cells, report_);
    if (probed_values() >= output::most_values_held) deliver_probed();
  }

  void gauged(std::size_t time, std::span<const double> values) override {
    require_none_missed(layout_.probe_times[time]);
    output::take_gauges(layout_, layout_.probe_times[time], values, report_);
    if (probed_values() >= output::most_values_held) deliver_probed();
  }

  bool sampled(std::size_t stop, const scheme::Ledger& ledger,
               std::span<const double> sample) override {
    const double time = layout_.stops[stop];
    require_none_missed(time);
    MemberState bare;
    bare.ledger = ledger;
    output::take_sample(layout_, time, sample,
                        {member_, bare, layout_.intrusion, job_scratch().workspace}, report_);
    if (watches_river_end() && sample.back() != 0) report_.time_at_river_end = time;
    if (stop + 1 == layout_.stops.size()) return end(bare, outcome_of(bare));
    return true;
  }

  bool needs_pause() const override { return context_.stopping || is_delivery_due(start_); }
  void progressed(double time) override { count_progress(time); }

  bool reached(std::size_t stop, const MemberState& state) override {
    const double time = layout_.stops[stop];
    require_none_missed(time);
    const bool output_due = time == layout_.outputs.times[report_.outputs.end()];
    sample(time, state);
    if (stop + 1 == layout_.stops.size()) return end(state, outcome_of(state));
    if (output_due && has_settled(state)) {
      output::Outcome outcome = outcome_of(state);
      outcome.steady = true;
      return end(state, outcome);
    }
    if (output_due) at_last_output_.corrected = state.corrected;
    return carry_on(state);
  }

  bool paused(const MemberState& state) override {
    // A bookmark at a stop that is not yet sampled would pass over it.
    const double time = state.ledger.time;
    return (time >= next_time() && !is_probe_time(time)) || carry_on(state);
  }

  void failed(const MemberState& state, int cell) override {
    output::Outcome outcome = outcome_of(state);
    outcome.status = state.ledger.status == scheme::Status::step_collapsed
                         ? MemberStatus::step_collapsed
                         : MemberStatus::non_finite;
    // A probe is read with the step that follows its time, and there was none.
    if (state.ledger.time == next_time()) sample(state.ledger.time, state);
    if (cell >= 0) outcome.failure_x = context_.setup.grid().centre(cell);
    end(state, outcome);
  }

 private:
  void resume_from(Bookmark bookmark) {
    start_ = std::move(bookmark.state);
    at_last_output_ = std::move(bookmark.at_last_output);
    report_.outputs.first = bookmark.outputs_done;
    report_.gauges.first = bookmark.gauges_done;
    report_.predictions.first = bookmark.predictions_done;
    report_.time_at_river_end = bookmark.time_at_river_end;
    outcome_ = bookmark.outcome;
    time_counted_ = start_.ledger.time;
    steps_counted_ = start_.ledger.steps;
  }

  static output::Outcome outcome_of(const MemberState& state) {
    const scheme::Ledger& ledger = state.ledger;
    return {.steps = ledger.steps,
            .end_time = ledger.time,
            .shortfall_volume = ledger.shortfall_volume.left + ledger.shortfall_volume.right +
                                ledger.side_shortfall_volume};
  }

  double next_time() const { return output::next_time(layout_, report_); }

  bool is_probe_time(double time) const {
    return std::ranges::binary_search(layout_.probe_times, time);
  }

  bool watches_river_end() const { return has_river_end_ && std::isnan(report_.time_at_river_end); }

  void require_none_missed(double time) const {
    if (next_time() < time) throw std::logic_error("the back end passed over a gauge's time");
  }

  void sample(double time, const MemberState& state) {
    const analysis::IntrusionRule& rule = layout_.intrusion;
    const analysis::Snapshot now(member_, state, rule, job_scratch().workspace,
                                 at_last_output_.corrected);
    output::sample(layout_, time, now, report_);
    if (time > layout_.stops.front() && watches_river_end() &&
        analysis::holds_wedge(now.cell(rule.from_right ? 0 : member_.geometry->cells() - 1),
                              rule)) {
      report_.time_at_river_end = time;
    }
  }

  bool has_settled(const MemberState& state) {
    const auto& steady = context_.setup.schedule().steady;
    if (!steady) return false;
    if (state.ledger.time > layout_.stops.front() && at_last_output_.ledger.time >= settles_at_ &&
        is_unchanged(at_last_output_, state, member_.settings, steady->tolerance)) {
      return true;
    }
    at_last_output_ = state;
    return false;
  }

  std::size_t probed_values() const {
    return report_.gauges.values.size() + report_.predictions.values.size();
  }

  bool is_full() const {
    return report_.outputs.values.size() + probed_values() >= output::most_values_held;
  }

  /// A bookmark would hold as much as `state` does.
  bool is_delivery_due(const MemberState& state) const {
    const auto running_bytes =
        static_cast<double>(bytes_of(state) * context_.jobs_running * context_.ranks);
    const double interval =
        std::max(context_.report_seconds, running_bytes / bookmark_bytes_per_second);
    return is_full() || since_delivery_.seconds() >= interval;
  }

  bool carry_on(const MemberState& state) {
    count_progress(state.ledger.time);
    const bool stopping = context_.stopping;
    if (stopping || is_delivery_due(state)) deliver(state);
    return !stopping;
  }

  /// After an early end, a steady member repeats its last values and a failed one has none.
  bool end(const MemberState& state, const output::Outcome& outcome) {
    outcome_ = outcome;
    while (report_.outputs.end() < layout_.outputs.times.size()) {
      if (is_full()) {
        deliver(state);
        if (context_.stopping) return false;
      }
      if (outcome.steady) {
        sample(next_time(), state);
      } else {
        output::sample_nothing(layout_, next_time(), report_);
      }
    }
    count_progress(layout_.stops.back());
    report_.outcome = outcome;
    deliver(state);
    return false;
  }

  void count_progress(double time) {
    context_.seconds_simulated +=
        progress_per_second_ * (time - std::exchange(time_counted_, time));
  }

  void deliver(const MemberState& state) {
    output::Report next = {.member = report_.member,
                           .outputs = {report_.outputs.end()},
                           .gauges = {report_.gauges.end()},
                           .predictions = {report_.predictions.end()},
                           .time_at_river_end = report_.time_at_river_end};
    Delivery delivery;
    if (!report_.outcome) {
      delivery.bookmark = {
          state,    at_last_output_,        next.outputs.first,    next.gauges.first,
          outcome_, next.predictions.first, next.time_at_river_end};
    }
    delivery.report = std::exchange(report_, std::move(next));
    delivery.steps = state.ledger.steps - std::exchange(steps_counted_, state.ledger.steps);
    delivery.warning = std::exchange(warning_, {});
    context_.outbox.post(std::move(delivery));
    since_delivery_.restart();
  }

  /// There is no state to bookmark between the ends of a step. The output frames therefore wait:
  /// the statistics must count each only once, however often the member is resumed.
  void deliver_probed() {
    Delivery delivery;
    delivery.report = {
        .member = report_.member,
        .gauges = std::exchange(report_.gauges, {report_.gauges.end()}),
        .predictions = std::exchange(report_.predictions, {report_.predictions.end()})};
    context_.outbox.post(std::move(delivery));
  }

  JobContext& context_;
  const output::Layout& layout_;
  Member member_;
  MemberState start_;
  MemberState at_last_output_;
  double settles_at_ = 0;
  bool fresh_ = true;  ///< not resumed
  bool has_river_end_ = false;
  std::optional<output::Outcome> outcome_;
  output::Report report_;
  std::string warning_;
  double progress_per_second_ = 1;  ///< so that a whole member counts as the last stop's time
  double time_counted_ = 0;
  std::int64_t steps_counted_ = 0;
  Stopwatch since_delivery_;
};

}  // namespace

std::unique_ptr<Job> start_job(Ticket ticket, JobContext& context) {
  auto job = std::make_unique<MemberJob>(std::move(ticket), context);
  if (!job->prepare()) return nullptr;
  return job;
}

}  // namespace halocline::ensemble
