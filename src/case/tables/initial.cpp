#include "case/tables/initial.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "case/checking/review.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/salinity.hpp"
#include "geometry/initial.hpp"

namespace halocline::casefile {

Initial::Initial(Reading& reading) {
  const Node table = reading.root.table("initial");
  NumberReader& numbers = reading.numbers;
  surface = numbers.value(table.require("surface", "0.0"), any_number, {x_slot, bed_slot});
  interface = numbers.value(table.require("interface", "-5.0, or \"bed\" for one layer"),
                            any_number, {x_slot, bed_slot});
  const auto read_flow = [&](const std::string& layer, bool& as_velocity) {
    const std::string velocity = layer + "_velocity";
    const std::string discharge = layer + "_discharge";
    table.forbid_both(velocity, discharge, "each fixes the other");
    as_velocity = table.find(velocity) != nullptr;
    return numbers.value_or(table, as_velocity ? velocity : discharge, 0, any_number,
                            {x_slot, bed_slot});
  };
  flow.lower = read_flow("lower", is_velocity.lower);
  flow.upper = read_flow("upper", is_velocity.upper);
  require_salinity(table, reading.root);
  salinity.lower = numbers.value_or(table, "lower_salinity", 0, salinity_range, {x_slot, bed_slot});
  salinity.upper = numbers.value_or(table, "upper_salinity", 0, salinity_range, {x_slot, bed_slot});
}

std::vector<Field> Initial::fields() const {
  return {{&surface, Domain::over_bed},        {&interface, Domain::over_bed},
          {&flow.lower, Domain::over_bed},     {&flow.upper, Domain::over_bed},
          {&salinity.lower, Domain::over_bed}, {&salinity.upper, Domain::over_bed}};
}

void Initial::fill(Draft& draft) const {
  Evaluator& evaluator = draft.evaluator;
  const auto flow_of = [&](const Value& value, bool as_velocity) {
    return value.given() ? geometry::InitialFlow{over_bed(value, evaluator), as_velocity}
                         : geometry::InitialFlow{};
  };
  const geometry::InitialCondition condition = {
      over_bed(surface, evaluator),
      over_bed(interface, evaluator),
      {flow_of(flow.lower, is_velocity.lower), flow_of(flow.upper, is_velocity.upper)}};
  draft.state = locating(draft.model, [&] {
    return geometry::initial_state(cells_of(draft.model.grid), *draft.member.geometry, condition);
  });
}

void Initial::review(const Trial& trial, Review& review) const {
  const auto is_absent = [](const std::vector<double>& areas) {
    return std::ranges::max(areas) <= 0;
  };
  const scheme::Layers<bool> absent = {is_absent(trial.built.state.area.lower),
                                       is_absent(trial.built.state.area.upper)};
  if (absent.lower == absent.upper || interface.varies || surface.varies) return;
  const Value& idle = absent.lower ? flow.lower : flow.upper;
  if (idle.is_always(0)) return;
  review.warn(idle.key, fmt::format("{}: has no effect, since there is no {} layer at the start; "
                                    "check initial.interface, or give the flow to the other layer",
                                    idle.where, absent.lower ? "lower" : "upper"));
}

Home initial_home() {
  return {{{"initial",
            {"surface", "interface", "lower_velocity", "upper_velocity", "lower_discharge",
             "upper_discharge", "lower_salinity", "upper_salinity"}}},
          read_part<Initial>};
}

}  // namespace halocline::casefile
