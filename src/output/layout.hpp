// When a member is sampled, and how its output is arranged in memory on its way to the file.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "analysis/variables.hpp"
#include "case/case.hpp"
#include "output/offload.hpp"

namespace halocline::output {

/// One variable's place in a frame.
struct Column {
  std::string name;  ///< in the file, unless a parameter has it
  const analysis::Variable* variable;
  std::size_t offset;
  std::size_t width;
  bool stored;  ///< for each member; otherwise it only feeds the statistics
};

/// A frame holds all that one member reports at one of `times`.
struct FrameLayout {
  std::vector<double> times;
  std::vector<Column> columns;
  std::size_t width = 0;
};

/// A gauge reads (1 − weight) of one cell and `weight` of the next.
struct GaugeStencil {
  std::size_t cell;
  double weight;
};

/// The model's counterpart of one observation.
struct Prediction {
  const analysis::Variable* variable;
  GaugeStencil place;  ///< for a field
  std::size_t set;     ///< among the case's sets of observations
  std::size_t index;   ///< within that set
};

struct Layout {
  Layout(const Case& setup, bool member_fields);

  FrameLayout outputs;
  FrameLayout gauges;
  std::vector<GaugeStencil> stencils;
  /// One frame of one value for each observation of every set, in order of time. Times may repeat.
  FrameLayout predictions;
  std::vector<Prediction> predicted;  ///< what each of those frames holds
  analysis::IntrusionRule intrusion;

  /// Every time above is either a stop or a probe's time.
  std::vector<double> stops;
  std::vector<double> probe_times;
  std::vector<int> probe_cells;
  bool probes_end_steps = false;  ///< explicit steps land on them, and implicit ones pass over
  Offload offload;
};

}  // namespace halocline::output
