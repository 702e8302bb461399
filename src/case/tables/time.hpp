// [time], and the dates and durations of other tables.
#pragma once

#include "case/reading/model.hpp"

namespace halocline::casefile {

/// Sets the schedule's start, end and steady stop. It comes before every other table.
void read_time(Reading& reading);

/// In quotes or not. Nobody means "2024-01-31" as a subtraction.
bool is_date(const Node& node);

/// Seconds since 1970.
double read_instant(const Node& node, Inputs& inputs);

/// Seconds after the start, from a date or a duration. A duration may differ between members. A
/// date needs time.start, and one before it is negative.
Value read_moment(const Node& node, Reading& reading, Range range = any_number);

}  // namespace halocline::casefile
