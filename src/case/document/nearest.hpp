#pragma once

#include <span>
#include <string>
#include <string_view>

namespace halocline::casefile {

/// Whether one could be a slip for the other, whatever the letter case.
bool is_near(std::string_view word, std::string_view candidate);

/// "did you mean 'cells'?" for a near miss, or else the nearest and a list of the candidates.
std::string suggest(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace halocline::casefile
