#include "forcing/forcing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

#include "forcing/fit.hpp"
#include "halocline/error.hpp"

namespace halocline::forcing {
namespace {

using scheme::Piece;

/// The ends of `line` and, between them, the peaks and troughs that stand out by over `ripple`.
std::vector<std::size_t> turning_points(const std::vector<Sample>& line, double ripple) {
  std::vector<std::size_t> turns;
  std::size_t peak = 0;
  std::size_t trough = 0;
  int direction = 0;
  for (std::size_t i = 1; i < line.size(); ++i) {
    if (line[i].value > line[peak].value) peak = i;
    if (line[i].value < line[trough].value) trough = i;
    if (direction <= 0 && line[i].value - line[trough].value > ripple) {
      turns.push_back(std::exchange(trough, i));
      peak = i;
      direction = 1;
    } else if (direction >= 0 && line[peak].value - line[i].value > ripple) {
      turns.push_back(std::exchange(peak, i));
      trough = i;
      direction = -1;
    }
  }
  turns.push_back(direction > 0 ? peak : trough);
  return turns;
}

/// When `line`, followed from `turn` in `direction`, has first moved by `change`.
double time_of_change(const std::vector<Sample>& line, std::size_t turn, int direction,
                      double change) {
  const auto moved = [&](std::size_t i) { return std::abs(line[i].value - line[turn].value); };
  std::size_t near = turn;
  while (moved(near + direction) < change) near += direction;
  const std::size_t far = near + direction;
  return std::lerp(line[near].time, line[far].time,
                   (change - moved(near)) / (moved(far) - moved(near)));
}

double briefest_pulse(const std::vector<Sample>& line, double range, double end) {
  const std::vector<std::size_t> turns = turning_points(line, 0.05 * range);
  double briefest = end;
  for (std::size_t i = 1; i + 1 < turns.size(); ++i) {
    const double tip = line[turns[i]].value;
    const double before = std::abs(tip - line[turns[i - 1]].value);
    const double after = std::abs(tip - line[turns[i + 1]].value);
    const double half = 0.5 * std::min(before, after);
    double width =
        time_of_change(line, turns[i], 1, half) - time_of_change(line, turns[i], -1, half);
    // Of a pulse that the run's start or end cuts short, only the tip may be seen. That is widened
    // as a parabola's, to a quarter of the other side's height, or else a run that stops just after
    // high water would take far shorter steps throughout.
    const bool is_cut = before < after ? turns[i - 1] == 0 && line[0].value != line[1].value
                                       : turns[i + 1] + 1 == line.size();
    if (is_cut) width *= std::sqrt(std::max(1.0, 0.25 * std::max(before, after) / half));
    briefest = std::min(briefest, width);
  }
  return briefest;
}

/// Points along the pieces, on both sides of each break.
std::vector<Sample> trace(const std::vector<Piece>& pieces, double end) {
  std::vector<Sample> line;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const double from = std::max(pieces[i].start, 0.0);
    const double to = i + 1 < pieces.size() ? pieces[i + 1].start : end;
    const int steps = pieces[i].coefficient[2] == 0 && pieces[i].coefficient[5] == 0
                          ? 1
                          : 2 + static_cast<int>(256 * (to - from) / end);
    for (int k = 0; k <= steps; ++k) {
      const double time = std::lerp(from, to, static_cast<double>(k) / steps);
      line.push_back({time, evaluate(pieces[i], time)});
    }
  }
  return line;
}

Forcing summarise(Fit fitted, double end) {
  if (fitted.lowest == fitted.highest) return constant(fitted.lowest);
  const double time_scale =
      briefest_pulse(trace(fitted.pieces, end), fitted.highest - fitted.lowest, end);
  return {{0, 1, std::make_shared<const std::vector<Piece>>(std::move(fitted.pieces))},
          fitted.lowest,
          fitted.highest,
          time_scale};
}

/// One probe in each of `count` equal parts, placed irregularly so that no period aliases them, and
/// more around the times that the landmarks suggest.
std::vector<double> probe_times(double end, std::span<const double> landmarks, int count) {
  std::vector<double> times = {end};
  const auto probe_around = [&](double time) {
    for (const double near : {time * (1 - 1e-12), time, time * (1 + 1e-12)}) {
      if (near >= 0 && near < end) times.push_back(near);
    }
  };
  constexpr std::size_t most_paired = 32;
  for (std::size_t i = 0; i < landmarks.size(); ++i) {
    probe_around(std::abs(landmarks[i]));
    for (std::size_t j = 0; j <= i && i < most_paired; ++j) {
      probe_around(std::abs(landmarks[i] * landmarks[j]));
      probe_around(std::abs(landmarks[i] + landmarks[j]));
    }
  }
  std::ranges::sort(times);
  const auto suggested = static_cast<std::ptrdiff_t>(times.size());
  for (int i = 0; i < count; ++i) {
    const double turns = std::numbers::phi * i * i;
    times.push_back(end * (i + turns - std::floor(turns)) / count);
  }
  std::ranges::inplace_merge(times, times.begin() + suggested);
  return times;
}

}  // namespace

