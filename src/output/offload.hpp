// The part of a layout's sampling that a device can do.
#pragma once

#include <vector>

#include "analysis/variables.hpp"
#include "sampled.hpp"

namespace halocline::output {

struct Layout;

struct Offload {
  std::vector<Gauging> gauges;  ///< in the order of a gauge frame
  bool serves_stops = false;
  std::vector<Sampled> outputs;  ///< in the order of an output frame, without the ledger's totals
};

/// Whether a total follows from a member's ledger alone.
bool is_in_ledger(const analysis::Variable& variable);

/// A run that may stop at a `steady` state needs the state at every output.
Offload plan_offload(const Layout& layout, bool steady);

}  // namespace halocline::output
