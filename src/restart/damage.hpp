#pragma once

#include <filesystem>
#include <string_view>

namespace halocline::restart {

/// Why the NetCDF library must not be given this file, which could crash it, hang it or make it
/// allocate gigabytes. Blank if it may; the file may still be absent or no NetCDF at all.
std::string_view find_damage(const std::filesystem::path& path);

}  // namespace halocline::restart
