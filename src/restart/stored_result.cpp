#include "restart/stored_result.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "halocline/error.hpp"
#include "restart/damage.hpp"
#include "table/netcdf_lock.hpp"
#include "table/words.hpp"

namespace halocline::restart {
namespace {

constexpr int latest_format = 1;
/// No case may have more cells, times or members, so a longer dimension is damage.
constexpr std::size_t longest_dimension = 100'000'000;
/// NetCDF's fill value is 1e37.
constexpr double least_missing = 1e36;

template <class Function, class... Arguments>
int under_lock(Function function, Arguments... arguments) {
  const std::lock_guard lock(netcdf_mutex);
  return function(arguments...);
}

bool all_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

bool rises(const std::vector<double>& values) {
  return all_finite(values) &&
         std::ranges::adjacent_find(values, std::greater_equal()) == values.end();
}

}  // namespace

StoredResult::Handle::~Handle() {
  if (id >= 0) under_lock(nc_close, id);
}

StoredResult::StoredResult(const std::filesystem::path& path) : name_(path.string()) {
  if (const std::string_view damage = find_damage(path); !damage.empty()) refuse(damage);
  // The path is made canonical so that the library never takes it for a URL.
  int id = -1;
  check(under_lock(nc_open, weakly_canonical(absolute(path)).c_str(), NC_NOWRITE, &id));
  file_.id = id;
  std::size_t count = 0;
  int format = 0;
  if (under_lock(nc_inq_attlen, id, NC_GLOBAL, "format_version", &count) != NC_NOERR ||
      count != 1) {
    refuse("it lacks the attributes of one");
  }
  check(under_lock(nc_get_att_int, id, NC_GLOBAL, "format_version", &format));
  if (format > latest_format) {
    throw InputError(fmt::format("{} has format {}, from Halocline {}; use that version or a later",
                                 name_, format, attribute("version")));
  }
  const std::string listed = attribute("parameters");
  for (const std::string_view word : words::tokens(listed)) parameters_.emplace_back(word);
  read_coordinates();
}

void StoredResult::read_coordinates() {
  const auto coordinate = [&](const char* dimension) {
    std::vector<double> values = read(dimension, {{dimension, 0, length(dimension)}});
    if (values.empty()) refuse(fmt::format("it has no {}", dimension));
    return values;
  };
  times_ = coordinate("time");
  // NetCDF reads zeros past the end of a classic file, where the last variable is `time`.
  if (!rises(times_)) refuse("it is cut short, or its times are out of order");
  members_ = coordinate("realization");
  const std::vector<double> x = coordinate("x");
  if (x.size() < 2 || !rises(x)) refuse("its x does not rise");
  const double cell = (x.back() - x.front()) / static_cast<double>(x.size() - 1);
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (std::abs(x[i] - x[i - 1] - cell) > 1e-3 * cell) refuse("its cells are not equal");
  }
  grid_ = {x.front() - cell / 2, x.back() + cell / 2, static_cast<int>(x.size())};
}

void StoredResult::refuse(std::string_view problem) const {
  throw InputError(
      fmt::format("{} is not a usable Halocline result: {}. Name a file that halocline run wrote",
                  name_, problem));
}

void StoredResult::check(int status) const {
  if (status != NC_NOERR) refuse(nc_strerror(status));
}

std::string StoredResult::attribute(const char* attribute_name) const {
  nc_type type = NC_NAT;
  std::size_t count = 0;
  if (under_lock(nc_inq_att, file_.id, NC_GLOBAL, attribute_name, &type, &count) != NC_NOERR ||
      type != NC_CHAR) {
    return {};
  }
  std::string text(count, '\0');
  check(under_lock(nc_get_att_text, file_.id, NC_GLOBAL, attribute_name, text.data()));
  return text.substr(0, text.find('\0'));
}

std::size_t StoredResult::length(const char* dimension) const {
  int id = 0;
  std::size_t count = 0;
  if (under_lock(nc_inq_dimid, file_.id, dimension, &id) != NC_NOERR) {
    refuse(fmt::format("it has no dimension {}", dimension));
  }
  check(under_lock(nc_inq_dimlen, file_.id, id, &count));
  if (count > longest_dimension) refuse("it is damaged");
  return count;
}

std::optional<int> StoredResult::find(const std::string& variable) const {
  int id = 0;
  if (under_lock(nc_inq_varid, file_.id, variable.c_str(), &id) != NC_NOERR) return std::nullopt;
  return id;
}

