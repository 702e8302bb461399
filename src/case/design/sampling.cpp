#include "case/design/sampling.hpp"

#include <algorithm>
#include <bit>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <numbers>

namespace halocline::casefile {
namespace {

/// Output `counter` of the SplitMix64 stream that starts at `key` (Steele, Lea and Flood, 2014).
/// Boost's engines can only reach an output by passing all those before it.
std::uint64_t random_bits(std::uint64_t key, std::uint64_t counter) {
  std::uint64_t bits = key + (counter + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

double open_unit(std::uint64_t bits) {
  return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52;
}

/// A random permutation of [0, count): a Feistel network, applied until it lands in the range.
std::uint64_t shuffled(std::uint64_t index, std::uint64_t count, std::uint64_t key) {
  constexpr std::uint64_t rounds = 8;
  const unsigned half = std::max(2U, (static_cast<unsigned>(std::bit_width(count - 1)) + 1) / 2);
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  while (true) {
    for (std::uint64_t round = 0; round < rounds; ++round) {
      const std::uint64_t low = index & mask;
      index = (low << half) | (((index >> half) + random_bits(key, low * rounds + round)) & mask);
    }
    if (index < count) return index;
  }
}

double normal_quantile(double probability) {
  // Without long double, whose width differs between platforms.
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, Policy());
}

}  // namespace

double Distribution::quantile(double probability) const {
  if (kind == Kind::uniform) return std::min(first + (second - first) * probability, second);
  const double deviation = second * normal_quantile(probability);
  return kind == Kind::normal ? first + deviation : first * std::exp(deviation);
}

double Distribution::at_score(double score) const {
  if (kind == Kind::uniform) return quantile(std::erfc(-score / std::numbers::sqrt2) / 2);
  return kind == Kind::normal ? first + second * score : first * std::exp(second * score);
}

double Distribution::score_of(double value) const {
  if (!has_spread()) return 0;
  if (kind == Kind::uniform) {
    return normal_quantile(std::clamp((value - first) / (second - first), 0x1p-53, 1 - 0x1p-53));
  }
  return (kind == Kind::normal ? value - first : std::log(value / first)) / second;
}

UnitSampler::UnitSampler(Sampling method, std::uint64_t count, std::uint64_t seed,
                         std::span<const std::string> names)
    : method_(method), count_(count) {
  // A stream follows its name, so that adding a parameter leaves the others' samples alone.
  for (const std::string& name : names) {
    std::uint64_t key = random_bits(seed, 0);
    for (const char c : name) key = random_bits(key, static_cast<unsigned char>(c));
    keys_.push_back(key);
  }
  if (method != Sampling::sobol || names.empty()) return;
  // Point 2^(b+1) − 1 has the Gray code 2^b, so it is direction b. Boost starts at point 1.
  boost::random::sobol engine(names.size());
  sobol_directions_.resize(names.size());
  for (std::size_t bit = 0; bit < index_bits; ++bit) {
    engine.seed((std::uint64_t{2} << bit) - 2);
    for (auto& directions : sobol_directions_) directions.at(bit) = engine();
  }
}

double UnitSampler::at(std::uint64_t sample, std::size_t dimension) const {
  const std::uint64_t key = keys_[dimension];
  if (method_ == Sampling::sobol) {
    std::uint64_t bits = key;  // a random digital shift, which keeps the points' balance
    for (std::uint64_t gray = sample ^ (sample >> 1U); gray != 0; gray &= gray - 1) {
      bits ^= sobol_directions_[dimension].at(static_cast<std::size_t>(std::countr_zero(gray)));
    }
    return open_unit(bits);
  }
  const double uniform = open_unit(random_bits(key, sample));
  if (method_ == Sampling::random) return uniform;
  const auto stratum = static_cast<double>(shuffled(sample, count_, random_bits(~key, 0)));
  return std::min((stratum + uniform) / static_cast<double>(count_), 1 - 0x1p-53);
}

}  // namespace halocline::casefile
