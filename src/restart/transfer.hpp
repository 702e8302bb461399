// Carries a stored state into a member's own grid and channel.
#pragma once

#include "member.hpp"
#include "restart/stored_result.hpp"

namespace halocline::restart {

/// The water keeps its levels, discharges and salinities, and in an unchanged cell its exact areas.
/// A dry layer stays dry, and a film is not deepened by a cut under it. Beyond the stored channel's
/// ends, their cells go on. A salinity is NaN where there is none, or empty if it was not stored.
/// The ledger is fresh, but for what makes the next steps those of an unbroken run.
MemberState transferred(const StoredState& stored, const ChannelGrid& grid,
                        const Geometry& geometry);

/// Writes the salinities that `stored` has over those of `salinity`.
void overlay(scheme::Layers<std::vector<double>>& salinity,
             const scheme::Layers<std::vector<double>>& stored);

/// The stored surface's elevation at x; none where it is dry.
std::optional<double> surface_at(const StoredState& stored, double x);

/// Whether the water of two states on one grid stands about as high and covers about as much.
bool are_alike(const StoredState& first, const StoredState& second);

}  // namespace halocline::restart