Forcing constant(double value) {
  if (!std::isfinite(value)) {
    throw InputError(fmt::format("the value is {}; it must be a finite number", value));
  }
  return {{value}, value, value};
}

Forcing from_series(std::span<const double> times, std::span<const double> values, double end) {
  if (times.empty() || times.front() > 0 || times.back() < end) {
    throw InputError(fmt::format("the series must cover the run, from t = 0 to {:g}", end));
  }
  std::size_t i = std::ranges::upper_bound(times, 0.0) - times.begin() - 1;
  if (i + 1 == times.size()) return constant(values[i]);
  Fit fitted{{}, std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  do {
    const double slope = (values[i + 1] - values[i]) / (times[i + 1] - times[i]);
    if (!std::isfinite(slope) || times[i + 1] <= times[i]) {
      throw InputError(fmt::format(
          "the series needs finite values at rising times, but not so after t = {:g}", times[i]));
    }
    const Piece& piece = fitted.pieces.emplace_back(Piece{times[i], {values[i], slope}});
    const auto [low, high] =
        std::minmax({evaluate(piece, std::max(times[i], 0.0)),
                     times[i + 1] <= end ? values[i + 1] : evaluate(piece, end)});
    fitted.lowest = std::min(fitted.lowest, low);
    fitted.highest = std::max(fitted.highest, high);
  } while (times[++i] < end);
  return summarise(std::move(fitted), end);
}

Forcing from_function(const std::function<double(double t)>& value, double end,
                      std::span<const double> landmarks, int probes) {
  if (end <= 0) return constant(value(0));
  const auto follow = [&] {
    return summarise(fit(value, end, probe_times(end, landmarks, probes)), end);
  };
  Forcing forcing = follow();
  // A pulse that could have slipped between the probes may have fellows that did.
  constexpr int most_probes = 1 << 22;
  while (forcing.time_scale < 2 * end / probes && probes < most_probes) {
    const int found = forcing.signal.view().count;
    probes *= 8;
    forcing = follow();
    if (forcing.signal.view().count <= found + found / 64) break;
  }
  return forcing;
}

Forcing from_waves(const std::function<double(double t)>& value, double shortest_period,
                   double end) {
  if (end <= 0) return constant(value(0));
  const double count = std::ceil(8 * end / shortest_period);
  if (count > most_pieces) {
    throw InputError(
        fmt::format("the run is past the limit of {} of the shortest period, {:.4g} s; shorten it",
                    most_pieces / 8, shortest_period));
  }
  return summarise(fit_evenly(value, end, static_cast<int>(count)), end);
}

Forcing transformed(const Forcing& forcing, double scale, double offset) {
  const Signal& signal = forcing.signal;
  const auto [low, high] =
      std::minmax({offset + scale * forcing.lowest, offset + scale * forcing.highest});
  return {{offset + scale * signal.offset, scale * signal.scale, signal.pieces},
          low,
          high,
          forcing.time_scale};
}

double value_at(const Signal& signal, double time) {
  int cursor = 0;
  return scheme::mean_of(signal.view(), time, time, cursor);
}

}  // namespace halocline::forcing
