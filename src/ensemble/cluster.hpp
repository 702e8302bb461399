#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "halocline/run.hpp"

namespace halocline::ensemble {

/// The processes that share one run. Only the thread that calls `run` uses it.
class Cluster {
 public:
  struct Message {
    int from;
    std::vector<std::byte> bytes;
  };

  virtual ~Cluster() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// Among the processes on this node.
  virtual int local_rank() const = 0;
  virtual int local_size() const = 0;
  /// Each of them gives its `own` text, and gets all of them in order.
  virtual std::vector<std::string> gather_on_node(const std::string& own) const = 0;

  /// May wait until the message is received.
  virtual void send(int to, const std::vector<std::byte>& bytes) = 0;
  virtual std::optional<Message> try_receive() = 0;
};

/// Called by every rank. Rank 0 writes the result, and it alone returns a summary or throws.
std::optional<Summary> run_on(Cluster* cluster, const CaseSource& source,
                              const RunOptions& options);

}  // namespace halocline::ensemble
