// Lengths of time written with their unit.
#pragma once

#include <string>
#include <string_view>

namespace halocline::casefile {

/// The formula, in seconds, that "90 min", "1 h 30 min" or "2*lag days" stands for. A word is a
/// unit only where it follows a number, a name or a bracket with no operator between. No formula
/// allows that, so a formula comes back as it was, even one with a parameter named `h` or `days`.
std::string in_seconds(std::string_view text);

}  // namespace halocline::casefile
