#include "trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>
#include <sstream>
#include <stdexcept>

#include "cpu/cpu_backend.hpp"

namespace halocline::testing {
namespace {

void report(std::string_view what, double value, const std::string& wanted, bool met) {
  const auto* test = ::testing::UnitTest::GetInstance()->current_test_info();
  const std::string line = fmt::format("{}.{}: {} = {:.5g} ({})", test->test_suite_name(),
                                       test->name(), what, value, wanted);
  fmt::print("figure {}\n", line);
  if (!met) ADD_FAILURE() << "missed " << line;
}

}  // namespace

Trial::Trial(const Case& described, Precision precision)
    : History(simulate(*cpu::make_backend({precision, 1}), described)), grid(described.grid()) {
  EXPECT_TRUE(finished()) << "stopped at t = " << last().ledger.time << " with status "
                          << static_cast<int>(last().ledger.status);
  EXPECT_GE(least_area(*this), 0);
}

Profile Trial::profile(double time) const {
  for (const MemberState& state : states) {
    if (state.ledger.time == time) return {grid, member, state};
  }
  throw std::out_of_range(fmt::format("there is no state at t = {}", time));
}

void expect_at_most(std::string_view what, double value, double limit) {
  report(what, value, fmt::format("at most {:.5g}", limit), value <= limit);
}

void expect_at_least(std::string_view what, double value, double limit) {
  report(what, value, fmt::format("at least {:.5g}", limit), value >= limit);
}

void expect_within(std::string_view what, double value, double reference, double tolerance) {
  report(what, value, fmt::format("{:.5g} within {:.3g}", reference, tolerance),
         std::abs(value - reference) <= tolerance);
}

void expect_close(std::string_view what, double value, double reference, double share) {
  const double error = value / reference - 1;
  report(what, value,
         fmt::format("{:+.2g}% from {:.5g}; within {:g}%", 100 * error, reference, 100 * share),
         std::abs(error) <= share);
}

std::vector<double> shared_column(std::string_view file, std::string_view name) {
  std::ifstream input(shared_path("data") / file);
  std::string line;
  std::getline(input, line);
  const std::string header = ',' + line + ',';
  const std::string before = header.substr(0, header.find(fmt::format(",{},", name)));
  const auto column = std::ranges::count(before, ',');
  std::vector<double> values;
  while (std::getline(input, line)) {
    std::istringstream fields(line);
    std::string field;
    for (int i = 0; i <= column; ++i) std::getline(fields, field, ',');
    values.push_back(std::stod(field));
  }
  if (values.empty()) throw std::runtime_error(fmt::format("{} has no rows", file));
  return values;
}

double intrusion_length(const Profile& profile) {
  int count = profile.grid().cells;
  for (; count > 0; --count) {
    const CellDiagnostics& cell = profile.cells()[count - 1];
    if (lower_thickness(cell) > 0.01 * (cell.surface - cell.bed)) break;
  }
  return count * profile.grid().cell_length();
}

double thickness_error(const Profile& profile, const std::vector<double>& fine) {
  const ChannelGrid& grid = profile.grid();
  EXPECT_EQ(fine.size() % grid.cells, 0);
  const int per_cell = static_cast<int>(fine.size()) / grid.cells;
  return profile.error(lower_thickness, [&](double x) {
    const auto first =
        fine.begin() + per_cell * static_cast<int>((x - grid.left) / grid.cell_length());
    return std::accumulate(first, first + per_cell, 0.0) / per_cell;
  });
}

std::string cells(int count) {
  return fmt::format("channel.cells={}", count);
}

Overrides SchemeTest::with_scheme(Overrides overrides) {
  if (!is_default_flux()) overrides.emplace_back("numerics.flux=\"central-upwind\"");
  overrides.emplace_back(is_implicit() ? "numerics.stepping='implicit'"
                                       : "numerics.stepping='explicit'");
  return overrides;
}

}  // namespace halocline::testing
