// Gravity currents against theory and laboratory releases, and the Mississippi against its surveys.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <sstream>

#include "analysis/intrusion.hpp"
#include "exact.hpp"
#include "trial.hpp"

namespace halocline::testing {
namespace {

WITH_EACH_STEPPING(Fronts);

/// Coming from the end `from`, the first place where `thickness` passes `least`.
double first_place(const Profile& profile, double from, const Profile::Quantity& thickness,
                   double least) {
  const ChannelGrid& grid = profile.grid();
  const double stride = (from == grid.left ? 1 : -1) * grid.cell_length() / 20;
  double x = from + 10 * stride;
  while (x > grid.left && x < grid.right && profile.at(x, thickness) < least) x += stride;
  return x;
}

double upper_thickness(const CellDiagnostics& cell) {
  return cell.surface - cell.interface;
}

/// The speeds of the lower and the upper front after a full-depth release, over √(g′H).
scheme::Layers<double> lock_speeds(const Overrides& overrides) {
  const Trial trial(case_from_text(R"toml(
      channel = {x = [-4, 4], cells = 400, bed = -0.2, width = 0.2}
      physics.density_ratio = 0.99
      initial = {surface = 0, interface = "x < 0 ? 0 : bed"}
      time.end = 20
      output.every = 5)toml",
                                   overrides));
  const auto speed = [&](double from, const Profile::Quantity& thickness) {
    return std::abs(first_place(trial.profile(20), from, thickness, 0.01) -
                    first_place(trial.profile(5), from, thickness, 0.01)) /
           (15 * std::sqrt(0.01 * gravity * 0.2));
  };
  return {speed(4, lower_thickness), speed(-4, upper_thickness)};
}

// Benjamin's (1968) fastest current fills 0.347 of the depth, and runs at 0.527·√(g′H).
TEST_P(Fronts, LockReleaseRunsAtBenjaminsSpeedOnAnyGrid) {
  for (const int count : {200, 400, 1600}) {
    const auto [lower, upper] =
        lock_speeds(with_scheme({"physics.front='benjamin'", cells(count)}));
    expect_close(fmt::format("lower front, {} cells", count), lower, 0.527, 0.05);
    expect_close(fmt::format("upper front, {} cells", count), upper, 0.527, 0.05);
  }
  expect_at_least("lower front without a law", lock_speeds(with_scheme()).lower, 0.8);
  // A head of half the depth would run at ½·2^(−1/6) = 0.445, and is not quite reached.
  expect_within("lower front by Huppert and Simpson",
                lock_speeds(with_scheme({"physics.front='huppert-simpson'"})).lower, 0.43, 0.02);
}

/// The rows of a file under the shared data folder, without its heading.
std::vector<std::vector<std::string>> shared_rows(const std::string& file) {
  std::ifstream input(shared_path("data") / file);
  std::vector<std::vector<std::string>> rows;
  std::string line;
  for (std::getline(input, line); std::getline(input, line);) {
    std::istringstream fields(line);
    rows.emplace_back();
    for (std::string field; std::getline(fields, field, ',');) rows.back().push_back(field);
  }
  return rows;
}

/// For each of Gadal and others' saline releases, the mean of the distance run over that measured.
std::vector<double> distances_over_measured(const Overrides& choices) {
  std::vector<double> means;
  const auto fronts = shared_rows("lock_release/fronts.csv");
  for (const auto& run : shared_rows("lock_release/runs.csv")) {
    const double ratio = std::stod(run[2]) / std::stod(run[3]);
    const double settled =
        5 * std::stod(run[4]) / std::sqrt((1 - ratio) * gravity * std::stod(run[6]));
    std::vector<std::pair<double, double>> measured;
    std::string times;
    for (const auto& front : fronts) {
      if (front[0] != run[0] || std::stod(front[1]) < settled) continue;
      if (std::stod(front[2]) > 1.2) break;
      measured.emplace_back(std::stod(front[1]), std::stod(front[2]));
      times += front[1] + ",";
    }
    Overrides overrides = choices;
    overrides.insert(overrides.end(), {fmt::format("physics.density_ratio={}", ratio),
                                       "output.times=[" + times + "]",
                                       fmt::format("time.end={}", measured.back().first),
                                       "channel.x=[-0.099, 2.899]", cells(600)});
    const Trial trial(shared_case("tilted_lock", overrides));
    double sum = 0;
    for (const auto& [time, distance] : measured) {
      sum += first_place(trial.profile(time), trial.grid.right, lower_thickness, 0.002) / distance;
    }
    means.push_back(sum / static_cast<double>(measured.size()));
  }
  return means;
}

TEST_P(Fronts, ReleasesDownASlopeRunAsFarAsMeasured) {
  SKIP_WITHOUT_SHARED();
  const auto mean_for = [&](const std::string& law) {
    const std::vector<double> ratios =
        distances_over_measured(with_scheme({"physics.front='" + law + "'"}));
    fmt::print("figure: with front = {}, the {} releases run {:.2f} to {:.2f} times as far\n", law,
               ratios.size(), std::ranges::min(ratios), std::ranges::max(ratios));
    double sum = 0;
    for (const double ratio : ratios) sum += ratio;
    return sum / static_cast<double>(ratios.size());
  };
  const double with_head = mean_for("huppert-simpson");
  expect_within("mean distance over that measured", with_head, 1, 0.2);
  const double benjamin = mean_for("benjamin");
  expect_at_least("the same by Benjamin's law", benjamin, with_head);
  expect_at_least("the same with no law", mean_for("none"), benjamin);
}

/// The Mississippi from 1 June 2023, with a state for each day.
struct Hindcast : Trial {
  static constexpr double mile = 1609.344;
  static constexpr double mouth = -17.9;  // the river mile of x = 0
  static constexpr analysis::IntrusionRule rule = {.lower_salinity = 9};

