#pragma once

#include <exception>
#include <optional>
#include <utility>
#include <vector>

#include "ensemble/cluster.hpp"
#include "ensemble/messages.hpp"
#include "ensemble/plan.hpp"
#include "ensemble/stepper.hpp"
#include "ensemble/tickets.hpp"

namespace halocline::ensemble {

/// The other ranks, as rank 0 sees them; there are none without a cluster. However the run ends,
/// the destructor sends them home.
class Workers {
 public:
  explicit Workers(Cluster* cluster);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  int ranks() const { return cluster_ != nullptr ? cluster_->size() : 1; }
  /// Of those, the ones that have a device to step on.
  int stepping_ranks() const { return stepping_ranks_; }
  bool any_active() const { return active_ > 0; }
  /// The first trouble that one of them met.
  std::exception_ptr error() const { return error_; }

  /// Waits for them all, and throws unless each is ready for the same run. Returns whether they
  /// all have the plan's kind of device. A plan without a back end takes theirs.
  bool greet(Plan& plan);
  void start(std::size_t members);
  /// Answers requests until none waits or the stepper's outbox needs emptying. Returns whether
  /// there was any.
  bool serve(Dispatcher& dispatcher, Stepper& stepper);

 private:
  std::optional<std::pair<int, Request>> receive();
  void answer_greeted(const Reply& reply);

  Cluster* cluster_;
  int active_;
  int stepping_ranks_ = 0;
  std::vector<int> greeted_;  ///< ranks that wait for their first reply
  std::exception_ptr error_;
};

/// The whole life of a rank other than 0.
void work_for_rank_0(Cluster& cluster, const CaseSource& source, const RunOptions& options);

}  // namespace halocline::ensemble
