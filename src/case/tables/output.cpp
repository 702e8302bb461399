#include "case/tables/output.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "case/describe.hpp"
#include "case/limits.hpp"
#include "case/reading/model.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/output_names.hpp"
#include "case/tables/works.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

template <class T>
void add_once(std::vector<T>& list, const T& item) {
  if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

std::optional<double> read_salinity(const Node& root, std::string_view key, NumberReader& numbers) {
  const Node output = root.table("output");
  const Node* node = output.find(key);
  if (node == nullptr) return std::nullopt;
  if (root.find("salinity") == nullptr) {
    node->refuse(
        "needs salinity, and this case has fixed densities; add a [salinity] table in place of "
        "physics.density_ratio, or remove this key");
  }
  return numbers.shared(*node, {positive.low, 1000, "a salinity above 0, in g/kg"});
}

std::vector<Statistic> read_statistics(const Node& list) {
  if (list.kind == Node::Kind::boolean) {
    if (!list.flag()) return {};
    return {Statistic::mean, Statistic::sd, Statistic::min, Statistic::max};
  }
  constexpr auto words = std::to_array<std::string_view>({"mean", "sd", "min", "max"});
  std::vector<Statistic> statistics;
  for (const Node& item : list.items()) {
    add_once(statistics, static_cast<Statistic>(item.word(words)));
  }
  return statistics;
}

std::vector<double> read_quantiles(const Node& list, NumberReader& numbers) {
  if (list.items().size() > limits::quantiles) {
    list.refuse(fmt::format("is past the limit of {}; ask for fewer", limits::quantiles));
  }
  std::vector<double> quantiles;
  for (const Node& item : list.items()) {
    add_once(quantiles, numbers.shared(item, {positive.low, 1 - 0x1p-53,
                                              "between 0 and 1, such as 0.95 for 95%"}));
  }
  std::ranges::sort(quantiles);
  return quantiles;
}

std::vector<Gauge> read_gauges(const Node& list, const ChannelGrid& grid, NumberReader& numbers) {
  const bool named = list.kind == Node::Kind::table;
  const std::span<const Node> items = named ? std::span(list.children) : list.items();
  if (items.size() > limits::gauges) {
    list.refuse(fmt::format("is past the limit of {}; ask for fewer", limits::gauges));
  }
  if (named && items.empty()) list.refuse("is empty; add a gauge such as bridge = 2500.0");
  std::vector<Gauge> gauges;
  for (const Node& item : items) {
    const double x = numbers.shared(item);
    const double slack = 1e-9 * grid.length();
    if (x < grid.left - slack || x > grid.right + slack) {
      item.refuse(fmt::format("x = {} is outside the channel; keep it from {:.12g} to {:.12g} m", x,
                              grid.left, grid.right));
    }
    gauges.push_back(
        {named ? item.name : fmt::format("x = {:.12g}", x), std::clamp(x, grid.left, grid.right)});
  }
  return gauges;
}

OutputRequest read_request(const Node& root, const ChannelGrid& grid, NumberReader& numbers) {
  const Node output = root.table("output");
  OutputRequest request;
  request.variables = read_variable_names(output.find("variables"), root, false);
  request.intrusion_salinity = read_salinity(root, "intrusion_salinity", numbers);
  request.surface_salinity = read_salinity(root, "surface_salinity", numbers);
  const Node axes = root.table("ensemble").table("grid");
  for (const Node& axis : axes.children) request.grid_parameters.push_back(axis.name);
  request.intrusion_from =
      output.choice("intrusion_from", ChannelEnd::left,
                    {{"left", ChannelEnd::left}, {"right", ChannelEnd::right}});
  if (const Node* compress = output.find("compress")) {
    request.compress = static_cast<int>(compress->kind == Node::Kind::boolean
                                            ? compress->number
                                            : static_cast<double>(numbers.whole(*compress, 0, 9)));
  }
  if (const Node* list = output.find("statistics")) request.statistics = read_statistics(*list);
  if (const Node* list = output.find("quantiles")) {
    request.quantiles = read_quantiles(*list, numbers);
  }
  const Node* member_fields = output.find("member_fields");
  request.member_fields = member_fields != nullptr
                              ? member_fields->flag()
                              : request.statistics.empty() && request.quantiles.empty();

  if (const Node* list = output.find("gauges")) {
    request.gauges = read_gauges(*list, grid, numbers);
  } else {
    output.forbid({"gauge_every", "gauge_variables"},
                  "needs gauges; add their places, such as gauges = [1000.0, 5000.0]");
  }
  if (!request.gauges.empty()) {
    const Node* list = output.find("gauge_variables");
    request.gauge_variables = read_variable_names(list, root, true);
    if (list != nullptr && request.gauge_variables.empty()) {
      list->refuse("is empty; name a field, such as [\"surface\"]");
    }
  }
  return request;
}

/// A number that may give members different beds at the start, or null if there is none.
const Value* varied_bed_value(const Model& model) {
  const Channel& channel = model.get<Channel>();
  std::vector<const Value*> values = {&channel.bed, &channel.bed_offset};
  if (const auto* works = model.find<Works>()) {
    for (const PlannedWork& work : works->planned) {
      if (work.from.given() && !work.from.varies && work.from.constant > 0) continue;
      values.insert(values.end(),
                    {&work.first_x, &work.last_x, &work.level, &work.from, &work.until});
    }
  }
  const auto found = std::ranges::find_if(values, &Value::varies);
  return found == values.end() ? nullptr : *found;
}

double count_variables(const std::vector<std::string>& names, bool fields) {
  return static_cast<double>(std::ranges::count(names, fields, [](const std::string& name) {
    return analysis::variable_named(name).is_field();
  }));
}

/// Of the result file, before compression. `value_bytes` is the size of a stored field value.
double output_bytes(const Model& model, const OutputRequest& output, std::size_t value_bytes) {
  constexpr double header_bytes = 20e3;
  constexpr double records_per_member = 7;  // status, steps and the like
  const auto size = [](const auto& list) { return static_cast<double>(list.size()); };
  const auto members = static_cast<double>(model.design.members());
  const double cells = model.grid.cells;
  const double times = size(model.schedule.output_times);
  const double fields = count_variables(output.variables, true) * cells * times;
  const double totals = count_variables(output.variables, false) * times;
  const double gauges = count_variables(output.gauge_variables, true) * size(output.gauges) *
                        size(model.schedule.gauge_times);
  const double values =
      (output.member_fields ? fields : 0) + (output.member_beds ? cells : 0) + gauges;
  const double doubles = totals + size(model.design.names()) + records_per_member;
  return header_bytes +
         members * (values * static_cast<double>(value_bytes) + doubles * sizeof(double)) +
         (size(output.statistics) + size(output.quantiles)) * (fields + totals) * sizeof(double);
}

}  // namespace

