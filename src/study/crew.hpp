// A calibration under MPI. Rank 0 does the fitting, and sends the others the case of each run.
#pragma once

#include <optional>

#include "ensemble/cluster.hpp"
#include "halocline/calibrate.hpp"

namespace halocline::study {

/// The other ranks, as rank 0 sees them; there are none without a cluster. However the calibration
/// ends, the destructor sends them home.
class Crew {
 public:
  explicit Crew(ensemble::Cluster* cluster) : cluster_(cluster) {}
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  /// `source` may differ from the other ranks' own in its overrides and fitted values.
  Summary run(const CaseSource& source, const RunOptions& options) const;

 private:
  void tell_all(const std::vector<std::byte>& order) const;

  ensemble::Cluster* cluster_;
};

/// The whole life of a rank other than 0.
void join_crew(ensemble::Cluster& cluster, CaseSource source, const RunOptions& options);

/// Called by every rank. Rank 0 alone returns a calibration or throws.
std::optional<Calibration> calibrate_on(ensemble::Cluster* cluster, const CaseSource& source,
                                        const CalibrateOptions& options);

}  // namespace halocline::study
