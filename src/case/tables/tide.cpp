#include "case/tables/tide.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/reading/model.hpp"
#include "series/calendar.hpp"
#include "series/columns.hpp"
#include "series/statements.hpp"
#include "table/words.hpp"
#include "tide/harmonics.hpp"

namespace halocline::casefile {
namespace {

/// The zone whose clock the phases refer to, if the key or the file names one.
std::optional<series::TimeZone> zone_of_phases(const Node& node, const Table* table,
                                               Inputs& inputs) {
  std::optional<series::TimeZone> given;
  const Node* key = node.find("time_zone");
  if (key != nullptr) {
    given = series::TimeZone::parse(key->string());
    if (!given || !given->fixed_offset()) {
      key->refuse(
          R"(phases refer to a fixed meridian; give its offset, such as "-08:00" or "UTC")");
    }
  }
  if (table == nullptr) return given;
  const std::string& heading = table->headings()[tide::parse_harmonics(*table).phases].text;
  if (words::mentions(heading, "gmt utc greenwich")) {
    if (given && given->fixed_offset() != 0) {
      key->refuse(fmt::format("the column {} is of Greenwich phases; remove this key",
                              words::excerpt(heading)));
    }
    return series::TimeZone{};
  }
  if (given) return given;
  const series::StatedZone stated = series::stated_zone(*table);
  if (stated.zone && stated.zone->fixed_offset()) return stated.zone;
  if (words::mentions(heading, "local lst")) {
    refuse(table->name(), 0,
           R"(the phases are local; set `time_zone` to their offset, such as "-08:00")");
  }
  inputs.warn(
      {located(table->name(), 0,
               "phases are taken as Greenwich phase lags; if they are local, set `time_zone`, "
               "and otherwise set it to \"UTC\"")});
  return std::nullopt;
}

}  // namespace

Tide::Tide(const Node& node, const Table* table, const SeriesOptions& options, Reading& reading)
    : start_(options.record_start ? options.record_start : options.start) {
  node.forbid(
      {"column", "samples", "time_column", "time_units", "date_order", "max_gap", "missing"},
      "is for a record, and has no use with constituents; remove it");
  if (table == nullptr) {
    node.forbid({"site", "parameter", "sheet", "encoding", "delimiter", "decimal"},
                "is for a file, and has no use with constituents written here; remove it");
    read_inline(*node.find("constituents"), options, reading);
  } else {
    blaming(node.where(), [&] { read_file(*table, options, reading); });
  }
  if (!start_) {
    node.forbid({"time_zone"}, "has no use without a date; set time.start");
    reading.inputs.warn({node.where() + ": without `time.start`, this is the tide of no real date: "
                                        "each constituent is amplitude*cos(speed*t - phase)"});
    description_ += ", with phases from t = 0";
    return;
  }
  const auto zone = zone_of_phases(node, table, reading.inputs).value_or(series::TimeZone{});
  zone_hours_ = zone.fixed_offset().value_or(0) / 3600.0;
  description_ += fmt::format(", with phases in {}, predicted from {}", zone.name(),
                              series::format_instant(*start_));
}

void Tide::read_inline(const Node& constituents, const SeriesOptions& options, Reading& reading) {
  if (constituents.children.empty())
    constituents.refuse("is empty; give one such as M2 = [0.8, 10.0]");
  std::vector<std::string> names;
  for (const Node& child : constituents.children) {
    const auto constituent = tide::find_constituent(child.name);
    if (!constituent)
      child.refuse("is no known constituent; use one of " + tide::list_constituents());
    if (child.kind != Node::Kind::array || child.children.size() != 2) {
      child.expected("an amplitude and a phase in degrees, such as [0.8, 10.0]");
    }
    terms_.push_back({*constituent, reading.numbers.value(child.children[0]),
                      reading.numbers.value(child.children[1])});
    names.push_back(child.name);
  }
  const Dimension dimension = series::kind_of(options.quantity).dimension;
  const Unit unit = unit_from_key(constituents.where(), "units", options.units, dimension)
                        .value_or(si_unit(dimension));
  unit_in_si_ = unit.in_si;
  description_ = fmt::format("a tide of {} in {}", words::list(names), unit.symbol);
}

void Tide::read_file(const Table& table, const SeriesOptions& options, Reading& reading) {
  const tide::Harmonics harmonics = tide::parse_harmonics(table);
  SeriesOptions amplitudes = options;
  amplitudes.column = std::to_string(harmonics.amplitudes + 1);
  const series::ValueColumn column = series::find_value_column(table, amplitudes, {});
  reading.inputs.warn(table.notes());
  reading.inputs.warn(column.warnings);
  unit_in_si_ = column.unit.in_si;
  double sum = 0;
  for (const auto& [constituent, amplitude, phase] : harmonics.terms) {
    terms_.push_back({constituent, {.constant = amplitude}, {.constant = phase}});
    sum += std::abs(amplitude) * unit_in_si_;
  }
  description_ = fmt::format("a tide of {} in {}, whose amplitudes add up to {:.6g} {}",
                             words::count_of(terms_.size(), "constituent"), column.unit.symbol, sum,
                             si_unit(column.unit.dimension).symbol);
}

bool Tide::varies() const {
  return std::ranges::any_of(
      terms_, [](const Term& term) { return term.amplitude.varies || term.phase.varies; });
}

void Tide::append_inputs(const Evaluator& evaluator, std::vector<double>& inputs) const {
  for (const Term& term : terms_) {
    term.amplitude.append_inputs(evaluator, inputs);
    term.phase.append_inputs(evaluator, inputs);
  }
}

forcing::Forcing Tide::forcing(Evaluator* evaluator, double time_shift, double end) const {
  const auto of_member = [&](const Value& value) {
    return value.varies ? value.evaluate(*evaluator) : value.constant;
  };
  std::vector<tide::Harmonic> harmonics;
  double fastest = 1;
  for (const auto& [constituent, amplitude, phase] : terms_) {
    harmonics.push_back({constituent, of_member(amplitude) * unit_in_si_,
                         of_member(phase) - constituent.speed() * zone_hours_});
    fastest = std::max(fastest, constituent.speed());
  }
  return forcing::from_waves(
      [&](double time) { return tide::predict(harmonics, start_, time - time_shift); },
      3600 * 360 / fastest, end);
}

}  // namespace halocline::casefile
