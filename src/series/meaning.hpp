// What a record's samples stand for.
#pragma once

#include <cstdint>
#include <vector>

#include "series/samples.hpp"

namespace halocline::series {

enum class Meaning : std::uint8_t {
  instant,
  mean,          ///< Of the period that starts at the sample's time...
  centred_mean,  ///< ...or has it in the middle, as a daily mean stamped at noon does...
  closing_mean,  ///< ...or ends there, as one stamped 24:00 does.
  high_low,
};

struct Spacing {
  double step = 0;  ///< The median time between rows.
  bool regular = false;
};

/// `samples` are in order, blanks included.
Spacing spacing_of(const std::vector<Sample>& samples, bool dated);

/// Whether some column marks every row as high or low water, and some as each.
bool marks_high_and_low(const Table& table);

/// From the key `samples`, or else from the file.
Meaning meaning_of(const Table& table, const Times& times, const ValueColumn& column,
                   const std::vector<Sample>& samples, Spacing spacing,
                   const SeriesOptions& options);

/// Stamps each mean with the start of its period.
void move_to_period_starts(std::vector<Sample>& samples, Meaning meaning, Spacing spacing);

}  // namespace halocline::series
