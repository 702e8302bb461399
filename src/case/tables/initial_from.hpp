// initial.from: which members of which result a run starts from, and when.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "case/building/cache.hpp"
#include "case/design/design.hpp"
#include "restart/stored_result.hpp"

namespace halocline::casefile {

/// It is read before any other table, since it can set the members and the clock.
class Origin {
 public:
  struct States {
    restart::StoredState start;
    /// What the earlier run itself started from, unless that was quite other water. It stands for
    /// the keys of [initial], so that the channel's tables and scales are again the same.
    restart::StoredState basis;
  };

  Origin(const Node& root, Inputs& inputs);

  const std::string& where() const { return where_; }
  const restart::StoredResult& result() const { return *result_; }
  const Inheritance& inheritance() const { return inheritance_; }
  /// Seconds after the earlier run's start.
  double time() const { return result_->times()[frame_]; }
  /// Whether the earlier run's clock goes on.
  bool continues() const { return continues_.value_or(false); }
  /// Whether the case says one way or the other.
  bool chooses_clock() const { return continues_.has_value(); }
  /// The date that time.start has unless the case gives one.
  std::optional<double> start_date() const;
  /// Adds the kept parameters that were a grid in the result, so that pictures still part them.
  void add_scenarios(std::vector<std::string>& grid_parameters) const;
  /// "spinup.nc at 10 d, member by member"
  std::string describe() const;

  /// `heir` counts the members that are used, as `Design::heir` does.
  std::shared_ptr<const States> states(std::size_t heir) const;

 private:
  void require_fields(const Node& root, Inputs& inputs) const;
  void choose_frame(const Node& from, std::optional<double> case_start, Inputs& inputs);
  void check_clock(const Node& from, std::optional<double> case_start, Inputs& inputs) const;
  void choose_rows(const Node& from, Inputs& inputs);
  void inherit(const Node& root, const Node& from, Inputs& inputs);
  std::string moment(double seconds) const;

  std::string where_;
  std::unique_ptr<const restart::StoredResult> result_;
  std::optional<double> stored_start_;  ///< seconds since 1970
  std::optional<bool> continues_;
  std::size_t frame_ = 0;
  std::vector<std::size_t> rows_;
  Inheritance inheritance_;
  mutable Cache<States> states_;
};

}  // namespace halocline::casefile
