// The estimates of `halocline check` against the steps that are taken.
#include <gtest/gtest.h>

#include "case/cases.hpp"
#include "case/starter.hpp"
#include "cpu/cpu_backend.hpp"
#include "support/simulation.hpp"

namespace halocline::testing {
namespace {

const std::string implicit = "numerics.stepping=implicit";
const std::string advice = "\"implicit\" would finish about ";

double number_after(const std::string& text, const std::string& words) {
  return std::stod(text.substr(text.find(words) + words.size()));
}

double steps_taken(const Case& setup) {
  const History history = simulate(*cpu::make_backend({}), setup);
  EXPECT_TRUE(history.finished());
  return static_cast<double>(history.last().ledger.steps);
}

TEST(Steps, AreEstimatedWithinAThirdAndSoIsTheGain) {
  const std::vector<std::pair<std::string, Overrides>> cases = {
      {starter_text(), {"channel.cells=40", "time.end=1 d"}},
      {basin, {"channel.cells=40", "initial.interface=x < 50 ? -1 : -3", "time.end=600"}},
      {basin,
       {"initial.interface=bed", "time.end=1 h",
        "boundary={left={type='open', surface=0}, right={type='open', inflow=5}}"}}};
  for (auto [text, overrides] : cases) {
    overrides.push_back(implicit);
    const Case long_steps = load(overrides, text);
    overrides.emplace_back("numerics.stepping=explicit");
    const Case short_steps = load(overrides, text);
    const double few = steps_taken(long_steps);
    EXPECT_NEAR(number_after(long_steps.describe(), "Steps        about ") / few, 1, 1.0 / 3)
        << joined(overrides);
    EXPECT_FALSE(holds(long_steps.describe(), advice));
    ASSERT_TRUE(holds(short_steps.describe(), advice));
    const double gain = steps_taken(short_steps) / (1.8 * few);
    EXPECT_NEAR(number_after(short_steps.describe(), advice) / gain, 1, 1.0 / 3)
        << joined(overrides);
  }
}

TEST(Steps, ImplicitOnesAreNotAdvisedWhereTheyWouldNotServe) {
  const std::string hour = "time.end=1 h";
  EXPECT_TRUE(holds(load({hour}).describe(), advice));
  const std::vector<Overrides> unsuited = {
      {},  // a few crossings of a surface wave
      {hour, "numerics.flux=central-upwind"},
      {hour, "initial.surface=0.01*cos(pi*x/100)"},
      {hour, "channel.bed=-4 + x/20"},
      {"time.end=1 d", "channel.bed=-4 + x/30",
       "boundary.left={type='open', surface='sin(t/7000)'}"},
      {hour, "boundary.left={type='open', surface='0.01*sin(t/5)'}"},
      {hour, "boundary={left={type='open', surface=0}, right={type='open', inflow=50}}"},
      {hour, "output.every=1"}};
  for (const Overrides& overrides : unsuited) {
    EXPECT_FALSE(holds(load(overrides).describe(), advice)) << joined(overrides);
  }
}

}  // namespace
}  // namespace halocline::testing
