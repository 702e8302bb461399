// The contract between the host and a back end.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "member.hpp"
#include "sampled.hpp"

namespace halocline {

enum class Precision { double_precision, single_precision };

/// Cells to be read at times that are not stops, so that gauges do not interrupt the stepping.
struct Probes {
  std::span<const int> cells = {};
  std::span<const double> times = {};  ///< strictly rising
  bool end_steps = false;  ///< whether a step must end at each time, as it does at a stop
};

/// A probed cell, interpolated in time between the two ends of a step.
struct Reading {
  scheme::Layers<double> area;
  scheme::Layers<double> discharge;
  scheme::Layers<double> salinity;  ///< zero unless it is carried
  double corrected;
};

/// One member's run. A back end calls a job from one thread at a time, but different jobs from
/// several at once, and destroys it as soon as it has ended. An exception ends the whole run.
class Job {
 public:
  virtual ~Job() = default;

  virtual const Member& member() const = 0;
  /// The initial state, or a checkpoint. Stops at or before its time are passed over.
  virtual const MemberState& start() const = 0;
  /// Host memory that the job holds beyond its member's, for sizing batches.
  virtual std::size_t held_bytes() const { return 0; }

  /// The same for all jobs of a run. Times before that of `start()` are passed over.
  virtual Probes probes() const { return {}; }
  /// The probed cells at `probes().times[time]`. Each time comes once and in order: after the calls
  /// below for states up to that time, and before those for any later state.
  virtual void probed(std::size_t /*time*/, std::span<const Reading> /*cells*/) {}

  /// The same for all jobs of a run.
  virtual SamplePlan sampling() const { return {}; }
  /// In place of `probed`, the values of `sampling().gauges`.
  virtual void gauged(std::size_t /*time*/, std::span<const double> /*values*/) {}
  /// In place of `reached`, if `sampling().serves_stops`.
  virtual bool sampled(std::size_t /*stop*/, const scheme::Ledger& /*ledger*/,
                       std::span<const double> /*sample*/) {
    return true;
  }

  /// The member stands exactly at `stops[stop]`. Return false to end the job there.
  virtual bool reached(std::size_t stop, const MemberState& state) = 0;
  /// Called between stops a few times a second, for progress, checkpoints and interruption.
  /// Pausing does not change the result. Return false to end the job there.
  virtual bool paused(const MemberState& /*state*/) { return true; }
  /// A back end for which the state is costly asks this first, and else only tells the time.
  virtual bool needs_pause() const { return true; }
  virtual void progressed(double /*time*/) {}
  /// The job ends with the last good state, whose ledger gives the status. `cell` is the place.
  virtual void failed(const MemberState& state, int cell) = 0;
};

/// Hands out jobs, which it builds on demand. Safe to call from several threads at once. All jobs
/// share their cell count and every choice made by a word or by the presence of a key.
class JobSource {
 public:
  virtual ~JobSource() = default;

  /// At most this many more jobs will come.
  virtual std::size_t remaining() const = 0;
  /// Null when there are no more.
  virtual std::unique_ptr<Job> next() = 0;
};

struct BackendOptions {
  Precision precision = Precision::double_precision;
  int threads = 0;  ///< host threads; 0 for one per available core
  /// Host memory that the jobs in flight may hold together.
  std::size_t host_bytes = std::size_t{512} << 20;
};

class Backend {
 public:
  virtual ~Backend() = default;

  /// For people: "cpu (avx512, 2 threads)".
  virtual std::string description() const = 0;
  /// Runs every job through the rising times `stops`, and returns when all have ended.
  virtual void run(JobSource& jobs, std::span<const double> stops) = 0;
};

}  // namespace halocline
