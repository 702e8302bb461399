#include "series/formats/netcdf_source.hpp"

#include <fmt/core.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "table/classic_header.hpp"
#include "table/netcdf_lock.hpp"
#include "table/text.hpp"
#include "table/words.hpp"

namespace halocline::series {
namespace {

constexpr int max_variables = 4096;

/// What the library leaves where nothing was written.
std::vector<double> default_fill(int type) {
  static const std::map<int, double> fills = {
      {NC_SHORT, NC_FILL_SHORT}, {NC_USHORT, NC_FILL_USHORT}, {NC_INT, NC_FILL_INT},
      {NC_UINT, NC_FILL_UINT},   {NC_FLOAT, NC_FILL_FLOAT},   {NC_DOUBLE, NC_FILL_DOUBLE}};
  return fills.contains(type) ? std::vector{fills.at(type)} : std::vector<double>{};
}

std::string unpadded(std::string_view text) {
  return std::string(words::trim(text.substr(0, text.find('\0'))));
}

}  // namespace

bool NetcdfSource::Variable::is_numeric() const {
  return type >= NC_BYTE && type <= NC_UINT64 && type != NC_CHAR;
}

// From memory, the library neither follows the name as an address nor reads zeros past the end.
NetcdfSource::NetcdfSource(std::string name, std::string bytes)
    : name_(std::move(name)), bytes_(std::move(bytes)), lock_(netcdf_mutex) {
  // The library allocates whatever a header's counts ask for, so a damaged one would cost
  // gigabytes.
  if (bytes_.starts_with("CDF") && !read_classic_header(bytes_)) {
    refuse(name_, 0, "this NetCDF file's header is damaged or truncated");
  }
  const auto open = [&] {
    return nc_open_mem("record", NC_NOWRITE, bytes_.size(), bytes_.data(), &id_);
  };
  int status = open();
  if (status != NC_NOERR && bytes_.starts_with("CDF")) {
    // It reads a classic header in blocks, which may overrun a small file. These bytes are NaNs.
    bytes_.append(4096, '\xFF');
    status = open();
  }
  check(status);
  try {
    list_variables();
  } catch (...) {
    nc_close(id_);
    throw;
  }
}

NetcdfSource::~NetcdfSource() {
  nc_close(id_);
}

void NetcdfSource::check(int status) const {
  if (status == NC_NOERR) return;
  refuse(name_, 0,
         fmt::format("this NetCDF or HDF5 file cannot be read ({}); is it damaged or truncated?",
                     nc_strerror(status)));
}

void NetcdfSource::check_size(std::size_t count) const {
  if (count <= max_netcdf_values) return;
  refuse(name_, 0,
         fmt::format(
             "a variable or attribute is past the limit of {} values; keep only the part needed",
             max_netcdf_values));
}

void NetcdfSource::list_variables() {
  int count = 0;
  check(nc_inq_nvars(id_, &count));
  if (count > max_variables)
    refuse(name_, 0, fmt::format("the file is past the limit of {} variables", max_variables));
  for (int id = 0; id < count; ++id) {
    Variable variable;
    variable.id = id;
    std::array<char, NC_MAX_NAME + 1> name{};
    int rank = 0;
    check(nc_inq_var(id_, id, name.data(), &variable.type, &rank, nullptr, nullptr));
    variable.name = name.data();
    variable.dimensions.resize(rank);
    check(nc_inq_vardimid(id_, id, variable.dimensions.data()));
    for (const int dimension : variable.dimensions) {
      check(nc_inq_dimlen(id_, dimension, &variable.lengths.emplace_back()));
    }
    variables_.push_back(std::move(variable));
  }
}

const NetcdfSource::Variable* NetcdfSource::find(const std::string& name) const {
  const auto found = std::ranges::find(variables_, name, &Variable::name);
  return found == variables_.end() ? nullptr : &*found;
}

std::string NetcdfSource::text(const Variable& variable, const char* attribute) const {
  nc_type type = 0;
  std::size_t length = 0;
  if (nc_inq_att(id_, variable.id, attribute, &type, &length) != NC_NOERR) return {};
  check_size(length);
  std::string text;
  if (type == NC_CHAR) {
    text.resize(length);
    check(nc_get_att_text(id_, variable.id, attribute, text.data()));
  } else if (type == NC_STRING && length == 1) {
    char* held = nullptr;
    check(nc_get_att_string(id_, variable.id, attribute, &held));
    if (held != nullptr) text = held;
    nc_free_string(1, &held);
  }
  return unpadded(text);
}

std::vector<double> NetcdfSource::numbers(const Variable& variable, const char* attribute) const {
  nc_type type = 0;
  std::size_t length = 0;
  if (nc_inq_att(id_, variable.id, attribute, &type, &length) != NC_NOERR || type == NC_CHAR ||
      type > NC_UINT64) {
    return {};
  }
  check_size(length);
  std::vector<double> numbers(length);
  check(nc_get_att_double(id_, variable.id, attribute, numbers.data()));
  return numbers;
}

void NetcdfSource::unpack(const Variable& variable, std::vector<double>& values) const {
  const auto number = [&](const char* attribute, double otherwise) {
    const std::vector<double> given = numbers(variable, attribute);
    return given.empty() ? otherwise : given[0];
  };
  std::vector<double> fills = numbers(variable, "_FillValue");
  if (fills.empty()) fills = default_fill(variable.type);
  for (const double fill : numbers(variable, "missing_value")) {
    // The attribute may have more digits than the values that it is meant to match.
    fills.push_back(variable.type == NC_FLOAT && std::abs(fill) < 3e38 ? static_cast<float>(fill)
                                                                       : fill);
  }
  fills.resize(std::min<std::size_t>(fills.size(), 16));
  std::vector<double> valid = numbers(variable, "valid_range");
  if (valid.size() != 2) valid = {number("valid_min", -HUGE_VAL), number("valid_max", HUGE_VAL)};
  const double scale = number("scale_factor", 1);
  const double offset = number("add_offset", 0);
  for (double& value : values) {
    const bool absent =
        value < valid[0] || value > valid[1] || std::ranges::count(fills, value) > 0;
    value = absent ? NAN : value * scale + offset;
  }
}

std::vector<double> NetcdfSource::values(const Variable& variable, int along, int at,
                                         std::size_t index) const {
  std::vector<std::size_t> start;
  std::vector<std::size_t> count;
  std::size_t length = 1;
  bool found = false;
  for (std::size_t i = 0; i < variable.dimensions.size(); ++i) {
    const bool is_along = variable.dimensions[i] == along && !std::exchange(found, true);
    if (is_along) length = variable.lengths[i];
    start.push_back(variable.dimensions[i] == at && !is_along ? index : 0);
    count.push_back(is_along ? length : 1);
  }
  check_size(length);
  std::vector<double> values(length);
  if (length > 0)
    check(nc_get_vara_double(id_, variable.id, start.data(), count.data(), values.data()));
  unpack(variable, values);
  return values;
}

std::vector<std::string> NetcdfSource::labels(const Variable& variable) const {
  std::vector<std::string> labels;
  const std::size_t count = variable.lengths.at(0);
  check_size(count);
  if (variable.type == NC_CHAR && variable.lengths.size() == 2) {
    const std::size_t width = variable.lengths[1];
    check_size(width);
    check_size(count * width);
    std::string all(count * width, '\0');
    check(nc_get_var_text(id_, variable.id, all.data()));
    for (std::size_t i = 0; i < count; ++i)
      labels.push_back(unpadded(std::string_view(all).substr(i * width, width)));
  } else if (variable.type == NC_STRING && variable.lengths.size() == 1) {
    std::vector<char*> held(count);
    check(nc_get_var_string(id_, variable.id, held.data()));
    for (const char* label : held) labels.emplace_back(label != nullptr ? label : "");
    nc_free_string(count, held.data());
  } else if (variable.is_numeric() && variable.lengths.size() == 1) {
    for (const double value : values(variable, variable.dimensions[0]))
      labels.push_back(fmt::format("{}", value));
  }
  return labels;
}

}  // namespace halocline::series
