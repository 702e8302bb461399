// A checkpoint says which of a result's values are safely stored, and how to carry on from there.
//
// It holds the signature and format number; the run's identity; one bit per member that has ended;
// the bookmarks; the statistics; and a CRC-32 of all before it. The bookmarks of format 1 lack
// salinity, the shear removed, the budgets of salt, side flows and works, and observations.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ensemble/delivery.hpp"
#include "output/statistics.hpp"

namespace halocline::ensemble {

struct Checkpoint {
  std::string identity;     ///< of the case, the precision and the members
  std::vector<bool> ended;  ///< per member of the result
  std::map<std::size_t, Bookmark> bookmarks;
  output::Statistics statistics;
};

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint);

/// Nothing if it is absent or damaged. One from a later format is an InputError.
std::optional<Checkpoint> read_checkpoint(const std::filesystem::path& path);

}  // namespace halocline::ensemble
