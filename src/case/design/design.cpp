#include "case/design/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>
#include <set>
#include <utility>

#include "case/limits.hpp"
#include "table/members.hpp"

namespace halocline::casefile {
namespace {

constexpr auto sampling_words =
    std::to_array<std::string_view>({"latin-hypercube", "random", "sobol"});
constexpr std::size_t most_labelled = 8;

Distribution read_distribution(const Node& node, NumberReader& numbers) {
  if (node.kind != Node::Kind::table || node.children.size() != 1) {
    node.refuse(
        "must be one of { uniform = [low, high] }, { normal = [mean, sd] } and "
        "{ lognormal = [median, sd_of_log] }");
  }
  const Node& pair = node.children.front();
  if (pair.items().size() != 2) pair.refuse("must be a list of two numbers, such as [1.0, 2.0]");
  const double first = numbers.shared(pair.items()[0]);
  const double second = numbers.shared(pair.items()[1]);
  if (pair.name == "uniform") {
    if (second < first) pair.refuse(fmt::format("must rise; write [{}, {}]", second, first));
    if (!std::isfinite(second - first)) pair.refuse("is too wide; narrow it");
    return {Distribution::Kind::uniform, first, second};
  }
  if (second < 0) pair.refuse("its second number, a standard deviation, must be zero or more");
  if (pair.name == "normal") return {Distribution::Kind::normal, first, second};
  if (first <= 0) pair.refuse("its first number, the median, must be more than zero");
  return {Distribution::Kind::lognormal, first, second};
}

MemberTable read_member_table(const Node& ensemble, const Node& declared, Inputs& inputs) {
  const Node& file = *ensemble.find("table");
  std::vector<std::string> names;
  names.reserve(declared.children.size());
  for (const Node& parameter : declared.children) names.push_back(parameter.name);
  if (names.empty()) file.refuse("sets parameters, but there are none; add them to [parameters]");
  const std::filesystem::path path = inputs.locate(file);
  const TableOptions options = table_options(ensemble);
  return blaming(file.where(), [&] { return parse_members(read_table(path, options), names); });
}

}  // namespace

Design::Design(const Node& ensemble, const Node& declared, Inheritance inheritance, Inputs& inputs,
               std::vector<Varied>& varied)
    : inheritance_(std::move(inheritance)) {
  if (const Node* file = ensemble.find("table")) {
    MemberTable table = read_member_table(ensemble, declared, inputs);
    inputs.warn(table.warnings);
    const std::size_t rows = table.values.front().size();
    for (std::size_t i = 0; i < table.parameters.size(); ++i) {
      if (inherits(table.parameters[i])) {
        require_inherited(table.parameters[i], table.values[i], *file);
      } else {
        varied.push_back({table.parameters[i], *file});
        columns_.push_back(std::move(table.values[i]));
      }
    }
    if (columns_.empty()) {
      inherited_factor_ = rows;
    } else if (columns_.size() == table.parameters.size()) {
      multiply(rows_, rows, *file);
    } else {
      file->refuse(
          "sets parameters that the members of initial.from keep, and others too; remove the "
          "first kind from it, or add parameters = false to initial.from");
    }
  } else {
    ensemble.forbid({"encoding", "delimiter", "decimal", "sheet"},
                    "describes the file in ensemble.table, which is not given; remove it");
  }
  for (const std::string& name : inheritance_.names) {
    Node source = inheritance_.source;
    source.name = name;
    varied.push_back({name, source, true});
  }
  for (const std::string_view part : {"sample", "grid"}) {
    const Node table = ensemble.table(part);
    for (const Node& entry : table.children) {
      if (!inherits(entry.name)) varied.push_back({entry.name, entry});
    }
  }
  for (const Varied& one : varied) names_.push_back(one.name);
}

bool Design::inherits(const std::string& name) const {
  return std::ranges::count(inheritance_.names, name) > 0;
}

/// A table or grid may repeat the values that the inherited members have, but not contradict them.
void Design::require_inherited(const std::string& name, std::vector<double> values,
                               const Node& source) const {
  const std::vector<double>& kept =
      inheritance_
          .columns[std::ranges::find(inheritance_.names, name) - inheritance_.names.begin()];
  const std::set<double> given(values.begin(), values.end());
  const std::set<double> held(kept.begin(), kept.end());
  const bool some_are_left_out = inheritance_.members < inheritance_.stored_members;
  if (some_are_left_out ? std::ranges::includes(given, held) : given == held) return;
  source.refuse(fmt::format(
      "gives {} other values than the members of initial.from have, and keep. To use these, list "
      "there only the parameters to keep, as in parameters = [\"drag\"], or choose one member",
      name));
}

void Design::multiply(std::size_t& factor, std::size_t by, const Node& source) {
  const double total = static_cast<double>(members()) * static_cast<double>(by);
  if (total > static_cast<double>(limits::members)) {
    source.refuse(
        fmt::format("brings the ensemble to {:.0f} members, past the limit of {}; use "
                    "fewer values or samples",
                    total, limits::members));
  }
  factor *= by;
}

void Design::read_numbers(const Node& ensemble, NumberReader& numbers, Inputs& inputs) {
  const Node grid = ensemble.table("grid");
  for (const Node& axis : grid.children) {
    if (axis.items().empty()) axis.refuse("is empty; list its values, such as [0, 1, 2]");
    std::vector<double> values;
    for (const Node& item : axis.items()) values.push_back(numbers.shared(item));
    if (inherits(axis.name)) {
      inherited_factor_ *= values.size();
      require_inherited(axis.name, std::move(values), axis);
    } else {
      multiply(grid_size_, values.size(), axis);
      axes_.push_back(std::move(values));
    }
  }
  read_samples(ensemble, numbers, inputs);
}

void Design::replace_samples(std::vector<std::vector<double>> columns) {
  const auto fits = [&](const std::vector<double>& column) { return column.size() == samples_; };
  if (columns.size() != distributions_.size() || !std::ranges::all_of(columns, fits)) {
    throw InputError("the fitted values do not match [ensemble.sample] and ensemble.members");
  }
  fitted_ = std::move(columns);
}

void Design::read_samples(const Node& ensemble, NumberReader& numbers, Inputs& inputs) {
  if (const Node* seed = ensemble.find("seed")) {
    seed_ = static_cast<std::uint64_t>(
        numbers.whole(*seed, 0, std::numeric_limits<std::int64_t>::max()));
  }
  if (const Node* method = ensemble.find("sampling")) {
    sampling_ = static_cast<Sampling>(method->word(sampling_words));
  }
  const Node sample = ensemble.table("sample");
  for (const Node& entry : sample.children) {
    const Distribution distribution = read_distribution(entry, numbers);
    if (!inherits(entry.name)) distributions_.push_back(distribution);
  }
  if (sample.children.empty() && !sample.overridden) {
    inputs.warn_of_idle(ensemble, {"seed", "sampling"}, "without [ensemble.sample]");
  }
  count_samples(ensemble, numbers, inputs);
  sampler_ = UnitSampler(sampling_, samples_, seed_,
                         std::span(names_).subspan(first_sampled(), distributions_.size()));
}

void Design::count_samples(const Node& ensemble, NumberReader& numbers, Inputs& inputs) {
  const std::size_t heirs = inheritance_.members;
  multiply(samples_, heirs, inheritance_.source);
  const bool is_inherited = inheritance_.is_ensemble || !inheritance_.names.empty();
  if (ensemble.find("members") == nullptr && (distributions_.empty() || inheritance_.is_ensemble))
    return;

  const Node& count = ensemble.require("members", "100");
  const auto wanted = static_cast<std::size_t>(numbers.whole(count, 1, limits::members));
  if (is_inherited && distributions_.empty()) {
    if (inheritance_.is_ensemble && wanted * inherited_factor_ != inheritance_.stored_members) {
      inputs.warn({fmt::format("{}: has no effect, since the members are the {} of initial.from",
                               count.where(), heirs)});
    }
    return;
  }
  multiply(samples_, (wanted + heirs - 1) / heirs, count);
  if (samples_ != wanted) {
    inputs.note(
        {fmt::format("{}: is raised to {}, so that each of the {} members of initial.from is "
                     "used equally often",
                     count.where(), samples_, heirs)});
  }
  if (distributions_.empty() && samples_ > 1) {
    if (!columns_.empty()) {
      count.refuse(
          "counts samples, but there is no [ensemble.sample]; remove it, since "
          "ensemble.table gives one member per row");
    }
    inputs.warn({fmt::format("{}: there is no [ensemble.sample], so each member runs {} times over",
                             count.where(), samples_)});
  }
}

void Design::values(std::size_t member, std::span<double> result) const {
  std::size_t next = names_.size();
  for (std::size_t i = axes_.size(); i-- > 0;) {
    result[--next] = axes_[i][member % axes_[i].size()];
    member /= axes_[i].size();
  }
  for (std::size_t i = distributions_.size(); i-- > 0;) {
    result[--next] = fitted_.empty() ? distributions_[i].quantile(sampler_.at(member % samples_, i))
                                     : fitted_[i][member % samples_];
  }
  for (std::size_t i = inheritance_.columns.size(); i-- > 0;) {
    result[--next] = inheritance_.columns[i][member % samples_ % inheritance_.members];
  }
  for (std::size_t i = 0; i < columns_.size(); ++i) result[i] = columns_[i][member / samples_];
}

std::string Design::label(std::size_t member) const {
  if (names_.empty()) return fmt::format("member {}", member);
  std::vector<double> own(names_.size());
  values(member, own);
  std::string list;
  for (std::size_t i = 0; i < std::min(own.size(), most_labelled); ++i) {
    list += fmt::format("{}{} = {:.10g}", i == 0 ? "" : ", ", names_[i], own[i]);
  }
  return fmt::format("member {} ({}{})", member, list, own.size() > most_labelled ? ", ..." : "");
}

std::string Design::describe() const {
  std::string text;
  const auto add = [&](const std::string& factor) { text += (text.empty() ? "" : " x ") + factor; };
  if (!columns_.empty()) add(fmt::format("{} table rows", rows_));
  if (!distributions_.empty()) {
    add(fmt::format("{} {} samples with seed {}", samples_,
                    sampling_words.at(static_cast<std::size_t>(sampling_)), seed_));
  } else if (inheritance_.is_ensemble) {
    add(fmt::format("{} of initial.from", samples_));
  } else if (samples_ > 1) {
    add(fmt::format("{} copies", samples_));
  }
  if (!axes_.empty()) add(fmt::format("a grid of {}", grid_size_));
  return text;
}

}  // namespace halocline::casefile
