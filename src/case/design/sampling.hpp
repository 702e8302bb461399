// Samples that depend only on the seed and their index, and take no memory for being many.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace halocline::casefile {

enum class Sampling : std::uint8_t { latin_hypercube, random, sobol };

struct Distribution {
  enum class Kind : std::uint8_t { uniform, normal, lognormal };
  Kind kind;
  double first;   ///< the low end, the mean or the median
  double second;  ///< the high end, the standard deviation, or that of the logarithm

  double quantile(double probability) const;
  /// The value that is as likely to be passed as a standard normal variable is to pass `score`.
  double at_score(double score) const;
  /// The inverse; 0 for a distribution without any spread.
  double score_of(double value) const;
  bool has_spread() const { return kind == Kind::uniform ? second > first : second > 0; }
};

/// Points in the open unit cube, with one dimension for each name.
class UnitSampler {
 public:
  UnitSampler() = default;
  UnitSampler(Sampling method, std::uint64_t count, std::uint64_t seed,
              std::span<const std::string> names);

  double at(std::uint64_t sample, std::size_t dimension) const;

 private:
  static constexpr std::size_t index_bits = 32;

  Sampling method_ = Sampling::random;
  std::uint64_t count_ = 1;
  std::vector<std::uint64_t> keys_;
  std::vector<std::array<std::uint64_t, index_bits>> sobol_directions_;
};

}  // namespace halocline::casefile
