// Reruns one member on finer grids, to tell how far its answer depends on the grid.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "halocline/run.hpp"

namespace halocline {

struct ConvergeOptions {
  /// As for `run`, but nothing is kept, so `output`, `overwrite`, `resume` and `shard` have no use.
  /// The default member is 0.
  RunOptions run = {};
  int grids = 3;  ///< the case's own, and then each twice as fine as the last
};

/// One number at the end of the run.
struct GridTrend {
  std::string name;  ///< of a total, of `misfit_NAME`, or "salinity_at_surface at GAUGE"
  std::string units;
  std::vector<double> values;  ///< on each grid
  /// Of the three finest grids, if the changes between them keep their sign and shrink.
  std::optional<double> order;
  /// On the case's own grid: from Richardson extrapolation or, without an order, the greatest
  /// change, which may be too low.
  double error = 0;
};

struct Convergence {
  std::int64_t member = 0;
  std::vector<int> cells;
  std::vector<GridTrend> trends;
  bool complete = false;  ///< false if it was stopped
};

/// Throws std::runtime_error if the member fails on some grid.
Convergence converge(const CaseSource& source, const ConvergeOptions& options = {});

/// A study as the program prints it.
std::string describe(const Convergence& convergence);

}  // namespace halocline
