// Members built ahead of time, so that a clock around `run` sees only the back end.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "backend.hpp"
#include "case/case.hpp"

namespace halocline::bench {

/// `name` is a file in bench/cases, without its extension, or the path of another with it.
Case read_case(std::string_view name, std::vector<std::string> overrides);

/// `target` is one of the CPU's, "cuda-staged", or "cuda" for the path that a user gets.
std::unique_ptr<Backend> make_backend(std::string_view target, Precision precision, int threads);

class Workload {
 public:
  explicit Workload(const Case& described);

  /// Steps every member from the start to the end, and returns the cell-steps taken. Throws if a
  /// member fails, since a run cut short would pass for a fast one.
  double run(Backend& backend);

  /// Where the first member ended in the last run.
  const MemberState& result() const { return result_; }

 private:
  std::vector<BuiltMember> members_;
  double end_;
  MemberState result_;
};

}  // namespace halocline::bench
