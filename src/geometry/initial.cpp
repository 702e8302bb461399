#include "geometry/initial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "geometry/gauss.hpp"
#include "halocline/error.hpp"
#include "scheme/boundary.hpp"

namespace halocline::geometry {
namespace {

constexpr double level_round_off = 8 * std::numeric_limits<double>::epsilon();

struct Field {
  const OverBed& value;
  const char* key;

  double at(double x, double bed) const {
    const double result = value(x, bed);
    if (!std::isfinite(result)) {
      throw InputError(fmt::format(
          "initial.{} is {} at x = {:g}; it must be a finite number everywhere", key, result, x));
    }
    return result;
  }
};

/// The water under a level in one cell.
struct Column {
  double area;
  GaussSamples depth;
};

/// Fills one cell. Levels are elevations above the user's datum.
class CellFiller {
 public:
  CellFiller(const ChannelGrid& grid, const Geometry& geometry, int cell)
      : grid_(grid),
        cell_(cell),
        table_(geometry.table(cell)),
        datum_(geometry.datum),
        face_bed_{geometry.face_bed[cell], geometry.face_bed[cell + 1]},
        tolerance_(level_round_off * (std::abs(datum_) + std::max(std::abs(face_bed_.left),
                                                                  std::abs(face_bed_.right)))) {
    for (int i = 0; i < 3; ++i) {
      x_[i] = x_at(gauss_offsets[i]);
      bed_[i] = bed_at(gauss_offsets[i]);
    }
  }

  Column fill(const Field& field) const {
    GaussSamples level;
    Column column{};
    for (int i = 0; i < 3; ++i) {
      level[i] = field.at(x_[i], bed_[i]);
      column.depth[i] = std::max(level[i] - bed_[i], 0.0);
    }
    if (level[0] == level[1] && level[1] == level[2]) {
      column.area = flat_area(level[1]);
    } else if (on_bed(level, 0) && on_bed(level, 1) && on_bed(level, 2)) {
      column.area = puddle(field);
    } else {
      column.area = sloping_area(level);
    }
    return column;
  }

  /// A velocity is weighted by the layer's thickness, so that the discharge is a cell average.
  double discharge(const Field& field, bool is_velocity, double area,
                   GaussSamples thickness) const {
    if (area == 0) return 0;
    if (!is_velocity || gauss_mean(thickness) <= 0) thickness = {1, 1, 1};
    const int thickest = static_cast<int>(std::ranges::max_element(thickness) - thickness.begin());
    const double reference = field.at(x_[thickest], bed_[thickest]);
    GaussSamples excess{};
    for (int i = 0; i < 3; ++i) {
      if (i == thickest || thickness[i] == 0) continue;
      excess[i] = thickness[i] * (field.at(x_[i], bed_[i]) - reference);
    }
    const double mean = reference + gauss_mean(excess) / gauss_mean(thickness);
    return is_velocity ? mean * area : mean;
  }

 private:
  double x_at(double offset) const { return grid_.at(cell_ + 0.5 + offset); }

  double bed_at(double offset) const {
    return datum_ +
           (0.5 * (face_bed_.left + face_bed_.right) + offset * (face_bed_.right - face_bed_.left));
  }

  bool on_bed(const GaussSamples& level, int i) const {
    return std::abs(level[i] - bed_[i]) <= tolerance_;
  }

  /// The mean of the faces' areas under a line that gains `rise` across the cell.
  double area_under(double centre_level, double rise) const {
    const double left = centre_level - datum_ - 0.5 * rise;
    const double right = centre_level - datum_ + 0.5 * rise;
    scheme::Sides<double> areas = table_.face_areas(left);
    if (right != left) areas.right = table_.face_areas(right).right;
    return 0.5 * ((left - face_bed_.left > tolerance_ ? areas.left : 0) +
                  (right - face_bed_.right > tolerance_ ? areas.right : 0));
  }

  /// The width jumps at a flat bed or terrace. A level that misses one only by round-off is put on
  /// it, or the datum would decide which of the two widths the first step takes.
  double flat_area(double level) const {
    const double height = level - datum_;
    const double tolerance = tolerance_ + level_round_off * std::abs(height);
    const scheme::Row<double>& row = table_.rows[scheme::find_row(
        table_.rows, table_.count, &scheme::Row<double>::level, height + tolerance)];
    return std::abs(height - row.level) <= tolerance ? row.area : area_under(level, 0);
  }

