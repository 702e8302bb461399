#pragma once

#include <mutex>

namespace halocline {

/// The NetCDF library is not thread-safe, so whoever calls it holds this.
inline std::mutex netcdf_mutex;

}  // namespace halocline