Output::Output(Reading& reading) {
  const Node table = reading.root.table("output");
  read_output_times(table, reading);
  request = read_request(reading.root, reading.model.grid, reading.numbers);
  if (const Node* member_beds = table.find("member_beds")) {
    request.member_beds = member_beds->flag();
    if (const Value* varied = varied_bed_value(reading.model); varied && !request.member_beds) {
      member_beds->refuse(fmt::format(
          "is false, but {} gives each member its own bed; remove this key", varied->key));
    }
  }
  const double bytes = output_bytes(reading.model, request, sizeof(double));
  if (bytes > limits::output_bytes) {
    table.refuse(fmt::format(
        "would take {}, past the limit of {}; write fewer times or variables, or statistics",
        format_bytes(bytes), format_bytes(limits::output_bytes)));
  }
}

void Output::describe(Description& description) const {
  using words::count_of;
  const Model& model = description.model;
  description.line("Output",
                   fmt::format("about {}{}: {} at {}",
                               format_bytes(output_bytes(model, request, description.value_bytes)),
                               request.compress > 0 ? " before compression" : "",
                               count_of(request.variables.size(), "variable"),
                               count_of(model.schedule.output_times.size(), "time")));
  if (!request.statistics.empty() || !request.quantiles.empty()) {
    description.line("", fmt::format("{} and {} of the ensemble, {} each member's fields",
                                     count_of(request.statistics.size(), "statistic"),
                                     count_of(request.quantiles.size(), "quantile"),
                                     request.member_fields ? "with" : "without"));
  }
  OutputRequest one_bed = request;
  one_bed.member_beds = false;
  const double least = output_bytes(model, one_bed, description.value_bytes);
  if (varied_bed_value(model) == nullptr &&
      output_bytes(model, request, description.value_bytes) > 2 * least) {
    description.line("",
                     fmt::format("about {} with member_beds = false, as all members have one bed",
                                 format_bytes(least)));
  }
  if (!request.gauges.empty()) {
    description.line("", fmt::format("{} at {}", count_of(request.gauges.size(), "gauge"),
                                     count_of(model.schedule.gauge_times.size(), "time")));
  }
}

Home output_home() {
  return {{{"output",
            {"every", "times", "variables", "intrusion_from", "intrusion_salinity",
             "surface_salinity", "compress", "statistics", "quantiles", "member_fields",
             "member_beds", "gauges", "gauge_every", "gauge_variables"}}},
          read_part<Output>};
}

}  // namespace halocline::casefile
