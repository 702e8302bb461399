#include "output/schema.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

#include "output/channel_shape.hpp"
#include "output/comparison.hpp"
#include "output/names.hpp"
#include "table/stamps.hpp"

namespace halocline::output {
namespace {

using enum ValueType;
constexpr int global = NetcdfFile::global;

/// "2014-03-08 00:00:00", with the given character between date and time.
std::string utc_text(double seconds, char separator) {
  const double whole = std::floor(seconds);
  const long microseconds = std::min(std::lround((seconds - whole) * 1e6), 999999L);
  return format_stamp(std::llround(whole), separator) +
         (microseconds > 0 ? fmt::format(".{:06}", microseconds) : "");
}

template <class Words>
std::string joined(const Words& words, char separator) {
  std::string text;
  for (const auto& word : words) {
    if (!text.empty()) text += separator;
    text += word;
  }
  return text;
}

/// A variable still to be defined. The whole file is listed first, since its size decides its
/// format.
struct Entry {
  std::string name;
  ValueType type;
  std::vector<std::string> dimensions;
  std::string units;
  std::string long_name;
  bool may_be_missing = true;
  std::map<std::string, std::string> attributes = {};
  bool is_parameter = false;
};

class Schema {
 public:
  Schema(const Case& setup, const Layout& layout, const Provenance& provenance,
         std::size_t state_bytes)
      : setup_(setup),
        layout_(layout),
        provenance_(provenance),
        stored_(setup.varied_names()),
        shape_(channel_shape(setup, provenance.members.first)),
        real_(provenance.precision == Precision::single_precision ? float32 : float64) {
    list_coordinates();
    list_members();
    list_outputs();
    list_gauges();
    for (const Observations& set : setup.observations()) list_observations(set);
    if (state_bytes > 0) {
      dimensions_.emplace_back("statistics_byte", state_bytes);
      entries_.push_back({"statistics_state",
                          byte,
                          {"statistics_byte"},
                          "1",
                          "running sums that halocline merge joins",
                          false});
    }
    // `time` goes last: its final value is never zero, which shows that a copy is whole.
    std::rotate(entries_.begin(), entries_.begin() + 1, entries_.end());
    give_way_to_parameters();
  }

  const std::vector<std::string>& notes() const { return notes_; }

  /// Of each variable.
  std::vector<double> bytes() const {
    const std::map<std::string, std::size_t> lengths(dimensions_.begin(), dimensions_.end());
    std::vector<double> sizes;
    for (const Entry& entry : entries_) {
      auto size = static_cast<double>(size_of(entry.type));
      for (const auto& dimension : entry.dimensions) {
        size *= static_cast<double>(lengths.at(dimension));
      }
      sizes.push_back(size);
    }
    return sizes;
  }

  void define(NetcdfFile& file) const {
    for (const auto& [name, length] : dimensions_) file.add_dimension(name, length);
    for (const Entry& entry : entries_) {
      const int variable = file.add_variable(entry.name, entry.type, entry.dimensions);
      file.set_text(variable, "long_name", entry.long_name);
      if (!entry.units.empty()) file.set_text(variable, "units", entry.units);
      if (entry.may_be_missing) file.add_fill_value(variable, entry.type);
      for (const auto& [name, text] : entry.attributes) file.set_text(variable, name.c_str(), text);
    }
    std::vector<int> statuses(status_names.size());
    std::iota(statuses.begin(), statuses.end(), 0);
    file.set_integers(file.variable("status"), "flag_values", statuses);
    for (const Observations& set : setup_.observations()) {
      if (!set.error) continue;
      file.set_real(file.variable(stored_(SetNames(set.name).observed)), "error", *set.error);
    }
    define_attributes(file);
  }

