#include "output/report_writer.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "analysis/vectorised.hpp"
#include "output/comparison.hpp"
#include "output/names.hpp"

namespace halocline::output {
namespace {

constexpr std::size_t values_at_once = 8192;
constexpr std::size_t most_waiting_bytes = std::size_t{4} << 20;

using Reports = std::span<const Report* const>;

/// Calls `write` for each longest run of consecutive members whose reports are of one `kind`.
void for_each_run(std::vector<const Report*>& reports, const auto& kind, const auto& write) {
  std::ranges::sort(reports, {},
                    [&](const Report* report) { return std::pair(kind(*report), report->member); });
  for (Reports rest = reports; !rest.empty();) {
    std::size_t size = 1;
    while (size < rest.size() && rest[size]->member == rest[0]->member + size &&
           kind(*rest[size]) == kind(*rest[0])) {
      ++size;
    }
    write(rest.first(size));
    rest = rest.subspan(size);
  }
}

HALOCLINE_VECTORISED void copy_storable(std::span<const double* const> rows, std::size_t width,
                                        double* __restrict to) {
  // The rows lie far apart, so the processor cannot guess where the next one is.
  constexpr std::size_t line = 8;
  constexpr std::size_t most_fetched = 256;
  for (std::size_t row = 0; row < rows.size(); ++row, to += width) {
    const double* next = rows[std::min(row + 2, rows.size() - 1)];
    for (std::size_t i = 0; i < std::min(width, most_fetched); i += line)
      __builtin_prefetch(next + i);
    const double* from = rows[row];
    for (std::size_t i = 0; i < width; ++i) to[i] = storable(from[i]);
  }
}

// A result that an earlier version began lacks some variables, and is finished without them.
void write_frames(NetcdfFile& file, const FrameLayout& layout, std::size_t first_member,
                  std::vector<const Report*> reports, Frames Report::*part) {
  const auto kind = [&](const Report& report) {
    return std::pair((report.*part).first, (report.*part).count);
  };
  const StoredNames stored(file);
  std::vector<std::pair<const Column&, int>> variables;
  for (const Column& column : layout.columns) {
    const std::optional<int> variable = file.find(stored(column.name));
    if (column.stored && variable) variables.emplace_back(column, *variable);
  }
  std::vector<const double*> rows;
  std::vector<double> values;
  for_each_run(reports, kind, [&](Reports run) {
    const Frames& span = run[0]->*part;
    for (const auto& [column, variable] : variables) {
      // A few frames at a time stay in the processor's cache.
      const std::size_t at_once = values_at_once / (run.size() * column.width) + 1;
      for (std::size_t first = 0; first < span.count; first += at_once) {
        const std::size_t frames = std::min(at_once, span.count - first);
        values.resize(std::max(values.size(), frames * run.size() * column.width));
        rows.clear();
        for (std::size_t frame = first; frame < first + frames; ++frame) {
          for (const Report* report : run) {
            rows.push_back(&(report->*part).values[frame * layout.width + column.offset]);
          }
        }
        copy_storable(rows, column.width, values.data());
        // A variable without x ignores the last entry of an extent.
        file.write(variable, {span.first + first, run[0]->member - first_member, 0},
                   {frames, run.size(), column.width}, values.data());
      }
    }
  });
}

void write_beds(NetcdfFile& file, std::size_t first_member, std::vector<const Report*> reports) {
  const int variable = file.variable("bed");
  const bool is_shared = file.describe(variable).shape.size() == 1;
  const auto kind = [](const Report& report) { return report.bed.size(); };
  for_each_run(reports, kind, [&](Reports run) {
    if (run[0]->bed.empty()) return;
    if (is_shared) return file.write(variable, {0}, {run[0]->bed.size()}, run[0]->bed.data());
    std::vector<double> values;
    for (const Report* report : run) {
      values.insert(values.end(), report->bed.begin(), report->bed.end());
    }
    file.write(variable, {run[0]->member - first_member, 0}, {run.size(), run[0]->bed.size()},
               values.data());
  });
}

void write_outcomes(NetcdfFile& file, const Comparison& comparison, std::size_t first_member,
                    std::vector<const Report*> reports) {
  const std::optional<int> at_river_end = file.find(StoredNames(file)("time_at_river_end"));
  const auto kind = [](const Report& report) { return report.outcome.has_value(); };
  for_each_run(reports, kind, [&](Reports run) {
    if (!run[0]->outcome) return;
    const std::size_t row = run[0]->member - first_member;
    const auto write_each = [&](int variable, const auto& value_of) {
      std::vector<double> values;
      for (const Report* report : run) values.push_back(storable(value_of(*report)));
      file.write(variable, {row}, {run.size()}, values.data());
    };
    const auto write = [&](const char* name, auto field) {
      write_each(file.variable(name), [&](const Report& report) {
        return static_cast<double>((*report.outcome).*field);
      });
    };
    std::vector<bool> finished;
    for (const Report* report : run) {
      finished.push_back(report->outcome->status == MemberStatus::finished);
    }
    comparison.write_scores(file, row, finished);
    if (at_river_end) write_each(*at_river_end, std::mem_fn(&Report::time_at_river_end));
    write("steps", &Outcome::steps);
    write("end_time", &Outcome::end_time);
    write("steady", &Outcome::steady);
    write("failure_x", &Outcome::failure_x);
    write("shortfall_volume", &Outcome::shortfall_volume);
    file.flush();
    write("status", &Outcome::status);
  });
}

}  // namespace

ReportWriter::ReportWriter(NetcdfFile& file, const Layout& layout, std::size_t first_member)
    : file_(file), layout_(layout), first_member_(first_member) {
  fields_.width = layout.outputs.width;
  for (const Column& column : layout.outputs.columns) {
    if (column.variable->is_field()) {
      fields_.columns.push_back(column);
    } else {
      total_sources_.push_back(column.offset);
      totals_.columns.emplace_back(column).offset = totals_.width++;
    }
  }
}

void ReportWriter::add(std::span<Report* const> reports) {
  write_beds(file_, first_member_, {reports.begin(), reports.end()});
  write_frames(file_, fields_, first_member_, {reports.begin(), reports.end()}, &Report::outputs);
  for (Report* report : reports) {
    const Frames& outputs = report->outputs;
    Report& rest = waiting_.emplace_back(Report{.member = report->member,
                                                .outputs = {outputs.first, outputs.count},
                                                .gauges = std::move(report->gauges),
                                                .outcome = report->outcome,
                                                .predictions = std::move(report->predictions),
                                                .time_at_river_end = report->time_at_river_end});
    rest.outputs.values.reserve(outputs.count * totals_.width);
    for (std::size_t frame = 0; frame < outputs.count; ++frame) {
      for (const std::size_t source : total_sources_) {
        rest.outputs.values.push_back(outputs.values[frame * fields_.width + source]);
      }
    }
    waiting_bytes_ += sizeof(Report);
    for (const Frames* frames : {&rest.outputs, &rest.gauges, &rest.predictions}) {
      waiting_bytes_ += frames->values.capacity() * sizeof(double);
    }
  }
  if (waiting_bytes_ >= most_waiting_bytes) flush();
}

void ReportWriter::flush() {
  if (waiting_.empty()) return;
  std::vector<const Report*> reports;
  reports.reserve(waiting_.size());
  for (const Report& report : waiting_) reports.push_back(&report);
  write_frames(file_, totals_, first_member_, reports, &Report::outputs);
  write_frames(file_, layout_.gauges, first_member_, reports, &Report::gauges);
  const Comparison comparison(file_);
  for (const Report* report : reports) {
    comparison.write_predictions(file_, layout_, report->member - first_member_,
                                 report->predictions);
  }
  write_outcomes(file_, comparison, first_member_, reports);
  file_.flush();
  waiting_.clear();
  waiting_bytes_ = 0;
}

}  // namespace halocline::output
