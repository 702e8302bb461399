#include "restart/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "scheme/cell.hpp"

namespace halocline::restart {
namespace {

using scheme::Layers;

/// A lower layer under this share of the local depth is a film, as for the toe.
constexpr double film_of_depth = 0.01;
/// A column under this share of the greatest depth is one too.
constexpr double film_of_greatest = 1e-3;
/// Levels that differ by less than this share of their size are the same, in single precision too.
constexpr double same_level = 1e-6;

/// A place between the centres of two stored cells.
struct Between {
  int own;
  int other;
  double weight;  ///< of the other, at most ½

  Between(const ChannelGrid& grid, double x) {
    const double position =
        std::clamp((x - grid.left) / grid.cell_length() - 0.5, 0.0, grid.cells - 1.0);
    own = static_cast<int>(std::lround(position));
    weight = std::abs(position - own);
    if (weight < 1e-7) weight = 0;
    other = weight == 0 ? own : position > own ? own + 1 : own - 1;
  }

  double of(double at_own, double at_other) const { return std::lerp(at_own, at_other, weight); }
};

struct Extent {
  double greatest_depth = 0;
  double high_water = std::numeric_limits<double>::lowest();
  int wet_cells = 0;
};

Extent extent_of(const StoredState& stored) {
  Extent extent;
  for (int cell = 0; cell < stored.grid.cells; ++cell) {
    const double depth = stored.surface[cell] - stored.bed[cell];
    if (depth <= 0) continue;
    extent = {std::max(extent.greatest_depth, depth),
              std::max(extent.high_water, stored.surface[cell]), extent.wet_cells + 1};
  }
  return extent;
}

/// Fills one cell of the new channel.
class CellTransfer {
 public:
  CellTransfer(const StoredState& stored, double greatest_depth, double x, const Geometry& geometry,
               int cell)
      : stored_(stored),
        greatest_depth_(greatest_depth),
        place_(stored.grid, x),
        table_(geometry.table(cell)),
        datum_(geometry.datum),
        face_bed_{geometry.face_bed[cell], geometry.face_bed[cell + 1]},
        bed_(datum_ + (face_bed_.left + face_bed_.right) / 2),
        tolerance_(same_level * (greatest_depth + std::abs(bed_))) {}

  /// Whether the stored areas stand at the stored levels in this cell too.
  bool is_unchanged() const {
    const int own = place_.own;
    if (stored_.area.lower.empty() || place_.weight > 0 || !has_bed_of(own)) return false;
    const Layers<double> area = stored_area(own);
    return std::abs(level_of(area.lower) - stored_.interface[own]) <= tolerance_ &&
           std::abs(level_of(total(area)) - stored_.surface[own]) <= tolerance_;
  }

  Layers<double> stored_area() const { return stored_area(place_.own); }

  Layers<double> refilled() const {
    const int own = place_.own;
    const Layers<double> before = stored_area(own);
    const auto under = [&](const std::vector<double>& level, auto is_film, double area) {
      if ((this->*is_film)(own)) return std::min(area_under(level[own]), area);
      const bool alone = (this->*is_film)(place_.other);
      return area_under(alone ? level[own] : place_.of(level[own], level[place_.other]));
    };
    const double both = under(stored_.surface, &CellTransfer::column_is_film, total(before));
    if (before.upper <= 0) return {both, 0};
    const double lower =
        std::min(under(stored_.interface, &CellTransfer::lower_is_film, before.lower), both);
    return {lower, both - lower};
  }

  /// A layer that is all but shut out keeps at most twice its speed, and the other takes the rest.
  Layers<double> discharge(const Layers<double>& area) const {
    const Layers<double> own_area = stored_area(place_.own);
    const Layers<double> other_area = stored_area(place_.other);
    const auto flow = [&](bool is_lower, int cell, double had) {
      const std::vector<double>& stored = layer_of(stored_.discharge, is_lower);
      return stored.empty() ? had * layer_of(stored_.velocity, is_lower)[cell] : stored[cell];
    };
    Layers<double> kept = {};
    double rest = 0;
    for (const bool is_lower : {true, false}) {
      const double own = layer_of(own_area, is_lower);
      const double other = layer_of(other_area, is_lower);
      const double whole =
          place_.of(flow(is_lower, place_.own, own), flow(is_lower, place_.other, other));
      const double had = place_.of(own, other);
      const double has = layer_of(area, is_lower);
      layer_of(kept, is_lower) = has <= 0 ? 0 : had > 2 * has ? whole * 2 * has / had : whole;
      rest += whole - layer_of(kept, is_lower);
    }
    const bool lower_is_larger = area.lower > area.upper;
    if (2 * total(area) > place_.of(total(own_area), total(other_area))) {
      layer_of(kept, lower_is_larger) += rest;
    }
    return kept;
  }

