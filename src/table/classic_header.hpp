// The header of a classic NetCDF file, in any of the formats CDF-1, CDF-2 and CDF-5.
#pragma once

#include <cstdint>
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

}  // namespace halocline
