// The times that [output] asks for.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/limits.hpp"
#include "case/tables/output.hpp"
#include "case/tables/time.hpp"

namespace halocline::casefile {
namespace {

/// Times closer than this share of the run are the same time.
constexpr double coincidence = 1e-13;

std::vector<double> multiples(const Node& every, double end, NumberReader& numbers) {
  const double interval = numbers.shared_duration(every, positive);
  if (end / interval > static_cast<double>(limits::output_times)) {
    every.refuse(fmt::format(
        "asks for {:.3g} times, past the limit of {}; make it {:.3g} s or more", end / interval,
        limits::output_times, end / static_cast<double>(limits::output_times)));
  }
  std::vector<double> times(static_cast<std::size_t>(end / interval));
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = static_cast<double>(i + 1) * interval;
  return times;
}

/// Moves each time that is within round-off of one of the rising `exact` onto it.
void snap(std::vector<double>& times, const std::vector<double>& exact, double end) {
  for (double& time : times) {
    const auto near = std::ranges::lower_bound(exact, time - coincidence * end);
    if (near != exact.end() && *near <= time + coincidence * end) time = *near;
  }
}

/// Rising from the schedule's beginning to its end, each once.
std::vector<double> completed(std::vector<double> times, const Schedule& schedule) {
  const double end = schedule.end;
  std::erase_if(times, [&](double time) {
    return time < schedule.begin + coincidence * end || time > end - coincidence * end;
  });
  times.insert(times.begin(), schedule.begin);
  times.push_back(end);
  if (!std::ranges::is_sorted(times)) std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

std::vector<double> frame_times(const Node& output, Reading& reading) {
  const double end = reading.model.schedule.end;
  std::vector<double> listed;
  if (const Node* list = output.find("times")) {
    for (const Node& item : list->items()) {
      listed.push_back(shared_by_all(read_moment(item, reading, not_negative), item));
    }
    std::ranges::sort(listed);
    const auto late = listed.end() - std::ranges::upper_bound(listed, end + coincidence * end);
    if (late > 0) {
      reading.inputs.note({fmt::format("{}: times after time.end = {} s are not written ({} of {})",
                                       list->where(), end, late, listed.size())});
    }
  }
  std::vector<double> times;
  if (const Node* every = output.find("every")) times = multiples(*every, end, reading.numbers);
  snap(times, listed, end);
  times.insert(times.end(), listed.begin(), listed.end());
  return completed(std::move(times), reading.model.schedule);
}

}  // namespace

void read_output_times(const Node& output, Reading& reading) {
  Schedule& schedule = reading.model.schedule;
  schedule.output_times = frame_times(output, reading);
  if (schedule.output_times.size() < 3) {
    reading.root.table("time").forbid(
        {"steady"},
        "is tested at output times, and there is none before the end; set output.every");
  }

  const Node* gauges = output.find("gauges");
  if (gauges != nullptr && !gauges->items().empty()) {
    schedule.gauge_times = schedule.output_times;
    if (const Node* every = output.find("gauge_every")) {
      std::vector<double> times = multiples(*every, schedule.end, reading.numbers);
      snap(times, schedule.output_times, schedule.end);
      schedule.gauge_times = completed(std::move(times), schedule);
    }
  }
}

}  // namespace halocline::casefile
