#include "output/statistics_queue.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>
#include <utility>

#include "analysis/vectorised.hpp"
#include "threads.hpp"

namespace halocline::output {
namespace {

/// Fewer take less time than starting a thread for them.
constexpr std::size_t least_values_per_thread = std::size_t{1} << 15;

bool is_present(double value) {
  return std::abs(value) < fill_value;
}

HALOCLINE_VECTORISED void copy_present(const double* from, std::size_t count,
                                       double* __restrict to) {
  for (std::size_t i = 0; i < count; ++i) to[i] = is_present(from[i]) ? from[i] : missing;
}

/// Calls `task` on each index under `tasks`, which together handle this many `values`.
void share_out(std::size_t tasks, std::size_t values, int most_threads, const auto& task) {
  const std::size_t threads =
      std::clamp<std::size_t>(std::min(tasks, values / least_values_per_thread), 1, most_threads);
  const std::size_t at_once = tasks / (8 * threads) + 1;
  std::atomic<std::size_t> taken = 0;
  run_on_threads(static_cast<int>(threads), [&](int /*thread*/, const auto& /*abandoned*/) {
    for (std::size_t first = 0; (first = taken.fetch_add(at_once)) < tasks;) {
      for (std::size_t i = first; i < std::min(first + at_once, tasks); ++i) task(i);
    }
  });
}

}  // namespace

StatisticsQueue::StatisticsQueue(Statistics& statistics, const FrameLayout& layout, int threads)
    : statistics_(statistics), layout_(layout), threads_(threads), batch_(statistics.batch()) {
  if (statistics.empty()) return;
  std::size_t place = 0;
  for (const Column* column : statistics.sources_in(layout)) {
    for (std::size_t first = 0; first < column->width; first += Block::most_points) {
      stretches_.push_back({column->offset + first, place + first,
                            std::min(Block::most_points, column->width - first)});
    }
    place += column->width;
  }
  members_waiting_.resize(layout.times.size());
  waiting_.resize(layout.times.size() * place * batch_);
}

double* StatisticsQueue::waiting_at(std::size_t time, const Stretch& stretch) {
  return &waiting_[(time * statistics_.frame_width() + stretch.place) * batch_];
}

void StatisticsQueue::take(std::size_t time, const Stretch& stretch,
                           std::span<const double* const> frames) {
  double* block = waiting_at(time, stretch);
  std::size_t members = members_waiting_[time];
  for (const double* frame : frames) {
    copy_present(frame + stretch.source, stretch.size, block + members * stretch.size);
    if (++members < batch_) continue;
    statistics_.add(time, stretch.place, {block, std::exchange(members, 0), stretch.size});
  }
}

void StatisticsQueue::add(std::span<const Report* const> reports) {
  if (stretches_.empty()) return;
  std::map<std::size_t, std::vector<const double*>> by_time;
  std::size_t values = 0;
  for (const Report* report : reports) {
    const Frames& frames = report->outputs;
    for (std::size_t i = 0; i < frames.count; ++i) {
      const double* frame = &frames.values[i * layout_.width];
      const auto has_values = [&](const Stretch& stretch) {
        return std::ranges::any_of(std::span(frame + stretch.source, stretch.size), is_present);
      };
      if (std::ranges::none_of(stretches_, has_values)) continue;
      statistics_.count_member(frames.first + i);
      by_time[frames.first + i].push_back(frame);
      values += statistics_.frame_width();
    }
  }
  std::vector<const decltype(by_time)::value_type*> groups;
  groups.reserve(by_time.size());
  for (const auto& group : by_time) groups.push_back(&group);
  share_out(groups.size() * stretches_.size(), values, threads_, [&](std::size_t task) {
    const auto& [time, frames] = *groups[task / stretches_.size()];
    take(time, stretches_[task % stretches_.size()], frames);
  });
  for (const auto& [time, frames] : by_time) {
    members_waiting_[time] = (members_waiting_[time] + frames.size()) % batch_;
  }
}

void StatisticsQueue::drain() {
  const std::size_t tasks = members_waiting_.size() * stretches_.size();
  share_out(tasks, waiting_.size(), threads_, [&](std::size_t task) {
    const std::size_t time = task / stretches_.size();
    const Stretch& stretch = stretches_[task % stretches_.size()];
    if (members_waiting_[time] == 0) return;
    statistics_.add(time, stretch.place,
                    {waiting_at(time, stretch), members_waiting_[time], stretch.size});
  });
  std::ranges::fill(members_waiting_, 0);
}

}  // namespace halocline::output
