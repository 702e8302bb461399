#include "case/tables/drive.hpp"

#include <fmt/core.h>

#include <cmath>
#include <optional>

#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/tables/tide.hpp"
#include "case/tables/time.hpp"
#include "series/series.hpp"
#include "tide/harmonics.hpp"

namespace halocline::casefile {

/// offset + scale·record(t − time_shift).
struct SeriesModel {
  Value offset;
  Value scale;
  Value time_shift;
  SeriesOptions options;
  std::optional<Tide> tide;
  std::shared_ptr<const Table> table;  ///< kept only if the shift varies
  forcing::Forcing record;             ///< unless it is reshaped
  std::string description;

  /// Whether members differ by more than a scale and an offset.
  bool is_reshaped() const { return time_shift.varies || (tide && tide->varies()); }
};

namespace {

using forcing::Forcing;

Series shifted(const SeriesModel& model, double time_shift, std::string_view where) {
  SeriesOptions options = model.options;
  options.time_shift = time_shift;
  return blaming(where, [&] { return parse_series(*model.table, options); });
}

/// Fills either the table or the tide.
void read_source(const Node& node, SeriesModel& model, Reading& reading) {
  node.forbid_both("file", "constituents", "a value comes from a record or from constituents");
  const Node* constituents = node.find("constituents");
  if (constituents != nullptr && constituents->kind == Node::Kind::table) {
    model.tide.emplace(node, nullptr, model.options, reading);
    return;
  }
  const std::filesystem::path path = reading.inputs.locate(
      constituents != nullptr ? *constituents : node.require("file", "\"gauge.csv\""));
  Table table = blaming(node.where(), [&] { return read_record(path, model.options); });
  // The units of a HEC-RAS flow file come from a project that the case does not name.
  if (table.format() == "HEC-RAS") reading.inputs.absorb(table.headings().back().unit);
  if (constituents != nullptr || tide::lists_constituents(table)) {
    model.tide.emplace(node, &table, model.options, reading);
  } else {
    model.table = std::make_shared<const Table>(std::move(table));
  }
}

void warn_of_converting_twice(const Value& scale, const Series& series, Inputs& inputs) {
  if (scale.varies || series.unit_in_si == 1 ||
      std::abs(std::abs(scale.constant) / series.unit_in_si - 1) > 0.01)
    return;
  if (std::abs(scale.constant) == 1) return;
  inputs.warn(
      {scale.where +
       ": the file's unit is converted to SI already; if this was to convert it, remove it"});
}

SeriesModel read_series_keys(const Node& node, Quantity quantity, Reading& reading) {
  NumberReader& numbers = reading.numbers;
  SeriesModel model;
  model.offset = numbers.value_or(node, "offset", 0, any_number);
  model.scale = numbers.value_or(node, "scale", 1, any_number);
  model.time_shift = numbers.duration_or(node, "time_shift", 0, any_number);
  model.options = series_options(node, quantity, reading);
  read_source(node, model, reading);
  if (model.tide) model.description = model.tide->description();
  if (model.is_reshaped()) return model;

  const double end = reading.model.schedule.end;
  if (model.tide) {
    model.record = blaming(
        node.where(), [&] { return model.tide->forcing(nullptr, model.time_shift.constant, end); });
    return model;
  }
  const Series series = shifted(model, model.time_shift.constant, node.where());
  reading.inputs.warn(series.warnings);
  warn_of_converting_twice(model.scale, series, reading.inputs);
  model.description = series.description;
  model.record =
      blaming(node.where(), [&] { return forcing::from_series(series.times, series.values, end); });
  model.table = nullptr;
  return model;
}

Forcing fit_formula(const Value& value, Evaluator& evaluator, double end) {
  std::vector<double> landmarks = value.formula->numbers;
  for (const Variable& variable : value.formula->variables) {
    if (variable.slot != t_slot) landmarks.push_back(evaluator[variable.slot]);
  }
  for (const auto& threshold : value.formula->thresholds) {
    landmarks.push_back(evaluator.compile(threshold)());
  }
  std::erase_if(landmarks, [&](double time) { return !(time > 0 && time < end); });
  const std::function<double()> formula = value.bind(evaluator);
  const auto at = [&](double time) {
    evaluator[t_slot] = time;
    return value.checked(formula(), evaluator);
  };
  try {
    return forcing::from_function(at, end, landmarks);
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(value.where)) throw;
    throw InputError(fmt::format("{}: {}", value.where, error.what()));
  }
}

}  // namespace

