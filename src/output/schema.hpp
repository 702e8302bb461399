// What a result holds, in CF's terms.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "backend.hpp"
#include "case/case.hpp"
#include "output/destination.hpp"
#include "output/layout.hpp"
#include "output/netcdf_file.hpp"
#include "output/report.hpp"

namespace halocline::output {

inline constexpr int result_format_version = 1;

/// What a run did with its case.
struct Provenance {
  Precision precision = Precision::double_precision;
  std::string backend;  ///< "cpu" or "cuda"
  std::string device;   ///< the instruction set or the GPU's name
  MemberRange members;
  int shard_index = 0;
  int shard_count = 1;
};

std::string program_version();
/// The commit that was built, with "-dirty" if it had been changed; "unknown" outside a checkout.
const char* program_revision();
const char* name_of(Precision precision);

/// The classic format that can hold a file whose largest variable has this size.
FileFormat format_for(double largest_bytes);

/// Writes the destination's draft at its full size, with every member unfinished. A shard keeps
/// `state_bytes` for its statistics, so that they can be merged. Returns notes for the user.
std::vector<std::string> draft_result(const Destination& destination, const Case& setup,
                                      const Layout& layout, const Provenance& provenance,
                                      std::size_t state_bytes);

}  // namespace halocline::output