  double salinity(const std::vector<double>& stored) const {
    const double own = stored[place_.own];
    const double other = stored[place_.other];
    return std::isnan(own) ? other : std::isnan(other) ? own : place_.of(own, other);
  }

 private:
  bool has_bed_of(int cell) const { return std::abs(stored_.bed[cell] - bed_) <= tolerance_; }

  bool column_is_film(int cell) const {
    return stored_.surface[cell] - stored_.bed[cell] <= film_of_greatest * greatest_depth_;
  }

  bool lower_is_film(int cell) const {
    const double bed = stored_.bed[cell];
    return column_is_film(cell) ||
           stored_.interface[cell] - bed <= film_of_depth * (stored_.surface[cell] - bed);
  }

  double area_under(double elevation) const {
    const scheme::Sides<double> faces = table_.face_areas(elevation - datum_);
    return (faces.left + faces.right) / 2;
  }

  /// As a result reports it: never under the bed.
  double level_of(double area) const {
    if (area <= 0) return bed_;
    return std::max(
        bed_, datum_ + scheme::fill(table_.rows[table_.row_of_area(area)], area, 1e-150).level);
  }

  /// Without stored areas, those that layers as thick would have here.
  Layers<double> stored_area(int cell) const {
    if (!stored_.area.lower.empty()) {
      return {std::max(stored_.area.lower[cell], 0.0), std::max(stored_.area.upper[cell], 0.0)};
    }
    const auto area = [&](double level) {
      const double depth = level - stored_.bed[cell];
      if (depth <= 0) return 0.0;
      if (has_bed_of(cell)) return area_under(level);
      return (table_.face_areas(face_bed_.left + depth).left +
              table_.face_areas(face_bed_.right + depth).right) /
             2;
    };
    const double lower = area(stored_.interface[cell]);
    return {lower, std::max(area(stored_.surface[cell]) - lower, 0.0)};
  }

  const StoredState& stored_;
  double greatest_depth_;
  Between place_;
  scheme::Table<double> table_;
  double datum_;
  scheme::Sides<double> face_bed_;  ///< above the datum
  double bed_;                      ///< an elevation
  double tolerance_;
};

}  // namespace

MemberState transferred(const StoredState& stored, const ChannelGrid& grid,
                        const Geometry& geometry) {
  const double greatest_depth = extent_of(stored).greatest_depth;
  bool unchanged = grid.cells == stored.grid.cells;
  MemberState state;
  for (int cell = 0; cell < grid.cells; ++cell) {
    const CellTransfer transfer(stored, greatest_depth, grid.centre(cell), geometry, cell);
    const bool same = transfer.is_unchanged();
    unchanged = unchanged && same;
    const Layers<double> area = same ? transfer.stored_area() : transfer.refilled();
    const Layers<double> discharge = transfer.discharge(area);
    for (const bool is_lower : {true, false}) {
      layer_of(state.area, is_lower).push_back(layer_of(area, is_lower));
      layer_of(state.discharge, is_lower).push_back(layer_of(discharge, is_lower));
      if (const std::vector<double>& salinity = layer_of(stored.salinity, is_lower);
          !salinity.empty()) {
        layer_of(state.salinity, is_lower).push_back(transfer.salinity(salinity));
      }
    }
  }
  const auto flow = [&](int cell) {
    return state.discharge.lower[cell] + state.discharge.upper[cell];
  };
  state.ledger.mean_inflow = {stored.mean_inflow.left.value_or(flow(0)),
                              stored.mean_inflow.right.value_or(-flow(grid.cells - 1))};
  if (unchanged && stored.step_rate > 0) state.ledger.rate = *stored.step_rate;
  return state;
}

void overlay(Layers<std::vector<double>>& salinity, const Layers<std::vector<double>>& stored) {
  for (const bool is_lower : {true, false}) {
    std::vector<double>& values = layer_of(salinity, is_lower);
    const std::vector<double>& known = layer_of(stored, is_lower);
    for (std::size_t cell = 0; cell < std::min(values.size(), known.size()); ++cell) {
      if (!std::isnan(known[cell])) values[cell] = known[cell];
    }
  }
}

std::optional<double> surface_at(const StoredState& stored, double x) {
  const int cell = Between(stored.grid, x).own;
  if (stored.surface[cell] <= stored.bed[cell]) return std::nullopt;
  return stored.surface[cell];
}

bool are_alike(const StoredState& first, const StoredState& second) {
  const Extent a = extent_of(first);
  const Extent b = extent_of(second);
  return a.wet_cells > 0 && 2 * a.wet_cells > b.wet_cells &&
         std::abs(a.high_water - b.high_water) < 0.3 * a.greatest_depth &&
         std::abs(a.greatest_depth - b.greatest_depth) < 0.3 * a.greatest_depth;
}

}  // namespace halocline::restart
