// The `[ensemble]` table: which values each member gives to the varied parameters.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "case/design/sampling.hpp"
#include "case/document/inputs.hpp"
#include "case/formula/parameters.hpp"

namespace halocline::casefile {

/// The product of a table's rows, the samples and a grid, the last varying fastest.
class Design {
 public:
  Design() = default;
  /// Finds which parameters vary. That must be known before any number can be read.
  Design(const Node& ensemble, const Node& declared, Inputs& inputs, std::vector<Varied>& varied);
  void read_numbers(const Node& ensemble, NumberReader& numbers, Inputs& inputs);

  std::size_t members() const { return rows_ * samples_ * grid_size_; }
  std::uint64_t seed() const { return seed_; }
  const std::vector<std::string>& names() const { return names_; }
  /// Fills one value for each name.
  void values(std::size_t member, std::span<double> result) const;
  /// "member 7 (river = 120)"
  std::string label(std::size_t member) const;
  /// "256 latin-hypercube samples (seed 1) x a grid of 3"; empty without an ensemble.
  std::string describe() const;

 private:
  void read_samples(const Node& ensemble, NumberReader& numbers, Inputs& inputs);
  void multiply(std::size_t& factor, std::size_t by, const Node& source);

  std::vector<std::string> names_;
  std::vector<std::vector<double>> columns_;
  std::vector<Distribution> distributions_;
  std::vector<std::vector<double>> axes_;
  std::size_t rows_ = 1;
  std::size_t samples_ = 1;
  std::size_t grid_size_ = 1;
  std::uint64_t seed_ = 1;
  Sampling sampling_ = Sampling::latin_hypercube;
  UnitSampler sampler_;
};

}  // namespace halocline::casefile
