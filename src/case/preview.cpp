#include "case/preview.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>

#include "analysis/variables.hpp"
#include "case/building/builder.hpp"
#include "case/checking/review.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/side.hpp"
#include "case/tables/works.hpp"

namespace halocline::casefile {
namespace {

using Json = std::string;

Json json(double number) {
  return std::isfinite(number) ? fmt::format("{:.12g}", number) : "null";
}

Json json_text(std::string_view text) {
  Json result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const bool is_special = code < 0x20 || code == 0x7f || c == '"' || c == '\\';
    result += is_special ? fmt::format("\\u{:04x}", code) : std::string(1, c);
  }
  return result + '"';
}

Json json_list(std::size_t count, const auto& item) {
  Json result = "[";
  for (std::size_t i = 0; i < count; ++i) result += (i == 0 ? "" : ",") + item(i);
  return result + "]";
}

Json json(const std::vector<double>& numbers) {
  return json_list(numbers.size(), [&](std::size_t i) { return json(numbers[i]); });
}

Json json_object(std::initializer_list<std::pair<const char*, Json>> entries) {
  Json result;
  for (const auto& [key, value] : entries) {
    result += fmt::format("{}\"{}\":{}", result.empty() ? "{" : ",", key, value);
  }
  return result + "}";
}

Json bed_json(const Geometry& geometry) {
  return json_list(geometry.face_bed.size(), [&](std::size_t face) {
    return json(geometry.datum + geometry.face_bed[face]);
  });
}

Json start_json(const Assembly& built, const ChannelGrid& grid) {
  std::vector<analysis::CellDiagnostics> cells;
  analysis::diagnose(built.member, built.state, cells);
  const auto along = [&](const auto& value) {
    return json_list(cells.size(), [&](std::size_t cell) { return json(value(cells[cell])); });
  };
  using Cell = analysis::CellDiagnostics;
  return json_object(
      {{"x", json_list(cells.size(), [&](std::size_t i) { return json(grid.centre(i)); })},
       {"bed", along([](const Cell& c) { return c.bed; })},
       {"interface", along([](const Cell& c) { return c.interface; })},
       {"surface", along([](const Cell& c) { return c.surface; })},
       {"width",
        along([](const Cell& c) { return c.surface > c.bed ? c.point.surface_width : 0; })}});
}

Json works_json(const Model& model, Evaluator& evaluator) {
  const auto* works = model.find<Works>();
  if (works == nullptr) return "[]";
  const std::vector<TimedWork> timed = works->evaluate(model.grid, evaluator);
  return json_list(timed.size(), [&](std::size_t i) {
    const geometry::Work& work = timed[i].work;
    return json_object({{"name", json_text(works->planned[i].name)},
                        {"x", json(std::vector{work.from, work.to})},
                        {"level", json(work.level)},
                        {"from", json(timed[i].from)},
                        {"until", json(timed[i].until)}});
  });
}

Json sides_json(const Model& model, Evaluator& evaluator) {
  const auto* sides = model.find<Sides>();
  if (sides == nullptr) return "[]";
  return json_list(sides->list.size(), [&](std::size_t i) {
    const Side& side = sides->list[i];
    const double x = (side.x[0].evaluate(evaluator) + side.x[1].evaluate(evaluator)) / 2;
    return json_object({{"name", json_text(side.name)}, {"x", json(x)}});
  });
}

/// One member's values, and their range over `others` too.
Json drive_json(const Drive& drive, const Schedule& schedule, const Assembly& built,
                const std::vector<Assembly>& others) {
  const Signal& signal = built.forcing(drive).signal;
  const std::size_t count =
      std::clamp<std::size_t>(signal.pieces ? 4 * signal.pieces->size() : 0, 400, 20'000);
  std::vector<double> times(count);
  for (std::size_t i = 0; i < count; ++i) {
    times[i] = std::lerp(schedule.begin, schedule.end,
                         static_cast<double>(i) / static_cast<double>(count - 1));
  }
  const auto sampled = [&](const Signal& of) {
    std::vector<double> values;
    values.reserve(times.size());
    int cursor = 0;
    for (const double time : times) values.push_back(mean_of(of.view(), time, time, cursor));
    return values;
  };
  const std::vector<double> values = sampled(signal);
  std::vector<double> low = values;
  std::vector<double> high = values;
  for (const Assembly& other : others) {
    const std::vector<double> theirs = sampled(other.forcing(drive).signal);
    for (std::size_t i = 0; i < count; ++i) {
      low[i] = std::min(low[i], theirs[i]);
      high[i] = std::max(high[i], theirs[i]);
    }
  }
  return json_object({{"key", json_text(drive.value.key)},
                      {"times", json(times)},
                      {"values", json(values)},
                      {"low", json(low)},
                      {"high", json(high)}});
}

Json observations_json(const Observations& set) {
  return json_object({{"name", json_text(set.name)},
                      {"variable", json_text(set.variable)},
                      {"units", json_text(analysis::variable_named(set.variable).units)},
                      {"error", json(set.error.value_or(0))},
                      {"times", json(set.times)},
                      {"places", json(set.places)},
                      {"values", json(set.values)}});
}

}  // namespace

std::string preview(const Case& setup, const Model& model, const Builder& builder,
                    const Review& review, std::size_t member) {
  const Assembly built = builder.build(member);
  std::vector<Assembly> others;
  if (std::ranges::any_of(model.drives, &Drive::varies)) {
    for (const std::size_t extreme : review.members) others.push_back(builder.build(extreme));
  }
  Evaluator evaluator(model.parameters.slots);
  model.select(member, evaluator);
  const Geometry& geometry = *built.member.geometry;
  const Schedule& schedule = model.schedule;
  const std::vector<Gauge>& gauges = setup.output().gauges;
  std::vector<double> sections;
  if (const auto& survey = model.get<Channel>().survey) {
    for (const SurveySection& section : survey->sections) sections.push_back(section.x);
  }
  const auto each = [](const auto& list, const auto& to_json) {
    return json_list(list.size(), [&](std::size_t i) { return to_json(list[i]); });
  };
  return json_object(
      {{"title", json_text(setup.title())},
       {"member", json_text(model.design.members() > 1 ? model.design.label(member) : "")},
       {"date", json(schedule.start.value_or(NAN))},
       {"period", json(std::vector{schedule.begin, schedule.end})},
       {"faces", json_list(model.grid.cells + 1,
                           [&](std::size_t face) { return json(model.grid.face(face)); })},
       {"natural_bed", bed_json(geometry.base ? *geometry.base : geometry)},
       {"first_bed", bed_json(geometry)},
       {"last_bed", bed_json(*built.member.geometry_at(schedule.end))},
       {"sections", json(sections)},
       {"start", start_json(built, model.grid)},
       {"works", works_json(model, evaluator)},
       {"sides", sides_json(model, evaluator)},
       {"gauges",
        each(gauges,
             [](const Gauge& gauge) {
               return json_object({{"name", json_text(gauge.name)}, {"x", json(gauge.x)}});
             })},
       {"forcing",
        each(model.drives,
             [&](const Drive* drive) { return drive_json(*drive, schedule, built, others); })},
       {"observations", each(setup.observations(), observations_json)},
       {"warnings", each(setup.warnings(), json_text)}});
}

}  // namespace halocline::casefile
