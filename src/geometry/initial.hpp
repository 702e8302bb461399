// The initial state from levels and flows. An InputError starts with the key at fault, such as
// "initial.surface".
#pragma once

#include <span>

#include "geometry/grid.hpp"
#include "member.hpp"

namespace halocline::geometry {

/// A layer's velocity or discharge. An empty `value` is rest.
struct InitialFlow {
  OverBed value = {};
  bool is_velocity = true;
};

/// Levels are elevations above the user's datum. The interface is kept within [bed, surface].
struct InitialCondition {
  OverBed surface;
  OverBed interface;
  scheme::Layers<InitialFlow> flow = {};
};

/// Cell averages, with a fresh ledger. A flat level gives the mean of the two faces' areas under
/// it, `bed + film` gives a film parallel to the bed, and a jump on a face stays sharp.
MemberState initial_state(const ChannelGrid& grid, const Geometry& geometry,
                          const InitialCondition& condition);

/// The greatest value of `level` at the centres of the cells that it wets, or the lowest bed if it
/// wets none. `face_beds` are elevations.
double highest_level(const ChannelGrid& grid, std::span<const double> face_beds,
                     const OverBed& level);

}  // namespace halocline::geometry