  void write_constants(NetcdfFile& file) const {
    const auto write = [&](const std::string& name, const std::vector<double>& values) {
      if (const auto variable = file.find(stored_(name))) {
        file.write(*variable, {0, 0}, file.describe(*variable).shape, values.data());
      }
    };
    std::vector<double> centres(setup_.grid().cells);
    for (int i = 0; i < setup_.grid().cells; ++i) centres[i] = setup_.grid().centre(i);
    write("x", centres);
    write("time", layout_.outputs.times);
    write("quantile", setup_.output().quantiles);
    write("member_count", std::vector<double>(layout_.outputs.times.size()));
    write("section_level", shape_.levels);
    write("section_width", shape_.widths);
    write("gauge_time", layout_.gauges.times);
    for (const Observations& set : setup_.observations()) {
      const SetNames names(set.name);
      write(names.time, set.times);
      write(names.x, set.places);
      write(names.observed, set.values);
    }
    const std::vector<Gauge>& gauges = setup_.output().gauges;
    for (std::size_t i = 0; i < gauges.size(); ++i) {
      file.write(file.variable("gauge_x"), {i}, {1}, &gauges[i].x);
      file.write_raw(file.variable("gauge_name"), {i, 0}, {1, gauges[i].name.size()},
                     gauges[i].name.data());
    }
    constexpr std::size_t block = 4096;
    for (std::size_t first = 0; first < provenance_.members.count; first += block) {
      write_members(file, first, std::min(block, provenance_.members.count - first));
    }
  }

 private:
  void add_coordinate(const std::string& name, std::size_t length, ValueType type,
                      const std::string& units, const std::string& long_name,
                      const std::map<std::string, std::string>& attributes = {}) {
    dimensions_.emplace_back(name, length);
    entries_.push_back({name, type, {name}, units, long_name, false, attributes});
  }

  std::string time_units() const {
    return "seconds since " + utc_text(setup_.schedule().start.value_or(0), ' ');
  }

  void list_coordinates() {
    add_coordinate("time", layout_.outputs.times.size(), float64, time_units(), "time",
                   {{"standard_name", "time"}, {"axis", "T"}, {"calendar", "proleptic_gregorian"}});
    add_coordinate("realization", provenance_.members.count, int32, "1", "index of the member",
                   {{"standard_name", "realization"}});
    add_coordinate("x", setup_.grid().cells, float64, "m", "distance along the channel",
                   {{"standard_name", "projection_x_coordinate"}, {"axis", "X"}});
    if (!setup_.output().quantiles.empty()) {
      add_coordinate("quantile", setup_.output().quantiles.size(), float64, "1", "probability");
    }
    if (shape_.levels.empty()) return;
    add_coordinate("section_level", shape_.levels.size(), float64, "m", "elevation");
    entries_.push_back({"section_width",
                        float32,
                        {"section_level", "x"},
                        "m",
                        "width of the first member's channel"});
  }

  void list_members() {
    const std::vector<std::string> each = {"realization"};
    for (const std::string& name : setup_.varied_names()) {
      entries_.push_back({name, float64, each, "", name, false, {}, true});
    }
    entries_.insert(
        entries_.end(),
        {{"status",
          int32,
          each,
          "",
          "how the member ended",
          false,
          {{"flag_meanings", joined(status_names, ' ')}}},
         {"steps", float64, each, "1", "time steps taken"},
         {"end_time", float64, each, "s", "time after the start at which the member ended"},
         {"steady", float32, each, "1", "1 if the member stopped at a steady state, otherwise 0"},
         {"failure_x", float64, each, "m", "place at which the member failed"},
         {"shortfall_volume", float64, each, "m3",
          "volume that the ends and sides could not withdraw"},
         {"time_at_river_end", float64, each, "s",
          "time after the start at which the wedge was first seen at the river's end"},
         {"bed", real_, {"realization", "x"}, "m", "elevation of the bed"}});
    if (!setup_.output().member_beds) entries_.back().dimensions = {"x"};
  }

  void list_outputs() {
    constexpr std::array<std::array<const char*, 2>, 4> statistic_names = {
        {{"mean", "mean"}, {"sd", "standard deviation"}, {"min", "minimum"}, {"max", "maximum"}}};
    const OutputRequest& request = setup_.output();
    for (const Column& column : layout_.outputs.columns) {
      const analysis::Variable& variable = *column.variable;
      const bool field = variable.is_field();
      const auto add = [&](const std::string& name, std::vector<std::string> dimensions,
                           const std::string& prefix) {
        if (field) dimensions.emplace_back("x");
        entries_.push_back({name, field ? real_ : float64, dimensions, std::string(variable.units),
                            prefix + std::string(variable.long_name)});
      };
      if (column.stored) add(column.name, {"time", "realization"}, "");
      for (const Statistic statistic : request.statistics) {
        const auto [suffix, words] = statistic_names[static_cast<std::size_t>(statistic)];
        add(column.name + "_" + suffix, {"time"}, fmt::format("ensemble {} of ", words));
      }
      if (!request.quantiles.empty()) {
        add(column.name + "_quantile", {"time", "quantile"}, "ensemble quantile of ");
      }
    }
    if (request.statistics.empty() && request.quantiles.empty()) return;
    entries_.push_back(
        {"member_count", int32, {"time"}, "1", "number of members in the statistics", false});
  }

