#include "ensemble/steady.hpp"

#include <gtest/gtest.h>

namespace halocline::ensemble {
namespace {

/// 0 until `time`, and 1 from then on.
Signal step_at(double time) {
  std::vector<scheme::Piece> pieces(2);
  pieces[1].start = time;
  pieces[1].coefficient[0] = 1;
  return {.pieces = std::make_shared<const std::vector<scheme::Piece>>(pieces)};
}

TEST(Steady, WaitsForEverySignalAndForWorks) {
  Member member;
  EXPECT_EQ(forcing_settles_at(member, 100, 1e-6), 0);
  member.forcing.right.upper_salinity = step_at(10);
  EXPECT_EQ(forcing_settles_at(member, 100, 1e-6), 10);
  member.sides.push_back({.inflow = step_at(20), .salinity = {}});
  EXPECT_EQ(forcing_settles_at(member, 100, 1e-6), 20);
  member.sides[0].salinity = step_at(30);
  EXPECT_EQ(forcing_settles_at(member, 100, 1e-6), 30);
  member.wind = step_at(40);
  EXPECT_EQ(forcing_settles_at(member, 100, 1e-6), 40);
  member.changes = {{50, nullptr}, {101, nullptr}};
  EXPECT_EQ(forcing_settles_at(member, 100, 1e-6), 50) << "works after the end do not count";
}

TEST(Steady, WaitsForSalinityButNotForThatOfADryLayer) {
  const MemberState before = {.ledger = {},
                              .area = {{1, 0}, {1, 2}},
                              .discharge = {{0, 0}, {1, 1}},
                              .salinity = {{30, 30}, {1, 1}}};
  MemberState now = before;
  now.salinity.lower[1] = 5;
  EXPECT_TRUE(is_unchanged(before, now, {}, 1e-6));
  now.salinity.upper[1] += 1e-3;
  EXPECT_FALSE(is_unchanged(before, now, {}, 1e-6));
}

}  // namespace
}  // namespace halocline::ensemble
