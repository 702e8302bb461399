// Adaptive piecewise polynomials through a function of time.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "scheme/signal.hpp"

namespace halocline::forcing {

struct Sample {
  double time;
  double value;
};

struct Fit {
  std::vector<scheme::Piece> pieces;
  double lowest;  ///< of every value met
  double highest;
};

double evaluate(const scheme::Piece& piece, double time);

/// Pieces over [0, end] that agree with `function` at all of the rising times `probes`.
Fit fit(const std::function<double(double)>& function, double end, std::span<const double> probes);

/// `count` equal pieces over [0, end], through a smooth function.
Fit fit_evenly(const std::function<double(double)>& function, double end, int count);

}  // namespace halocline::forcing
