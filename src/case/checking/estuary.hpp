// What a member's ends make of its channel: where the sea is, and how its river meets the salt.
#pragma once

#include <optional>
#include <vector>

#include "geometry/grid.hpp"
#include "member.hpp"

namespace halocline::casefile {

struct End;
struct Trial;

/// The end that supplies the lower water or, failing that, the only one that holds a level.
std::optional<ChannelEnd> sea_end(const Trial& trial);

/// The run's mean discharge away from an end that has an inflow, as the sides add to it.
class RiverFlow {
 public:
  RiverFlow(const Trial& trial, const End& river);

  double inflow() const { return inflow_; }
  double through(int face) const;

 private:
  const std::vector<SideFlow>* sides_;
  bool from_left_;
  double inflow_;
  std::vector<double> means_;
};

/// A river that runs out to a sea, at its mean flow over the run and the sea's middle level.
struct Estuary {
  const End* sea;
  const End* river;
  double discharge;       ///< m³/s at the mouth, after the side flows
  double surface_froude;  ///< U/√(g·H) at the mouth, where H is its area over its width
  double froude;          ///< U/√(g′·H); infinite if the layers are equally dense
};

std::optional<Estuary> find_estuary(const Trial& trial);

/// Of the steady wedge at rest under that river, behind a critical mouth, in metres: the channel's
/// length if it does not end within it. None where mixing, entrainment or works would change it.
std::optional<double> arrested_wedge_length(const Trial& trial, const Estuary& estuary);

}  // namespace halocline::casefile
