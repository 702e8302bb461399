// The cells that one block works on: a whole channel, or one tile of it with a halo on each side.
#pragma once

#include "scheme/constants.hpp"

namespace halocline::cuda {

/// The last two threads of a block have no cell. They work the ends, and the last the clock too.
inline constexpr int end_threads = 2;

/// Threads in a block of the tiled path. Sums are grouped by it, so it shapes their last bits.
inline constexpr int tile_block = 128;

/// A stage's result in a cell depends on this many cells to each side.
inline constexpr int stage_reach = 2;

/// Within a window, cells and faces are counted from its first as places.
struct Window {
  int first;  ///< the channel's index of place 0; negative across the seam of a periodic channel
  int count;
  int own_from;  ///< the places whose step this block takes; the rest are the halo
  int own_to;
  scheme::Sides<bool> has_end;
  bool is_ring;
  int first_cached;  ///< where its places start among the channel's current rows
};

/// The fewest tiles whose windows fit a block.
HALOCLINE_FN constexpr int tiles_for(int cells, int stages) {
  const int most = tile_block - end_threads - 2 * stage_reach * stages;
  return (cells + most - 1) / most;
}

/// One of so many nearly equal `tiles`.
HALOCLINE_FN Window window_of(int tile, int tiles, int cells, const scheme::Settings& settings) {
  const bool periodic = settings.left.type == scheme::EndType::periodic;
  const scheme::Sides<bool> has_end = {tile == 0 && !periodic, tile == tiles - 1 && !periodic};
  const int halo = tiles > 1 ? stage_reach * stage_count(settings.numerics.flux) : 0;
  const int longer = cells % tiles;  // so many tiles have one cell more than the rest
  const int own = cells / tiles + (tile < longer ? 1 : 0);
  const int start = cells / tiles * tile + (tile < longer ? tile : longer);
  const int behind = has_end.left ? 0 : halo;
  return {.first = start - behind,
          .count = behind + own + (has_end.right ? 0 : halo),
          .own_from = behind,
          .own_to = behind + own,
          .has_end = has_end,
          .is_ring = periodic && tiles == 1,
          .first_cached = tile * tile_block};
}

}  // namespace halocline::cuda
