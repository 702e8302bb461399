#include "case/tables/initial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/formula/fields.hpp"
#include "case/limits.hpp"
#include "case/tables/boundary.hpp"
#include "case/tables/initial_from.hpp"
#include "case/tables/salinity.hpp"
#include "geometry/initial.hpp"
#include "restart/transfer.hpp"
#include "series/calendar.hpp"

namespace halocline::casefile {
namespace {

std::vector<double> read_number_list(const Node& list, Range range) {
  std::vector<double> values;
  for (const Node& item : list.items()) {
    if (item.kind != Node::Kind::real && item.kind != Node::Kind::integer) {
      item.expected("a list of plain numbers");
    }
    if (!range.holds(item.number)) {
      item.refuse(fmt::format("must be {}, but item {} (from 0) is {}", range.demand, values.size(),
                              item.number));
    }
    values.push_back(item.number);
  }
  return values;
}

/// `{ x = [...], values = [...] }`, taken as straight between its points, at the cells' centres.
std::vector<double> read_initial_points(const Node& table, Range range, const ChannelGrid& grid) {
  const Node& places = table.require("x", "[0.0, 4000.0]");
  const std::vector<double> x = read_number_list(places, any_number);
  const std::vector<double> values =
      read_number_list(table.require("values", "[-2.0, -6.0]"), range);
  if (x.size() != values.size() || x.size() < 2) {
    places.refuse(fmt::format("has {} places for {} values; give one for each, and two at least",
                              x.size(), values.size()));
  }
  if (!std::ranges::is_sorted(x)) places.refuse("must rise; sort the points by x");
  // The centres of another grid stop half a cell short of the ends.
  const double slack = 1e-9 * grid.length();
  if (x.front() - (x[1] - x[0]) > grid.centre(0) + slack ||
      x.back() + (x.back() - x[x.size() - 2]) < grid.centre(grid.cells - 1) - slack) {
    places.refuse(
        fmt::format("runs from {:.8g} to {:.8g} m; cover the channel, from {:.8g} to {:.8g}",
                    x.front(), x.back(), grid.left, grid.right));
  }
  std::vector<double> per_cell;
  for (int cell = 0; cell < grid.cells; ++cell) {
    const double centre = grid.centre(cell);
    const auto next = static_cast<std::size_t>(std::ranges::upper_bound(x, centre) - x.begin());
    if (next == 0 || next == x.size()) {
      per_cell.push_back(next == 0 ? values.front() : values.back());
    } else {
      per_cell.push_back(std::lerp(values[next - 1], values[next],
                                   (centre - x[next - 1]) / (x[next] - x[next - 1])));
    }
  }
  return per_cell;
}

InitialField read_initial_field(const Node* node, Range range, Reading& reading) {
  if (node == nullptr) return {};
  if (node->kind != Node::Kind::array && node->kind != Node::Kind::table) {
    return {reading.numbers.value(*node, range, {x_slot, bed_slot})};
  }
  const ChannelGrid& grid = reading.model.grid;
  InitialField field;
  field.key = node->key;
  field.where = node->where();
  field.per_cell = node->kind == Node::Kind::table ? read_initial_points(*node, range, grid)
                                                   : read_number_list(*node, range);
  if (std::ssize(field.per_cell) != grid.cells) {
    node->refuse(fmt::format(
        "has {} values for {} cells; give one for each cell, or give their places too, as in "
        "{{ x = [...], values = [...] }}",
        field.per_cell.size(), grid.cells));
  }
  return field;
}

int cell_holding(const ChannelGrid& grid, double x) {
  return std::clamp(static_cast<int>((x - grid.left) / grid.cell_length()), 0, grid.cells - 1);
}

/// A listed level that is on its cell's mean bed means a dry cell, as it does in a result.
geometry::OverBed level_in(const InitialField& level, const Draft& draft) {
  if (level.per_cell.empty()) return over_bed(level, draft.evaluator);
  return [&level, &draft](double x, double bed) {
    const Geometry& geometry = *draft.member.geometry;
    const int cell = cell_holding(draft.model.grid, x);
    const double rise = (geometry.face_bed[cell] + geometry.face_bed[cell + 1]) / 2;
    const double round_off = 1e-12 * (std::abs(geometry.datum) + std::abs(rise));
    return level.per_cell[cell] <= geometry.datum + rise + round_off ? bed : level.per_cell[cell];
  };
}

std::shared_ptr<const Origin::States> stored_states(const Model& model,
                                                    const Evaluator& evaluator) {
  return model.origin->states(model.design.heir(evaluator.member));
}

geometry::OverBed stored_surface(const Model& model, const Evaluator& evaluator,
                                 restart::StoredState Origin::States::*which) {
  return [states = stored_states(model, evaluator), which](double x, double bed) {
    return restart::surface_at((*states).*which, x).value_or(bed);
  };
}

void check_stored_extent(const Origin& origin, const ChannelGrid& grid, Inputs& inputs) {
  const ChannelGrid& stored = origin.result().grid();
  const std::string spans = fmt::format(
      "{}: {} runs from x = {:.8g} to {:.8g} m, and this channel from {:.8g} to {:.8g}",
      origin.where(), origin.result().name(), stored.left, stored.right, grid.left, grid.right);
  if (grid.left >= stored.right || grid.right <= stored.left) {
    throw InputError(spans + "; measure both from the same origin");
  }
  if (grid.centre(0) < stored.left || grid.centre(grid.cells - 1) > stored.right) {
    inputs.warn({spans + ", so the levels and flows of its end cells are carried on beyond them; "
                         "add initial.spin_up to let the rest settle"});
  }
}

}  // namespace

geometry::OverBed InitialField::over(const Model& model, Evaluator& evaluator) const {
  if (per_cell.empty()) return over_bed(*this, evaluator);
  return [this, &model](double x, double /*bed*/) { return per_cell[cell_holding(model.grid, x)]; };
}

std::vector<double> InitialField::means(const Draft& draft) const {
  if (!per_cell.empty()) return per_cell;
  return cell_means(*this, draft.model.grid, *draft.member.geometry, draft.evaluator);
}

std::string InitialField::describe() const {
  if (per_cell.empty()) return shown(*this);
  const auto [low, high] = std::ranges::minmax(per_cell);
  return format_span({low, high}, 6);
}

Initial::Initial(Reading& reading) {
  const Node table = reading.root.table("initial");
  const Origin* origin = reading.model.origin.get();
  if (origin == nullptr) {
    table.require("surface", "0.0");
    table.require("interface", "-5.0, or \"bed\" for one layer");
  }
  surface = read_initial_field(table.find("surface"), any_number, reading);
  interface = read_initial_field(table.find("interface"), any_number, reading);
  const auto read_flow = [&](const std::string& layer, bool& as_velocity) {
    const std::string velocity = layer + "_velocity";
    const std::string discharge = layer + "_discharge";
    table.forbid_both(velocity, discharge, "each fixes the other");
    as_velocity = table.find(velocity) != nullptr;
    return read_initial_field(table.find(as_velocity ? velocity : discharge), any_number, reading);
  };
  flow.lower = read_flow("lower", is_velocity.lower);
  flow.upper = read_flow("upper", is_velocity.upper);
  require_salinity(table, reading.root);
  salinity.lower = read_initial_field(table.find("lower_salinity"), salinity_range, reading);
  salinity.upper = read_initial_field(table.find("upper_salinity"), salinity_range, reading);
  spin_up = reading.numbers.duration_or(
      table, "spin_up", 0, {0, limits::duration, "a length of time, such as \"10 d\""});
  if (origin == nullptr) return;

  check_stored_extent(*origin, reading.model.grid, reading.inputs);
  if (origin->continues()) spin_up = {};  // the earlier run has had it
  if (has_levels()) {
    reading.inputs.note(
        {origin->where() + ": gives the state, in place of the other keys of [initial]"});
    return;
  }
  const std::string_view why =
      "cannot be given with initial.from, which holds the whole state; "
      "remove one of them";
  table.forbid({"surface", "interface", "lower_velocity", "upper_velocity", "lower_discharge",
                "upper_discharge"},
               why);
  if (origin->result().has("lower_salinity")) table.forbid({"lower_salinity"}, why);
  if (origin->result().has("upper_salinity")) table.forbid({"upper_salinity"}, why);
}

geometry::OverBed Initial::surface_level(const Model& model, Evaluator& evaluator) const {
  return model.origin ? stored_surface(model, evaluator, &Origin::States::start)
                      : surface.over(model, evaluator);
}

geometry::OverBed Initial::design_level(const Model& model, Evaluator& evaluator) const {
  return model.origin && !(model.origin->continues() && has_levels())
             ? stored_surface(model, evaluator, &Origin::States::basis)
             : surface.over(model, evaluator);
}

std::optional<double> Initial::stored_lower_salinity(const Draft& draft) const {
  if (!draft.model.origin) return std::nullopt;
  const auto states = stored_states(draft.model, draft.evaluator);
  if (states->start.salinity.lower.empty()) return std::nullopt;
  double highest = 0;
  for (const double value : states->start.salinity.lower) highest = std::fmax(highest, value);
  return highest;
}

std::vector<Field> Initial::fields() const {
  return {{&surface, Domain::over_bed},        {&interface, Domain::over_bed},
          {&flow.lower, Domain::over_bed},     {&flow.upper, Domain::over_bed},
          {&salinity.lower, Domain::over_bed}, {&salinity.upper, Domain::over_bed}};
}

// With initial.from, this state only sets the member's scales and what its ends hold by default.
void Initial::fill(Draft& draft) const {
  const Model& model = draft.model;
  const ChannelGrid grid = model.grid;
  if (!has_levels()) {
    draft.state = restart::transferred(stored_states(model, draft.evaluator)->basis, grid,
                                       *draft.member.geometry);
    return;
  }
  const auto flow_of = [&](const InitialField& value, bool as_velocity) {
    return value.given() ? geometry::InitialFlow{value.over(model, draft.evaluator), as_velocity}
                         : geometry::InitialFlow{};
  };
  const geometry::InitialCondition condition = {
      level_in(surface, draft),
      level_in(interface, draft),
      {flow_of(flow.lower, is_velocity.lower), flow_of(flow.upper, is_velocity.upper)}};
  draft.state = locating(
      model, [&] { return geometry::initial_state(grid, *draft.member.geometry, condition); });
}

void Initial::start(Draft& draft) const {
  const Model& model = draft.model;
  if (model.origin) {
    MemberState state = restart::transferred(stored_states(model, draft.evaluator)->start,
                                             model.grid, *draft.member.geometry);
    if (!draft.member.settings.salt.carried) draft.state.salinity = {};
    restart::overlay(draft.state.salinity, state.salinity);
    state.salinity = std::move(draft.state.salinity);
    draft.state = std::move(state);
  }
  draft.state.ledger.time = model.schedule.begin - spin_up.evaluate(draft.evaluator);
}

void Initial::review(const Trial& trial, Review& review) const {
  if (trial.model.origin) return review_origin(trial, review);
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

void Initial::review_origin(const Trial& trial, Review& review) const {
  const Model& model = trial.model;
  const Origin& origin = *model.origin;
  if (origin.continues() && !origin.result().has("step_rate")) {
    review.note("step_rate",
                fmt::format("{}: {} lacks step_rate, so the steps differ a little from those of an "
                            "unbroken run; \"state\" among its output.variables would store it",
                            origin.where(), origin.result().name()));
  }
  if (origin.chooses_clock() || origin.time() == 0) return;
  for (const auto& [drive, forcing] : trial.built.forcings) {
    if (!forcing.signal.pieces || (drive->series && model.schedule.start)) continue;
    review.warn(
        "clock",
        fmt::format(
            "{}: t counts from 0 again, so {} starts over. To carry the earlier run further, add "
            "continue = true beside its file; if this is meant, add continue = false",
            origin.where(), drive->value.key));
  }
}

void Initial::describe(Description& description) const {
  const Origin* origin = description.model.origin.get();
  if (origin != nullptr) description.line("Start", "from " + origin->describe());
  if (spin_up.is_always(0)) return;
  description.line("Spin-up",
                   fmt::format("{}, with the forcing held at its starting values",
                               spin_up.formula ? shown(spin_up) + " s"
                                               : series::format_duration(spin_up.constant)));
}

Home initial_home() {
  const Names fields = {"surface",         "interface",       "lower_velocity", "upper_velocity",
                        "lower_discharge", "upper_discharge", "lower_salinity", "upper_salinity"};
  Home home = {{{"initial", fields},
                {"initial", {"from", "spin_up"}},
                {"initial.from", {"file", "time", "member", "parameters", "continue"}}},
               read_part<Initial>};
  for (const std::string_view table :
       {"initial.surface", "initial.interface", "initial.lower_velocity", "initial.upper_velocity",
        "initial.lower_discharge", "initial.upper_discharge", "initial.lower_salinity",
        "initial.upper_salinity"}) {
    home.keys.push_back({table, {"x", "values"}});
  }
  return home;
}

}  // namespace halocline::casefile
