// A member as a device holds it.
#pragma once

#include "cuda/tiles.hpp"
#include "loading.hpp"

namespace halocline::cuda {

/// The part of a step's tally that comes from cells.
template <class Real>
struct CellTally {
  Real rate;
  Real checksum;
  Real entrained;

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    scheme::zip(visit, a.rate, b.rate);
    scheme::zip(visit, a.checksum, b.checksum);
    scheme::zip(visit, a.entrained, b.entrained);
  }
};

/// What neighbours pass each other within a stage: in shared memory on the resident path, and in
/// global memory on the staged one.
template <class Real>
struct Exchange {
  /// The cells, then the ghosts of the left and the right end.
  Tiles<Real, scheme::Cell<Real>> cells;
  /// Each face holds first the Edge behind it (the one ahead, at the left end), then its flux.
  Tiles<Real, scheme::Face<Real>> faces;

  static HALOCLINE_FN constexpr std::size_t bytes(int count) {
    return decltype(cells)::bytes(count + 2) + decltype(faces)::bytes(count + 1);
  }

  static HALOCLINE_FN Exchange at(Real* memory, int count) {
    return {{memory}, {memory + decltype(cells)::bytes(count + 2) / sizeof(Real)}};
  }
};

/// Threads in a block of the staged path. Sums are grouped by it, so it shapes their last bits.
inline constexpr int staged_block = 128;

HALOCLINE_FN constexpr int staged_blocks(int cells) {
  return (cells + staged_block - 1) / staged_block;
}

/// What the staged path keeps between kernels, and the resident one in registers.
template <class Real>
struct Staging {
  Exchange<Real> exchange;
  Tiles<Real, scheme::State<Real>> next;  ///< changes places with the state when a step is kept
  Tiles<Real, scheme::Sources<Real>> sources;
  Tiles<Real, scheme::Edge<Real>> left_edge;
  Tiles<Real, scheme::Layers<Real>> force;
  Tiles<Real, Real> rate;
  Tiles<Real, Real> entrained;
  CellTally<Real>* block_tally;
};

/// What one end adds to a step's tally.
struct EndReport {
  scheme::EndTally tally;
  double rate;
};

/// Every pointer is to device memory.
template <class Real>
struct Channel {
  scheme::Settings settings;
  scheme::Constants<Real> k;
  const scheme::Row<double>* rows;
  const int* first_row;
  const double* face_bed;
  Tiles<Real, Real> manning;
  scheme::Layers<Tiles<Real, scheme::CurrentRow<Real>>> current_row;
  Tiles<Real, scheme::State<Real>> state;
  Staging<Real> staging;

  scheme::Ledger ledger;
  int stop;  ///< index of the next one
  Ends<Real> ends;

  // The step being attempted, if `stepping`.
  bool stepping;
  scheme::Step step;
  scheme::Pace<Real> pace;
  scheme::Sides<EndReport> end_report;
};

/// Some members, each to be stepped until it fails, meets its next stop or has used its attempts.
template <class Real>
struct Launch {
  Channel<Real>* const* channels;
  int members;
  int cells;
  int attempts;
  const double* stops;
  int stop_count;
  // Where the members stand afterwards, in their order.
  scheme::Ledger* ledgers;
  scheme::State<Real>* states;
};

}  // namespace halocline::cuda
