#pragma once

#include <cstddef>
#include <future>
#include <vector>

#include "ensemble/checkpoint.hpp"
#include "ensemble/plan.hpp"
#include "ensemble/stopwatch.hpp"
#include "output/destination.hpp"
#include "output/netcdf_file.hpp"
#include "output/report_writer.hpp"
#include "output/statistics_queue.hpp"

namespace halocline::ensemble {

/// Keeps an incomplete result and its checkpoint. Only one thread may use it.
class Recorder {
 public:
  /// Starts a new result, or takes up the one at the destination.
  Recorder(const Plan& plan, const output::Destination& destination, bool resume);

  const Checkpoint& checkpoint() const { return checkpoint_; }
  std::size_t members_ended() const { return members_ended_; }
  /// Summed over members, with those that have ended counted in full.
  double seconds_simulated() const;
  double steps() const { return steps_; }
  double busy_seconds() const { return busy_seconds_; }

  void mark_mixed_devices();
  void record(std::vector<Delivery> deliveries);
  void checkpoint_if_due();
  /// Marks the result complete if every member has ended, and otherwise leaves a checkpoint.
  void finish();

 private:
  void flush();
  void start_checkpoint();

  const Plan& plan_;
  const output::Destination& destination_;
  Stopwatch since_checkpoint_;
  Checkpoint checkpoint_;
  output::StatisticsQueue queue_;  ///< into the checkpoint's statistics
  output::NetcdfFile file_;
  output::ReportWriter writer_;
  Stopwatch since_flush_;
  std::size_t members_ended_ = 0;
  std::size_t warnings_shown_ = 0;
  double steps_ = 0;
  double busy_seconds_ = 0;
  double checkpoint_cost_ = 0;
  bool unsaved_ = false;
  std::future<void> flushing_;
};

}  // namespace halocline::ensemble
