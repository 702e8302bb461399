// The SIMD path cuts a channel into tiles, and takes a whole step in one tile at a time, while it
// is in cache. A tile has its own copy of a few of its neighbours' cells, so tiles can be
// stepped in any order and on any thread. Every number of a record is a column of lanes.
//
// A chain joins the whole channel, so a step that has one pauses there. Each tile merges its cells
// into one link, the tiles' links are solved together, and each tile goes on from its ends' values.
#pragma once

#include <cstdint>

#include "scheme/boundary.hpp"

namespace halocline::cpu {

template <class Real>
inline constexpr int tile_lanes = 2048 / sizeof(Real);

/// The margin takes reads just past either end, and keeps columns out of each other's cache sets.
template <class Real, int length = tile_lanes<Real>>
struct alignas(64) Column {
  static constexpr int margin = 64 / sizeof(Real);
  Real storage[margin + length];

  HALOCLINE_FN Real* lanes() { return storage + margin; }
  HALOCLINE_FN const Real* lanes() const { return storage + margin; }
};

/// The row of its table that each lane last used, so that the usual step needs no search.
template <class Real>
struct RowCache {
  scheme::CurrentRow<Column<Real>> current;
  int index[tile_lanes<Real>];
};

/// A tile's part of a chain, merged pair by pair. Each of its nine or ten rounds leaves a partly
/// filled vector, hence the longer columns.
template <class Real>
struct Strand {
  using Long = Column<Real, tile_lanes<Real> + 10 * Column<Real>::margin>;

  scheme::Joint<Long> joint;
  scheme::Link<Real> whole;
  scheme::Sides<Real> ends;  ///< the values there, once the channel's chain is solved
};

/// What a step has found in a tile so far. It belongs to the thread, unless the step pauses.
template <class Real>
struct Findings {
  scheme::Cell<Column<Real>> cell;
  scheme::Face<Column<Real>> face;  ///< on the left of each lane
  scheme::Layers<Column<Real>> force;
  scheme::Sources<Column<Real>> sources;
  scheme::Layers<Column<Real>> salt_slope;
  scheme::Gate<Column<Real>> gate;  ///< on the left of each lane
  scheme::Response<Column<Real>> response;
  Column<Real> end_margin;
  scheme::Sides<scheme::EndFace<Real>> end;
  scheme::Sides<Real> end_speed;  ///< the ghosts' `fastest`, once the end cells are reconstructed
  scheme::Layers<Strand<Real>> strand;  ///< the surface waves use the upper one
};

/// One thread's scratch space, of which nothing outlasts a pause.
template <class Real>
struct Workspace {
  using Long = typename Strand<Real>::Long;

  scheme::Wetting<Column<Real>> wetting;
  scheme::Layers<Column<Real>> crossing_salinity;  ///< on the left of each lane
  scheme::Sides<scheme::Edge<Column<Real>>> edge;  ///< implicit steps only
  scheme::Link<Long> link;
  Long value[2];  ///< of a chain, on the left of each lane
};

/// The side flows in a tile.
template <class Real>
struct Laterals {
  /// Lanes are marked in groups of this many, which is the widest vector.
  static constexpr int group = 64 / sizeof(Real);

  scheme::Lateral<Column<Real>> columns;
  std::uint32_t groups;  ///< a bit for each that has any
};

template <class Real>
struct Tile {
  scheme::State<Column<Real>> state[2];
  scheme::Layers<RowCache<Real>> rows;
  scheme::Sides<Column<Real>> bed;
  Column<Real> manning;
  Column<Real> dispersion;
  scheme::Table<double> table[tile_lanes<Real>];
  int lanes;                   ///< in use: own cells and neighbours'
  scheme::Sides<int> own;      ///< the lanes [left, right) are the tile's own cells
  scheme::Sides<bool> at_end;  ///< whether that side is an end of the channel, and not periodic
  scheme::Tally tally;
  Findings<Real>* found;
  Laterals<Real>* laterals;  ///< null without any
  const Tile* fetch_next;    ///< in a channel too long for the cache; otherwise null
};

/// What all tiles share during one step.
template <class Real>
struct StepInput {
  scheme::Constants<Real> k;
  scheme::Pace<Real> pace;
  const scheme::Sides<scheme::End<Real, double>>* ends;
  bool rectangular;  ///< whether the whole channel is `rectangle`
  scheme::Rectangle<Real> rectangle;
  bool disperses;
  int present;  ///< which of a tile's states is read; the other is written
};

/// Cells that a step reads on each side of those that it changes.
constexpr int halo_width(scheme::Flux flux) {
  return 2 * scheme::stage_count(flux);
}

/// The parts of a step, between its pauses.
template <class Real>
struct TileKernels {
  using Part = void (*)(Tile<Real>&, Workspace<Real>&, const StepInput<Real>&);

  Part begin;
  Part after_surface_chain;  ///< null unless the step is implicit
  Part after_salt_chains;    ///< null unless it is salty
};

enum class Target { avx512, avx2, portable };

/// Only the plainest variants are compiled for a `Rectangle` too.
constexpr bool has_rectangular_kernel(scheme::Variant variant) {
  return !variant.salty && !variant.implicit;
}

/// Defined in step_tile.cpp, which is compiled once for each target.
template <Target target, class Real>
TileKernels<Real> tile_kernels(scheme::Variant variant, bool rectangular);

/// A channel's ends are single cells, so one scalar copy of their code serves every target.
template <class V, class Real>
struct TileEnd {
  /// Writes the ghost cell beyond an end and finds what passes it, once the cells are described.
  static void pass(Tile<Real>& tile, const StepInput<Real>& input, bool is_right);
  /// Writes what finally crosses it. A chain's values are in `work.value[0]`.
  static void settle(Tile<Real>& tile, Workspace<Real>& work, const StepInput<Real>& input,
                     bool is_right);
};

HALOCLINE_FN void put(auto& columns, int lane, const auto& record) {
  scheme::zip([lane](auto& column, auto value) HALOCLINE_INLINE { column.lanes()[lane] = value; },
              columns, record);
}

template <class Record, class Columns>
HALOCLINE_FN Record get(const Columns& columns, int lane) {
  Record record;
  scheme::zip([lane](const auto& column, auto& value)
                  HALOCLINE_INLINE { value = column.lanes()[lane]; },
              columns, record);
  return record;
}

/// Makes a lane's cached row the one that holds `area`.
template <class Real>
HALOCLINE_FN void cache_row(RowCache<Real>& cache, const scheme::Table<double>& table, int lane,
                            Real area) {
  cache.index[lane] = table.row_of_area(area, cache.index[lane]);
  put(cache.current, lane, table.current<Real>(cache.index[lane]));
}

}  // namespace halocline::cpu
