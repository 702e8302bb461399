// Slips in how a river, the sea and the salt water meet, and what `check` says of the river.
#include "case/checking/slips.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/estuary.hpp"
#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/tables/boundary.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

using scheme::LayerCondition;

/// A wedge advances at about this share of √(g′H), or less.
constexpr double wedge_speed = 0.3;

bool starts_with_lower_water(const Assembly& built) {
  return std::ranges::any_of(built.state.area.lower,
                             [&](double area) { return built.is_wet(area); });
}

bool is_given_lower_water(const Trial& trial) {
  const auto brings = [&](const End& end) { return end.brings_lower_water(trial.built); };
  return std::ranges::any_of(trial.model.get<Boundary>().ends, brings) ||
         std::ranges::any_of(trial.built.member.sides, &SideFlow::is_lower);
}

/// Whether the case sets up something that only two layers can use.
bool means_two_layers(const Trial& trial) {
  const scheme::Settings& settings = trial.built.member.settings;
  return (settings.friction != scheme::FrictionLaw::none && settings.interface_friction > 0) ||
         settings.salt.upward > 0 || settings.left.names_salinity.lower ||
         settings.right.names_salinity.lower;
}

/// An end that holds the sea's level, and does not say that the sea is salt.
void review_salt_supply(const End& end, const End& other, const Trial& trial, Review& review) {
  if (end.rule.type != scheme::EndType::open || !end.drives.surface.given() ||
      is_given_lower_water(trial))
    return;
  const bool is_free = end.rule.layers == LayerCondition::free;
  const bool river_is_fresh = other.drives.inflow.given() && other.drives.lower.given();
  const std::string where = trial.model.where(end.key + ".interface");
  if (starts_with_lower_water(trial.built)) {
    if (!is_free || !river_is_fresh || !find_estuary(trial)) return;
    review.warn("no salt",
                where +
                    ": is not given, so nothing holds the salt water at this end, and the wedge "
                    "depends on how it starts; at a river's mouth add interface = \"critical\"");
  } else if (end.rule.layers == LayerCondition::reservoir) {
    review.warn("no salt",
                fmt::format("{}: is never above the bed there, at {:.6g} m{}, so no lower water "
                            "can enter; check its datum, or at a river's mouth write \"critical\"",
                            where, end.bed(*trial.built.member.geometry), trial.in_member()));
  } else if (means_two_layers(trial) || (is_free && river_is_fresh)) {
    review.warn("no salt",
                fmt::format("{}: is not given, and the channel starts with no lower water, so none "
                            "can ever enter; at a river's mouth {} interface = \"critical\"",
                            where, is_free ? "add" : "replace lower_inflow with"));
  }
}

void review_direction(const End& end, const End& other, const Trial& trial, Review& review) {
  if (!end.drives.inflow.given()) return;
  const Assembly& built = trial.built;
  const forcing::Forcing& inflow = built.forcing(end.drives.inflow);
  const double at_start = forcing::value_at(inflow.signal, 0);
  const double initial =
      end.cell == 0 ? built.state.ledger.mean_inflow.left : built.state.ledger.mean_inflow.right;
  const bool withdraws = inflow.lowest < 0 && inflow.highest <= 0;
  // Drawing water through a channel is meant if it starts so, and no salt waits at the other end.
  const bool is_drawn = initial < 0 && other.rule.layers != LayerCondition::critical;
  if (withdraws && other.drives.surface.given() && !is_drawn) {
    review.warn(end.key + ".inflow",
                fmt::format("{}: is negative throughout{}, so this end draws water out; a river's "
                            "inflow is positive into the channel at either end, so change its sign "
                            "unless a withdrawal is meant",
                            end.drives.inflow.value.where, trial.in_member()));
  } else if (inflow.lowest > 0 && initial < -at_start / 4) {
    const bool is_velocity = trial.model.places.contains("initial.upper_velocity");
    review.warn("initial flow",
                fmt::format("{}: starts {:.4g} m3/s running against the river{}; discharges and "
                            "velocities are positive toward increasing x, so change its sign",
                            trial.model.where(is_velocity ? "initial.upper_velocity"
                                                          : "initial.upper_discharge"),
                            -initial, trial.in_member()));
  }
}

/// Only upward mixing, dispersion or a tide brings fresh sea water to a wedge at rest.
void review_renewal(const End& sea, const Trial& trial, Review& review) {
  const scheme::Salt& salt = trial.built.member.settings.salt;
  if (salt.downward == 0 || salt.downward < salt.upward || !trial.built.member.dispersion.empty() ||
      !sea.drives.surface.given())
    return;
  const forcing::Forcing& level = trial.built.forcing(sea.drives.surface);
  if (level.lowest < level.highest) return;
  review.warn(
      "no renewal",
      fmt::format("{}: is at least mixing.upward{}, with no tide or dispersion to renew the "
                  "salt, so the wedge will freshen and be flushed out; lower it, or add "
                  "salinity.dispersion",
                  trial.model.where("mixing.downward"), trial.in_member()));
}

std::string_view implication_of(Interval froude) {
  if (froude.low >= 1) return "at 1 or more, the river keeps the salt out";
  if (froude.high >= 1) return "a salt wedge can enter only where it is under 1";
  if (froude.high < 0.05)
    return "so weak a river lets the salt far in, and a tide may mix the layers";
  return "under 1, so a salt wedge can enter";
}

