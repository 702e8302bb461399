#include "case/tables/time.hpp"

#include <fmt/core.h>

#include "case/describe.hpp"
#include "case/document/document.hpp"
#include "case/limits.hpp"
#include "case/tables/initial_from.hpp"
#include "series/calendar.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

class Time : public Part {
 public:
  explicit Time(Reading& /*reading*/) {}

  void describe(Description& description) const override {
    const Schedule& schedule = description.model.schedule;
    std::string text = fmt::format("{:.10g} s", schedule.end);
    if (schedule.end > 10 * 86'400) {
      text += fmt::format(" ({:.4g} d)", schedule.end / 86'400);
    } else if (schedule.end >= 7200) {
      text += fmt::format(" ({:.4g} h)", schedule.end / 3600);
    }
    if (schedule.start) text += " from " + series::format_instant(*schedule.start);
    if (schedule.steady) {
      text += fmt::format(", or until steady to {:g}", schedule.steady->tolerance);
    }
    description.line("Time", text);
  }
};

}  // namespace

bool is_date(const Node& node) {
  if (node.kind != Node::Kind::text) return node.kind == Node::Kind::date;
  const std::string_view text = node.text;
  return text.size() >= 10 && text[4] == '-' && text[7] == '-' &&
         words::all_digits(text.substr(0, 4)) && words::all_digits(text.substr(5, 2)) &&
         words::all_digits(text.substr(8, 2));
}

double read_instant(const Node& node, Inputs& inputs) {
  const Node date = as_date(node);
  if (!date.zoned) {
    inputs.note({node.where() + ": has no time zone and is taken as UTC; end its time with Z, or "
                                "with an offset such as -05:00"});
  }
  return date.number;
}

Value read_moment(const Node& node, Reading& reading, Range range) {
  if (!is_date(node)) return reading.numbers.duration(node, range);
  const std::optional<double> start = reading.model.schedule.start;
  if (!start) {
    node.refuse(
        "is a date, but the run has none; add time.start, such as 2014-03-08T00:00:00Z, or give a "
        "duration such as \"10 d\"");
  }
  Node seconds = node;
  seconds.kind = Node::Kind::real;
  seconds.number = read_instant(node, reading.inputs) - *start;
  if (seconds.number < range.low) {
    node.refuse(fmt::format("must be after time.start, which is {}; check both dates",
                            series::format_instant(*start)));
  }
  return reading.numbers.value(seconds, range);
}

void read_time(Reading& reading) {
  static const std::string demand =
      fmt::format("more than 0 and at most the limit of {:g} seconds", limits::duration);
  const Node time = reading.root.table("time");
  Schedule& schedule = reading.model.schedule;
  const Origin* origin = reading.model.origin.get();
  if (origin != nullptr) schedule.start = origin->start_date();
  if (const Node* start = time.find("start")) schedule.start = read_instant(*start, reading.inputs);
  const Node& end = time.require("end", "\"2 d\"");
  schedule.end =
      shared_by_all(read_moment(end, reading, {positive.low, limits::duration, demand}), end);
  if (origin != nullptr && origin->continues()) {
    schedule.begin = origin->time();
    if (schedule.end <= schedule.begin * (1 + 1e-11)) {
      end.refuse(fmt::format(
          "counts from the start of the earlier run, which has already reached {}; make it later",
          series::format_duration(schedule.begin)));
    }
  }
  if (const Node* steady = time.find("steady")) {
    schedule.steady = SteadyStop{
        reading.numbers.shared(*steady, {positive.low, 1, "a share from 0 to 1, such as 1e-6"})};
  }
}

Home time_home() {
  return {{{"time", {"end", "start", "steady"}}}, read_part<Time>};
}

}  // namespace halocline::casefile
