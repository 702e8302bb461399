// Tables of harmonic constants, such as NOAA publishes for its stations.
#pragma once

#include <string>
#include <vector>

#include "table/table.hpp"
#include "tide/constituents.hpp"

namespace halocline::tide {

/// Whether the rows are constituents, and so no time series.
bool lists_constituents(const Table& table);

struct Harmonics {
  std::vector<Harmonic> terms;  ///< In the file's unit, without those of no amplitude.
  std::size_t amplitudes = 0;   ///< The columns that were read.
  std::size_t phases = 0;
};

/// Refuses a constituent that is unknown, repeated or at odds with the speed beside it.
Harmonics parse_harmonics(const Table& table);

}  // namespace halocline::tide