int StoredResult::rank_of(const std::string& variable) const {
  int rank = 0;
  if (const std::optional<int> id = find(variable))
    check(under_lock(nc_inq_varndims, file_.id, *id, &rank));
  return rank;
}

std::string StoredResult::stored_name(std::string_view output) const {
  std::string stored(output);
  while (std::ranges::count(parameters_, stored) > 0) stored += "_output";
  return stored;
}

bool StoredResult::has(std::string_view output) const {
  return find(stored_name(output)).has_value();
}

bool StoredResult::has_statistics_of(std::string_view output) const {
  return !has(output) && std::ranges::any_of(std::array{"mean", "sd", "min", "max", "quantile"},
                                             [&](const char* kind) {
                                               return has(fmt::format("{}_{}", output, kind));
                                             });
}

std::vector<double> StoredResult::read(const std::string& variable,
                                       const std::vector<Slab>& slabs) const {
  const std::optional<int> id = find(variable);
  if (!id) return {};
  std::vector<int> dimensions(rank_of(variable));
  check(under_lock(nc_inq_vardimid, file_.id, *id, dimensions.data()));
  std::vector<int> expected;
  std::vector<std::size_t> start;
  std::vector<std::size_t> count;
  std::size_t size = 1;
  for (const Slab& slab : slabs) {
    check(under_lock(nc_inq_dimid, file_.id, slab.dimension, &expected.emplace_back()));
    start.push_back(slab.start);
    count.push_back(slab.count);
    size *= slab.count;
  }
  if (dimensions != expected) refuse(fmt::format("its {} has other dimensions", variable));
  std::vector<double> values(size);
  check(under_lock(nc_get_vara_double, file_.id, *id, start.data(), count.data(), values.data()));
  std::ranges::replace_if(
      values, [](double value) { return std::abs(value) >= least_missing; }, NAN);
  return values;
}

std::vector<double> StoredResult::values_of(const std::string& parameter) const {
  std::vector<double> values = read(parameter, {{"realization", 0, members_.size()}});
  if (values.empty() || !all_finite(values)) refuse("it lacks the values of " + parameter);
  return values;
}

std::vector<std::size_t> StoredResult::rows_at(std::size_t frame) const {
  const std::vector<double> status = read("status", {{"realization", 0, members_.size()}});
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < members_.size(); ++row) {
    const bool finished = !status.empty() && status[row] == 0;
    if (finished ||
        all_finite(read("surface", {{"time", frame, 1}, {"realization", row, 1}, {"x", 0, 1}}))) {
      rows.push_back(row);
    }
  }
  return rows;
}

StoredState StoredResult::state(std::size_t frame, std::size_t row) const {
  const Slab when = {"time", frame, 1};
  const Slab who = {"realization", row, 1};
  const Slab where = {"x", 0, static_cast<std::size_t>(grid_.cells)};
  const auto whole = [&](std::string_view output, std::vector<double> values) {
    if (all_finite(values)) return values;
    throw InputError(fmt::format(
        "{}: {} has missing values in member {:g} at t = {:.10g} s; finish that run with --resume, "
        "or choose another member or time",
        name_, output, members_[row], times_[frame]));
  };
  const auto gappy = [&](std::string_view output) {
    return read(stored_name(output), {when, who, where});
  };
  const auto field = [&](std::string_view output) { return whole(output, gappy(output)); };
  const auto total = [&](std::string_view output) -> std::optional<double> {
    const std::vector<double> values = read(stored_name(output), {when, who});
    if (values.empty() || !all_finite(values)) return std::nullopt;
    return values[0];
  };

  StoredState state;
  state.grid = grid_;
  const std::vector<Slab> of_bed =
      rank_of("bed") == 1 ? std::vector{where} : std::vector{who, where};
  state.bed = has("bed_level") ? field("bed_level") : whole("bed", read("bed", of_bed));
  state.interface = field("interface");
  state.surface = field("surface");
  if (has("lower_area") && has("upper_area")) {
    state.area = {field("lower_area"), field("upper_area")};
  }
  state.discharge = {field("lower_discharge"), field("upper_discharge")};
  if (state.discharge.lower.empty()) state.velocity.lower = field("lower_velocity");
  if (state.discharge.upper.empty()) state.velocity.upper = field("upper_velocity");
  state.salinity = {gappy("lower_salinity"), gappy("upper_salinity")};
  state.step_rate = total("step_rate");
  state.mean_inflow = {total("left_mean_inflow"), total("right_mean_inflow")};
  return state;
}

}  // namespace halocline::restart
