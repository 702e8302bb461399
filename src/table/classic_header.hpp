// The header of a classic NetCDF file, in any of the formats CDF-1, CDF-2 and CDF-5.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

namespace halocline {

struct ClassicHeader {
  /// Where the values of each variable begin in the file, which the library does not tell.
  std::vector<std::uint64_t> offsets;
  bool has_records = false;  ///< along an unlimited dimension
};

/// `bytes` are the start of a file. None if the header is damaged or goes on beyond them.
std::optional<ClassicHeader> read_classic_header(std::string_view bytes);

/// What the start of a file shows, read no further than is needed.
struct FileStart {
  bool is_classic = false;              ///< by its first bytes
  std::optional<ClassicHeader> header;  ///< none if it is not classic, or is damaged
};

FileStart read_file_start(const std::filesystem::path& path);

}  // namespace halocline
