// Fills a member's report with frames, in order of time.
#pragma once

#include <cstddef>
#include <span>

#include "analysis/variables.hpp"
#include "output/layout.hpp"
#include "output/report.hpp"

namespace halocline::output {

/// A report is handed over when its frames reach this many values.
inline constexpr std::size_t most_values_held = std::size_t{1} << 16;

/// The most memory that a report's frames take.
std::size_t bytes_held(const Layout& layout);

/// The time of the first frame that is still to come; infinite after the last.
double next_time(const Layout& layout, const Report& report);

// Each of these adds the frames that are due at `time`.
void sample(const Layout& layout, double time, const analysis::Snapshot& now, Report& report);
/// At a probe's time, from the layout's probed `cells` alone.
void sample_probed(const Layout& layout, double time,
                   std::span<const analysis::CellDiagnostics> cells, Report& report);
/// At a probe's time, from the `values` of the offloaded gauges.
void take_gauges(const Layout& layout, double time, std::span<const double> values, Report& report);
/// At a stop, from an offloaded `sample`. Of `now`, only the ledger is read.
void take_sample(const Layout& layout, double time, std::span<const double> sample,
                 const analysis::Snapshot& now, Report& report);
void sample_nothing(const Layout& layout, double time, Report& report);

}  // namespace halocline::output
