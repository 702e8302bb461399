#include "case/tables/salinity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/boundary.hpp"
#include "case/tables/initial.hpp"
#include "case/tables/numerics.hpp"
#include "case/tables/side.hpp"
#include "restart/transfer.hpp"

namespace halocline::casefile {
namespace {

/// The greatest lower salinity that an end or a side names.
std::optional<double> lower_salinity_brought(const Model& model, const Assembly& built) {
  std::optional<double> highest;
  const auto add = [&](const Drive& salinity) {
    if (salinity.given()) highest = std::max(highest.value_or(0), built.forcing(salinity).highest);
  };
  for (const End& end : model.get<Boundary>().ends) add(end.drives.lower_salinity);
  if (const auto* sides = model.find<Sides>()) {
    for (const Side& side : sides->list) {
      if (side.is_lower) add(side.salinity);
    }
  }
  return highest;
}

/// Of the upper water that is there at the start or may enter.
double freshest_upper(const Model& model, const Assembly& built) {
  double least = std::ranges::min(built.state.salinity.upper);
  for (const End& end : model.get<Boundary>().ends) {
    if (end.rule.type == scheme::EndType::open || end.drives.upper_salinity.given()) {
      least = std::min(least, built.forcing(end.drives.upper_salinity).lowest);
    }
  }
  if (const auto* sides = model.find<Sides>()) {
    for (const Side& side : sides->list) {
      if (side.is_lower || built.forcing(side.inflow).highest <= 0) continue;
      least = std::min(least, built.forcing(side.salinity).lowest);
    }
  }
  return least;
}

/// What the lower layer holds where [initial] does not say. Only a dry one may be left so.
std::vector<double> unnamed_lower_salinity(const Draft& draft) {
  const Model& model = draft.model;
  const std::optional<double> stored = model.get<Initial>().stored_lower_salinity(draft);
  for (int cell = 0; cell < model.grid.cells && !stored; ++cell) {
    if (!draft.is_wet(draft.state.area.lower[cell])) continue;
    throw InputError(fmt::format(
        "{}: is missing, and there is lower water at x = {:.6g} m at the start; add it to "
        "[initial], such as lower_salinity = 30.0",
        model.where("initial.lower_salinity"), model.grid.centre(cell)));
  }
  const std::optional<double> brought = lower_salinity_brought(model, draft);
  if (brought || stored > 0) {
    std::vector<double> uniform(model.grid.cells, brought ? *brought : *stored);
    return uniform;
  }
  for (const End& end : model.get<Boundary>().ends) {
    if (!end.brings_lower_water(draft)) continue;
    throw InputError(fmt::format(
        "{}: is missing, and lower water can enter at this end; add it, such as lower_salinity = "
        "30.0",
        model.where(end.key + ".lower_salinity")));
  }
  return draft.state.salinity.upper;
}

void review_start(const Trial& trial, Review& review) {
  const MemberState& state = trial.built.state;
  for (int cell = 0; cell < trial.model.grid.cells; ++cell) {
    const scheme::Layers<double> salinity = {state.salinity.lower[cell],
                                             state.salinity.upper[cell]};
    if (salinity.lower >= salinity.upper || !trial.built.is_wet(state.area.lower[cell]) ||
        !trial.built.is_wet(state.area.upper[cell])) {
      continue;
    }
    review.warn(
        "inverted start",
        fmt::format("{}: the lower layer starts fresher than the upper at x = {:.6g} m{} ({:.4g} "
                    "against {:.4g} g/kg), so the two are mixed at once; swap the salinities if "
                    "that is not meant",
                    trial.model.where("initial.lower_salinity"), trial.model.grid.centre(cell),
                    trial.in_member(), salinity.lower, salinity.upper));
    return;
  }
}

void review_end(const End& end, const Trial& trial, Review& review) {
  const Assembly& built = trial.built;
  const Drive& lower = end.drives.lower_salinity;
  const Drive& upper = end.drives.upper_salinity;
  const bool is_open = end.rule.type == scheme::EndType::open;
  const bool holds_lower = built.is_wet(built.state.area.lower[end.cell]);
  const bool lower_enters =
      end.brings_lower_water(built) ||
      (is_open && holds_lower && end.rule.layers == scheme::LayerCondition::free);
  if (lower_enters && !lower.given() && (is_open || !holds_lower)) {
    review.note(
        end.key + ".lower_salinity",
        fmt::format(
            "{}: is not given, so lower water enters with the end cell's initial {:.4g} g/kg{}",
            trial.model.where(end.key + ".lower_salinity"), built.state.salinity.lower[end.cell],
            trial.in_member()));
  }
  if (is_open && !upper.given() && built.state.salinity.upper[end.cell] > 0 &&
      end.rule.layers != scheme::LayerCondition::critical) {
    review.note(end.key + ".upper_salinity",
                fmt::format("{}: is not given, so any upper water that enters is fresh, while the "
                            "end cell starts at {:.4g} g/kg{}",
                            trial.model.where(end.key + ".upper_salinity"),
                            built.state.salinity.upper[end.cell], trial.in_member()));
  }
  if (lower_enters && lower.given() && upper.given() &&
      built.forcing(lower).highest < built.forcing(upper).lowest) {
    review.warn(end.key + " inverted",
                fmt::format("{}: is under upper_salinity{}, so the layers are mixed as they enter; "
                            "swap the salinities if that is not meant",
                            lower.value.where, trial.in_member()));
  }
}

class Salinity : public Part {
 public:
  static constexpr std::string_view table = "salinity";

