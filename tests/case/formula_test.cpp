#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <locale>
#include <numbers>
#include <random>

#include "case/cases.hpp"
#include "case/formula/evaluator.hpp"

namespace halocline::testing {
namespace {

using casefile::Evaluator;
using casefile::Interval;

constexpr auto names = std::to_array<std::string_view>({"x", "z", "t", "bed", "a"});

double at(std::string_view text, double x = 0) {
  Evaluator evaluator({x, 0, 0, 0, 0});
  return evaluator.compile(casefile::scan_formula(text, names))();
}

TEST(Formula, FollowsTheUsualPrecedence) {
  const std::vector<std::pair<const char*, double>> table = {{"-x^2", -9},
                                                             {"-2^2", -4},
                                                             {"2^3^2", 512},
                                                             {"2^-1*4", 2},
                                                             {"2*-x", -6},
                                                             {"1 - -x", 4},
                                                             {"8/4/2", 1},
                                                             {"1 + 2*x", 7},
                                                             {"1 || 0 && 0", 1},
                                                             {"0.5 && 0.5", 1},
                                                             {"x > 2 ? 5 : 6", 5},
                                                             {"x != 3", 0},
                                                             {"1 + 1 == 2", 1},
                                                             {"min(4, x, 5)", 3},
                                                             {"max(-1, -x)", -1},
                                                             {"abs (-x)", 3},
                                                             {".5 + 5. + 1e1", 15.5},
                                                             {"+x\n\t+ 1", 4},
                                                             {"x < 1 ? 1 : x < 5 ? 2 : 3", 2},
                                                             {"x < 1 ? -1 : -2", -2},
                                                             {"x > -1 && -x < 0", 1},
                                                             {"(x < 4) == (x > 1)", 1}};
  for (const auto& [text, value] : table) EXPECT_EQ(at(text, 3), value) << text;
}

TEST(Formula, HasItsFunctionsToFullPrecision) {
  EXPECT_EQ(at("pi"), std::numbers::pi);
  EXPECT_DOUBLE_EQ(at("log(exp(2))"), 2);
  EXPECT_DOUBLE_EQ(at("atan2(1, -1)"), 0.75 * std::numbers::pi);
  for (const std::string name : {"sin", "cos", "tan", "sinh", "cosh", "tanh"}) {
    EXPECT_NEAR(at(fmt::format("a{0}({0}(0.5))", name)), 0.5, 1e-15) << name;
  }
  EXPECT_TRUE(std::isnan(at("max(0, sqrt(-1))")));
  EXPECT_TRUE(std::isnan(at("min(sqrt(-1), 0)")));
}

TEST(Formula, IsEvaluatedInTheOrderWritten) {
  for (int length = 1; length < 200; ++length) {
    EXPECT_EQ(at("sqrt(1 - x/" + std::to_string(length) + ")", length), 0);
  }
}

TEST(Formula, IgnoresTheGlobalLocale) {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Comma));
  const double formula = at("max(1.5,2.25)");
  const double number = load().build(0).member.settings.density_ratio;
  std::locale::global(before);
  EXPECT_EQ(formula, 2.25);
  EXPECT_EQ(number, 0.98);
}

TEST(Formula, RefusesWhatWouldBeMisread) {
  const std::vector<std::pair<const char*, const char*>> table = {{"x = 3", "=="},
                                                                  {"0,5", "decimals"},
                                                                  {"0 < x < 1", "&&"},
                                                                  {"x**2", "x^2"},
                                                                  {"2x", "2*x"},
                                                                  {"ln(x)", "log"},
                                                                  {"sqr(x)", "'sqrt'"},
                                                                  {"_pi", "'pi'"},
                                                                  {"sum(1, 2)", "unknown"},
                                                                  {"(x", "brackets"},
                                                                  {"x)", "')'"},
                                                                  {"", "cannot be read"},
                                                                  {"x ? 1", "cannot be read"},
                                                                  {"1 \u2212 x", "ASCII"},
                                                                  {"\"x\"", "ASCII"},
                                                                  {"1e999", "no number"},
                                                                  {"min()", "cannot be read"},
                                                                  {"x & 1", "ASCII"}};
  for (const auto& row : table)
    EXPECT_TRUE(refused([&] { at(row.first); }, row.second)) << row.first;
}

std::string random_formula(std::mt19937& random, int depth) {
  const auto pick = [&](std::initializer_list<const char*> from) {
    return std::string(std::data(from)[random() % from.size()]);
  };
  const auto part = [&] { return random_formula(random, depth - 1); };
  switch (depth == 0 ? 0 : random() % 7) {
    case 0:
      return pick({"x", "a", "x", "a", "0", "2", "0.5", "3", "pi"});
    case 1:
      return pick({"-", "abs", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan",
                   "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"}) +
             "(" + part() + ")";
    case 2:
      return pick({"min", "max", "atan2"}) + "(" + part() + ", " + part() + ")";
    case 3:
      return "(" + part() + " ? " + part() + " : " + part() + ")";
    case 4:
      return "(" + part() + pick({"<", "<=", ">", ">=", "==", "!=", "&&", "||"}) + part() + ")";
    default:
      return "((" + part() + ")" + pick({"+", "-", "*", "/", "^"}) + "(" + part() + "))";
  }
}

TEST(Formula, StaysWithinItsBounds) {
  std::mt19937 random(7);
  const auto quarter = [&](unsigned span) { return static_cast<double>(random() % span) / 4; };
  int bounded = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = random_formula(random, 3);
    const auto formula = casefile::scan_formula(text, names);
    std::vector<Interval> box(names.size());
    for (Interval& side : box) {
      side.low = quarter(16) - 2;
      side.high = side.low + quarter(8);
    }
    Evaluator evaluator(std::vector<double>(names.size()));
    const Interval bound = evaluator.bound(formula, box);
    if (!bound.known()) continue;
    ++bounded;
    for (int point = 0; point < 20; ++point) {
      for (std::size_t slot = 0; slot < box.size(); ++slot) {
        evaluator[slot] = box[slot].low + (box[slot].high - box[slot].low) * quarter(9) / 2;
      }
      ASSERT_TRUE(bound.holds(evaluator.compile(formula)())) << text;
    }
  }
  EXPECT_GT(bounded, 1500);
}

TEST(Parameters, MayBeFormulasOfOthersInAnyOrder) {
  const std::string text = replaced(basin, "a = 1.0", "c = \"2*b\"\nb = \"a + 1\"\na = 1.0");
  EXPECT_EQ(load({"physics.gravity=c"}, text).build(0).member.settings.gravity, 4);
  const Case varied = load({"physics.gravity=c", "ensemble.grid.a=[2, 5]"}, text);
  EXPECT_EQ(varied.build(1).member.settings.gravity, 12);
  EXPECT_EQ(varied.varied_names(), std::vector<std::string>{"a"});
  EXPECT_TRUE(refuses({"parameters.a=c"}, "c -> b -> a -> c", text));
}

TEST(Parameters, LeaveReservedNamesFree) {
  for (const std::string name :
       {"x", "z", "t", "bed", "pi", "sin", "max", "surface", "status", "interface_mean",
        "gauge_surface", "gauge_x", "gauge_time", "gauge_name"}) {
    EXPECT_TRUE(refuses({},
                        fmt::format("line 2: parameters.{0}: '{0}' already has a meaning", name),
                        replaced(basin, "a = 1", name + " = 1")));
  }
  EXPECT_TRUE(refuses({}, "rename it", replaced(basin, "a = 1", "river-flow = 1")));
}

}  // namespace
}  // namespace halocline::testing
