// How far salt water reaches up a channel, in cells from the sea. Lengths are interpolated between
// cell centres, so that they vary smoothly with a parameter.
//
// The host and a device each supply the `cells`, counted from the sea, with their own searches:
//   cells[i], cells.size()
//   cells.crest(face)              the elevation of the bed there
//   cells.past_last(count, test)   one more than the last i under `count` that passes, or 0
//   cells.leading(test)            how many pass before the first that fails
#pragma once

#include "diagnosis.hpp"

namespace halocline::reach {

/// The share of the depth that the lower layer must fill.
inline constexpr double least_share = 0.01;

HALOCLINE_FN double spare_thickness(const CellDiagnostics& cell) {
  return (cell.interface - cell.bed) - least_share * (cell.surface - cell.bed);
}

/// False where the layer has no salinity.
HALOCLINE_FN bool is_too_fresh(const CellDiagnostics& cell, const IntrusionRule& rule) {
  return cell.salinity.lower < rule.lower_salinity;
}

/// Whether the lower layer fills more than 1% of the depth, and is salt enough.
HALOCLINE_FN bool holds_wedge(const CellDiagnostics& cell, const IntrusionRule& rule) {
  return cell.point.lower_area > 0 && spare_thickness(cell) > 0 && !is_too_fresh(cell, rule);
}

/// On a steep slope, such as a sill's back, salt water may run below the cell's mean bed.
HALOCLINE_FN bool passes_wedge(const CellDiagnostics& cell, const IntrusionRule& rule) {
  const double least_area = least_share * (cell.surface - cell.bed) * cell.point.interface_width;
  return holds_wedge(cell, rule) ||
         (cell.point.lower_area > least_area && !is_too_fresh(cell, rule));
}

HALOCLINE_FN bool covers_crest(const CellDiagnostics& cell, double crest) {
  return cell.interface - crest > least_share * scheme::max(cell.surface - crest, 0.0);
}

/// The part of the way to the next cell at which a margin runs out.
HALOCLINE_FN double crossing(double here, double next) {
  return here / (here - next);
}

/// To the farthest of the first `count` cells that holds the wedge.
template <class Cells>
HALOCLINE_FN double of_wedge(const Cells& cells, int count, const IntrusionRule& rule) {
  const int beyond = cells.past_last(count, [&](int i) { return holds_wedge(cells[i], rule); });
  if (beyond == 0 || beyond == cells.size()) return beyond;
  const CellDiagnostics next = cells[beyond];
  if (holds_wedge(next, rule)) return beyond;
  const CellDiagnostics last = cells[beyond - 1];
  double part = 1;
  if (spare_thickness(next) <= 0) part = crossing(spare_thickness(last), spare_thickness(next));
  if (is_too_fresh(next, rule)) {
    part = scheme::min(crossing(last.salinity.lower - rule.lower_salinity,
                                next.salinity.lower - rule.lower_salinity),
                       part);
  }
  return beyond + (part - 0.5);
}

/// The cells before any gap in the wedge, or any crest that stands above the interface.
template <class Cells>
HALOCLINE_FN int connected_cells(const Cells& cells, const IntrusionRule& rule) {
  return cells.leading([&](int i) {
    const CellDiagnostics cell = cells[i];
    return passes_wedge(cell, rule) && (i == 0 || covers_crest(cell, cells.crest(i)) ||
                                        covers_crest(cells[i - 1], cells.crest(i)));
  });
}

/// To the farthest place where the water at the surface is salt enough.
template <class Cells>
HALOCLINE_FN double at_surface(const Cells& cells, const IntrusionRule& rule) {
  const auto spare = [&](int i) { return cells[i].salinity_at_surface - rule.surface_salinity; };
  const int beyond = cells.past_last(cells.size(), [&](int i) { return spare(i) >= 0; });
  if (beyond == 0 || beyond == cells.size()) return beyond;
  const double next = spare(beyond);
  return std::isnan(next) ? beyond : beyond + crossing(spare(beyond - 1), next) - 0.5;
}

}  // namespace halocline::reach
