#include "restart/damage.hpp"

#include <netcdf.h>

#include "table/classic_header.hpp"
#include "table/netcdf_lock.hpp"
#include "table/own_process.hpp"

namespace halocline::restart {
namespace {

constexpr unsigned most_seconds = 5;

/// The library reads a variable's description only when it is asked for.
void read_descriptions(const std::filesystem::path& path) {
  const std::lock_guard lock(netcdf_mutex);
  int file = -1;
  if (nc_open(weakly_canonical(absolute(path)).c_str(), NC_NOWRITE, &file) != NC_NOERR) return;
  int variables = 0;
  int attributes = 0;
  nc_inq(file, nullptr, &variables, &attributes, nullptr);
  for (int id = 0; id < variables; ++id) nc_inq_varnatts(file, id, &attributes);
  nc_close(file);
}

}  // namespace

std::string_view find_damage(const std::filesystem::path& path) {
  if (const FileStart start = read_file_start(path); start.is_classic) {
    return start.header ? "" : "its header is damaged or cut short";
  }
  const auto attempt = [&] {
    read_descriptions(path);
    return Reply{};
  };
  return in_own_process(attempt, most_seconds) ? "" : "it is damaged, and HDF5 fails on it";
}

}  // namespace halocline::restart
