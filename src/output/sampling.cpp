#include "output/sampling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace halocline::output {
namespace {

using analysis::CellDiagnostics;

constexpr std::array parts = {std::pair(&Layout::outputs, &Report::outputs),
                              std::pair(&Layout::gauges, &Report::gauges),
                              std::pair(&Layout::predictions, &Report::predictions)};

std::size_t room_for(const FrameLayout& layout, std::size_t first) {
  const std::size_t most_frames = most_values_held / std::max<std::size_t>(layout.width, 1) + 1;
  return std::min(layout.times.size() - first, most_frames) * layout.width;
}

/// Makes room for a frame if `time` is the next of the layout's.
bool open_frame(const FrameLayout& layout, Frames& frames, double time) {
  if (frames.end() == layout.times.size() || layout.times[frames.end()] != time) return false;
  if (frames.count++ == 0) frames.values.reserve(room_for(layout, frames.first));
  return true;
}

/// The cell at a place, and the next if it has any weight there.
using Neighbours = std::array<CellDiagnostics, 2>;

Neighbours neighbours_at(const GaugeStencil& place, const auto& diagnose) {
  const int cell = static_cast<int>(place.cell);
  const CellDiagnostics here = diagnose(cell);
  return {here, place.weight == 0 ? here : diagnose(cell + 1)};
}

double read_at(const GaugeStencil& place, const Neighbours& cells, const auto& in_cell) {
  const double here = in_cell(cells[0]);
  if (place.weight == 0) return here;
  return between_cells(here, in_cell(cells[1]), place.weight);
}

/// Where the model lacks the layer whose salinity was observed, the instrument stands in the other
/// one. To leave the observation out would favour the members that miss the wedge altogether.
double predict(const Prediction& prediction, const auto& diagnose) {
  const analysis::Variable& variable = *prediction.variable;
  const Neighbours cells = neighbours_at(prediction.place, diagnose);
  return read_at(prediction.place, cells, [&](const CellDiagnostics& cell) {
    const double value = variable.field.in_cell(cell);
    return std::isnan(value) && variable.needs_salinity() ? cell.salinity_at_surface : value;
  });
}

void sample_outputs(const Layout& layout, const analysis::Snapshot& now,
                    std::vector<double>& values) {
  const std::size_t start = values.size();
  values.resize(start + layout.outputs.width);
  for (const Column& column : layout.outputs.columns) {
    double* target = &values[start + column.offset];
    if (column.variable->is_field()) {
      column.variable->field.in_cells(now.cells(), target);
    } else {
      *target = column.variable->in_total(now);
    }
  }
}

void sample_gauges(const Layout& layout, double time, const auto& diagnose, Frames& frames) {
  if (!open_frame(layout.gauges, frames, time)) return;
  std::size_t gauge = frames.values.size();
  frames.values.resize(gauge + layout.gauges.width);
  for (const GaugeStencil& place : layout.stencils) {
    const Neighbours cells = neighbours_at(place, diagnose);
    for (const Column& column : layout.gauges.columns) {
      frames.values[gauge + column.offset] = read_at(place, cells, column.variable->field.in_cell);
    }
    ++gauge;
  }
}

void sample_predictions(const Layout& layout, double time, Frames& frames, const auto& value_of) {
  while (open_frame(layout.predictions, frames, time)) {
    frames.values.push_back(value_of(layout.predicted[frames.end() - 1]));
  }
}

}  // namespace

std::size_t bytes_held(const Layout& layout) {
  std::size_t values = 0;
  for (const auto& part : parts) values += room_for(layout.*part.first, 0);
  return values * sizeof(double);
}

double next_time(const Layout& layout, const Report& report) {
  double next = std::numeric_limits<double>::infinity();
  for (const auto& [frame_layout, frames] : parts) {
    const std::vector<double>& times = (layout.*frame_layout).times;
    const std::size_t done = (report.*frames).end();
    if (done < times.size()) next = std::min(next, times[done]);
  }
  return next;
}

void sample(const Layout& layout, double time, const analysis::Snapshot& now, Report& report) {
  if (open_frame(layout.outputs, report.outputs, time)) {
    sample_outputs(layout, now, report.outputs.values);
  }
  const auto diagnose = [&](int cell) { return now.cell(cell); };
  sample_gauges(layout, time, diagnose, report.gauges);
  sample_predictions(layout, time, report.predictions, [&](const Prediction& one) {
    return one.variable->is_field() ? predict(one, diagnose) : one.variable->in_total(now);
  });
}

void sample_probed(const Layout& layout, double time, std::span<const CellDiagnostics> cells,
                   Report& report) {
  const auto diagnose = [&](int cell) {
    return cells[std::ranges::lower_bound(layout.probe_cells, cell) - layout.probe_cells.begin()];
  };
  sample_gauges(layout, time, diagnose, report.gauges);
  sample_predictions(layout, time, report.predictions,
                     [&](const Prediction& one) { return predict(one, diagnose); });
}

void take_gauges(const Layout& layout, double time, std::span<const double> values,
                 Report& report) {
  if (!open_frame(layout.gauges, report.gauges, time)) return;
  report.gauges.values.insert(report.gauges.values.end(), values.begin(), values.end());
}

void take_sample(const Layout& layout, double time, std::span<const double> sample,
                 const analysis::Snapshot& now, Report& report) {
  if (!open_frame(layout.outputs, report.outputs, time)) return;
  std::vector<double>& values = report.outputs.values;
  for (const Column& column : layout.outputs.columns) {
    if (is_in_ledger(*column.variable)) {
      values.push_back(column.variable->in_total(now));
      continue;
    }
    const auto part = sample.first(column.width);
    values.insert(values.end(), part.begin(), part.end());
    sample = sample.subspan(column.width);
  }
  take_gauges(layout, time, sample.first(layout.gauges.width), report);
}

void sample_nothing(const Layout& layout, double time, Report& report) {
  for (const auto& [frame_layout, frames] : parts) {
    std::vector<double>& values = (report.*frames).values;
    while (open_frame(layout.*frame_layout, report.*frames, time)) {
      values.insert(values.end(), (layout.*frame_layout).width, missing);
    }
  }
}

}  // namespace halocline::output
