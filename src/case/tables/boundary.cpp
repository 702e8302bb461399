// Reads and describes the ends. boundary_values.cpp builds and reviews them.
#include "case/tables/boundary.hpp"

#include <fmt/core.h>

#include "case/describe.hpp"
#include "case/document/nearest.hpp"
#include "case/reading/model.hpp"
#include "case/tables/initial.hpp"
#include "case/tables/salinity.hpp"
#include "series/series.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

using scheme::ColumnCondition;
using scheme::EndType;
using scheme::LayerCondition;

/// In any letter case, unless that spelling is a parameter's name.
bool is_critical(const Node* interface, const NumberReader& numbers) {
  if (interface == nullptr || interface->kind != Node::Kind::text) return false;
  const std::string& word = interface->text;
  return word == "critical" || (words::lower(word) == "critical" && !numbers.is_parameter(word));
}

EndType read_type(const Node& end) {
  return end.choice("type", EndType::wall,
                    {{"wall", EndType::wall},
                     {"periodic", EndType::periodic},
                     {"extrapolate", EndType::extrapolate},
                     {"state", EndType::state},
                     {"open", EndType::open}});
}

void refuse_values(const Node& end) {
  const Node* type = end.find("type");
  for (const Node& child : end.children) {
    if (&child == type) continue;
    if (type == nullptr) child.refuse("an end without a type is a wall; add type = \"open\"");
    child.refuse(fmt::format(
        "a \"{}\" end takes no values, so this over-determines it; remove it{}", type->text,
        type->overridden ? fmt::format(", as with --set '{}={{type=\"{}\"}}'", end.key, type->text)
                         : ", or use type = \"open\""));
  }
}

void read_state_rule(const Node& end, const Reading& reading, scheme::EndRule& rule) {
  const auto& initial = reading.model.get<Initial>();
  end.forbid({"inflow", "lower_inflow", "radiate", "radiation_time"},
             "over-determines a \"state\" end, which takes surface, interface and each layer's "
             "discharge or velocity; remove it, or use type = \"open\"");
  if (is_critical(end.find("interface"), reading.numbers)) {
    end.forbid({"interface"}, R"("critical" needs type = "open"; use that, or give a level)");
  }
  const auto is_velocity = [&](const std::string& layer, bool initially) {
    end.forbid_both(layer + "_velocity", layer + "_discharge", "together they over-determine it");
    if (end.find(layer + "_discharge") != nullptr) return false;
    return end.find(layer + "_velocity") != nullptr || initially;
  };
  rule.lower_is_velocity = is_velocity("lower", initial.is_velocity.lower);
  rule.upper_is_velocity = is_velocity("upper", initial.is_velocity.upper);
}

void read_open_rule(const Node& end, Reading& reading, scheme::EndRule& rule) {
  end.forbid({"lower_velocity", "upper_velocity", "lower_discharge", "upper_discharge"},
             "over-determines an \"open\" end; give its flows as inflow and lower_inflow, or use "
             "type = \"state\"");
  end.forbid_both(
      "surface", "inflow",
      "that over-determines an open end, which takes one condition on the whole column");
  end.forbid_both("interface", "lower_inflow",
                  "that over-determines an open end, which takes one condition on the layers");
  const Node* radiate = end.find("radiate");
  const bool radiates = radiate != nullptr && radiate->flag();
  if (end.find("inflow") != nullptr) {
    rule.column = ColumnCondition::inflow;
    if (radiates) radiate->refuse("over-determines an end with an inflow; it goes with surface");
  } else {
    end.require("surface", "0.0 (or give inflow instead)");
    rule.column = radiates ? ColumnCondition::radiating_surface : ColumnCondition::surface;
  }
  if (radiate == nullptr) end.forbid({"radiation_time"}, "needs radiate = true; add that");
  if (radiate != nullptr && !radiates && !radiate->overridden) {
    reading.inputs.warn_of_idle(end, {"radiation_time"}, "with radiate = false");
  }

  if (const Node* interface = end.find("interface")) {
    rule.layers = is_critical(interface, reading.numbers) ? LayerCondition::critical
                                                          : LayerCondition::reservoir;
  } else if (end.find("lower_inflow") != nullptr) {
    rule.layers = LayerCondition::lower_inflow;
  }
}

