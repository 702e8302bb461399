#include "case/design/design.hpp"

#include <fmt/core.h>

#include <array>
#include <limits>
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

Design::Design(const Node& ensemble, const Node& declared, Inputs& inputs,
               std::vector<Varied>& varied) {
  if (const Node* file = ensemble.find("table")) {
    MemberTable table = read_member_table(ensemble, declared, inputs);
    inputs.warn(table.warnings);
    for (const std::string& name : table.parameters) varied.push_back({name, *file});
    columns_ = std::move(table.values);
    multiply(rows_, columns_.front().size(), *file);
  } else {
    ensemble.forbid({"encoding", "delimiter", "decimal", "sheet"},
                    "describes the file in ensemble.table, which is not given; remove it");
  }
  for (const std::string_view part : {"sample", "grid"}) {
    const Node table = ensemble.table(part);
    for (const Node& entry : table.children) varied.push_back({entry.name, entry});
  }
  for (const Varied& one : varied) names_.push_back(one.name);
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
  read_samples(ensemble, numbers, inputs);
  const Node grid = ensemble.table("grid");
  for (const Node& axis : grid.children) {
    if (axis.items().empty()) axis.refuse("is empty; list its values, such as [0, 1, 2]");
    multiply(grid_size_, axis.items().size(), axis);
    axes_.emplace_back();
    for (const Node& item : axis.items()) axes_.back().push_back(numbers.shared(item));
  }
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
    distributions_.push_back(read_distribution(entry, numbers));
  }
  if (distributions_.empty() && !sample.overridden) {
    inputs.warn_of_idle(ensemble, {"seed", "sampling"}, "without [ensemble.sample]");
  }
  if (distributions_.empty() && ensemble.find("members") == nullptr) return;

  const Node& count = ensemble.require("members", "100");
  multiply(samples_, static_cast<std::size_t>(numbers.whole(count, 1, limits::members)), count);
  if (distributions_.empty() && samples_ > 1) {
    if (!columns_.empty()) {
      count.refuse(
          "counts samples, but there is no [ensemble.sample]; remove it, since "
          "ensemble.table gives one member per row");
    }
    inputs.warn({fmt::format("{}: there is no [ensemble.sample], so each member runs {} times over",
                             count.where(), samples_)});
  }
  sampler_ = UnitSampler(sampling_, samples_, seed_,
                         std::span(names_).subspan(columns_.size(), distributions_.size()));
}

void Design::values(std::size_t member, std::span<double> result) const {
  std::size_t next = names_.size();
  for (std::size_t i = axes_.size(); i-- > 0;) {
    result[--next] = axes_[i][member % axes_[i].size()];
    member /= axes_[i].size();
  }
  for (std::size_t i = distributions_.size(); i-- > 0;) {
    result[--next] = distributions_[i].quantile(sampler_.at(member % samples_, i));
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
  } else if (samples_ > 1) {
    add(fmt::format("{} copies", samples_));
  }
  if (!axes_.empty()) add(fmt::format("a grid of {}", grid_size_));
  return text;
}

}  // namespace halocline::casefile