  void list_gauges() {
    const std::vector<Gauge>& gauges = setup_.output().gauges;
    if (gauges.empty()) return;
    std::size_t longest_name = 1;
    for (const Gauge& gauge : gauges) longest_name = std::max(longest_name, gauge.name.size());
    add_coordinate("gauge_time", layout_.gauges.times.size(), float64, time_units(),
                   "time of the gauge reading",
                   {{"standard_name", "time"}, {"calendar", "proleptic_gregorian"}});
    dimensions_.emplace_back("gauge", gauges.size());
    dimensions_.emplace_back("gauge_name_length", longest_name);
    entries_.push_back({"gauge_x", float64, {"gauge"}, "m", "place of the gauge", false});
    entries_.push_back({"gauge_name",
                        text,
                        {"gauge", "gauge_name_length"},
                        "",
                        "name of the gauge",
                        false,
                        {{"_Encoding", "utf-8"}}});
    for (const Column& column : layout_.gauges.columns) {
      entries_.push_back({column.name,
                          real_,
                          {"gauge_time", "realization", "gauge"},
                          std::string(column.variable->units),
                          std::string(column.variable->long_name) + " at the gauge",
                          true,
                          {{"coordinates", "gauge_x gauge_name"}}});
    }
  }

  void list_observations(const Observations& set) {
    const SetNames names(set.name);
    const analysis::Variable& variable = analysis::variable_named(set.variable);
    const std::string units(variable.units);
    const std::string what(variable.long_name);
    const std::vector<std::string> along = {names.dimension};
    const std::vector<std::string> each = {"realization"};
    std::string coordinates = stored_(names.time);
    dimensions_.emplace_back(names.dimension, set.times.size());
    entries_.push_back({names.time,
                        float64,
                        along,
                        time_units(),
                        "time of the observation",
                        false,
                        {{"standard_name", "time"}, {"calendar", "proleptic_gregorian"}}});
    if (variable.is_field()) {
      entries_.push_back({names.x, float64, along, "m", "place of the observation", false});
      coordinates += " " + stored_(names.x);
    }
    entries_.push_back({names.observed,
                        float64,
                        along,
                        units,
                        "observed " + what,
                        false,
                        {{"coordinates", coordinates}, {"variable", set.variable}}});
    entries_.push_back({names.modelled,
                        float64,
                        {"realization", names.dimension},
                        units,
                        "modelled " + what,
                        true,
                        {{"coordinates", coordinates}}});
    entries_.insert(
        entries_.end(),
        {{names.misfit, float64, each, units, "RMS difference from the observed " + what},
         {names.bias, float64, each, units, "mean excess over the observed " + what},
         {names.compared, float64, each, "1",
          "number of observations that the model has values at"}});
  }

  void give_way_to_parameters() {
    for (auto& dimension : dimensions_) dimension.first = stored_(dimension.first);
    for (Entry& entry : entries_) {
      for (std::string& dimension : entry.dimensions) dimension = stored_(dimension);
      if (entry.is_parameter || stored_(entry.name) == entry.name) continue;
      notes_.push_back(fmt::format(
          "the parameter {0} keeps its name in the result, so the output {0} is stored as {1}",
          entry.name, stored_(entry.name)));
      entry.name = stored_(entry.name);
    }
  }

