#pragma once

namespace halocline {

/// Equal cells between two ends.
struct ChannelGrid {
  double left = 0;
  double right = 1;
  int cells = 1;

  double length() const { return right - left; }
  double cell_length() const { return length() / cells; }
  double face(int i) const { return i == cells ? right : left + length() * i / cells; }
  double centre(int i) const { return left + length() * (i + 0.5) / cells; }
};

enum class ChannelEnd { left, right };

}  // namespace halocline
