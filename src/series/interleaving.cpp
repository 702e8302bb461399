#include "series/interleaving.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "series/meaning.hpp"
#include "series/selection.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr std::size_t most_names = 200;
constexpr std::size_t most_columns_tried = 32;

/// Of readings in order of time.
struct Path {
  const Sample* last = nullptr;
  std::size_t readings = 0;
  double travel = 0;     ///< The sum of its rises and falls.
  bool clashes = false;  ///< Whether some time has two values.

  void extend(const Sample& sample) {
    if (last != nullptr) {
      const double change = std::abs(sample.value.value_or(0) - last->value.value_or(0));
      travel += change;
      clashes = clashes || (sample.time == last->time && change > 0);
    }
    last = &sample;
    ++readings;
  }
};

/// The names in a column, if they sort the rows into series: mixed, those would clash or zigzag.
std::vector<std::string> series_names(const Table& table, std::size_t column,
                                      const std::vector<Sample>& samples,
                                      const std::vector<std::size_t>& in_order, const Path& whole) {
  std::map<std::string_view, Path> paths;
  for (const std::size_t row : in_order) {
    paths[table.cell(row, column)].extend(samples[row]);
    if (paths.size() > most_names) return {};
  }
  std::vector<std::string> names;
  double travel = 0;
  std::size_t switches = 0;
  for (const auto& [name, path] : paths) {
    if (name.empty() || path.clashes || path.readings < (whole.clashes ? 2 : 3)) return {};
    names.push_back(words::excerpt(name));
    travel += path.travel;
  }
  for (std::size_t i = 1; i < in_order.size(); ++i) {
    switches += table.cell(in_order[i], column) != table.cell(in_order[i - 1], column) ? 1 : 0;
  }
  // Names that follow each other, such as phases of a flood, do not interleave.
  const bool zigzags = switches >= 2 * paths.size() && whole.travel > 2 * travel;
  return whole.clashes || zigzags ? names : std::vector<std::string>{};
}

}  // namespace

void check_one_series(const Table& table, const std::vector<std::size_t>& time_columns,
                      std::size_t values, const std::vector<Sample>& samples,
                      const SeriesOptions& options, std::vector<std::string>& warnings) {
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < std::min(table.columns(), most_columns_tried); ++i) {
    if (i != values && std::ranges::count(time_columns, i) == 0 && may_hold_names(table, i)) {
      candidates.push_back(i);
    }
  }
  if (candidates.empty()) return;

  std::vector<std::size_t> in_order;
  for (std::size_t row = 0; row < samples.size(); ++row) {
    if (samples[row].value) in_order.push_back(row);
  }
  std::ranges::stable_sort(in_order, {}, [&](std::size_t row) { return samples[row].time; });
  Path whole;
  for (const std::size_t row : in_order) whole.extend(samples[row]);
  // High and low waters zigzag by nature.
  if (!whole.clashes && (!options.samples.empty() || marks_high_and_low(table))) return;

  for (const std::size_t i : candidates) {
    const std::vector<std::string> names = series_names(table, i, samples, in_order, whole);
    if (names.empty()) continue;
    const std::string cure = fmt::format(
        "set `{}` to one of {}", options.site.empty() ? "site" : "parameter", words::list(names));
    if (whole.clashes || is_headed_as_name(table.headings()[i])) {
      refuse(table.name(), 0,
             fmt::format("column {} names more than one series; {}", table.label(i), cure));
    }
    warnings.push_back(located(
        table.name(), 0,
        fmt::format("the values jump to and fro with column {}, and are read as one series; if "
                    "they are several, {}",
                    table.label(i), cure)));
    return;
  }
}

}  // namespace halocline::series
