// A time series in NetCDF by the CF conventions: one variable over time, at one station.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "series/formats/formats.hpp"
#include "series/formats/netcdf_source.hpp"
#include "series/selection.hpp"
#include "table/own_process.hpp"
#include "table/stamps.hpp"
#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

using Variable = NetcdfSource::Variable;

constexpr std::string_view since = " since ";
constexpr std::size_t max_stations = 10000;
/// Of computing that the HDF5 library is allowed, with one more for each MiB of the file.
constexpr std::size_t least_seconds = 5;

bool has_dimension(const Variable& variable, int dimension) {
  return std::ranges::count(variable.dimensions, dimension) > 0;
}

/// All that is taken from the file.
struct Extract {
  std::string series;
  Heading time;
  Heading value;
  std::string statistic;  ///< A remark, if the values are means.
  std::string note;
  std::vector<double> seconds;
  std::vector<double> values;

  auto texts() {
    return std::array{&series,     &time.text,  &time.name, &time.unit, &value.text,
                      &value.name, &value.unit, &statistic, &note};
  }

  Reply packed() {
    Reply fields;
    for (const std::string* text : texts()) fields.push_back(*text);
    for (const auto* numbers : {&seconds, &values}) {
      fields.emplace_back(reinterpret_cast<const char*>(numbers->data()),
                          numbers->size() * sizeof(double));
    }
    return fields;
  }

  static Extract unpacked(const Reply& fields) {
    Extract extract;
    std::size_t next = 0;
    for (std::string* text : extract.texts()) *text = fields.at(next++);
    for (auto* numbers : {&extract.seconds, &extract.values}) {
      const std::string& bytes = fields.at(next++);
      numbers->resize(bytes.size() / sizeof(double));
      bytes.copy(reinterpret_cast<char*>(numbers->data()), numbers->size() * sizeof(double));
    }
    return extract;
  }
};

Table table_of(const std::string& name, const Extract& extract) {
  Origin origin{"NetCDF", extract.series, {std::string(times_in_utc), extract.statistic}, {}};
  if (!extract.note.empty()) origin.notes.push_back(located(name, 0, extract.note));
  Table table(name, {extract.time, extract.value}, std::move(origin));
  for (std::size_t i = 0; i < extract.seconds.size(); ++i) {
    if (!std::isfinite(extract.seconds[i])) continue;
    const double value = extract.values.at(i);
    table.add_row(0, {fmt::format("{}", extract.seconds[i]),
                      std::isfinite(value) ? fmt::format("{}", value) : ""});
  }
  return table;
}

class Reader {
 public:
  Reader(const std::string& name, std::string bytes) : name_(name), file_(name, std::move(bytes)) {}

