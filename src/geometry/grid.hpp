#pragma once

#include <functional>

namespace halocline {

/// Equal cells between two ends.
struct ChannelGrid {
  double left = 0;
  double right = 1;
  int cells = 1;

  double length() const { return right - left; }
  double cell_length() const { return length() / cells; }
  /// x at `position` cells from the left end. A face meant to lie on a round number does.
  double at(double position) const {
    return position == cells ? right : left + length() * position / cells;
  }
  double face(int index) const { return at(index); }
  double centre(int cell) const { return at(cell + 0.5); }
};

enum class ChannelEnd { left, right };

}  // namespace halocline

namespace halocline::geometry {

using AlongChannel = std::function<double(double x)>;

/// A quantity at x, where the discrete bed (linear between faces) has the elevation `bed`.
using OverBed = std::function<double(double x, double bed)>;

}  // namespace halocline::geometry