  explicit Salinity(Reading& reading) {
    const Node node = reading.root.table(table);
    require_default_flux(node, "salinity", reading.root);
    NumberReader& numbers = reading.numbers;
    const scheme::Salt usual;
    fresh_density_ = numbers.value_or(node, "fresh_density", usual.fresh_density, positive);
    density_slope_ = numbers.value_or(node, "density_slope", usual.density_slope, not_negative);
    dispersion_ = numbers.value_or(node, "dispersion", 0, not_negative, {x_slot});
  }

  std::vector<Field> fields() const override { return {{&dispersion_, Domain::centres}}; }

  void prepare(Draft& draft) const override {
    scheme::Salt& salt = draft.member.settings.salt;
    salt.carried = true;
    salt.fresh_density = fresh_density_.evaluate(draft.evaluator);
    salt.density_slope = density_slope_.evaluate(draft.evaluator);
    if (!dispersion_.is_always(0)) {
      draft.member.dispersion = at_centres(dispersion_, draft.model.grid, draft.evaluator);
    }
  }

  void finish(Draft& draft) const override {
    const Model& model = draft.model;
    const auto& initial = model.get<Initial>().salinity;
    auto& salinity = draft.state.salinity;
    const auto stored = salinity;  // from initial.from
    salinity.upper = initial.upper.means(draft);
    salinity.lower =
        initial.lower.given() ? initial.lower.means(draft) : unnamed_lower_salinity(draft);
    restart::overlay(salinity, stored);

    scheme::Settings& settings = draft.member.settings;
    const auto density = [&salt = settings.salt](double grams) {
      return salt.fresh_density + salt.density_slope * grams;
    };
    const double saltiest = std::max(std::ranges::max(salinity.lower),
                                     lower_salinity_brought(model, draft).value_or(0));
    settings.density_ratio =
        std::min(1.0, density(freshest_upper(model, draft)) / density(saltiest));
  }

  void review(const Trial& trial, Review& review) const override {
    review_start(trial, review);
    for (const End& end : trial.model.get<Boundary>().ends) review_end(end, trial, review);
  }

  void describe(Description& description) const override {
    description.line(
        "Salinity",
        fmt::format("density {} + {}*S kg/m3, {}", shown(fresh_density_), shown(density_slope_),
                    dispersion_.is_always(0)
                        ? "no dispersion"
                        : fmt::format("dispersion {} m2/s", shown(dispersion_))));
    if (description.model.origin) return;
    const auto& initial = description.model.get<Initial>().salinity;
    description.line(
        "", fmt::format("at the start, {} g/kg in the upper layer and {}", initial.upper.describe(),
                        initial.lower.given() ? initial.lower.describe() + " in the lower"
                                              : "no lower layer"));
  }

 private:
  Value fresh_density_;
  Value density_slope_;
  Value dispersion_;
};

}  // namespace

void require_salinity(const Node& table, const Node& root) {
  if (root.find(Salinity::table) != nullptr) return;
  table.forbid(
      {"salinity", "lower_salinity", "upper_salinity"},
      "needs [salinity]; add that table in place of physics.density_ratio, or remove this key");
}

Home salinity_home() {
  return {{{Salinity::table, {"fresh_density", "density_slope", "dispersion"}}},
          read_optional_part<Salinity>};
}

}  // namespace halocline::casefile
