// A result is made at its full size before the run starts. From then on every write overwrites
// values in place, and a member's status goes last, so the file can be read at any moment and a
// kill cannot spoil what is finished.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "halocline/run.hpp"
#include "output/layout.hpp"
#include "output/netcdf_file.hpp"
#include "output/report.hpp"
#include "output/statistics.hpp"

namespace halocline::output {

/// What a result says about the run that made it.
struct ResultHeader {
  std::string fingerprint;
  std::string precision;
  std::string version;
  std::string revision;  ///< empty in the earliest results
  std::string device;
  bool mixed_devices = false;
  bool complete = false;
  int compress = 0;
  int shard_index = 0;
  int shard_count = 1;
  std::size_t ensemble_size = 0;
  MemberRange members;
};

/// Throws InputError if the file is not a whole result in a format that this version knows.
ResultHeader read_header(const std::filesystem::path& path);

/// For each of the file's members, whether it has finished or failed.
std::vector<bool> read_ended(const NetcdfFile& file);

/// Whether anything is stored for the file's `row`-th member at an output time.
bool holds_frame(const NetcdfFile& file, const Layout& layout, std::size_t row, std::size_t time);

/// Fills in all that the file can tell.
Summary read_summary(const std::filesystem::path& path);

/// A shard's statistics, in a form that can still be merged.
std::size_t statistics_state_bytes(const Statistics& statistics);
void write_statistics_state(NetcdfFile& file, const Statistics& statistics);
Statistics read_statistics_state(const NetcdfFile& file);

}  // namespace halocline::output