void read_values(const Node& table, Reading& reading, End& end) {
  const auto read = [&](std::string_view key, Quantity quantity, Drive& drive) {
    if (const Node* node = table.find(key)) drive = read_drive(node, quantity, reading);
  };
  end.radiation_time = reading.numbers.duration_or(table, "radiation_time", 0, positive);
  scheme::EndValues<Drive>& drives = end.drives;
  read("surface", Quantity::length, drives.surface);
  if (const Node* node = table.find("interface");
      node != nullptr && end.rule.layers != LayerCondition::critical) {
    if (is_near(node->text, "critical") &&
        node->text.find_first_of("+-*/^(?.") == std::string::npos &&
        !reading.numbers.is_parameter(node->text)) {
      node->refuse(fmt::format("'{}' is unknown; did you mean 'critical'?", node->text));
    }
    read("interface", Quantity::length, drives.interface);
  }
  read("inflow", Quantity::discharge, drives.inflow);
  read("lower_inflow", Quantity::discharge, drives.lower);
  read("lower_discharge", Quantity::discharge, drives.lower);
  read("lower_velocity", Quantity::velocity, drives.lower);
  read("upper_discharge", Quantity::discharge, drives.upper);
  read("upper_velocity", Quantity::velocity, drives.upper);
  require_salinity(table, reading.root);
  drives.lower_salinity =
      read_drive(table.find("lower_salinity"), Quantity::salinity, reading, salinity_range);
  drives.upper_salinity =
      read_drive(table.find("upper_salinity"), Quantity::salinity, reading, salinity_range);
  end.rule.names_salinity = {drives.lower_salinity.given(), drives.upper_salinity.given()};
}

void describe_end(std::string_view topic, const End& end, Description& description) {
  constexpr std::array types = {"wall", "periodic", "extrapolate", "state", "open"};
  std::string type = types.at(static_cast<std::size_t>(end.rule.type));
  if (end.rule.type == EndType::open) {
    if (end.rule.column == scheme::ColumnCondition::radiating_surface) type += ", radiating";
    if (end.rule.layers == scheme::LayerCondition::critical) type += ", critical interface";
    if (end.rule.layers == scheme::LayerCondition::free) type += ", internal waves leave freely";
  }
  description.line(topic, type);
  for (const Drive* drive : end.given()) description.line("", drive->describe(description.review));
}

}  // namespace

std::vector<const Drive*> End::given() const {
  std::vector<const Drive*> found;
  scheme::EndValues<Drive>::for_each(
      [&](const Drive& drive) {
        if (drive.given()) found.push_back(&drive);
      },
      drives);
  return found;
}

Boundary::Boundary(Reading& reading) {
  const Node boundary = reading.root.table("boundary");
  const std::array tables = {boundary.table("left"), boundary.table("right")};
  for (std::size_t side = 0; side < 2; ++side) {
    const Node& table = tables.at(side);
    const Node& other = tables.at(1 - side);
    scheme::EndRule& rule = ends.at(side).rule;
    rule.type = read_type(table);
    if (rule.type == EndType::periodic && read_type(other) != EndType::periodic) {
      table.forbid({"type"}, fmt::format("\"periodic\" must be on both ends; set {}.type = "
                                         "\"periodic\" too, or choose another type",
                                         other.key));
    }
    if (rule.type == EndType::state) {
      read_state_rule(table, reading, rule);
    } else if (rule.type == EndType::open) {
      read_open_rule(table, reading, rule);
    } else {
      refuse_values(table);
    }
    const Node* type = table.find("type");
    ends.at(side).cell = side == 0 ? 0 : reading.model.grid.cells - 1;
    ends.at(side).key = table.key;
    ends.at(side).where = (type != nullptr ? *type : table).where();
  }
  for (std::size_t side = 0; side < 2; ++side) read_values(tables.at(side), reading, ends.at(side));
}

std::vector<const Drive*> Boundary::drives() const {
  std::vector<const Drive*> all = ends[0].given();
  for (const Drive* drive : ends[1].given()) all.push_back(drive);
  return all;
}

void Boundary::describe(Description& description) const {
  describe_end("Left end", ends[0], description);
  describe_end("Right end", ends[1], description);
}

Home boundary_home() {
  const Names end = {"type",           "surface",        "radiate",         "radiation_time",
                     "inflow",         "lower_inflow",   "interface",       "lower_discharge",
                     "lower_velocity", "upper_velocity", "upper_discharge", "lower_salinity",
                     "upper_salinity"};
  return {{{"boundary", {"left", "right"}},
           {"boundary.left", end},
           {"boundary.right", end},
           {"boundary.*.*", series_keys()}},
          read_part<Boundary>};
}

}  // namespace halocline::casefile