  // No date or host name: the same run always gives the same bytes.
  void define_attributes(NetcdfFile& file) const {
    const auto set_text = [&](const char* name, std::string_view value) {
      file.set_text(global, name, value);
    };
    const auto set_integer = [&](const char* name, auto value) {
      file.set_integers(global, name, {static_cast<int>(value)});
    };
    set_text("Conventions", "CF-1.8");
    set_text("title", setup_.title().empty() ? "Two-layer channel flow" : setup_.title());
    set_text("source", "Halocline " + program_version() + ", a two-layer shallow-water model");
    set_text("history", setup_.is_fitted() ? "halocline calibrate" : "halocline run");
    set_integer("format_version", result_format_version);
    set_integer("complete", 0);
    set_text("version", program_version());
    set_text("revision", program_revision());
    set_text("backend", provenance_.backend);
    set_text("device", provenance_.device);
    set_integer("mixed_devices", 0);
    set_text("precision", name_of(provenance_.precision));
    set_text("case", setup_.text());
    set_text("overrides", joined(setup_.overrides(), '\n'));
    set_text("fingerprint", setup_.fingerprint());
    if (setup_.seed() <= std::numeric_limits<int>::max()) {
      set_integer("seed", setup_.seed());
    } else {
      set_text("seed", std::to_string(setup_.seed()));
    }
    set_text("parameters", joined(setup_.varied_names(), ' '));
    set_text("grid_parameters", joined(setup_.output().grid_parameters, ' '));
    set_integer("ensemble_size", setup_.member_count());
    set_integer("shard_index", provenance_.shard_index);
    set_integer("shard_count", provenance_.shard_count);
    set_integer("compress", setup_.output().compress);
    set_integer("geometry_varies", shape_.varies);
    set_text("intrusion_from",
             setup_.output().intrusion_from == ChannelEnd::left ? "left" : "right");
    const OutputRequest& request = setup_.output();
    for (const auto& [name, limit] : {std::pair("intrusion_salinity", request.intrusion_salinity),
                                      std::pair("surface_salinity", request.surface_salinity)}) {
      if (limit) file.set_real(global, name, *limit);
    }
    std::vector<std::string> sets;
    for (const Observations& set : setup_.observations()) sets.push_back(set.name);
    if (!sets.empty()) set_text("observations", joined(sets, ' '));
    if (const auto start = setup_.schedule().start) {
      set_text("start_time", utc_text(*start, 'T') + "Z");
    }
  }

  void write_members(NetcdfFile& file, std::size_t first, std::size_t count) const {
    const std::vector<std::string>& names = setup_.varied_names();
    std::vector<double> values(count, static_cast<double>(MemberStatus::unfinished));
    file.write(file.variable("status"), {first}, {count}, values.data());
    std::iota(values.begin(), values.end(), static_cast<double>(provenance_.members.first + first));
    file.write(file.variable("realization"), {first}, {count}, values.data());
    values.resize(count * names.size());
    for (std::size_t i = 0; i < count; ++i) {
      const std::vector<double> row = setup_.varied_values(provenance_.members.first + first + i);
      for (std::size_t k = 0; k < names.size(); ++k) values[k * count + i] = row[k];
    }
    for (std::size_t k = 0; k < names.size(); ++k) {
      file.write(file.variable(names[k]), {first}, {count}, &values[k * count]);
    }
  }

  const Case& setup_;
  const Layout& layout_;
  const Provenance& provenance_;
  StoredNames stored_;
  ChannelShape shape_;
  ValueType real_;
  std::vector<std::pair<std::string, std::size_t>> dimensions_;
  std::vector<Entry> entries_;
  std::vector<std::string> notes_;
};

}  // namespace

std::string program_version() {
  return HALOCLINE_VERSION;
}

const char* name_of(Precision precision) {
  return precision == Precision::single_precision ? "single" : "double";
}

FileFormat format_for(double largest_bytes) {
  // More programs read the older format, but it holds no variable of 4 GiB.
  return largest_bytes < 4.29e9 ? FileFormat::classic : FileFormat::large_classic;
}

std::vector<std::string> draft_result(const Destination& destination, const Case& setup,
                                      const Layout& layout, const Provenance& provenance,
                                      std::size_t state_bytes) {
  const Schema schema(setup, layout, provenance, state_bytes);
  const std::vector<double> sizes = schema.bytes();
  destination.require_space(
      std::accumulate(sizes.begin(), sizes.end(), static_cast<double>(setup.text().size())));
  NetcdfFile file = NetcdfFile::create(destination.draft(), format_for(std::ranges::max(sizes)));
  schema.define(file);
  file.end_definitions();
  schema.write_constants(file);
  file.close();
  return schema.notes();
}

}  // namespace halocline::output
