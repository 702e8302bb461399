// A case run on the CPU, and checks that print their figures for docs/validation.md.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>
#include <vector>

#include "support/files.hpp"
#include "support/measures.hpp"

namespace halocline::testing {

/// Fails the test unless the member finishes with no negative area.
struct Trial : History {
  explicit Trial(const Case& described, Precision precision = Precision::double_precision);

  /// At an output time, or at the end.
  Profile profile(double time) const;
  Profile profile() const { return {grid, member, last()}; }

  ChannelGrid grid;
};

void expect_at_most(std::string_view what, double value, double limit);
void expect_at_least(std::string_view what, double value, double limit);
void expect_within(std::string_view what, double value, double reference, double tolerance);
/// `share` is relative to the reference.
void expect_close(std::string_view what, double value, double reference, double share);

/// One column of a comma-separated file under the shared data folder.
std::vector<double> shared_column(std::string_view file, std::string_view name);

/// To the far face of the last cell in which the lower layer has over 1% of the depth.
double intrusion_length(const Profile& profile);

/// The mean absolute difference in lower-layer thickness from a finer solution's cell averages.
double thickness_error(const Profile& profile, const std::vector<double>& fine);

std::string cells(int count);

/// A test that runs once with each scheme: "default", "implicit" (the default flux with implicit
/// steps) and "paper". Declare a suite of them with one of the macros below.
class SchemeTest : public ::testing::TestWithParam<std::string> {
 protected:
  static bool is_default_flux() { return GetParam() != "paper"; }
  static bool is_implicit() { return GetParam() == "implicit"; }
  static Overrides with_scheme(Overrides overrides = {});
};

}  // namespace halocline::testing

// NOLINTBEGIN(bugprone-macro-parentheses): the argument names a class
#define WITH_SCHEMES(Suite, ...)                                    \
  class Suite : public SchemeTest {};                               \
  INSTANTIATE_TEST_SUITE_P(, Suite, ::testing::Values(__VA_ARGS__), \
                           [](const auto& scheme) { return scheme.param; })
#define WITH_EACH_SCHEME(Suite) WITH_SCHEMES(Suite, "default", "implicit", "paper")
#define WITH_EACH_STEPPING(Suite) WITH_SCHEMES(Suite, "default", "implicit")
// NOLINTEND(bugprone-macro-parentheses)
