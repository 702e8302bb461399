#include "case/tables/initial_from.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "case/document/document.hpp"
#include "case/tables/time.hpp"
#include "restart/transfer.hpp"
#include "series/calendar.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

/// `from = "a.nc"` is short for `from = { file = "a.nc" }`.
Node as_origin_table(const Node& from) {
  if (from.kind == Node::Kind::table) return from;
  if (from.kind != Node::Kind::text) from.expected("a result's file name in quotes, or a table");
  Node table = from;
  table.kind = Node::Kind::table;
  table.children = {from};
  table.children[0].name = "file";
  return table;
}

std::string comma_list(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + name;
  return text;
}

/// Dates are stored to the microsecond, and a time in days does not convert exactly.
bool is_same_time(double a, double b) {
  return std::abs(a - b) <= 2e-6 + 1e-11 * std::abs(a);
}

std::size_t nearest_frame(const std::vector<double>& times, double time) {
  return std::ranges::min_element(times, {}, [&](double one) { return std::abs(one - time); }) -
         times.begin();
}

}  // namespace

Origin::Origin(const Node& root, Inputs& inputs) {
  const Node from = as_origin_table(*root.table("initial").find("from"));
  where_ = from.where();
  const std::filesystem::path path = inputs.locate(from.require("file", "\"spinup.nc\""));
  result_ = blaming(where_, [&] { return std::make_unique<const restart::StoredResult>(path); });
  if (const std::string start = result_->attribute("start_time"); !start.empty()) {
    Node date = from;
    date.text = start;
    date.kind = Node::Kind::text;
    date.children.clear();
    stored_start_ = as_date(date).number;
  }
  if (const Node* flag = from.find("continue")) continues_ = flag->flag();
  std::optional<double> case_start;
  if (const Node time = root.table("time"); const Node* start = time.find("start")) {
    case_start = read_instant(*start, inputs);
  }
  require_fields(root, inputs);
  choose_frame(from, case_start, inputs);
  check_clock(from, case_start, inputs);
  choose_rows(from, inputs);
  inherit(root, from, inputs);
}

void Origin::require_fields(const Node& root, Inputs& inputs) const {
  const restart::StoredResult& result = *result_;
  std::vector<std::string> lacking;
  for (const char* level : {"surface", "interface"}) {
    if (!result.has(level)) lacking.emplace_back(level);
  }
  const Node initial = root.table("initial");
  const bool is_salty = root.find("salinity") != nullptr;
  // `initial.lower_salinity` may supply what the result lacks. Not so where the case also gives
  // `initial.surface`: that salinity belongs to the run's original start, not to this restart.
  const bool gives_salinity =
      initial.find("lower_salinity") != nullptr && initial.find("surface") == nullptr;
  for (const std::string layer : {"lower", "upper"}) {
    if (!result.has(layer + "_discharge") && !result.has(layer + "_velocity")) {
      lacking.push_back(layer + "_discharge");
    }
    if (is_salty && !gives_salinity && !result.has(layer + "_salinity")) {
      lacking.push_back(layer + "_salinity");
    }
  }
  if (!result.has("bed")) lacking.emplace_back("bed");
  if (!is_salty && result.has("lower_salinity")) {
    inputs.warn(
        {fmt::format("{}: the salinities of {} are dropped, since this case has no "
                     "[salinity]",
                     where_, result.name())});
  }
  if (lacking.empty()) return;

  std::string remedy;
  const auto is_pooled = [&](const std::string& name) { return result.has_statistics_of(name); };
  if (!std::ranges::all_of(lacking, is_pooled)) remedy = "\"state\" among its output.variables";
  if (result.has("member_count") && !result.has("surface") && !result.has("interface")) {
    remedy += remedy.empty() ? "output.member_fields = true" : " and output.member_fields = true";
  }
  if (std::ranges::count(lacking, "lower_salinity") > 0) {
    remedy +=
        ". If it had fixed densities, give [initial] only from and lower_salinity, such as 30.0";
  }
  throw InputError(fmt::format("{}: {} does not hold each member's {}; run that case again with {}",
                               where_, result.name(), comma_list(lacking), remedy));
}

std::string Origin::moment(double seconds) const {
  return stored_start_ ? series::format_instant(*stored_start_ + seconds)
                       : fmt::format("t = {:.12g} s", seconds);
}

void Origin::choose_frame(const Node& from, std::optional<double> case_start, Inputs& inputs) {
  const std::vector<double>& times = result_->times();
  frame_ = times.size() - 1;
  const Node* node = from.find("time");
  if (node == nullptr) {
    if (!case_start || !stored_start_ || continues()) return;
    const double time = *case_start - *stored_start_;
    const std::size_t frame = nearest_frame(times, time);
    if (time > 0 && is_same_time(times[frame], time)) frame_ = frame;
    return;
  }
  if (is_date(*node) && !stored_start_) {
    node->refuse(fmt::format("is a date, but {} has none; give a duration such as \"10 d\"",
                             result_->name()));
  }
  const double time = is_date(*node) ? read_instant(*node, inputs) - *stored_start_
                                     : NumberReader(Node(), {}).shared_duration(*node);
  frame_ = nearest_frame(times, time);
  if (is_same_time(times[frame_], time)) return;
  node->refuse(fmt::format(
      "{} holds no state at {}, and the nearest is at {}; choose that, or run that case again with "
      "this time among its output.times",
      result_->name(), moment(time), moment(times[frame_])));
}

