#pragma once

#include <cstdint>

#include "scheme/number.hpp"

namespace halocline::scheme {

enum class Status : std::int32_t { ok = 0, non_finite = 1, step_collapsed = 2 };

/// Everything about a member's progress but its fields. Double in either precision.
struct Ledger {
  double time = 0;
  /// 1/s; the fastest process met in the last attempted step. Negative before the first.
  double rate = -1;
  std::int64_t steps = 0;
  Status status = Status::ok;
  /// m³ since the start, positive into the channel, from the fluxes that were applied.
  Sides<Layers<double>> inflow_volume = {};
  /// m³ that an end was asked to withdraw and could not.
  Sides<double> shortfall_volume = {};
  /// m³/s into the channel: the slow mean about which a radiating end lets waves leave.
  Sides<double> mean_inflow = {};
  /// m³ that the lower layer has gained from the upper, by entrainment and mixing.
  double entrained_volume = 0;
  /// m³ gained along the channel: from side flows, less what works have displaced.
  Layers<double> side_volume = {};
  /// m³ that side flows were asked to withdraw and could not.
  double side_shortfall_volume = 0;
  /// m³ that works have displaced; dredging counts as negative.
  double displaced_volume = 0;
  /// m³·g/kg gained through the ends and along the channel.
  double salt_inflow = 0;
};

}  // namespace halocline::scheme