SeriesOptions series_options(const Node& node, Quantity quantity, Reading& reading) {
  SeriesOptions options;
  options.quantity = quantity;
  options.start = reading.model.schedule.start;
  options.end = reading.model.schedule.end;
  options.site = node.string_of("site");
  options.parameter = node.string_of("parameter");
  options.column = node.string_of("column");
  options.units = node.string_of("units");
  options.samples = node.string_of("samples");
  if (const Node* columns = node.find("time_column")) {
    for (const Node& item : columns->items()) options.time_columns.push_back(item.string());
  }
  options.time_units = node.string_of("time_units");
  options.time_zone = node.string_of("time_zone");
  options.date_order = node.string_of("date_order");
  options.table = table_options(node);
  if (const Node* start = node.find("record_start")) {
    options.record_start = read_instant(*start, reading.inputs);
  }
  if (const Node* gap = node.find("max_gap")) {
    options.max_gap = reading.numbers.shared_duration(*gap, not_negative);
  }
  if (const Node* missing = node.find("missing")) {
    for (const Node& item : missing->items())
      options.missing.push_back(reading.numbers.shared(item));
  }
  return options;
}

Names series_keys() {
  return {"file",       "column",    "units",       "offset",     "scale",        "time_column",
          "time_units", "time_zone", "date_order",  "time_shift", "record_start", "max_gap",
          "missing",    "encoding",  "delimiter",   "decimal",    "sheet",        "site",
          "parameter",  "samples",   "constituents"};
}

Drive read_drive(const Node* node, Quantity quantity, Reading& reading, Range range) {
  if (node == nullptr) return {};
  if (node->kind == Node::Kind::table) {
    Drive drive;
    drive.value = {.range = range, .key = node->key, .where = node->where()};
    drive.series = std::make_shared<const SeriesModel>(read_series_keys(*node, quantity, reading));
    return drive;
  }
  for (const std::string_view extension : {".csv", ".txt", ".rdb", ".tsv", ".dat", ".json", ".xlsx",
                                           ".nc", ".liq", ".loi", ".bc", ".tim"}) {
    if (node->text.ends_with(extension)) {
      node->refuse(fmt::format("write a time series as {{ file = \"{}\" }}", node->text));
    }
  }
  return {reading.numbers.value(*node, range, {t_slot}), nullptr};
}

bool Drive::varies() const {
  if (!series) return value.varies;
  return series->offset.varies || series->scale.varies || series->is_reshaped();
}

Forcing Drive::forcing(Evaluator& evaluator, double end, Cache<Forcing>& cache) const {
  const auto cached = [&](const Value& varying, const auto& make) {
    std::vector<double> inputs;
    varying.append_inputs(evaluator, inputs);
    if (series && series->tide) series->tide->append_inputs(evaluator, inputs);
    return *cache.get(value.key + '=' + key_of(inputs), make,
                      [](const Forcing& made) { return bytes_of(made.signal); });
  };
  if (!series) {
    if (!value.is_field()) return forcing::constant(value.evaluate(evaluator));
    return cached(value, [&] { return fit_formula(value, evaluator, end); });
  }
  const auto shift = [&] {
    const double time_shift = series->time_shift.evaluate(evaluator);
    if (series->tide)
      return blaming(value.where,
                     [&] { return series->tide->forcing(&evaluator, time_shift, end); });
    const Series record = shifted(*series, time_shift, value.where);
    return blaming(value.where,
                   [&] { return forcing::from_series(record.times, record.values, end); });
  };
  Forcing result = forcing::transformed(
      series->is_reshaped() ? cached(series->time_shift, shift) : series->record,
      series->scale.evaluate(evaluator), series->offset.evaluate(evaluator));
  for (const double extreme : {result.lowest, result.highest}) value.checked(extreme, evaluator);
  return result;
}

void Drive::review(const Trial& trial, Review& review) const {
  if (trial.index != 0 || !series || !series->table) return;
  const Series record = shifted(*series, series->time_shift.evaluate(trial.evaluator), value.where);
  for (const std::string& warning : record.warnings) review.warn(warning, warning);
  review.shifted[value.key] = record.description + " (member 0)";
}

std::string Drive::describe(const Review& review) const {
  std::string text = value.key.substr(value.key.rfind('.') + 1) + ": ";
  if (!series) return text + shown(value);
  text += series->table ? review.shifted.at(value.key) : series->description;
  if (series->scale.given()) text += ", times " + shown(series->scale);
  if (series->offset.given()) text += ", plus " + shown(series->offset);
  return text;
}

}  // namespace halocline::casefile
