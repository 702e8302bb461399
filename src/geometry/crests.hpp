// Sills and narrows that fall between a grid's faces, where the scheme cannot see them.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "geometry/channel.hpp"
#include "geometry/grid.hpp"

namespace halocline::geometry {

/// A channel as its formulas or its survey have it, between the faces too.
struct Relief {
  AlongChannel bed;                                    ///< elevation
  std::function<double(double x, double depth)> area;  ///< under water that deep
  std::vector<double> landmarks = {};                  ///< places where a crest may well be
  bool is_straight = false;                            ///< from each landmark to the next
};

Relief adjusted(Relief relief, const Adjustment& adjustment);

enum class Constriction : std::uint8_t { sill, narrows };

/// The tightest place in a cell, by the depth for a sill and by the area for a narrows.
struct Crest {
  int cell;
  double x;
  double level;   ///< of the water under which it is measured
  double actual;  ///< m or m²
  double seen;    ///< the lesser of the same at the cell's two faces
  double from;    ///< the stretch of the cell that is about as tight
  double to;

  /// By how much the grid overstates it, as a share of what it sees.
  double shortfall() const { return seen > 0 ? 1 - actual / seen : 0; }
  bool is_missed() const { return shortfall() > 0.1; }
};

/// One member's crests of one kind.
struct Crests {
  Relief relief;
  Constriction kind;
  std::vector<Crest> worst_first;  ///< by their shortfall

  bool any_is_missed() const { return !worst_first.empty() && worst_first.front().is_missed(); }
};

/// `levels` are the water's elevation in each cell; a cell with none is passed over.
Crests find_crests(const ChannelGrid& grid, const Relief& relief, Constriction kind,
                   std::span<const std::optional<double>> levels);

/// The fewest cells, more than the grid has and at most `most`, at which no crest is missed.
/// A count that also has a face close to the very top of each worst one is preferred.
std::optional<int> cells_that_catch(const ChannelGrid& grid, std::span<const Crests> all, int most);

}  // namespace halocline::geometry
