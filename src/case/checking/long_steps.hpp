// What implicit stepping would make of a member.
#pragma once

namespace halocline::casefile {

struct Trial;

struct LongSteps {
  double steps = 0;  ///< estimated
  /// How many times sooner than explicit steps they would finish. It is 1 where the column dries,
  /// its flow nears the speed of surface waves, or those waves are what the case is about.
  double gain = 1;
};

LongSteps estimate_long_steps(const Trial& trial);

}  // namespace halocline::casefile
