#include "geometry/crests.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace halocline::geometry {
namespace {

/// A face within this share of a crest's depth or area is on its top.
constexpr double on_top = 0.02;
/// A formula is tried at about this many places, and at least in the middle of each cell.
constexpr int samples_along_channel = 16384;

/// A formula that fails between the faces says nothing there.
double measure(const Relief& relief, Constriction kind, double x, double level) {
  const double depth = std::max(level - relief.bed(x), 0.0);
  const double value = kind == Constriction::sill || depth == 0 ? depth : relief.area(x, depth);
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : std::max(value, 0.0);
}

bool catches(const ChannelGrid& grid, const Crests& crests, const Crest& crest, bool on_its_top) {
  const int cell =
      std::min(static_cast<int>((crest.x - grid.left) / grid.cell_length()), grid.cells - 1);
  Crest on_grid = crest;
  on_grid.seen = std::min(measure(crests.relief, crests.kind, grid.face(cell), crest.level),
                          measure(crests.relief, crests.kind, grid.face(cell + 1), crest.level));
  return on_its_top ? on_grid.shortfall() <= on_top : !on_grid.is_missed();
}

}  // namespace

Relief adjusted(Relief relief, const Adjustment& adjustment) {
  if (adjustment.bed_offset) {
    relief.bed = [bed = relief.bed, offset = adjustment.bed_offset](double x) {
      return bed(x) + offset(x);
    };
    relief.is_straight = false;
  }
  if (adjustment.width_factor) {
    relief.area = [area = relief.area, factor = adjustment.width_factor](double x, double depth) {
      return factor(x) * area(x, depth);
    };
    relief.is_straight = false;
  }
  return relief;
}

Crests find_crests(const ChannelGrid& grid, const Relief& relief, Constriction kind,
                   std::span<const std::optional<double>> levels) {
  std::vector<double> landmarks = relief.landmarks;
  std::ranges::sort(landmarks);
  const int slices =
      relief.is_straight ? 1 : 2 * std::max(samples_along_channel / (2 * grid.cells), 1);
  Crests crests = {relief, kind, {}};
  std::vector<double> places;
  std::vector<double> values;
  for (int cell = 0; cell < grid.cells; ++cell) {
    if (!levels[cell]) continue;
    places.assign(std::ranges::upper_bound(landmarks, grid.face(cell)),
                  std::ranges::lower_bound(landmarks, grid.face(cell + 1)));
    for (int i = 0; i <= slices; ++i)
      places.push_back(grid.at(cell + static_cast<double>(i) / slices));
    std::ranges::sort(places);
    values.clear();
    for (const double x : places) values.push_back(measure(relief, kind, x, *levels[cell]));

    const std::size_t tightest = std::ranges::min_element(values) - values.begin();
    const auto is_as_tight = [&](std::size_t i) {
      return values[i] <= (1 + on_top) * values[tightest];
    };
    std::size_t first = tightest;
    std::size_t last = tightest;
    while (first > 0 && is_as_tight(first - 1)) --first;
    while (last + 1 < values.size() && is_as_tight(last + 1)) ++last;
    crests.worst_first.push_back({cell, places[tightest], *levels[cell], values[tightest],
                                  std::min(values.front(), values.back()), places[first],
                                  places[last]});
  }
  std::ranges::stable_sort(crests.worst_first, std::greater(), &Crest::shortfall);
  return crests;
}

std::optional<int> cells_that_catch(const ChannelGrid& grid, std::span<const Crests> all,
                                    int most) {
  std::optional<int> fewest;
  for (ChannelGrid finer = {grid.left, grid.right, grid.cells + 1}; finer.cells <= most;
       ++finer.cells) {
    if (fewest && finer.cells > 2 * *fewest) break;
    const bool on_tops = std::ranges::all_of(all, [&](const Crests& crests) {
      return !crests.any_is_missed() || catches(finer, crests, crests.worst_first.front(), true);
    });
    if (fewest && !on_tops) continue;
    const bool misses_none = std::ranges::all_of(all, [&](const Crests& crests) {
      return std::ranges::all_of(crests.worst_first, [&](const Crest& crest) {
        return catches(finer, crests, crest, false);
      });
    });
    if (misses_none && on_tops) return finer.cells;
    if (misses_none) fewest = finer.cells;
  }
  return fewest;
}

}  // namespace halocline::geometry
