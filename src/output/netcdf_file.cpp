#include "output/netcdf_file.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "output/classic_values.hpp"
#include "table/netcdf_lock.hpp"

namespace halocline::output {
namespace {

constexpr std::array<nc_type, 5> netcdf_types = {NC_BYTE, NC_CHAR, NC_INT, NC_FLOAT, NC_DOUBLE};

// The library moves whole blocks, by default of the file system's size, which on a cluster would be
// megabytes for each row.
constexpr std::size_t library_block_bytes = std::size_t{8} << 10;

using Name = std::array<char, NC_MAX_NAME + 1>;

template <class Function, class... Arguments>
int locked(Function function, Arguments... arguments) {
  const std::lock_guard lock(netcdf_mutex());
  errno = 0;
  const int status = function(arguments...);
  // HDF5 hides the cause of a failed write.
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  return status != NC_NOERR && full ? errno : status;
}

nc_type netcdf_type(ValueType type) {
  return netcdf_types[static_cast<std::size_t>(type)];
}

}  // namespace

std::size_t size_of(ValueType type) {
  constexpr std::array<std::size_t, 5> sizes = {1, 1, 4, 4, 8};
  return sizes[static_cast<std::size_t>(type)];
}

template <class Function, class... Arguments>
void NetcdfFile::call(Function function, Arguments... arguments) const {
  const int status = locked(function, arguments...);
  if (status == NC_NOERR) return;
  throw std::runtime_error(
      fmt::format("cannot {} {}: {}", verb_, path_.string(), nc_strerror(status)));
}

// Paths are made canonical so that the library never takes one for a URL.
NetcdfFile NetcdfFile::create(const std::filesystem::path& path, FileFormat format) {
  constexpr std::array<int, 3> modes = {NC_64BIT_OFFSET, NC_64BIT_DATA,
                                        NC_NETCDF4 | NC_CLASSIC_MODEL};
  NetcdfFile file(path, "write");
  file.writes_hdf5_ = format == FileFormat::compressed;
  std::size_t hint = library_block_bytes;
  file.call(nc__create, weakly_canonical(absolute(path)).c_str(),
            modes[static_cast<std::size_t>(format)], std::size_t{0}, &hint, &file.id_);
  return file;
}

NetcdfFile NetcdfFile::open_to_read(const std::filesystem::path& path) {
  NetcdfFile file(path, "read");
  file.call(nc_open, weakly_canonical(absolute(path)).c_str(), NC_NOWRITE, &file.id_);
  return file;
}

NetcdfFile NetcdfFile::open_to_update(const std::filesystem::path& path) {
  NetcdfFile file(path, "write");
  file.start_updating();
  return file;
}

NetcdfFile::NetcdfFile(std::filesystem::path path, const char* verb)
    : path_(std::move(path)), verb_(verb) {}

/// Anew, so that the library holds no block that has since been changed.
void NetcdfFile::open(int mode) {
  if (id_ >= 0) call(nc_close, std::exchange(id_, -1));
  std::size_t hint = library_block_bytes;
  call(nc__open, weakly_canonical(absolute(path_)).c_str(), mode, &hint, &id_);
}

void NetcdfFile::start_updating() {
  open(NC_NOWRITE);
  values_ = ClassicValues::open(*this);
  // Another program may have converted an unfinished result.
  if (!values_) open(NC_WRITE);
}

NetcdfFile::NetcdfFile(NetcdfFile&& other) noexcept
    : path_(std::move(other.path_)),
      verb_(other.verb_),
      writes_hdf5_(other.writes_hdf5_),
      id_(std::exchange(other.id_, -1)),
      values_(std::move(other.values_)) {}

NetcdfFile::~NetcdfFile() {
  if (id_ < 0) return;
  // NetCDF crashes on closing an HDF5 file that it cannot write, so such a file is left open.
  if (!writes_hdf5_ || locked(nc_sync, id_) == NC_NOERR) locked(nc_abort, id_);
}

void NetcdfFile::close() {
  if (writes_hdf5_) flush();
  if (values_) values_->close();
  call(nc_close, std::exchange(id_, -1));
}

bool NetcdfFile::is_compressed() const {
  int format = 0;
  call(nc_inq_format, id_, &format);
  return format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC;
}

void NetcdfFile::add_dimension(const std::string& name, std::size_t length) {
  int dimension = 0;
  call(nc_def_dim, id_, name.c_str(), length, &dimension);
}

int NetcdfFile::add_variable(const std::string& name, ValueType type,
                             const std::vector<std::string>& dimensions) {
  std::vector<int> ids(dimensions.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    call(nc_inq_dimid, id_, dimensions[i].c_str(), &ids[i]);
  }
  int variable = 0;
  call(nc_def_var, id_, name.c_str(), netcdf_type(type), static_cast<int>(ids.size()), ids.data(),
       &variable);
  return variable;
}

void NetcdfFile::add_fill_value(int variable, ValueType type) {
  call(nc_put_att_double, id_, variable, "_FillValue", netcdf_type(type), std::size_t{1},
       &fill_value);
}

void NetcdfFile::compress(int variable, const Extent& chunk, int level) {
  call(nc_def_var_chunking, id_, variable, NC_CHUNKED, chunk.data());
  call(nc_def_var_deflate, id_, variable, 1, 1, level);
  // Chunks are written whole and once, so a cache would only hold memory.
  call(nc_set_var_chunk_cache, id_, variable, std::size_t{1}, std::size_t{1}, 1.0F);
}

void NetcdfFile::end_definitions() {
  if (writes_hdf5_) return call(nc_enddef, id_);
  int earlier_mode = 0;
  call(nc_set_fill, id_, NC_NOFILL, &earlier_mode);
  call(nc_enddef, id_);
  start_updating();
  if (!values_) throw std::runtime_error(fmt::format("cannot write {}", path_.string()));
  values_->fill();
}

void NetcdfFile::set_text(int variable, const char* name, std::string_view text) {
  call(nc_put_att_text, id_, variable, name, text.size(), text.data());
}

void NetcdfFile::set_integers(int variable, const char* name, const std::vector<int>& values) {
  call(nc_put_att_int, id_, variable, name, NC_INT, values.size(), values.data());
}

// A classic header is rewritten in place when an attribute keeps its size.
void NetcdfFile::replace_integer(const char* name, int value) {
  open(NC_WRITE);
  set_integers(global, name, {value});
  call(nc_sync, id_);
  if (values_) open(NC_NOWRITE);
}

void NetcdfFile::set_real(int variable, const char* name, double value) {
  call(nc_put_att_double, id_, variable, name, NC_DOUBLE, std::size_t{1}, &value);
}

void NetcdfFile::copy_attributes(int variable, const NetcdfFile& from, int from_variable) {
  int count = 0;
  from.call(nc_inq_varnatts, from.id_, from_variable, &count);
  for (int i = 0; i < count; ++i) {
    Name name = {};
    from.call(nc_inq_attname, from.id_, from_variable, i, name.data());
    call(nc_copy_att, from.id_, from_variable, name.data(), id_, variable);
  }
}

std::optional<std::string> NetcdfFile::text(const char* name, int variable) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (locked(nc_inq_att, id_, variable, name, &type, &length) != NC_NOERR || type != NC_CHAR) {
    return std::nullopt;
  }
  std::string text(length, '\0');
  call(nc_get_att_text, id_, variable, name, text.data());
  return text;
}

