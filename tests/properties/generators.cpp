#include "generators.hpp"

#include <fmt/core.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cstdlib>

#include "cpu/cpu_backend.hpp"
#include "support/files.hpp"
#include "support/measures.hpp"

namespace halocline::testing {
namespace {

[[maybe_unused]] const int seeded = setenv("RC_PARAMS", "seed=1 max_success=100", 0);

template <class... Choices>
std::string pick_of(const Choices&... choices) {
  return std::vector<std::string>{choices...}[pick(0, sizeof...(choices) - 1)];
}

/// Beds lie between 0 and 0.9, and one is at 0. Some sections are so close as to make a step.
Scenario random_channel(double duration) {
  Scenario scenario;
  scenario.cells = pick(11, 60);
  scenario.density_ratio = 1 - std::pow(10, pick_real(-3, -0.7));
  scenario.duration = duration;
  scenario.papers_flux = pick(0, 1) == 1;
  scenario.physics = static_cast<Physics>(pick(0, 3));
  const auto add = [&](double x) {
    scenario.sections.push_back({x, x == 0 ? 0 : pick_real(0, 0.9), pick_real(0.5, 3),
                                 static_cast<SectionKind>(pick(0, 4))});
  };
  const int spans = pick(1, 5);
  add(0);
  for (int i = 1; i < spans; ++i) {
    add(Scenario::length * (i + pick_real(-0.3, 0.3)) / spans);
    if (pick(0, 2) == 2) add(scenario.sections.back().x + 0.01);
  }
  add(Scenario::length);
  return scenario;
}

/// Often nothing, and otherwise of any size from a thousandth of `most` up to it.
double pick_strength(double most) {
  return pick(0, 2) == 0 ? 0 : most * std::pow(10, pick_real(-3, 0));
}

std::string named_salinities(double upper) {
  return fmt::format(", lower_salinity = {}, upper_salinity = {}", Scenario::sea, upper);
}

}  // namespace

int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

double pick_real(double low, double high) {
  return std::lerp(low, high, pick(0, 9973) / 9973.0);
}

Scenario random_flow(double duration) {
  Scenario scenario = random_channel(duration);
  const double internal_speed = wave_speed * std::sqrt(1 - scenario.density_ratio);
  const int pools = pick(2, 4);
  for (int i = 1; i <= pools; ++i) {
    const double surface = i == 1 || pick(0, 1) == 0 ? 1 : pick_real(-0.2, 1.2);
    scenario.pools.push_back({scenario.cells * i / pools, surface, pick_real(-0.3, 1.3),
                              internal_speed * pick_real(-0.5, 0.5),
                              internal_speed * pick_real(-0.5, 0.5)});
  }
  return scenario;
}

Scenario random_rest(double duration) {
  Scenario scenario = random_channel(duration);
  const double surface = pick_real(0.2, 1.2);
  scenario.pools = {{scenario.cells, surface, std::min(surface, pick_real(-0.1, 1.3)), 0, 0}};
  return scenario;
}

std::string end_that_matches(const Scenario::Pool& pool) {
  const std::string surface = fmt::format("surface = {}", pool.surface);
  const std::string column = pick_of(surface, surface + ", radiate = true", "inflow = 0");
  const std::string open = "type = 'open', " + column;
  return pick_of("type = 'extrapolate'", "type = 'state'", open, open + ", lower_inflow = 0",
                 fmt::format("{}, interface = {}", open, pool.interface));
}

std::string driven_end() {
  const auto wave = [](double low, double high, double largest_amplitude) {
    const double mean = pick_real(low, high);
    const double amplitude = pick_real(0, largest_amplitude);
    return fmt::format("{} + {}*sin(t/{})", mean, amplitude, pick_real(2, 20));
  };
  const std::string surface = fmt::format("surface = '{}'", wave(0, 1.1, 0.5));
  const std::string inflow = fmt::format("inflow = 't < 20 ? {} : 0'", wave(-0.2, 0.2, 0.2));
  const std::string lower_inflow =
      fmt::format(", lower_inflow = 't < 20 ? {} : 0'", wave(-0.1, 0.1, 0));
  const std::string reservoir = fmt::format(", interface = {}", pick_real(-0.5, 1.3));
  const std::string column = pick_of(surface, surface + ", radiate = true", inflow);
  return "type = 'open', " + column +
         pick_of("", ", lower_inflow = 0", lower_inflow, reservoir, ", interface = 'critical'");
}

void add_salt(Scenario& scenario) {
  scenario.papers_flux = false;
  scenario.salt = {pick_strength(10), pick_strength(0.5), pick_strength(0.5),
                   pick(0, 1) == 0 ? 1.5 : pick_real(0.5, 2)};
}

void add_works(Scenario& scenario, bool dated) {
  for (int count = pick(0, 2); count > 0; --count) {
    const double from = pick_real(0.5, 8);
    scenario.works.push_back({from, from + pick_real(0.01, 1.5), pick_real(-0.2, 0.9),
                              pick(0, 1) * pick_real(0.1, 0.4),
                              dated ? pick(0, 1) * pick_real(0, scenario.duration) : 0});
  }
}

void add_everything(Scenario& scenario) {
  add_salt(scenario);
  for (Scenario::Pool& pool : scenario.pools) {
    pool.lower_salinity = pick(0, 1) == 0 ? Scenario::sea : pick_real(0, Scenario::sea);
    pool.upper_salinity = pick(0, 1) == 0 ? 0 : pick_real(0, Scenario::sea);
  }
  for (std::string* end : {&scenario.left_end, &scenario.right_end}) {
    if (!end->empty()) *end += named_salinities(pick(0, 1) * pick_real(0, Scenario::sea));
  }
  for (int count = pick(0, 3); count > 0; --count) {
    const double from = pick_real(0, 8);
    scenario.sides.push_back({from, from + pick(0, 1) * pick_real(0.1, 2), pick_real(-0.1, 0.05),
                              pick_real(0, Scenario::sea), pick(0, 1) == 0});
  }
  add_works(scenario, true);
  scenario.front = pick_of("none", "none", "benjamin", "huppert-simpson");
  scenario.wind_stress = pick(-1, 1) * pick_strength(1);
}

std::vector<Scenario> with_each_stepping(const Scenario& scenario) {
  std::vector<Scenario> both = {scenario, scenario};
  both.back().papers_flux = false;
  both.back().implicit = true;
  return both;
}

History run(const Scenario& scenario, const View& view) {
  const ScratchFolder folder;
  const std::string survey = survey_text(scenario, view);
  const std::string text = case_text(scenario, view, folder.write("survey.csv", survey));
  RC_LOG() << text << survey;
  History history = simulate(*cpu::make_backend({.threads = 1}), case_from_text(text));
  RC_ASSERT(history.finished());
  return history;
}

double mean_difference(const MemberState& plain, const MemberState& seen, const View& view) {
  const double area_scale = view.scale * view.scale;
  const double discharge_scale = (view.mirrored ? -1 : 1) * area_scale * std::sqrt(view.scale);
  const std::size_t cells = plain.area.lower.size();
  double difference = 0;
  double area = 0;
  for (std::size_t i = 0; i < cells; ++i) {
    const std::size_t j = view.mirrored ? cells - 1 - i : i;
    for (const auto layer : {&scheme::Layers<std::vector<double>>::lower,
                             &scheme::Layers<std::vector<double>>::upper}) {
      area += (plain.area.*layer)[i];
      difference +=
          std::abs((seen.area.*layer)[j] / area_scale - (plain.area.*layer)[i]) +
          std::abs((seen.discharge.*layer)[j] / discharge_scale - (plain.discharge.*layer)[i]) /
              wave_speed;
    }
  }
  return difference / area;
}

// A dam break's front moves at twice the wave speed in a box, and at 2√2 times in a V.
void assert_bounded(const History& history) {
  const scheme::Settings& settings = history.member.settings;
  const scheme::Ledger& ledger = history.last().ledger;
  const double mean_step = ledger.time / static_cast<double>(ledger.steps);
  RC_ASSERT(settings.numerics.cfl * settings.cell_length / mean_step <= 4 * wave_speed);
  RC_ASSERT(greatest_speed(history) <= 4 * wave_speed);
}

}  // namespace halocline::testing
