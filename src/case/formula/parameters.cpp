#include "case/formula/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/document/nearest.hpp"
#include "case/formula/duration.hpp"
#include "case/limits.hpp"
#include "case/tables/output_names.hpp"
#include "halocline/error.hpp"

namespace halocline::casefile {
namespace {

constexpr std::size_t longest_name = 64;

void check_name(const Node& source, std::span<const std::string_view> coordinates) {
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  const std::string& name = source.name;
  if (name.find_first_of(letters) != 0 || name.size() > longest_name ||
      name.find_first_not_of(std::string(letters) + "0123456789_") != std::string::npos) {
    source.refuse(
        fmt::format("a parameter's name is a letter and then letters, digits or '_', "
                    "at most {} in all; rename it",
                    longest_name));
  }
  const bool in_formulas =
      std::ranges::count(coordinates, name) + std::ranges::count(built_in_names(), name) != 0;
  if (in_formulas || is_reserved_by_output(name)) {
    source.refuse(fmt::format("'{0}' already has a meaning in {1}; rename it, such as to {0}_0",
                              name, in_formulas ? "formulas" : "the output"));
  }
}

}  // namespace

void Parameters::assign(std::span<const double> varied_values, Evaluator& evaluator) const {
  for (std::size_t i = 0; i < varied_slots.size(); ++i) {
    evaluator[varied_slots[i]] = varied_values[i];
  }
  for (const Derived& one : derived) evaluator[one.slot] = one.value.evaluate(evaluator);
}

NumberReader::NumberReader(const Node& declared, const std::vector<Varied>& varied) {
  declare(declared, varied);
  evaluator_ = std::make_unique<Evaluator>(std::vector<double>(names_.size()));

  std::vector<Value> values(names_.size());
  for (std::size_t i = 0; i < declared.children.size(); ++i) {
    values[first_parameter + i] = parse(declared.children[i], any_number, {});
  }
  std::vector<bool> done(names_.size());
  std::vector<std::size_t> chain;
  for (std::size_t slot = first_parameter; slot < names_.size(); ++slot) {
    resolve(slot, values, done, chain);
    if (!parameter(slot).varies) parameters_.fixed.push_back({std::string(names_[slot]), slot});
  }
  parameters_.slots = evaluator_->slots();
}

bool NumberReader::is_parameter(std::string_view name) const {
  return std::ranges::find(names_, name) != names_.end();
}

void NumberReader::declare(const Node& declared, const std::vector<Varied>& varied) {
  const auto add = [&](const Node& source, bool is_declared) {
    if (list_.size() == limits::parameters) {
      source.refuse(fmt::format("is past the limit of {} parameters", limits::parameters));
    }
    check_name(source, names_);
    list_.push_back({.source = source, .declared = is_declared});
  };
  for (const Node& source : declared.children) add(source, true);
  for (const Varied& one : varied) {
    const auto index = static_cast<std::size_t>(
        std::ranges::find(list_, one.name, [](const Parameter& p) { return p.source.name; }) -
        list_.begin());
    if (index == list_.size()) add(one.source, false);
    if (list_[index].is_varied) {
      one.source.refuse(
          fmt::format("the ensemble sets '{}' twice; keep it in one of "
                      "ensemble.table, ensemble.sample and ensemble.grid",
                      one.name));
    }
    list_[index].is_varied = list_[index].varies = true;
    list_[index].used = one.inherited;
    parameters_.varied_slots.push_back(first_parameter + index);
  }
  for (const Parameter& one : list_) names_.emplace_back(one.source.name);
}

void NumberReader::resolve(std::size_t slot, std::vector<Value>& values, std::vector<bool>& done,
                           std::vector<std::size_t>& chain) {
  if (done[slot] || parameter(slot).is_varied) return;
  if (const auto again = std::ranges::find(chain, slot); again != chain.end()) {
    std::string cycle;
    for (auto link = again; link != chain.end(); ++link)
      cycle += fmt::format("{} -> ", names_[*link]);
    parameter(slot).source.refuse(
        fmt::format("depends on itself ({}{}); give one of these a number", cycle, names_[slot]));
  }
  Value& value = values[slot];
  if (value.formula) {
    chain.push_back(slot);
    for (const Variable& input : value.formula->variables) resolve(input.slot, values, done, chain);
    chain.pop_back();
  }
  settle(value);
  (*evaluator_)[slot] = value.constant;
  parameter(slot).varies = value.varies;
  if (value.varies) parameters_.derived.push_back({slot, value});
  done[slot] = true;
}

Value NumberReader::parse(const Node& node, Range range,
                          std::initializer_list<Coordinate> coordinates) {
  Value value = {.constant = node.number, .range = range, .key = node.key, .where = node.where()};
  if (node.kind == Node::Kind::integer || node.kind == Node::Kind::real) return value;
  if (node.kind != Node::Kind::text) node.expected("a number, or a formula in quotes");
  try {
    value.formula = scan_formula(node.text, names_);
    evaluator_->compile(value.formula);
    for (const auto& threshold : value.formula->thresholds) evaluator_->compile(threshold);
  } catch (const InputError& error) {
    if (node.text.size() > limits::formula_characters) node.refuse(error.what());
    node.refuse(fmt::format("in \"{}\": {}", node.text, error.what()));
  }
  for (const Variable& variable : value.formula->variables) {
    if (variable.slot >= first_parameter) {
      parameter(variable.slot).used = true;
    } else if (std::ranges::count(coordinates, variable.slot) == 0) {
      std::string allowed;
      for (const Coordinate one : coordinates) allowed += fmt::format("{}, ", names_[one]);
      node.refuse(fmt::format("cannot depend on {}; it may use only {}numbers and the parameters",
                              variable.name, allowed));
    }
  }
  return value;
}

void NumberReader::settle(Value& value) {
  value.varies =
      value.formula && std::ranges::any_of(value.formula->variables, [&](const Variable& variable) {
        return variable.slot >= first_parameter && parameter(variable.slot).varies;
      });
  if (value.varies || value.is_field()) return;
  value.constant = value.evaluate(*evaluator_);
  value.formula = nullptr;
}

Value NumberReader::value(const Node& node, Range range,
                          std::initializer_list<Coordinate> coordinates) {
  Value result = parse(node, range, coordinates);
  settle(result);
  places_.emplace(result.key, result.where);
  if (result.varies && !result.is_field()) varying_scalars_.push_back(result);
  return result;
}

Value NumberReader::value_or(const Node& table, std::string_view name, double otherwise,
                             Range range, std::initializer_list<Coordinate> coordinates) {
  const Node* node = table.find(name);
  return node == nullptr ? Value{.constant = otherwise} : value(*node, range, coordinates);
}

Value NumberReader::duration(const Node& node, Range range) {
  if (node.kind == Node::Kind::integer || node.kind == Node::Kind::real) return value(node, range);
  if (node.kind != Node::Kind::text)
    node.expected("a number of seconds, or a duration such as \"2 h\"");
  Node converted = node;
  try {
    if (node.text.size() <= limits::formula_characters) converted.text = in_seconds(node.text);
  } catch (const InputError& error) {
    node.refuse(fmt::format("in \"{}\": {}", node.text, error.what()));
  }
  return value(converted, range);
}

Value NumberReader::duration_or(const Node& table, std::string_view name, double otherwise,
                                Range range) {
  const Node* node = table.find(name);
  return node == nullptr ? Value{.constant = otherwise} : duration(*node, range);
}

double shared_by_all(const Value& value, const Node& node) {
  if (value.varies) {
    node.refuse(
        fmt::format("is shared by all members, but \"{}\" varies with the ensemble; use a "
                    "number, or parameters that are not varied",
                    node.text));
  }
  return value.constant;
}

double NumberReader::shared(const Node& node, Range range) {
  return shared_by_all(value(node, range), node);
}

double NumberReader::shared_duration(const Node& node, Range range) {
  return shared_by_all(duration(node, range), node);
}

std::int64_t NumberReader::whole(const Node& node, std::int64_t least, std::int64_t most) {
  if (node.kind == Node::Kind::integer && node.integer >= least && node.integer <= most) {
    return node.integer;
  }
  const double number = shared(node);
  const double rounded = std::round(number);
  if (std::abs(number - rounded) > 1e-12 * std::abs(rounded) ||
      rounded < static_cast<double>(least) || rounded > std::min(static_cast<double>(most), 9e15)) {
    node.refuse(fmt::format("must be a whole number from {} to the limit of {}, not {:.15g}", least,
                            most, number));
  }
  return static_cast<std::int64_t>(rounded);
}

std::vector<std::string> NumberReader::check_use() const {
  std::vector<std::string_view> real_names;
  for (const Parameter& one : list_) {
    if (one.used || (one.declared && one.source.in_file)) real_names.emplace_back(one.source.name);
  }
  std::vector<std::string> warnings;
  for (const Parameter& one : list_) {
    const Node& source = one.source;
    if (!one.used && !(one.declared && (source.in_file || one.is_varied))) {
      source.refuse(
          fmt::format("no formula uses this name, and the file's [parameters] does not have it; {}",
                      real_names.empty() ? "remove it" : suggest(source.name, real_names)));
    }
    if (!one.used && (one.is_varied || source.overridden)) {
      warnings.push_back(source.where() + ": no formula uses it, so its value changes nothing");
    } else if (one.declared && one.is_varied && source.overridden && source.in_file) {
      warnings.push_back(source.where() +
                         ": has no effect, since the ensemble sets it; to hold "
                         "it fixed, override it under [ensemble]");
    }
  }
  return warnings;
}

std::vector<std::string> NumberReader::idle_parameters() const {
  std::vector<std::string> notes;
  for (const Parameter& one : list_) {
    if (one.used || one.is_varied || one.source.overridden) continue;
    notes.push_back(one.source.where() + ": has no effect, since no formula uses it");
  }
  return notes;
}

}  // namespace halocline::casefile
