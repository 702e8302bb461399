#include "forcing/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "forcing/forcing.hpp"
#include "halocline/error.hpp"

namespace halocline::forcing {
namespace {

using scheme::Piece;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
/// Shares of the range: the error aimed at, and that put up with in a formula's own noise.
constexpr double accuracy = 1e-11;
constexpr double noisy_accuracy = 1e-9;

/// Chebyshev points on [0, 1].
constexpr std::array<double, Piece::terms> nodes = {0.0170370868554659, 0.1464466094067262,
                                                    0.3705904774487396, 0.6294095225512604,
                                                    0.8535533905932738, 0.9829629131445341};
/// Near the peaks of the error, and in no simple ratio that a periodic function could hide behind.
constexpr std::array<double, 3> checks = {0.2481, 0.5077, 0.7559};

/// The polynomial with `values` at the nodes of [from, to].
Piece interpolate(double from, double to, std::array<double, Piece::terms> values) {
  constexpr int last = Piece::terms - 1;
  for (int order = 1; order <= last; ++order) {
    for (int i = last; i >= order; --i) {
      values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
    }
  }
  // From Newton's divided differences to powers.
  for (int order = last - 1; order >= 0; --order) {
    for (int i = order; i < last; ++i) values[i] -= nodes[order] * values[i + 1];
  }
  Piece piece{from, {}};
  double scale = 1;
  for (int k = 0; k <= last; ++k) {
    piece.coefficient[k] = values[k] * scale;
    scale /= to - from;
  }
  return piece;
}

/// Halves an interval until a piece fits, and joins neighbours again where one piece fits both, so
/// that a jump or a kink costs one break.
class Fitter {
 public:
  Fitter(const std::function<double(double)>& function, double end, std::span<const double> probes)
      : function_(function), end_(end) {
    probes_.reserve(probes.size());
    for (const double time : probes) probes_.push_back({time, value_at(time)});
  }

  Fit run() && {
    cover(0, end_, infinity);
    if (fit_.pieces.empty()) fit_.pieces.push_back({0, {value_at(0)}});
    fit_.pieces.front().start = 0;
    return std::move(fit_);
  }

 private:
  struct Trial {
    Piece piece;
    double error;
    double tolerance;
  };

  double value_at(double time) {
    const double value = function_(time);
    if (!std::isfinite(value)) {
      throw InputError(fmt::format(
          "the formula gives {} at t = {:g}; it must be a finite number from t = 0 to {:g}", value,
          time, end_));
    }
    fit_.lowest = std::min(fit_.lowest, value);
    fit_.highest = std::max(fit_.highest, value);
    return value;
  }

  double range() const { return fit_.highest - fit_.lowest; }

  double error_at(const Piece& piece, double time) {
    return std::abs(evaluate(piece, time) - value_at(time));
  }

  /// Over [from, to).
  Trial try_piece(double from, double to) {
    std::array<double, Piece::terms> values{};
    for (int i = 0; i < Piece::terms; ++i) values[i] = value_at(from + nodes[i] * (to - from));
    const Piece piece = interpolate(from, to, values);
    double error = std::max(error_at(piece, from), error_at(piece, std::nextafter(to, from)));
    for (const double check : checks) {
      error = std::max(error, error_at(piece, from + check * (to - from)));
    }
    // Neither a value nor the time that it belongs to is known beyond round-off.
    const auto [least, most] = std::ranges::minmax(values);
    const double noise =
        16 * std::max(std::abs(least), std::abs(most)) + 4 * to * (most - least) / (to - from);
    return {piece, error, accuracy * range() + epsilon * noise};
  }

  bool meets_probes(const Trial& trial, double to) const {
    auto probe = std::ranges::lower_bound(probes_, trial.piece.start, {}, &Sample::time);
    for (; probe != probes_.end() && probe->time < to; ++probe) {
      const double error = std::abs(evaluate(trial.piece, probe->time) - probe->value);
      if (error > 2 * trial.tolerance) return false;
    }
    return true;
  }

  void cover(double from, double to, double error_before) {
    // A jump has been cornered; the piece before it runs on over what is left.
    if (to - from <= 64 * epsilon * std::max(to, 1e-6 * end_)) return;
    if (++trials_ > 16L * most_pieces) refuse(from);
    Trial trial = try_piece(from, to);
    // Halving cuts a smooth function's error 64 times, and its noise not at all.
    if (trial.error > error_before / 2 && trial.error < noisy_accuracy * range()) {
      trial.tolerance = std::max(trial.tolerance, 2 * trial.error);
    }
    if (trial.error <= trial.tolerance && meets_probes(trial, to)) {
      append(trial.piece, to);
      return;
    }
    const double middle = 0.5 * (from + to);
    cover(from, middle, trial.error);
    cover(middle, to, trial.error);
  }

  void append(const Piece& piece, double to) {
    auto& pieces = fit_.pieces;
    if (!pieces.empty()) {
      const double from = pieces.back().start;
      const Trial joined = try_piece(from, to);
      const auto agrees = [&](double time) {
        return error_at(joined.piece, time) <= joined.tolerance;
      };
      if (joined.error <= joined.tolerance && agrees(piece.start) &&
          agrees(0.5 * (from + piece.start)) && agrees(0.5 * (piece.start + to)) &&
          meets_probes(joined, to)) {
        pieces.back() = joined.piece;
        return;
      }
    }
    const bool hopeless = pieces.size() >= most_pieces / 10 && to < end_ / 50;
    if (pieces.size() == most_pieces || hopeless) refuse(to);
    pieces.push_back(piece);
  }

  [[noreturn]] void refuse(double time) const {
    throw InputError(fmt::format(
        "the formula changes too often to follow: by t = {:g} of {:g} it is set to pass the limit "
        "of {} polynomial pieces; check its periods, which are in seconds, or shorten the run",
        time, end_, most_pieces));
  }

  const std::function<double(double)>& function_;
  double end_;
  Fit fit_ = {{}, infinity, -infinity};
  std::vector<Sample> probes_;
  long trials_ = 0;
};

}  // namespace

double evaluate(const Piece& piece, double time) {
  double value = 0;
  for (int k = Piece::terms - 1; k >= 0; --k) {
    value = value * (time - piece.start) + piece.coefficient[k];
  }
  return value;
}

Fit fit(const std::function<double(double)>& function, double end, std::span<const double> probes) {
  return Fitter(function, end, probes).run();
}

Fit fit_evenly(const std::function<double(double)>& function, double end, int count) {
  Fit fitted{{}, infinity, -infinity};
  for (int i = 0; i < count; ++i) {
    const double from = end * i / count;
    const double to = end * (i + 1) / count;
    std::array<double, Piece::terms> values{};
    for (int k = 0; k < Piece::terms; ++k) values[k] = function(std::lerp(from, to, nodes[k]));
    const Piece& piece = fitted.pieces.emplace_back(interpolate(from, to, values));
    constexpr int looks = 16;
    for (int k = 0; k <= looks; ++k) {
      const double value = evaluate(piece, from + (to - from) * k / looks);
      fitted.lowest = std::min(fitted.lowest, value);
      fitted.highest = std::max(fitted.highest, value);
    }
  }
  return fitted;
}

}  // namespace halocline::forcing