std::optional<int> NetcdfFile::integer(const char* name) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (locked(nc_inq_att, id_, global, name, &type, &length) != NC_NOERR || type != NC_INT ||
      length != 1) {
    return std::nullopt;
  }
  int value = 0;
  call(nc_get_att_int, id_, global, name, &value);
  return value;
}

std::vector<std::string> NetcdfFile::dimensions() const {
  int count = 0;
  call(nc_inq_ndims, id_, &count);
  std::vector<std::string> names;
  for (int i = 0; i < count; ++i) {
    Name name = {};
    call(nc_inq_dimname, id_, i, name.data());
    names.emplace_back(name.data());
  }
  return names;
}

std::size_t NetcdfFile::length(const std::string& dimension) const {
  int id = 0;
  std::size_t length = 0;
  call(nc_inq_dimid, id_, dimension.c_str(), &id);
  call(nc_inq_dimlen, id_, id, &length);
  return length;
}

int NetcdfFile::variable_count() const {
  int count = 0;
  call(nc_inq_nvars, id_, &count);
  return count;
}

VariableInfo NetcdfFile::describe(int variable) const {
  Name name = {};
  nc_type type = NC_NAT;
  int rank = 0;
  std::array<int, NC_MAX_VAR_DIMS> ids = {};
  call(nc_inq_var, id_, variable, name.data(), &type, &rank, ids.data(), nullptr);
  const auto* known = std::ranges::find(netcdf_types, type);
  if (known == netcdf_types.end() || rank == 0) {
    throw std::runtime_error(
        fmt::format("{}: the variable {} is not one of Halocline's", path_.string(), name.data()));
  }
  VariableInfo info = {name.data(), static_cast<ValueType>(known - netcdf_types.begin()), {}, {}};
  for (int i = 0; i < rank; ++i) {
    std::size_t length = 0;
    call(nc_inq_dim, id_, ids[i], name.data(), &length);
    info.dimensions.emplace_back(name.data());
    info.shape.push_back(length);
  }
  return info;
}

std::optional<int> NetcdfFile::find(const std::string& name) const {
  int variable = 0;
  if (locked(nc_inq_varid, id_, name.c_str(), &variable) != NC_NOERR) return std::nullopt;
  return variable;
}

int NetcdfFile::variable(const std::string& name) const {
  if (const auto found = find(name)) return *found;
  throw std::runtime_error(fmt::format("{} has no variable {}", path_.string(), name));
}

void NetcdfFile::write(int variable, const Extent& start, const Extent& count,
                       const double* values) {
  if (values_) return values_->write(variable, start, count, values);
  call(nc_put_vara_double, id_, variable, start.data(), count.data(), values);
}

std::vector<double> NetcdfFile::read(int variable, const Extent& start, const Extent& count) const {
  std::vector<double> values(
      std::accumulate(count.begin(), count.end(), std::size_t{1}, std::multiplies()));
  if (values_) {
    values_->read(variable, start, count, values.data());
  } else {
    call(nc_get_vara_double, id_, variable, start.data(), count.data(), values.data());
  }
  return values;
}

void NetcdfFile::write_raw(int variable, const Extent& start, const Extent& count,
                           const void* values) {
  if (values_) return values_->write_raw(variable, start, count, values);
  call(nc_put_vara, id_, variable, start.data(), count.data(), values);
}

void NetcdfFile::read_raw(int variable, const Extent& start, const Extent& count,
                          void* values) const {
  call(nc_get_vara, id_, variable, start.data(), count.data(), values);
}

void NetcdfFile::flush() {
  if (!values_) call(nc_sync, id_);
}

std::mutex& netcdf_mutex() {
  return halocline::netcdf_mutex;
}

std::string netcdf_version() {
  const std::string version = nc_inq_libvers();
  return version.substr(0, version.find(' '));
}

}  // namespace halocline::output
