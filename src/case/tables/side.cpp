#include "case/tables/side.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/limits.hpp"
#include "case/tables/boundary.hpp"
#include "case/tables/salinity.hpp"
#include "series/series.hpp"

namespace halocline::casefile {
namespace {

/// Places closer than this share of the channel's length are the same place.
constexpr double same_place = 1e-10;

Side read_side(const Node& table, Range places, Reading& reading) {
  if (table.kind != Node::Kind::table) {
    table.refuse("must be a table; give each side flow a name, as in [side.intake]");
  }
  Side side;
  side.name = table.name;
  const Node& x = table.require("x", "5000.0");
  if (x.items().empty() || x.items().size() > 2) {
    x.refuse("must be one place, or the two ends of a stretch, such as [5000.0, 6000.0]");
  }
  side.x[0] = reading.numbers.value(x.items().front(), places);
  side.x[1] = x.items().size() == 1 ? side.x[0] : reading.numbers.value(x.items().back(), places);

  table.forbid_both("inflow", "share", "each fixes the flow");
  if (const Node* share = table.find("share")) {
    side.share = reading.numbers.value(*share, {0, 1, "from 0 to 1, such as 0.16 for 16%"});
  } else {
    side.inflow = read_drive(&table.require("inflow", "20.0 (negative to withdraw), or give share"),
                             Quantity::discharge, reading);
  }
  require_salinity(table, reading.root);
  side.salinity = read_drive(table.find("salinity"), Quantity::salinity, reading, salinity_range);
  side.is_lower = table.choice("layer", false, {{"upper", false}, {"lower", true}});
  return side;
}

/// The inflow of the one open end that imposes any.
const Drive& river_of(const Boundary& boundary, const Node& share) {
  const Drive& left = boundary.ends[0].drives.inflow;
  const Drive& right = boundary.ends[1].drives.inflow;
  if (left.given() != right.given()) return left.given() ? left : right;
  if (!left.given()) {
    share.refuse(
        "is a share of the inflow at an open end, but neither end has one; give this side an "
        "inflow instead, negative to withdraw");
  }
  const auto is_shut = [](const Drive& inflow) {
    return !inflow.series && inflow.value.is_always(0);
  };
  if (is_shut(left) == is_shut(right)) {
    share.refuse(
        "is a share of the river's inflow, but both ends have an inflow; give this side an inflow "
        "instead, negative to withdraw");
  }
  return is_shut(left) ? right : left;
}

/// Reads the sum as a number of the case, so that it is checked in every member.
void limit_total_share(const std::vector<Side>& sides, Node last_share, NumberReader& numbers) {
  double fixed = 0;
  std::string varying;
  for (const Side& side : sides) {
    if (side.share.varies) {
      varying += fmt::format(" + ({})", side.share.formula->text);
    } else {
      fixed += side.share.constant;
    }
  }
  last_share.kind = varying.empty() ? Node::Kind::real : Node::Kind::text;
  last_share.number = fixed;
  last_share.text = fmt::format("{:.14g}{}", fixed, varying);
  numbers.value(last_share, {0, 1 + 1e-12, "at most 1 in sum with the other sides' shares"});
}

/// In cells from the left end. A point has its whole cell or, on a face, half of each neighbour.
std::pair<double, double> stretch_of(const Side& side, const ChannelGrid& grid,
                                     Evaluator& evaluator) {
  const double cells = grid.cells;
  const auto position = [&](const Value& x) {
    const double exact = (x.evaluate(evaluator) - grid.left) / grid.length() * cells;
    const double face = std::round(exact);
    return std::clamp(std::abs(exact - face) < same_place * cells ? face : exact, 0.0, cells);
  };
  const auto [from, to] = std::minmax({position(side.x[0]), position(side.x[1])});
  if (to - from > same_place * cells) return {from, to};
  const double start = from == std::floor(from) ? from - 0.5 : std::floor(from);
  const double inside = std::clamp(start, 0.0, cells - 1);
  return {inside, inside + 1};
}

}  // namespace

Sides::Sides(Reading& reading) {
  const Node node = reading.root.table(table);
  if (node.children.size() > limits::sides) {
    node.refuse(fmt::format("is past the limit of {} side flows; join neighbours into one stretch",
                            limits::sides));
  }
  const ChannelGrid& grid = reading.model.grid;
  const double slack = same_place * grid.length();
  within_channel_ =
      fmt::format("within the channel, from {:.12g} to {:.12g} m", grid.left, grid.right);
  const Node* last_share = nullptr;
  for (const Node& child : node.children) {
    list.push_back(
        read_side(child, {grid.left - slack, grid.right + slack, within_channel_}, reading));
    if (const Node* share = child.find("share")) {
      river_ = &river_of(reading.model.get<Boundary>(), *share);
      last_share = share;
    }
  }
  if (last_share != nullptr) limit_total_share(list, *last_share, reading.numbers);
}

std::vector<const Drive*> Sides::drives() const {
  std::vector<const Drive*> all;
  for (const Side& side : list) all.insert(all.end(), {&side.inflow, &side.salinity});
  return all;
}

forcing::Forcing Sides::inflow_of(const Side& side, const Assembly& built,
                                  Evaluator& evaluator) const {
  if (!side.share.given()) return built.forcing(side.inflow);
  return forcing::transformed(built.forcing(*river_), -side.share.evaluate(evaluator), 0);
}

void Sides::prepare(Draft& draft) const {
  for (const Side& side : list) {
    const auto [from, to] = stretch_of(side, draft.model.grid, draft.evaluator);
    const forcing::Forcing inflow = inflow_of(side, draft, draft.evaluator);
    draft.member.sides.push_back(
        {from, to, inflow.signal, draft.forcing(side.salinity).signal, side.is_lower});
    if (inflow.highest > 0) {
      const int middle = std::min(static_cast<int>((from + to) / 2), draft.model.grid.cells - 1);
      draft.loads.push_back({middle, no_level, inflow.highest});
    }
  }
}

void Sides::review(const Trial& trial, Review& review) const {
  for (const Side& side : list) {
    const bool enters = inflow_of(side, trial.built, trial.evaluator).highest > 0;
    const std::string key = fmt::format("side.{}.salinity", side.name);
    if (side.salinity.given() && !enters && !side.inflow.varies()) {
      review.warn(key, side.salinity.value.where +
                           ": has no effect, since this side only withdraws, and takes the "
                           "salinity that is there; remove it, or check the sign of the inflow");
    }
    if (!side.salinity.given() && enters && side.is_lower &&
        trial.built.member.settings.salt.carried) {
      review.warn(key, trial.model.where(key) +
                           ": is not given, so fresh water is poured into the lower layer; add it, "
                           "such as salinity = 30.0");
    }
  }
}

void Sides::describe(Description& description) const {
  std::string_view topic = "Sides";
  for (const Side& side : list) {
    const std::string from = shown(side.x[0]);
    const std::string to = shown(side.x[1]);
    description.line(
        topic, fmt::format("{} at x = {}{}, {} layer, {}", side.name, from,
                           from == to ? "" : " to " + to, side.is_lower ? "lower" : "upper",
                           side.share.given()
                               ? fmt::format("takes {} of {}", shown(side.share), river_->value.key)
                               : side.inflow.describe(description.review)));
    if (side.salinity.given())
      description.line("", "  " + side.salinity.describe(description.review));
    topic = "";
  }
}

Home side_home() {
  return {{{"side.NAME", {"x", "inflow", "share", "salinity", "layer"}},
           {"side.NAME.*", series_keys()}},
          read_optional_part<Sides>};
}

}  // namespace halocline::casefile
