// Reads, builds and describes [works]. works_review.cpp reviews them.
#include "case/tables/works.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <optional>

#include "case/building/draft.hpp"
#include "case/describe.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/time.hpp"
#include "geometry/tables.hpp"
#include "series/calendar.hpp"

namespace halocline::casefile {
namespace {

using geometry::Work;

constexpr double forever = std::numeric_limits<double>::infinity();
constexpr Range elevation = {-1e9, 1e9, "an elevation within 1e9 m of 0"};

PlannedWork read_work(const Node& table, Reading& reading) {
  if (table.kind != Node::Kind::table) {
    table.refuse("must be in a table with a name of its own, such as [works.sill]");
  }
  NumberReader& numbers = reading.numbers;
  PlannedWork work;
  work.name = table.name;
  work.where = table.where();
  const Node& x = table.require("x", "[5000.0, 5400.0]");
  if (x.items().empty() || x.items().size() > 2) {
    x.refuse("must be the stretch that the work covers, such as [5000.0, 5400.0]");
  }
  work.first_x = numbers.value(x.items().front());
  work.last_x = numbers.value(x.items().back());

  table.forbid_both("fill_to", "dredge_to", "a work does one or the other, so make two of it");
  if (const Node* dredge_to = table.find("dredge_to")) {
    work.kind = Work::Kind::dredge;
    work.level = numbers.value(*dredge_to, elevation);
    work.width =
        numbers.value(table.require("width", "150.0, the width of the cut's bottom"), positive);
    work.side_slope = numbers.value_or(table, "side_slope", 0,
                                       {0, 1e6, "from 0 to 1e6: horizontal over vertical"});
  } else {
    work.level = numbers.value(table.require("fill_to", "-5.0, or give dredge_to"), elevation);
    table.forbid({"width", "side_slope"}, "goes with dredge_to; a fill reaches from bank to bank");
  }
  if (const Node* from = table.find("from")) work.from = read_moment(*from, reading);
  if (const Node* until = table.find("until")) work.until = read_moment(*until, reading);
  return work;
}

TimedWork evaluate_work(const PlannedWork& plan, const ChannelGrid& grid, Evaluator& evaluator) {
  const TimedWork timed = {{plan.kind, plan.first_x.evaluate(evaluator),
                            plan.last_x.evaluate(evaluator), plan.level.evaluate(evaluator),
                            plan.width.evaluate(evaluator), plan.side_slope.evaluate(evaluator)},
                           plan.from.given() ? plan.from.evaluate(evaluator) : -forever,
                           plan.until.given() ? plan.until.evaluate(evaluator) : forever};
  const Work& work = timed.work;
  if (work.from > work.to) {
    throw InputError(
        fmt::format("{}: runs backward, from {:.10g} to {:.10g}; give the lesser x first",
                    plan.first_x.where, work.from, work.to));
  }
  if (work.to < grid.left || work.from > grid.right) {
    throw InputError(
        fmt::format("{}: [{:.10g}, {:.10g}] lies outside the channel, which runs from {:.10g} to "
                    "{:.10g}; give x "
                    "in metres from the channel's own origin",
                    plan.first_x.where, work.from, work.to, grid.left, grid.right));
  }
  if (timed.until <= timed.from) {
    throw InputError(
        fmt::format("{}: must be after 'from', but is {:.10g} s into the run against {:.10g} s",
                    plan.until.where, timed.until, timed.from));
  }
  return timed;
}

std::vector<double> inputs_of(const Ground& ground, std::span<const Work> works,
                              const ChannelGrid& grid) {
  std::vector<double> inputs = ground.inputs;
  for (const Work& work : works) {
    const auto [first, last] = geometry::faces_under(grid, work);
    inputs.insert(inputs.end(),
                  {static_cast<double>(work.kind), static_cast<double>(first),
                   static_cast<double>(last), work.level, work.width, work.side_slope});
  }
  return inputs;
}

std::string shown_moment(const Value& moment, const Schedule& schedule) {
  if (moment.formula) return shown(moment) + " s";
  if (schedule.start) return series::format_instant(*schedule.start + moment.constant);
  return moment.constant > 0 ? series::format_duration(moment.constant) : "the start";
}

std::string shown_faces(const PlannedWork& plan, const ChannelGrid& grid) {
  if (plan.first_x.varies || plan.last_x.varies) return "";
  const auto [first, last] =
      geometry::faces_under(grid, {.from = plan.first_x.constant, .to = plan.last_x.constant});
  return first == last ? fmt::format(" (the face at {:.8g})", grid.face(first))
                       : fmt::format(" ({} faces, from {:.8g} to {:.8g})", last - first + 1,
                                     grid.face(first), grid.face(last));
}

}  // namespace

std::vector<double> period_starts(std::span<const TimedWork> works, double end) {
  std::vector<double> times = {0};
  for (const TimedWork& work : works) {
    for (const double time : {work.from, work.until}) {
      if (time > 0 && time <= end) times.push_back(time);
    }
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

std::vector<Work> in_force(std::span<const TimedWork> works, double time) {
  std::vector<Work> found;
  for (const TimedWork& timed : works) {
    if (timed.is_in_force(time)) found.push_back(timed.work);
  }
  return found;
}

Works::Works(Reading& reading) {
  const Node works = reading.root.table("works");
  for (const Node& table : works.children) planned.push_back(read_work(table, reading));
}

std::vector<TimedWork> Works::evaluate(const ChannelGrid& grid, Evaluator& evaluator) const {
  std::vector<TimedWork> works;
  works.reserve(planned.size());
  for (const PlannedWork& plan : planned) works.push_back(evaluate_work(plan, grid, evaluator));
  return works;
}

void Works::shape(Draft& draft) const {
  const Channel& channel = draft.model.get<Channel>();
  const std::vector<TimedWork> works = evaluate(channel.grid, draft.evaluator);
  const Ground ground = channel.ground(draft.model, draft.evaluator, draft.end_levels);
  Member& member = draft.member;
  const std::shared_ptr<const Geometry> natural = member.geometry;
  std::optional<geometry::Faces> faces;
  const auto geometry_with = [&](const std::vector<Work>& present) {
    const auto make = [&] {
      if (!faces) faces = channel.faces(ground);
      return geometry::with_works(natural, *faces, present);
    };
    const auto made = geometries_.get(inputs_of(ground, present, channel.grid), make,
                                      [](const Geometry& geometry) { return bytes_of(geometry); });
    return made->rows.empty() ? natural : made;
  };
  for (const double time : period_starts(works, draft.model.schedule.end)) {
    const std::vector<Work> present = in_force(works, time);
    std::shared_ptr<const Geometry> geometry = present.empty() ? natural : geometry_with(present);
    if (time <= draft.model.schedule.begin) {
      member.geometry = std::move(geometry);
    } else if (geometry != member.geometry_at(time)) {
      member.changes.push_back({time, std::move(geometry)});
    }
  }
}

void Works::describe(Description& description) const {
  const Model& model = description.model;
  for (const PlannedWork& plan : planned) {
    std::string text = plan.kind == Work::Kind::fill
                           ? fmt::format("{}: fill to {} m", plan.name, shown(plan.level))
                           : fmt::format("{}: dredge to {} m, {} m wide", plan.name,
                                         shown(plan.level), shown(plan.width));
    if (plan.side_slope.given())
      text += fmt::format(" with sides of {} to 1", shown(plan.side_slope));
    text += fmt::format(", at x = {} to {}{}", shown(plan.first_x), shown(plan.last_x),
                        shown_faces(plan, model.grid));
    if (plan.from.given()) text += ", from " + shown_moment(plan.from, model.schedule);
    if (plan.until.given()) text += ", until " + shown_moment(plan.until, model.schedule);
    description.line(&plan == planned.data() ? "Works" : "", text);
  }
}

Home works_home() {
  return {{{"works.NAME", {"x", "fill_to", "dredge_to", "width", "side_slope", "from", "until"}}},
          [](Reading& reading) {
            return reading.root.table("works").children.empty() ? nullptr
                                                                : read_part<Works>(reading);
          }};
}

}  // namespace halocline::casefile
