#include "case/tables/output_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "table/words.hpp"

namespace halocline::casefile {
namespace {

using analysis::Standard;

constexpr std::string_view all_eigenvalues = "eigenvalues";
/// Stands for those of `state_variables` that the case has.
constexpr std::string_view whole_state = "state";
constexpr std::string_view state_variables =
    "surface interface lower_area upper_area lower_discharge upper_discharge lower_salinity "
    "upper_salinity step_rate left_mean_inflow right_mean_inflow";

bool has_sea(const Node& root, std::string_view side) {
  const Node end = root.table("boundary").table(side);
  return words::lower(end.string_of("type")) == "open" && end.find("surface") != nullptr;
}

bool has_dated_works(const Node& root) {
  return std::ranges::any_of(root.table("works").children, [](const Node& work) {
    return work.find("from") != nullptr || work.find("until") != nullptr;
  });
}

bool is_standard(const analysis::Variable& variable, const Node& root) {
  switch (variable.standard) {
    case Standard::never:
      return false;
    case Standard::with_salinity:
      return root.find("salinity") != nullptr;
    case Standard::with_sides_or_dated_works:
      return !root.table("side").children.empty() || has_dated_works(root);
    case Standard::with_dated_works:
      return has_dated_works(root);
    case Standard::with_left_sea:
      return has_sea(root, "left");
    case Standard::with_right_sea:
      return has_sea(root, "right");
    case Standard::always:
      break;
  }
  return true;
}

std::vector<std::string_view> names_of_variables(bool only_fields) {
  std::vector<std::string_view> names;
  for (const analysis::Variable& variable : analysis::variables()) {
    if (variable.is_field() || !only_fields) names.push_back(variable.name);
  }
  return names;
}

}  // namespace

const analysis::Variable& read_variable(const Node& name, const Node& root) {
  const analysis::Variable& variable = analysis::variables()[name.word(names_of_variables(false))];
  if (variable.needs_salinity() && root.find("salinity") == nullptr) {
    name.refuse(fmt::format(
        "\"{}\" needs salinity, and this case has fixed densities; add a [salinity] table in place "
        "of physics.density_ratio, or remove the name",
        variable.name));
  }
  return variable;
}

std::vector<std::string> read_variable_names(const Node* list, const Node& root, bool only_fields) {
  std::vector<std::string_view> choices = names_of_variables(only_fields);
  std::vector<std::string> names;
  const auto add = [&](std::string name) {
    if (std::ranges::count(names, name) == 0) names.push_back(std::move(name));
  };
  if (list == nullptr) {
    for (const std::string_view name : choices) {
      if (is_standard(analysis::variable_named(name), root)) add(std::string(name));
    }
    return names;
  }
  choices.push_back(all_eigenvalues);
  if (!only_fields) choices.push_back(whole_state);
  for (const Node& item : list->items()) {
    const bool always_written = !only_fields && words::is_among(item.text, "bed status steps");
    if (always_written) continue;
    if (choices[item.word(choices)] == whole_state) {
      for (const std::string_view name : words::tokens(state_variables)) {
        if (is_standard(analysis::variable_named(name), root)) add(std::string(name));
      }
      continue;
    }
    if (choices[item.word(choices)] != all_eigenvalues) {
      add(std::string(read_variable(item, root).name));
      continue;
    }
    for (const char* suffix : {"1", "2", "3", "4", "imaginary"}) {
      add(std::string("eigenvalue_") + suffix);
    }
  }
  // Without it, the interface would be read against a bed that works have since moved.
  if (has_dated_works(root) && std::ranges::count(names, "interface") > 0) add("bed_level");
  return names;
}

// This list never grows, since existing cases may use any other name.
bool is_reserved_by_output(std::string_view name) {
  if (words::is_among(name,
                      "time realization x bed status steps gauge quantile end_time failure_x "
                      "steady shortfall_volume member_count section_level section_width "
                      "statistics_state statistics_byte gauge_time gauge_x gauge_name "
                      "gauge_name_length")) {
    return true;
  }
  if (name.starts_with("gauge_")) name.remove_prefix(6);
  for (const std::string_view suffix : {"_mean", "_sd", "_min", "_max", "_quantile"}) {
    if (name.ends_with(suffix)) name.remove_suffix(suffix.size());
  }
  return name == all_eigenvalues || analysis::is_reserved_variable(name);
}

}  // namespace halocline::casefile
