#include "ensemble/checkpoint.hpp"

#include <cstring>

#include "ensemble/fixture.hpp"

namespace halocline::testing {
namespace {

using Checkpoints = EnsembleTest;

/// Every value differs from every other.
MemberState full_state() {
  return {.ledger = {.time = 1,
                     .rate = 2,
                     .steps = 3,
                     .inflow_volume = {{4, 5}, {6, 7}},
                     .shortfall_volume = {8, 9},
                     .mean_inflow = {10, 11},
                     .entrained_volume = 12,
                     .side_volume = {13, 14},
                     .side_shortfall_volume = 15,
                     .displaced_volume = 16,
                     .salt_inflow = 17},
          .area = {{18, 19}, {20, 21}},
          .discharge = {{22, 23}, {24, 25}},
          .salinity = {{26, 27}, {28, 29}},
          .corrected = {30, 31}};
}

std::vector<double> numbers_of(const MemberState& state) {
  const scheme::Ledger& ledger = state.ledger;
  std::vector<double> numbers = {ledger.time, ledger.rate, static_cast<double>(ledger.steps)};
  // All that follows the status is doubles, so a new field is compared without being named here.
  constexpr std::size_t rest = sizeof ledger - offsetof(scheme::Ledger, inflow_volume);
  numbers.resize(3 + rest / sizeof(double));
  std::memcpy(&numbers[3], reinterpret_cast<const char*>(&ledger) + sizeof ledger - rest, rest);
  for (const auto* field :
       {&state.area.lower, &state.area.upper, &state.discharge.lower, &state.discharge.upper,
        &state.salinity.lower, &state.salinity.upper, &state.corrected}) {
    numbers.insert(numbers.end(), field->begin(), field->end());
  }
  return numbers;
}

void expect_full_bookmark(const std::filesystem::path& path) {
  const auto checkpoint = ensemble::read_checkpoint(path);
  ASSERT_TRUE(checkpoint);
  const ensemble::Bookmark& bookmark = checkpoint->bookmarks.at(1);
  EXPECT_EQ(numbers_of(bookmark.state), numbers_of(full_state()));
  EXPECT_EQ(bookmark.at_last_output.corrected, (std::vector{32.0, 33.0}));
  EXPECT_EQ(bookmark.outputs_done, 34);
  EXPECT_EQ(bookmark.gauges_done, 35);
  EXPECT_EQ(bookmark.predictions_done, 36);
  EXPECT_EQ(bookmark.time_at_river_end, 37);
}

TEST_F(Checkpoints, KeepEveryPartOfAMembersState) {
  source.overrides = {"output.statistics=false", "output.quantiles=[]"};
  const Case setup(source);
  ensemble::Bookmark bookmark = {full_state(), {}, 34, 35, std::nullopt, 36, 37};
  bookmark.at_last_output.corrected = {32, 33};
  ensemble::write_checkpoint(
      at("a"), {"identity", {true, false}, {{1, bookmark}}, {setup, output::Layout(setup, true)}});
  expect_full_bookmark(at("a"));
}

// This file must never be made again.
TEST_F(Checkpoints, OfFormat2AreRead) {
  expect_full_bookmark(source_path("tests/ensemble/format_2/full_state.checkpoint"));
}

}  // namespace
}  // namespace halocline::testing