  explicit Hindcast(Precision precision) : Trial(shared_case("mississippi_2023"), precision) {}

  static int day_of(const std::string& date) {
    using namespace std::chrono;
    const year_month_day then = year(std::stoi(date.substr(0, 4))) / std::stoi(date.substr(5, 2)) /
                                std::stoi(date.substr(8, 2));
    return static_cast<int>((sys_days(then) - sys_days(2023y / June / 1)).count());
  }

  double river_mile(double cells) const { return mouth + cells * grid.cell_length() / mile; }

  double reach(const auto& measure, int day) const {
    analysis::Workspace workspace;
    return measure({member, states.at(day), workspace}, rule);
  }

  double toe_cells(int day) const { return reach(analysis::wedge_reach, day); }
  double connected_toe(int day) const { return river_mile(reach(analysis::connected_reach, day)); }
};

// The drag and mixing are the case's own. The toe's distance from the reported positions is printed
// and not bounded, so that nothing draws the scheme toward this one site.
TEST(Mississippi, WedgeComesToTheSillAndLeavesInJanuary) {
  SKIP_WITHOUT_SHARED();
  const Hindcast river(Precision::double_precision);
  const Hindcast single(Precision::single_precision);
  double squares = 0;
  double apart = 0;
  int count = 0;
  for (const auto& report : shared_rows("mississippi/toe.csv")) {
    const int day = Hindcast::day_of(report[0]);
    const double toe = river.river_mile(river.toe_cells(day));
    fmt::print("figure: {}: reported at mile {}, toe {:.1f}, connected {:.1f}\n", report[0],
               report[2], toe, river.connected_toe(day));
    apart = std::max(apart, std::abs(single.toe_cells(day) - river.toe_cells(day)));
    if (!report[0].starts_with("2023")) continue;
    squares += std::pow(toe - std::stod(report[2]), 2);
    ++count;
  }
  fmt::print("figure: the toe is {:.1f} miles RMS from {} positions\n", std::sqrt(squares / count),
             count);

  expect_at_most("toe on 11 June", river.river_mile(river.toe_cells(10)), 30);
  expect_at_least("toe on 20 September, when the sill was overtopped",
                  river.river_mile(river.toe_cells(Hindcast::day_of("2023-09-20"))), 63);
  int day = Hindcast::day_of("2023-12-01");
  while (day < Hindcast::day_of("2024-01-31") && river.connected_toe(day) >= 20) ++day;
  expect_within("days after 22 January that the connected wedge falls below mile 20",
                day - Hindcast::day_of("2024-01-22"), 0, 8);
  expect_at_most("volume budget", budget_error(river), 1e-10);
  expect_at_most("salt budget", salt_budget_error(river), 1e-10);

  expect_at_most("cells between the toes in single and double precision", apart, 2);
  fmt::print("figure: in single precision the budgets are out by {:.1e} (volume), {:.1e} (salt)\n",
             budget_error(single), salt_budget_error(single));
}

}  // namespace
}  // namespace halocline::testing
