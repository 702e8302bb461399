// Runs members on a back end and keeps what happened, with no output file in between.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "backend.hpp"
#include "case/case.hpp"

namespace halocline::testing {

struct History {
  Member member;
  /// The start, then each later stop. A failed member ends with its last good state.
  std::vector<MemberState> states;
  /// By probed time, and then by cell.
  std::vector<std::vector<Reading>> readings = {};

  const MemberState& last() const { return states.back(); }
  bool finished() const { return last().ledger.status == scheme::Status::ok; }
};

/// All in one call to the back end. The histories are in the members' order.
std::vector<History> simulate(Backend& backend, std::span<const BuiltMember> members,
                              std::span<const double> stops, const Probes& probes = {});

/// One member, or all of them, stopping at the case's output times.
History simulate(Backend& backend, const Case& described, std::size_t member = 0);
std::vector<History> simulate_all(Backend& backend, const Case& described);

/// The first member, with a few cells probed at so many times.
History simulate_probed(Backend& backend, const Case& described, int times = 23);

using Overrides = std::vector<std::string>;

Case case_from_text(std::string text, Overrides overrides = {});
/// `name` has no folder or extension: "riemann".
Case shared_case(std::string_view name, Overrides overrides = {});
/// "paper/riemann".
Case example_case(std::string_view name, Overrides overrides = {});
/// A file in bench/cases.
Case bench_case(std::string_view name, Overrides overrides = {});

}  // namespace halocline::testing
