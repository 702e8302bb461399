// With one layer dry, the other must obey the one-layer equations.
#include <fmt/core.h>

#include <cmath>

#include "exact.hpp"
#include "trial.hpp"

namespace halocline::testing {
namespace {

WITH_EACH_SCHEME(OneLayer);

const std::vector<std::string> layers = {"lower", "upper"};

/// The `[physics]` and `[initial]` tables of water up to `surface` in one layer.
std::string water(const std::string& layer, const std::string& surface) {
  return fmt::format(
      "physics.density_ratio = 0.97\ninitial.surface = '{}'\ninitial.interface = '{}'\n", surface,
      layer == "lower" ? surface : "bed");
}

/// For a channel of unit width.
double depth(const CellDiagnostics& cell) {
  return cell.point.lower_area + cell.point.upper_area;
}

std::string dam_break_case(const std::string& layer, double shallow) {
  return water(layer, fmt::format("x < 0 ? 0.005 : {}", shallow)) +
         "channel = {x = [-5, 5], cells = 400, bed = 0, width = 1}\ntime.end = 6\n";
}

void expect_other_layer_dry(const Trial& trial, const std::string& layer) {
  const auto [lower, upper] = volumes(trial.member, trial.last());
  EXPECT_LE(layer == "lower" ? upper : lower, 1e-12 * (lower + upper)) << layer << " layer wet";
}

/// A front allows first order at best.
void expect_convergence(const std::string& layer, const std::string& text, Overrides overrides,
                        const Curve& exact, double limit) {
  const auto error = [&](int count) {
    overrides.push_back(cells(count));
    const Trial trial(case_from_text(text, overrides));
    expect_other_layer_dry(trial, layer);
    return trial.profile().error(depth, exact);
  };
  const double fine = error(400);
  expect_at_most(layer + " layer, error at 400 cells", fine, limit);
  expect_at_least(layer + " layer, order from 100", std::log2(error(100) / fine) / 2, 0.75);
}

// The dam breaks' limits are the error of misplacing the whole drop by two cells.
TEST_P(OneLayer, Stoker) {
  for (const std::string& layer : layers) {
    expect_convergence(layer, dam_break_case(layer, 0.001), with_scheme(),
                       dam_break(0.005, 0.001, 6), 2e-5);
  }
}

TEST_P(OneLayer, Ritter) {
  for (const std::string& layer : layers) {
    expect_convergence(layer, dam_break_case(layer, 0), with_scheme(), dam_break(0.005, 0, 6),
                       2.5e-5);
  }
}

TEST_P(OneLayer, Thacker) {
  for (const std::string& layer : layers) {
    const std::string text = water(layer, "0.875 - 0.5*x") + R"toml(
        channel = {x = [0, 4], cells = 400, bed = "0.5*((x - 2)^2 - 1)", width = 1}
        time.end = 10.030333)toml";
    expect_convergence(layer, text, with_scheme(), thacker_depth, 2e-3);
  }
}

TEST_P(OneLayer, TwoLayersOfEqualDensityActAsOne) {
  const Trial trial(case_from_text(
      dam_break_case("upper", 0.001),
      with_scheme({"physics.density_ratio=1", "initial.interface='x < 0 ? 0.002 : 0.0007'"})));
  expect_at_most("error", trial.profile().error(depth, dam_break(0.005, 0.001, 6)), 2e-5);
}

/// Runs from still water of the outlet's depth, on sections surveyed at the grid's faces.
Profile settle(const SteadyFlow& flow, const std::string& layer, int count,
               const Overrides& overrides) {
  std::string sections = "x,elevation,width\n";
  for (int i = 0; i <= count; ++i) {
    const double x = flow.length * i / count;
    const double bed = flow.bed(x);
    for (const double height : {0, 10}) {
      sections += fmt::format("{},{},{}\n", x, bed + height,
                              flow.bottom_width(x) + 2 * flow.side_slope * height);
    }
  }
  const ScratchFolder folder;
  const double outlet = flow.surface(flow.length);
  const double end = 60 * flow.length / std::sqrt(gravity * outlet);
  const std::string text =
      water(layer, flow.manning > 0 ? fmt::format("bed + {}", outlet) : fmt::format("{}", outlet)) +
      fmt::format(R"toml(
        channel = {{sections = '{}', cells = {}}}
        friction = {{law = "perimeter", bed_manning = {}, interface_drag = 0, walls = {}}}
        boundary.left = {{type = "open", inflow = {}, lower_inflow = {}}}
        boundary.right = {{type = "open", surface = {}}}
        time.end = {})toml",
                  folder.write("sections.csv", sections).string(), count, flow.manning, flow.walls,
                  flow.discharge, layer == "lower" ? flow.discharge : 0, outlet, end);
  const Trial trial(case_from_text(text, overrides));
  expect_other_layer_dry(trial, layer);
  return trial.profile();
}

TEST_P(OneLayer, SmoothSteadyFlowsAreSecondOrder) {
  for (const SteadyFlow& flow : smooth_steady_flows()) {
    for (const std::string& layer : layers) {
      const auto error = [&](int count) {
        return settle(flow, layer, count, with_scheme()).error(surface_level, [&](double x) {
          return flow.surface(x);
        });
      };
      const std::string label = fmt::format("{}, {} layer, ", flow.name, layer);
      const double fine = error(100);
      expect_at_most(label + "error at 100 cells", fine, 1e-3);
      expect_at_least(label + "order from 50", std::log2(error(50) / fine), 1.7);
    }
  }
}

TEST_P(OneLayer, SteadyJumpStandsInItsPlace) {
  const SteadyFlow flow = flow_with_jump();
  const double jump = jump_place();
  const double half_way = 0.5 * (flow.depth(jump - 1e-6) + flow.depth(jump + 1e-6));
  for (const std::string& layer : layers) {
    const Profile end = settle(flow, layer, 200, with_scheme());
    double place = 15;
    while (place > 10 && end.at(place, depth) > half_way) place -= 1e-3;
    expect_within(layer + " layer, jump", place, jump, 2 * end.grid().cell_length());
    expect_at_most(layer + " layer, error", end.error(depth, flow.depth), 2e-3);
  }
}

TEST(ExactSolutions, MatchTheSharedTables) {
  SKIP_WITHOUT_SHARED();
  const auto expect_match = [](const std::string& name, const char* column, const Curve& curve,
                               double origin = 0) {
    const std::vector<double> x = shared_column("exact/" + name + ".csv", "x");
    const std::vector<double> value = shared_column("exact/" + name + ".csv", column);
    for (std::size_t i = 0; i < x.size(); ++i) {
      ASSERT_NEAR(curve(x[i] - origin), value[i], 1e-7) << name << ' ' << column << " at " << x[i];
    }
  };
  expect_match("stoker", "h", dam_break(0.005, 0.001, 6), 5);
  expect_match("ritter", "h", dam_break(0.005, 0, 6), 5);
  expect_match("thacker", "h", thacker_depth);
  std::vector<SteadyFlow> flows = smooth_steady_flows();
  flows.push_back(flow_with_jump());
  for (const SteadyFlow& flow : flows) {
    expect_match(flow.name, "h", flow.depth);
    expect_match(flow.name, "z", flow.bed);
    expect_match(flow.name, "bottom_width", flow.bottom_width);
  }
}

}  // namespace
}  // namespace halocline::testing
