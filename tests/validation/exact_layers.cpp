#include "exact_layers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <valarray>

#include "exact.hpp"
#include "halocline/analysis.hpp"

namespace halocline::testing {
namespace {

constexpr double layer_ratio = 0.98;

/// The lower layer's thickness and discharge, then the upper layer's.
using LayerState = std::valarray<double>;

/// One family of waves between two states, in the linearisation of Roe. That is exact for a shock.
struct Family {
  Family(const LayerState& a, const LayerState& b, int index) {
    const auto velocity = [&](int h) {
      return (a[h + 1] / std::sqrt(a[h]) + b[h + 1] / std::sqrt(b[h])) /
             (std::sqrt(a[h]) + std::sqrt(b[h]));
    };
    const double h1 = (a[0] + b[0]) / 2, h2 = (a[2] + b[2]) / 2;
    const double u1 = velocity(0), u2 = velocity(2);
    speed = eigenvalues({h1, h2, 1, 1, u1, u2, layer_ratio, gravity})[index].real();
    const double excess = (speed - u1) * (speed - u1) - gravity * h1;
    const double upper = excess / (layer_ratio * gravity * h1);
    const double weight = excess / (gravity * h2);
    direction = {1, speed, upper, speed * upper};
    share = {speed - 2 * u1, 1, weight * (speed - 2 * u2), weight};
    share /= (share * direction).sum();
  }

  double speed;
  LayerState direction;  ///< the change of state for a unit change in the lower thickness
  LayerState share;      ///< picks this family's part out of any change
};

struct Corner {
  double speed;
  LayerState state;
};

LayerState beyond_jump(const LayerState& left, int family, double rise) {
  LayerState right = left;
  for (int pass = 0; pass < 12; ++pass) right = left + rise * Family(left, right, family).direction;
  return right;
}

/// A rarefaction is the limit of many small jumps.
void add_wave(std::vector<Corner>& corners, int family, double rise) {
  const auto own_speed = [&](const LayerState& state) {
    return Family(state, state, family).speed;
  };
  LayerState state = corners.back().state;
  if (const LayerState right = beyond_jump(state, family, rise);
      own_speed(right) < own_speed(state)) {
    const double speed = Family(state, right, family).speed;
    corners.insert(corners.end(), {{speed, state}, {speed, right}});
    return;
  }
  constexpr int pieces = 32;
  corners.push_back({own_speed(state), state});
  for (int piece = 0; piece < pieces; ++piece) {
    state = beyond_jump(state, family, rise / pieces);
    corners.push_back({own_speed(state), state});
  }
}

constexpr int wave_points = 48;

/// The derivative of the trigonometric interpolant through equally spaced values.
std::valarray<double> periodic_slope(const std::valarray<double>& values) {
  static const auto weights = [] {
    std::array<double, wave_points> all = {};
    for (int k = 1; k < wave_points; ++k) {
      all[k] =
          (k % 2 == 0 ? -1 : 1) * std::numbers::pi / std::tan(std::numbers::pi * k / wave_points);
    }
    return all;
  }();
  std::valarray<double> slope(wave_points);
  for (int i = 0; i < wave_points; ++i) {
    for (int k = 1; k < wave_points; ++k) slope[i] += weights[k] * values[(i + k) % wave_points];
  }
  return slope;
}

std::slice wave_part(int index) {
  return {static_cast<std::size_t>(index * wave_points), wave_points, 1};
}

/// `state` holds each of the four unknowns at all points.
std::valarray<double> wave_rates(const std::valarray<double>& state) {
  const std::valarray<double> h1 = state[wave_part(0)], q1 = state[wave_part(1)],
                              h2 = state[wave_part(2)], q2 = state[wave_part(3)];
  std::valarray<double> rates(state.size());
  rates[wave_part(0)] = -periodic_slope(q1);
  rates[wave_part(1)] =
      -periodic_slope(q1 * q1 / h1) - gravity * h1 * periodic_slope(h1 + layer_ratio * h2);
  rates[wave_part(2)] = -periodic_slope(q2);
  rates[wave_part(3)] = -periodic_slope(q2 * q2 / h2) - gravity * h2 * periodic_slope(h1 + h2);
  return rates;
}

std::valarray<double> final_wave() {
  constexpr int steps = 2000;
  constexpr double step = 2.0 / steps;
  std::valarray<double> state(4 * wave_points);
  for (int i = 0; i < wave_points; ++i) {
    state[i] = 0.5 + 0.01 * std::sin(2 * std::numbers::pi * i / wave_points);
    state[2 * wave_points + i] = 1 - state[i];
  }
  for (int i = 0; i < steps; ++i) {
    const auto k1 = wave_rates(state);
    const auto k2 = wave_rates(state + step / 2 * k1);
    const auto k3 = wave_rates(state + step / 2 * k2);
    state += step / 6 * (k1 + 2.0 * k2 + 2.0 * k3 + wave_rates(state + step * k3));
  }
  return state[wave_part(0)];
}

}  // namespace

std::vector<double> riemann_thickness(int cells) {
  const LayerState left = {0.5, 1.25, 0.5, 1.25};
  const LayerState right = {0.55, 1.375, 0.45, 1.125};
  constexpr double jump_at = 0.2;
  constexpr double end = 0.12;
  std::array<double, 4> rises = {};
  std::vector<Corner> corners;
  for (int pass = 0; pass < 20; ++pass) {
    corners = {{-jump_at / end, left}};
    for (int family = 0; family < 4; ++family) add_wave(corners, family, rises[family]);
    for (int family = 0; family < 4; ++family) {
      rises[family] += (Family(left, right, family).share * (right - corners.back().state)).sum();
    }
  }
  corners.push_back({(1 - jump_at) / end, right});

  std::vector<double> thickness(cells);
  for (std::size_t i = 1; i < corners.size(); ++i) {
    const double from = cells * (jump_at + corners[i - 1].speed * end);
    const double to = cells * (jump_at + corners[i].speed * end);
    for (int cell = 0; from < to && cell < cells; ++cell) {
      const double first = std::clamp<double>(cell, from, to);
      const double last = std::clamp<double>(cell + 1, from, to);
      thickness[cell] += (last - first) * std::lerp(corners[i - 1].state[0], corners[i].state[0],
                                                    ((first + last) / 2 - from) / (to - from));
    }
  }
  return thickness;
}

std::vector<double> smooth_wave_thickness(int cells) {
  static const std::valarray<double> wave = final_wave();
  std::vector<double> thickness(cells, wave.sum() / wave_points);
  for (int mode = 1; mode < wave_points / 2; ++mode) {
    const double number = 2 * std::numbers::pi * mode;
    std::complex<double> amplitude = 0;
    for (int i = 0; i < wave_points; ++i) {
      amplitude += 2 * wave[i] / wave_points * std::polar(1.0, -number * i / wave_points);
    }
    const double half_cell = 0.5 * number / cells;
    for (int cell = 0; cell < cells; ++cell) {
      thickness[cell] += std::sin(half_cell) / half_cell *
                         (amplitude * std::polar(1.0, number * (cell + 0.5) / cells)).real();
    }
  }
  return thickness;
}

}  // namespace halocline::testing