  /// Carries each sample to the faces along a limited slope. A sample on the bed says only that
  /// the place is dry, as `max(bed, level)` does beyond a shore, so the others' line goes on under
  /// it.
  double sloping_area(const GaussSamples& level) const {
    std::array<int, 3> known{};
    int count = 0;
    for (int i = 0; i < 3; ++i) {
      if (!on_bed(level, i)) known[count++] = i;
    }
    const auto rise_between = [&](int i, int j) {
      return (level[j] - level[i]) / (gauss_offsets[j] - gauss_offsets[i]);
    };
    double rise = 0;
    if (count == 3) rise = scheme::gentler(rise_between(0, 1), rise_between(1, 2));
    if (count == 2) rise = rise_between(known[0], known[1]);

    GaussSamples area{};
    for (int i = 0; i < 3; ++i) {
      const int source = on_bed(level, i) ? known[0] : i;
      const double centre_level = level[source] - rise * gauss_offsets[source];
      if (source == i || centre_level + rise * gauss_offsets[i] <= bed_[i] + tolerance_) {
        area[i] = area_under(centre_level, rise);
      }
    }
    return gauss_mean(area);
  }

  /// Water by the lower face that reaches no Gauss point.
  double puddle(const Field& field) const {
    const int lowest = bed_[0] < bed_[2] ? 0 : 2;
    const double offset = std::copysign(0.5 - 1e-7, gauss_offsets[lowest]);
    const double level = field.at(x_at(offset), bed_at(offset));
    const bool wet = level > bed_at(offset) + tolerance_ && level <= bed_[lowest] + tolerance_;
    return wet ? area_under(level, 0) : 0;
  }

  const ChannelGrid& grid_;
  int cell_;
  scheme::Table<double> table_;
  double datum_;
  scheme::Sides<double> face_bed_;  ///< above the datum
  double tolerance_;                ///< a depth that is only round-off
  GaussSamples x_{};
  GaussSamples bed_{};
};

}  // namespace

MemberState initial_state(const ChannelGrid& grid, const Geometry& geometry,
                          const InitialCondition& condition) {
  const auto& [lower_flow, upper_flow] = condition.flow;
  const Field surface{condition.surface, "surface"};
  const Field interface { condition.interface, "interface" };
  const Field lower_field{lower_flow.value,
                          lower_flow.is_velocity ? "lower_velocity" : "lower_discharge"};
  const Field upper_field{upper_flow.value,
                          upper_flow.is_velocity ? "upper_velocity" : "upper_discharge"};

  const std::vector<double> zeros(grid.cells);
  MemberState state{{}, {zeros, zeros}, {zeros, zeros}};
  for (int cell = 0; cell < grid.cells; ++cell) {
    const CellFiller filler(grid, geometry, cell);
    const Column whole = filler.fill(surface);
    Column lower = filler.fill(interface);
    if (lower.area >= (1 - level_round_off) * whole.area) lower.area = whole.area;
    Column upper{whole.area - lower.area, {}};
    // The sum must not round to under a break that `flat_area` has put the surface on.
    if (lower.area + upper.area < whole.area) upper.area = std::nextafter(upper.area, HUGE_VAL);
    for (int i = 0; i < 3; ++i) {
      lower.depth[i] = std::min(lower.depth[i], whole.depth[i]);
      upper.depth[i] = whole.depth[i] - lower.depth[i];
    }
    state.area.lower[cell] = lower.area;
    state.area.upper[cell] = upper.area;
    if (lower_flow.value) {
      state.discharge.lower[cell] =
          filler.discharge(lower_field, lower_flow.is_velocity, lower.area, lower.depth);
    }
    if (upper_flow.value) {
      state.discharge.upper[cell] =
          filler.discharge(upper_field, upper_flow.is_velocity, upper.area, upper.depth);
    }
  }
  return state;
}

double highest_level(const ChannelGrid& grid, std::span<const double> face_beds,
                     const OverBed& level) {
  const Field surface{level, "surface"};
  double highest = std::ranges::min(face_beds);
  for (int cell = 0; cell < grid.cells; ++cell) {
    const double bed = 0.5 * (face_beds[cell] + face_beds[cell + 1]);
    const double here = surface.at(grid.centre(cell), bed);
    if (here > bed) highest = std::max(highest, here);
  }
  return highest;
}

}  // namespace halocline::geometry
