// The stated limits of a case. docs/case-file.md lists them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace halocline::casefile::limits {

inline constexpr std::size_t case_bytes = std::size_t{16} << 20U;
inline constexpr std::size_t formula_characters = 10'000;
inline constexpr std::size_t parameters = 1'000;
inline constexpr std::size_t gauges = 10'000;
inline constexpr std::size_t sides = 1'000;
inline constexpr std::size_t quantiles = 100;
inline constexpr std::int64_t least_cells = 4;
inline constexpr std::int64_t cells = 10'000'000;
inline constexpr std::int64_t members = 100'000'000;
inline constexpr std::int64_t output_times = 10'000'000;
inline constexpr double duration = 1e12;  ///< s
inline constexpr double steps = 1e12;     ///< of one member, as estimated
inline constexpr double output_bytes = 1e15;

}  // namespace halocline::casefile::limits
