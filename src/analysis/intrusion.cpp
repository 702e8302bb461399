#include "analysis/intrusion.hpp"

#include <algorithm>
#include <cmath>

namespace halocline::analysis {
namespace {

/// The share of the depth that the lower layer must fill.
constexpr double least_share = 0.01;

/// The cells in order from the sea.
struct Landward {
  const CellArrays& cells;
  bool from_right;

  CellDiagnostics operator[](int i) const { return cells[from_right ? cells.size() - 1 - i : i]; }
};

double spare_thickness(const CellDiagnostics& cell) {
  return (cell.interface - cell.bed) - least_share * (cell.surface - cell.bed);
}

/// False where the layer has no salinity.
bool is_too_fresh(const CellDiagnostics& cell, const IntrusionRule& rule) {
  return cell.salinity.lower < rule.lower_salinity;
}

/// The part of the way to the next cell at which a margin runs out.
double crossing(double here, double next) {
  return here / (here - next);
}

/// The wedge's reach, if only the first `count` cells may hold it.
double reach_within(const Landward& cells, int count, const IntrusionRule& rule) {
  int beyond = count;
  while (beyond > 0 && !holds_wedge(cells[beyond - 1], rule)) --beyond;
  const auto face = static_cast<double>(beyond);
  if (beyond == 0 || beyond == cells.cells.size() || holds_wedge(cells[beyond], rule)) return face;
  const CellDiagnostics last = cells[beyond - 1];
  const CellDiagnostics next = cells[beyond];
  double part = 1;
  if (spare_thickness(next) <= 0) part = crossing(spare_thickness(last), spare_thickness(next));
  if (is_too_fresh(next, rule)) {
    part = std::min(part, crossing(last.salinity.lower - rule.lower_salinity,
                                   next.salinity.lower - rule.lower_salinity));
  }
  return face + (part - 0.5);
}

/// On a steep slope, such as a sill's back, salt water may run below the cell's mean bed.
bool passes_wedge(const CellDiagnostics& cell, const IntrusionRule& rule) {
  const double least_area = least_share * (cell.surface - cell.bed) * cell.point.interface_width;
  return holds_wedge(cell, rule) ||
         (cell.point.lower_area > least_area && !is_too_fresh(cell, rule));
}

bool covers_crest(const CellDiagnostics& cell, double crest) {
  return cell.interface - crest > least_share * std::max(cell.surface - crest, 0.0);
}

}  // namespace

bool holds_wedge(const CellDiagnostics& cell, const IntrusionRule& rule) {
  return cell.point.lower_area > 0 && spare_thickness(cell) > 0 && !is_too_fresh(cell, rule);
}

[[gnu::flatten]] double wedge_reach(const CellArrays& cells, const IntrusionRule& rule) {
  return reach_within({cells, rule.from_right}, cells.size(), rule);
}

[[gnu::flatten]] double connected_reach(const CellArrays& cells, const IntrusionRule& rule) {
  const Geometry& geometry = cells.geometry();
  const Landward landward = {cells, rule.from_right};
  const auto is_open = [&](int face) {
    const double crest =
        geometry.datum + geometry.face_bed[rule.from_right ? cells.size() - face : face];
    return face == 0 || covers_crest(landward[face - 1], crest) ||
           covers_crest(landward[face], crest);
  };
  int count = 0;
  while (count < cells.size() && is_open(count) && passes_wedge(landward[count], rule)) ++count;
  return reach_within(landward, count, rule);
}

[[gnu::flatten]] double surface_reach(const CellArrays& cells, const IntrusionRule& rule) {
  const Landward landward = {cells, rule.from_right};
  const auto spare_salinity = [&](int i) {
    return landward[i].salinity_at_surface - rule.surface_salinity;
  };
  int beyond = cells.size();
  while (beyond > 0 && !(spare_salinity(beyond - 1) >= 0)) --beyond;
  const auto face = static_cast<double>(beyond);
  if (beyond == 0 || beyond == cells.size() || std::isnan(spare_salinity(beyond))) return face;
  return face + crossing(spare_salinity(beyond - 1), spare_salinity(beyond)) - 0.5;
}

}  // namespace halocline::analysis