void Origin::check_clock(const Node& from, std::optional<double> case_start, Inputs& inputs) const {
  if (!case_start) return;
  if (continues()) {
    if (stored_start_ && is_same_time(*case_start - *stored_start_, 0)) return;
    from.find("continue")
        ->refuse(fmt::format(
            "keeps the clock of {}, which {}; give this case the same time.start, or remove this "
            "key",
            result_->name(),
            stored_start_ ? "began on " + series::format_instant(*stored_start_) : "has no dates"));
  }
  if (!stored_start_ || chooses_clock() || is_same_time(*case_start - *stored_start_, time())) {
    return;
  }
  inputs.warn({fmt::format(
      "{}: the state is that of {}, but this run starts on {}. To carry the earlier run further, "
      "add continue = true beside its file; if the change of date is meant, add continue = false",
      where_, moment(time()), series::format_instant(*case_start))});
}

void Origin::choose_rows(const Node& from, Inputs& inputs) {
  const std::vector<double>& members = result_->members();
  rows_ = blaming(where_, [&] { return result_->rows_at(frame_); });
  const std::string_view remedy = "choose an earlier time, or finish that run with --resume";
  if (const Node* node = from.find("member")) {
    const double member = NumberReader(Node(), {}).shared(*node);
    const auto found = std::ranges::find(members, member);
    if (found == members.end()) {
      node->refuse(fmt::format("{} has no member {:g}; choose one from {:g} to {:g}",
                               result_->name(), member, members.front(), members.back()));
    }
    const auto row = static_cast<std::size_t>(found - members.begin());
    if (!std::ranges::binary_search(rows_, row)) {
      node->refuse(fmt::format("member {:g} of {} failed or was stopped before {}; {}", member,
                               result_->name(), moment(time()), remedy));
    }
    rows_ = {row};
  } else if (rows_.empty()) {
    from.refuse(fmt::format("every member of {} failed or was stopped before {}; {}",
                            result_->name(), moment(time()), remedy));
  } else if (rows_.size() < members.size()) {
    inputs.warn({fmt::format(
        "{}: {} of the {} members of {} failed or were stopped before {}, and are left out, so "
        "the others are numbered anew",
        where_, members.size() - rows_.size(), members.size(), result_->name(), moment(time()))});
  }
}

void Origin::inherit(const Node& root, const Node& from, Inputs& inputs) {
  const std::vector<std::string>& stored = result_->parameters();
  const Node* choice = from.find("parameters");
  const bool is_ensemble = from.find("member") == nullptr && result_->members().size() > 1;
  std::vector<std::string> names;
  if (choice == nullptr || choice->kind == Node::Kind::boolean) {
    if (choice == nullptr ? is_ensemble : choice->flag()) names = stored;
  } else {
    for (const Node& item : choice->items()) {
      if (std::ranges::count(stored, item.string()) == 0) {
        item.refuse(fmt::format("'{}' is not among the parameters that vary in {}: {}",
                                item.string(), result_->name(),
                                stored.empty() ? "it has none" : comma_list(stored)));
      }
      if (std::ranges::count(names, item.string()) == 0) names.push_back(item.string());
    }
  }

  inheritance_.source = from;
  inheritance_.is_ensemble = is_ensemble;
  inheritance_.members = rows_.size();
  inheritance_.stored_members = result_->members().size();
  const Node ensemble = root.table("ensemble");
  for (const std::string& name : names) {
    const std::vector<double> all = blaming(where_, [&] { return result_->values_of(name); });
    const bool was_fixed = std::ranges::adjacent_find(all, std::not_equal_to()) == all.end();
    const bool varies_now = ensemble.table("grid").find(name) != nullptr ||
                            ensemble.table("sample").find(name) != nullptr;
    if (choice == nullptr && was_fixed && varies_now) continue;
    inheritance_.names.push_back(name);
    std::vector<double>& column = inheritance_.columns.emplace_back();
    for (const std::size_t row : rows_) column.push_back(all[row]);
  }
  if (!inheritance_.names.empty()) {
    inputs.note({fmt::format("{}: each member keeps the {} that it has in {}", where_,
                             comma_list(inheritance_.names), result_->name())});
  } else if (choice == nullptr && !stored.empty() && !is_ensemble) {
    inputs.note(
        {fmt::format("{}: only the state is taken; add parameters = true beside the file "
                     "to keep that member's {} too",
                     where_, comma_list(stored))});
  }
}

std::optional<double> Origin::start_date() const {
  if (!stored_start_ || continues()) return stored_start_;
  return *stored_start_ + time();
}

void Origin::add_scenarios(std::vector<std::string>& grid_parameters) const {
  const std::string stored = result_->attribute("grid_parameters");
  for (const std::string& name : inheritance_.names) {
    if (words::is_among(name, stored) && std::ranges::count(grid_parameters, name) == 0) {
      grid_parameters.push_back(name);
    }
  }
}

std::string Origin::describe() const {
  std::string text = fmt::format("{} at {}", result_->name(), moment(time()));
  if (inheritance_.is_ensemble) {
    text += ", member by member";
  } else if (result_->members().size() > 1) {
    text += fmt::format(", member {:g}", result_->members()[rows_[0]]);
  }
  return continues() ? text + ", and its clock goes on" : text;
}

std::shared_ptr<const Origin::States> Origin::states(std::size_t heir) const {
  const auto read = [&] {
    States states = {result_->state(frame_, rows_[heir]), result_->state(0, rows_[heir])};
    if (!continues() && !restart::are_alike(states.basis, states.start))
      states.basis = states.start;
    return states;
  };
  constexpr std::size_t fields = 18;
  return states_.get(
      std::to_string(heir), [&] { return blaming(where_, read); },
      [](const States& states) { return fields * states.start.bed.size() * sizeof(double); });
}

}  // namespace halocline::casefile