class Slips : public Part {
 public:
  explicit Slips(Reading& reading) {
    const Node friction = reading.root.table("friction");
    chooses_drag_ = friction.find("interface_drag") != nullptr ||
                    friction.find("interface_manning") != nullptr ||
                    words::lower(friction.string_of("law")) == "none";
    const Node output = reading.root.table("output");
    if (const Node* from = output.find("intrusion_from")) {
      origin_where_ = from->where();
      origin_ = output.choice("intrusion_from", origin_,
                              {{"left", ChannelEnd::left}, {"right", ChannelEnd::right}});
    }
  }

  void review(const Trial& trial, Review& review) const override {
    review_levels(trial, review);
    review_coefficients(trial, review);
    const auto& [left, right] = trial.model.get<Boundary>().ends;
    for (const auto& [end, other] : {std::pair(&left, &right), std::pair(&right, &left)}) {
      review_salt_supply(*end, *other, trial, review);
      review_direction(*end, *other, trial, review);
    }
    if (trial.index == 0) review_origin(trial, review);
    const std::optional<Estuary> estuary = find_estuary(trial);
    if (estuary && estuary->sea->brings_lower_water(trial.built))
      review_estuary(*estuary, trial, review);
  }

  void describe(Description& description) const override {
    const Review& review = description.review;
    if (review.river_froude) {
      description.line(
          "River",
          fmt::format("densimetric Froude number {} at the mouth, at a mean flow of {} m3/s there",
                      format_span(*review.river_froude, 2),
                      format_span(*review.river_discharge, 4)));
      description.line("", implication_of(*review.river_froude));
    }
    if (const auto& wedge = review.wedge_length; wedge && wedge->high > 0) {
      description.line("", fmt::format("a steady wedge would be about {} km long{}",
                                       format_span({wedge->low / 1000, wedge->high / 1000}, 2),
                                       wedge->high >= description.model.grid.length()
                                           ? ", or more than the channel holds"
                                           : ""));
    }
    if (review.sea == ChannelEnd::right && origin_where_.empty()) {
      description.line("Intrusion", "counts from the right end, where the sea is");
    }
  }

 private:
  void review_origin(const Trial& trial, Review& review) const {
    review.sea = sea_end(trial);
    if (origin_where_.empty() || !review.sea || review.sea == origin_) return;
    const End& sea = trial.model.get<Boundary>().ends.at(review.sea == ChannelEnd::left ? 0 : 1);
    if (sea.rule.layers != LayerCondition::critical) return;
    review.warn("origin", fmt::format("{}: is the river's end, since the mouth is at {}; remove "
                                      "this key to count from the sea",
                                      origin_where_, sea.key));
  }

  void review_estuary(const Estuary& estuary, const Trial& trial, Review& review) const {
    const Model& model = trial.model;
    const scheme::Settings& settings = trial.built.member.settings;
    const std::string& inflow = estuary.river->drives.inflow.value.where;
    if (estuary.surface_froude > 1) {
      review.warn(
          "torrent",
          fmt::format(
              "{}: leaves the mouth faster than a surface wave{} (a Froude number of {:.3g}), as "
              "no estuary's river does; check its units, and those of the sections",
              inflow, trial.in_member(), estuary.surface_froude));
    }
    if (!std::isfinite(estuary.froude)) {
      review.warn(
          "no buoyancy",
          fmt::format("{}: makes the sea no denser than the river{}, so no wedge can form; sea "
                      "water has {}",
                      model.where(settings.salt.carried ? estuary.sea->key + ".lower_salinity"
                                                        : "physics.density_ratio"),
                      trial.in_member(), settings.salt.carried ? "35 g/kg" : "0.974 under fresh"));
      return;
    }
    widen(review.river_froude, estuary.froude);
    widen(review.river_discharge, estuary.discharge);
    const std::optional<double> wedge = arrested_wedge_length(trial, estuary);
    if (wedge) widen(review.wedge_length, *wedge);

    if (estuary.sea->rule.layers != LayerCondition::critical) return;
    review_renewal(*estuary.sea, trial, review);
    if (!chooses_drag_) {
      review.warn(
          "no drag",
          fmt::format("{}: is not given, so nothing but the bed's rise holds the wedge back; add "
                      "it, such as {}, or 0 if none is meant",
                      model.where(settings.friction == scheme::FrictionLaw::published
                                      ? "friction.interface_manning"
                                      : "friction.interface_drag"),
                      settings.friction == scheme::FrictionLaw::published ? "0.01" : "4e-4"));
      return;
    }
    const double reach = wedge_speed * std::sqrt(1 - settings.density_ratio) *
                         typical_celerity(settings) * model.schedule.end;
    if (wedge && std::min(*wedge, reach) >= model.grid.length()) {
      review.warn(
          "long wedge",
          fmt::format("{}: is too weak{} to hold a steady wedge within the channel's {:.6g} m, so "
                      "the intrusion may be cut off at the river's end; extend the channel "
                      "upstream (channel.x), or check the flow and the drag",
                      inflow, trial.in_member(), model.grid.length()));
    }
  }

  static void widen(std::optional<Interval>& span, double value) {
    span = hull(span.value_or(Interval{value, value}), {value, value});
  }

  bool chooses_drag_ = false;  ///< the case says what drag the interface has, even if none
  ChannelEnd origin_ = ChannelEnd::left;
  std::string origin_where_;  ///< empty unless the case gives output.intrusion_from
};

}  // namespace

Home slips_home() {
  return {{}, read_part<Slips>};
}

}  // namespace halocline::casefile
