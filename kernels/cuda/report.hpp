// What a launch sends back: a bulletin for each member, and a parcel for those that have more to
// tell. Parcels lie end to end, so that nothing else is copied.
#pragma once

#include <cstddef>

#include "backend.hpp"

namespace halocline::cuda {

struct Bulletin {
  scheme::Ledger ledger;
  std::size_t parcel;  ///< where it starts, in doubles
  int probed;          ///< times
  int probes_due;      ///< in the last step planned
  bool has_sample;
  bool has_state;
};

/// Every pointer is to device memory.
struct Report {
  const Gauging* gauges;  ///< if there are none, the probes' readings are sent as they are
  const scheme::Sides<int>* gauge_readings;  ///< for each, its two places among the probed cells
  int gauge_count;
  const Sampled* outputs;
  int output_count;
  IntrusionRule intrusion;

  // The sizes of a parcel's parts, in doubles and in their order there.
  std::size_t probe_size;   ///< for each time
  std::size_t sample_size;  ///< zero if stops send the state
  std::size_t state_size;
  int state_numbers;  ///< of each cell, which are sent one number after another

  char* wants_state;  ///< by member
  Bulletin* bulletins;
  double* parcels;
  unsigned long long* parcels_size;  ///< starts at zero

  HALOCLINE_FN std::size_t sample_start(const Bulletin& one) const {
    return one.parcel + one.probed * probe_size;
  }
  HALOCLINE_FN std::size_t state_start(const Bulletin& one) const {
    return sample_start(one) + (one.has_sample ? sample_size : 0);
  }
  HALOCLINE_FN std::size_t end_of(const Bulletin& one) const {
    return state_start(one) + (one.has_state ? state_size : 0);
  }
};

}  // namespace halocline::cuda
