// Channels in which a random search has found a fault. Each file in faults/ says what went wrong.
#include <gtest/gtest.h>

#include "cpu/cpu_backend.hpp"
#include "generators.hpp"
#include "support/files.hpp"
#include "support/measures.hpp"

namespace halocline::testing {
namespace {

class Fault : public ::testing::TestWithParam<std::string> {
 protected:
  static History run_case(const std::string& setting) {
    const auto path = source_path("tests/properties/faults") / (GetParam() + ".toml");
    History history = simulate(*cpu::make_backend({.threads = 1}), Case({path, {}, {setting}}));
    EXPECT_TRUE(history.finished());
    return history;
  }
};

class DrivenFault : public Fault {};

// Sampled often, since a film may race for a moment only.
TEST_P(DrivenFault, StaysBounded) {
  const History history = run_case("output.every=0.5");
  const scheme::Settings& settings = history.member.settings;
  const scheme::Ledger& ledger = history.last().ledger;
  EXPECT_LE(greatest_speed(history), 2 * wave_speed);
  EXPECT_LE(settings.numerics.cfl * settings.cell_length * ledger.steps / ledger.time,
            4 * wave_speed);
}

class RestingFault : public Fault {};

TEST_P(RestingFault, StaysAtRest) {
  EXPECT_LE(greatest_speed(run_case("time.end=600")), 1e-11);
}

const auto file_name = [](const auto& fault) { return fault.param; };

INSTANTIATE_TEST_SUITE_P(, DrivenFault,
                         ::testing::Values("film_at_a_radiating_end", "collapse_at_a_withdrawal",
                                           "failure_at_a_closed_lower_layer",
                                           "pile_up_at_a_closed_lower_layer", "wind_on_a_puddle",
                                           "stall_under_published_friction",
                                           "failure_at_equal_densities", "puddle_against_a_wall",
                                           "film_under_an_outlet"),
                         file_name);

INSTANTIATE_TEST_SUITE_P(
    , RestingFault,
    ::testing::Values("still_surface_beside_an_extrapolate_end",
                      "still_interface_between_extrapolate_ends", "still_toe_with_long_steps",
                      "still_shore_with_long_steps", "still_trench_with_long_steps",
                      "still_pool_against_a_closed_lower_layer", "still_pool_at_a_reservoir",
                      "still_pool_on_a_steep_bed_at_a_reservoir", "still_pool_in_a_dredged_hole",
                      "still_interface_at_a_free_end", "still_interface_at_a_narrowing_free_end",
                      "still_shelf_beside_deep_water", "still_puddle_of_two_cells",
                      "still_interface_at_a_narrowing_extrapolate_end"),
    file_name);

}  // namespace
}  // namespace halocline::testing
