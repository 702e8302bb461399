// Boundary values as piecewise polynomials in time. An InputError says what is wrong with the
// value; the caller adds the file and the key.
#pragma once

#include <functional>
#include <limits>
#include <span>

#include "member.hpp"

namespace halocline::forcing {

/// A signal over a run, and what set-up needs to know about it.
struct Forcing {
  Signal signal;
  double lowest = 0;
  double highest = 0;
  /// s; how long the briefest peak or trough lasts, at half its height: up to half a sine's period.
  /// Ripples under 5% of the range do not count. At most the run's length; infinite for a constant.
  double time_scale = std::numeric_limits<double>::infinity();
};

/// The most pieces that a function may take: 56 MB, or some 20,000 periods of a sine. A tenth of
/// them at most may fall in the first fiftieth of the run, so that a hopeless one is refused soon.
inline constexpr int most_pieces = 1'000'000;

Forcing constant(double value);

/// Straight lines between samples at strictly rising times, which must cover [0, end].
Forcing from_series(std::span<const double> times, std::span<const double> values, double end);

/// Follows `value` over [0, end] to about 1e-11 of its range, through jumps and kinks. A pulse
/// longer than 2·end/probes is always seen, and so is any that touches one of the `landmarks` or
/// the sum or product of two: pass the numbers that a formula holds.
Forcing from_function(const std::function<double(double t)>& value, double end,
                      std::span<const double> landmarks = {}, int probes = 4096);

/// Follows a sum of waves, none briefer than `shortest_period`, to 2e-7 of their amplitudes.
Forcing from_waves(const std::function<double(double t)>& value, double shortest_period,
                   double end);

/// offset + scale·forcing, sharing its pieces. Use it to take the datum from a level.
Forcing transformed(const Forcing& forcing, double scale, double offset);

double value_at(const Signal& signal, double time);

}  // namespace halocline::forcing
