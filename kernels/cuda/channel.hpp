// A member as a device holds it.
#pragma once

#include "backend.hpp"
#include "cuda/tiles.hpp"
#include "cuda/window.hpp"
#include "loading.hpp"

namespace halocline::cuda {

/// The part of a step's tally that comes from cells.
template <class Real>
struct CellTally {
  scheme::Peaks<Real> peak;
  Real checksum;
  Real entrained;
  scheme::SideGains<Real> side;
};

/// How many numbers of a record a variant uses, if the last `for_salt` serve salinity alone.
template <class V, class Record, int for_salt>
inline constexpr int used_numbers = numbers_in<float, Record> - (V::salty ? 0 : for_salt);

template <class V>
inline constexpr int state_numbers = used_numbers<V, scheme::State<float>, 2>;

/// What neighbours pass each other within a stage: in global memory on the staged path, and in
/// shared memory on the others. What a variant does not use takes no room.
template <class Real, class V>
struct Exchange {
  template <bool used, class Record>
  using TilesIf = Tiles<Real, Record, used ? numbers_in<Real, Record> : 0>;

  /// The cells, then the ghosts of the left and the right end.
  Tiles<Real, scheme::Cell<Real>, used_numbers<V, scheme::Cell<float>, 2>> cells;
  /// Each face holds first the Edge behind it (the one ahead, at the left end), then its flux.
  Tiles<Real, scheme::Face<Real>> faces;
  TilesIf<V::implicit, scheme::Gate<Real>> gates;
  TilesIf<V::salty, scheme::Layers<Real>> salt_slopes;
  TilesIf<V::salty, scheme::Layers<Real>> crossing_salinity;
  TilesIf<V::settles, scheme::Link<Real>> links;
  TilesIf<V::settles, Real> values;  ///< of the chain that was last solved, at each face

  std::size_t bytes = 0;

  /// For up to `count` cells. On the host, only `bytes` means anything.
  HALOCLINE_FN Exchange(Real* memory, int count) {
    place(cells, memory, count + 2);
    place(faces, memory, count + 1);
    place(gates, memory, count + 1);
    place(salt_slopes, memory, count);
    place(crossing_salinity, memory, count + 1);
    place(links, memory, count);
    place(values, memory, count + 1);
  }

 private:
  HALOCLINE_FN void place(auto& tiles, Real* memory, int places) {
#ifdef __CUDA_ARCH__
    tiles.data = memory + bytes / sizeof(Real);
#else
    tiles.data = memory;
#endif
    bytes += tiles.bytes(places);
  }
};

template <class Real>
std::size_t exchange_bytes(scheme::Variant variant, int cells) {
  return dispatch(
      variant, [cells]<class V>(V /*variant*/) { return Exchange<Real, V>(nullptr, cells).bytes; });
}

/// Threads in a block of the staged path. Sums are grouped by it, so it shapes their last bits.
inline constexpr int staged_block = 128;

HALOCLINE_FN constexpr int staged_blocks(int cells) {
  return (cells + staged_block - 1) / staged_block;
}

/// What is kept in global memory between kernels, or between a step and its dispersion.
template <class Real>
struct Staging {
  // The staged path alone has these. The others keep them in shared memory and registers.
  Real* exchange;
  Tiles<Real, scheme::Sources<Real>> sources;
  Tiles<Real, scheme::Edge<Real>> left_edge;
  Tiles<Real, scheme::Layers<Real>> force;
  Tiles<Real, scheme::Response<Real>> response;
  Tiles<Real, Real> rate;

  Tiles<Real, scheme::Layers<scheme::Sides<Real>>> conductance;  ///< with dispersion
  // A chain that spans blocks: of the tiles in an implicit step, and of the cells in dispersion.
  Tiles<Real, scheme::Link<Real>> links;
  Tiles<Real, Real> values;
  CellTally<Real>* block_tally;
};

/// What one end has found in a step.
template <class Real>
struct EndReport {
  scheme::EndTally tally;
  scheme::Peaks<double> peak;
  scheme::EndFace<Real> passing;
};

/// A Geometry's own tables.
struct Tables {
  const scheme::Row<double>* rows;
  const int* first_row;
};

/// Every pointer is to device memory.
template <class Real>
struct Channel {
  scheme::Settings settings;
  scheme::Constants<Real> k;
  int cells;
  Window window;  ///< the whole channel, but in a tile's own copy
  Tables own_tables;
  Tables base_tables;
  double datum;
  const double* face_bed;
  Tiles<Real, Real> manning;
  Tiles<Real, Real> dispersion;
  scheme::Layers<Tiles<Real, scheme::CurrentRow<Real>>> current_row;
  /// Where not null, it takes the place of `current_row`: only each row's index is kept, and the
  /// row is read from the tables that the members share.
  scheme::Layers<int*> row_index;
  Tiles<Real, scheme::State<Real>> state;
  Tiles<Real, scheme::State<Real>> next;  ///< changes places with the state when a step is kept
  Staging<Real> staging;
  scheme::Side* sides;
  int side_count;

  scheme::Ledger ledger;
  int stop;      ///< index of the next one
  double until;  ///< the time of the next change, where the host takes over
  double goal;   ///< the earlier of the two
  Drivers<Real> drivers;
  int next_probe;     ///< index of the next time
  double probe_time;  ///< that time; infinite after the last
  int probed;         ///< times read in this launch

  // The step being attempted, if `stepping`.
  bool stepping;
  int probes_due;
  scheme::Step step;
  scheme::Pace<Real> pace;
  /// Last, so that a block can copy all the rest while other blocks write this.
  scheme::Sides<EndReport<Real>> end_report;

  /// As `Geometry::table`.
  HALOCLINE_FN scheme::Table<double> table(int cell) const {
    const int* own = own_tables.first_row + cell;
    const Tables& holder = own[1] > own[0] ? own_tables : base_tables;
    const int* first = holder.first_row + cell;
    return {holder.rows + first[0], first[1] - first[0]};
  }
};

/// A member records its probed cells at each probe's time. When its next step would overfill its
/// slots, it sits out the rest of the launch.
struct ProbeLog {
  const int* cells;
  int cell_count;
  const double* times;
  int time_count;
  bool end_steps;
  int slots;          ///< for each member
  Reading* readings;  ///< by member, slot and cell

  HALOCLINE_FN Reading* slot(int member, int index) const {
    return readings + (std::size_t(member) * slots + index) * cell_count;
  }
};

/// Some members, each to be stepped until it fails, meets its next stop or has used its attempts.
template <class Real>
struct Launch {
  Channel<Real>** channels;
  int members;
  int cells;
  int blocks;  ///< for each member
  bool disperses;
  int attempts;
  const double* stops;
  int stop_count;
  ProbeLog probes;
};

}  // namespace halocline::cuda
