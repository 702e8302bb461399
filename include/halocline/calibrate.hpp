// Fits the parameters of [ensemble.sample] to a case's observations.
#pragma once

#include <string>
#include <vector>

#include "halocline/run.hpp"

namespace halocline {

struct CalibrateOptions {
  /// As for `run`, without `shard` and `member`. The default output is `CASE.fit.nc`.
  RunOptions run = {};
  /// How often the ensemble is run and corrected. The fitted members then run once more.
  int passes = 4;
};

/// The 5%, 50% and 95% quantiles.
struct LikelyRange {
  double low = 0;
  double median = 0;
  double high = 0;
};

struct FittedParameter {
  std::string name;
  LikelyRange prior;
  LikelyRange fitted;
  bool constrained = false;  ///< the observations have narrowed it by a fifth or more
};

struct Calibration {
  Summary summary;  ///< of the fitted members, or of the run that was stopped
  std::vector<FittedParameter> parameters;  ///< empty if it was stopped
  bool poor_fit = false;                    ///< the misfit is more than the errors can explain
  std::vector<std::string> warnings;        ///< reasons to distrust the fit, for people
};

/// Writes a result of the fitted members, from which `initial.from` can start a forecast. Until
/// then its runs are in the folder `OUTPUT.passes`, which `resume` takes up.
Calibration calibrate(const CaseSource& source, const CalibrateOptions& options = {});

/// A calibration as the program prints it.
std::string describe(const Calibration& calibration);

}  // namespace halocline