  Extract read(const SeriesOptions& options) {
    find_time(options);
    Candidate chosen;
    const Variable& variable = choose_variable(options, chosen);
    choose_station(variable, options, chosen);
    Extract extract;
    extract.series = chosen.label();
    extract.time = {time_->name, "time", "s" + std::string(since) + epoch_};
    extract.value = chosen.heading;
    extract.values = file_.values(variable, along_, stations_, station_);
    if (const std::size_t dropped = drop_flagged(variable, extract.values); dropped > 0) {
      extract.note = fmt::format("the file flags {} as bad, which the run does not use",
                                 words::count_of(dropped, "value"));
    }

    std::vector<double>& times = extract.seconds = file_.values(*time_, along_);
    if (words::squash(file_.text(variable, "cell_methods")).find("timemean") != std::string::npos) {
      extract.statistic = "daily means, or monthly";
      const Variable* bounds = file_.find(file_.text(*time_, "bounds"));
      const double days = times.size() > 1 ? std::abs(times[1] - times[0]) * seconds_ / 86400 : 0;
      const bool long_periods = std::abs(days - 1) < 0.05 || (days >= 28 && days <= 31);
      if (bounds != nullptr && has_dimension(*bounds, along_) && long_periods)
        times = file_.values(*bounds, along_);
    }
    // Any unit but a count of seconds only comes close to the second that was meant.
    for (double& time : times) time = seconds_ > 1 ? std::round(time * seconds_) : time * seconds_;
    return extract;
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const { refuse(name_, 0, problem); }

  void find_time(const SeriesOptions& options) {
    for (const Variable& variable : file_.variables()) {
      const bool ragged = !file_.text(variable, "instance_dimension").empty() ||
                          !file_.text(variable, "sample_dimension").empty();
      if (ragged && has_several_stations(variable)) {
        fail(
            "the stations are packed into a ragged array, which is not read; download one station, "
            "or CSV");
      }
      const bool counts = variable.is_numeric() && variable.dimensions.size() == 1 &&
                          file_.text(variable, "units").find(since) != std::string::npos;
      const bool wanted = options.time_columns.empty() || options.time_columns[0] == variable.name;
      if (counts && wanted && (time_ == nullptr || words::lower(variable.name) == "time"))
        time_ = &variable;
    }
    if (time_ == nullptr) {
      fail(
          "this NetCDF or HDF5 file has no variable of times, with units such as \"hours since "
          "2020-01-01\"; export the values as CSV");
    }
    along_ = time_->dimensions[0];
    read_time_units();
  }

  bool has_several_stations(const Variable& counts) const {
    if (counts.dimensions.size() != 1) return false;
    if (!file_.text(counts, "sample_dimension").empty()) return counts.lengths[0] > 1;
    const std::vector<double> indices = file_.values(counts, counts.dimensions[0]);
    return std::ranges::adjacent_find(indices, std::not_equal_to{}) != indices.end();
  }

  void read_time_units() {
    const std::string units = file_.text(*time_, "units");
    const auto split = units.find(since);
    epoch_ = words::trim(std::string_view(units).substr(split + since.size()));
    // UDUNITS also takes "1900-1-1 0:0:0.0" and "1970-01-01 00:00:00 0:00".
    if (const auto clock = epoch_.find_first_of(" T");
        clock != std::string::npos &&
        epoch_.find_first_not_of("0:. +", clock + 1) == std::string::npos) {
      epoch_.resize(clock);
    }
    const auto unit = parse_unit(units.substr(0, split), Dimension::time);
    const auto stamp = parse_stamp(epoch_);
    const std::string calendar = words::lower(file_.text(*time_, "calendar"));
    if (!unit || !stamp || !stamp->order)
      fail(fmt::format("the unit of time {} is not read", words::excerpt(units)));
    const bool gregorian = calendar == "proleptic_gregorian" ||
                           ((calendar.empty() || words::is_among(calendar, "standard gregorian")) &&
                            stamp->date[0] > 1582);
    if (!gregorian) {
      fail(
          "the times are not all in the Gregorian calendar; convert them, as xarray's "
          "convert_calendar does");
    }
    seconds_ = unit->in_si;
  }

  Heading heading_of(const Variable& variable) const {
    const std::string standard = file_.text(variable, "standard_name");
    Heading column = heading(variable.name, file_.text(variable, "units"));
    if (standard.find(' ') != std::string::npos) return column;
    if (standard.starts_with("sea_surface_height") || standard.starts_with("water_surface_height"))
      column.name = "level";
    if (standard.ends_with("salinity")) column.name = "salinity";
    if (column.name == "salinity" && column.unit == "1") column.unit = "psu";
    return column;
  }

  const Variable& choose_variable(SeriesOptions options, Candidate& chosen) const {
    std::vector<const Variable*> variables;
    std::vector<Candidate> candidates;
    for (const Variable& variable : file_.variables()) {
      if (&variable == time_ || !variable.is_numeric() || !has_dimension(variable, along_) ||
          variable.name == file_.text(*time_, "bounds") ||
          !file_.text(variable, "flag_meanings").empty()) {
        continue;
      }
      variables.push_back(&variable);
      candidates.push_back({{}, {variable.name}, heading_of(variable)});
      if (const std::string standard = file_.text(variable, "standard_name");
          !standard.empty() && standard != variable.name) {
        candidates.back().parameter.push_back(standard);
      }
    }
    options.site.clear();
    if (options.parameter.empty()) options.parameter = options.column;
    const std::size_t index = choose_series(name_, candidates, options);
    chosen = candidates[index];
    return *variables[index];
  }

  void choose_station(const Variable& variable, SeriesOptions options, Candidate& chosen) {
    std::size_t count = 1;
    for (std::size_t i = 0; i < variable.dimensions.size(); ++i) {
      if (variable.dimensions[i] == along_ || (variable.lengths[i] == 1 && stations_ >= 0))
        continue;
      if (count > 1 || variable.lengths[i] > max_stations) {
        fail(fmt::format(
            "{} is a grid, or has over {} stations; save one point of it, as xarray's sel does",
            words::excerpt(variable.name), max_stations));
      }
      stations_ = variable.dimensions[i];
      count = variable.lengths[i];
    }
    if (count == 1 && options.site.empty()) return;
    std::vector<Candidate> stations(count);
    for (const Variable& names : file_.variables()) {
      const bool names_stations = !file_.text(names, "cf_role").empty() || !names.is_numeric() ||
                                  words::mentions(names.name, "id station stations site depth");
      if (names.dimensions.empty() || names.dimensions[0] != stations_ || !names_stations) continue;
      const std::vector<std::string> labels = file_.labels(names);
      for (std::size_t i = 0; i < labels.size() && stations[i].site.size() < 4; ++i)
        stations[i].site.push_back(labels[i]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      if (stations[i].site.empty()) stations[i].site = {std::to_string(i + 1)};
    }
    options.parameter.clear();
    station_ = choose_series(name_, stations, options);
    chosen.site = stations[station_].site;
  }

  /// Returns how many it dropped.
  std::size_t drop_flagged(const Variable& variable, std::vector<double>& values) const {
    const std::string names =
        file_.text(variable, "ancillary_variables") + ' ' + variable.name + "_QC";
    std::size_t dropped = 0;
    for (const Variable& flags : file_.variables()) {
      if (!words::is_among(flags.name, names) || flags.dimensions != variable.dimensions ||
          !flags.is_numeric())
        continue;
      const std::vector<double> codes = file_.numbers(flags, "flag_values");
      const std::string text = file_.text(flags, "flag_meanings");
      const auto meanings = words::tokens(text);
      if (meanings.size() != codes.size() || codes.size() > 256) continue;
      const std::vector<double> given = file_.values(flags, along_, stations_, station_);
      for (std::size_t code = 0; code < codes.size(); ++code) {
        if (!words::mentions(meanings[code], "bad fail failed missing invalid erroneous")) continue;
        for (std::size_t i = 0; i < values.size(); ++i) {
          if (given[i] != codes[code] || std::isnan(values[i])) continue;
          values[i] = NAN;
          ++dropped;
        }
      }
    }
    return dropped;
  }

  std::string name_;
  NetcdfSource file_;
  const Variable* time_ = nullptr;
  std::string epoch_;
  double seconds_ = 1;  ///< In a unit of time.
  int along_ = -1;      ///< The dimension of time...
  int stations_ = -1;   ///< ...and that of stations, if there is one.
  std::size_t station_ = 0;
};

}  // namespace

bool is_netcdf(std::string_view bytes) {
  return bytes.starts_with("\x89HDF") || bytes.starts_with("CDF\1") || bytes.starts_with("CDF\2") ||
         bytes.starts_with("CDF\5");
}

Table read_netcdf(const std::string& name, std::string bytes, const SeriesOptions& options) {
  const auto extract = [&] { return Reader(name, std::move(bytes)).read(options); };
  if (bytes.starts_with("CDF")) return table_of(name, extract());
  const auto seconds = static_cast<unsigned>(least_seconds + (bytes.size() >> 20U));
  const auto fields = in_own_process([&] { return extract().packed(); }, seconds);
  if (!fields) {
    refuse(name, 0,
           fmt::format("the HDF5 library failed on this NetCDF file, or passed the limit of {} s; "
                       "it is probably damaged, so download or write it again",
                       seconds));
  }
  return table_of(name, Extract::unpacked(*fields));
}

}  // namespace halocline::series
