#include "halocline/converge.hpp"

#include "halocline/selftest.hpp"
#include "study/estuary.hpp"
#include "study/extrapolation.hpp"

namespace halocline::testing {
namespace {

GridTrend trend_of(std::vector<double> values) {
  GridTrend trend = {"", "", std::move(values), std::nullopt};
  study::extrapolate(trend);
  return trend;
}

TEST(Extrapolation, FindsTheOrderAndErrorOfAPowerLawAndNoOrderInAZigzag) {
  EXPECT_DOUBLE_EQ(trend_of({26, 14, 11}).order.value(), 2);
  EXPECT_DOUBLE_EQ(trend_of({26, 14, 11}).error, 16);
  EXPECT_DOUBLE_EQ(trend_of({2, 6, 8, 9}).order.value(), 1);
  EXPECT_DOUBLE_EQ(trend_of({2, 6, 8, 9}).error, 8);
  EXPECT_FALSE(trend_of({10, 13, 9}).order);
  EXPECT_EQ(trend_of({10, 13, 9}).error, 3);
  EXPECT_FALSE(trend_of({10, 11, 13}).order);
  EXPECT_EQ(trend_of({5, 5 + 1e-14, 5}).error, 0);
}

using Converge = EstuaryTest;

TEST_F(Converge, EstimatesTheDistanceToAMuchFinerGrid) {
  common = {"ensemble.grid.river=[200,300]", "output.statistics=true"};
  ConvergeOptions options = {into("unused.nc")};
  options.run.member = 1;
  const Convergence study = converge(with({}), options);
  EXPECT_EQ(study.cells, (std::vector{24, 48, 96}));
  EXPECT_EQ(names_in(folder.path()), Words{"case.toml"});

  run_into("own.nc");
  run_into("fine.nc", {"channel.cells=768", "ensemble.grid.river=[300]"});
  const GridTrend& volume = *std::ranges::find(study.trends, "lower_volume", &GridTrend::name);
  EXPECT_EQ(volume.values[0], frame("own.nc", "lower_volume")[1]);
  const double error = std::abs(volume.values[0] - frame("fine.nc", "lower_volume")[0]);
  EXPECT_NEAR(volume.error, error, 0.3 * error) << describe(study);
}

TEST_F(Converge, RunsFromTheCommandLine) {
  const Exit exit = run_program({"converge", path, "--backend", "cpu"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.text, HasSubstr("Error on 24"));
  EXPECT_THAT(exit.text, HasSubstr("intrusion_length (m)"));
  EXPECT_EQ(run_program({"converge", path, "--grids", "2"}).status, 2);
}

TEST(SelfTestReport, FailsIfAnyBackEndDoes) {
  SelfTest test = {{{"cpu avx2", "double", true, 1e-14, 1e-10, 5e7, ""}}, "no driver", 2};
  EXPECT_THAT(describe(test), HasSubstr("Passed"));
  test.checks.push_back({"cuda staged", "double", false, 0.1, 1e-10, 0, ""});
  EXPECT_FALSE(test.passed());
  EXPECT_THAT(describe(test), Not(HasSubstr("Passed")));
}

}  // namespace
}  // namespace halocline::testing
