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

/// The members of an earlier result that a run starts from, and the parameters that they keep.
struct Inheritance {
  Node source;
  bool is_ensemble = false;  ///< member by member
  std::size_t members = 1;
  std::size_t stored_members = 1;  ///< those that failed too
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;
};

/// The product of a table's rows, the samples and a grid, the last varying fastest. The samples
/// take an earlier result's members in turn.
class Design {
 public:
  Design() = default;
  /// Finds which parameters vary. That must be known before any number can be read.
  Design(const Node& ensemble, const Node& declared, Inheritance inheritance, Inputs& inputs,
         std::vector<Varied>& varied);
  void read_numbers(const Node& ensemble, NumberReader& numbers, Inputs& inputs);
  /// One column of values for each of the distributions, in place of those drawn from it.
  void replace_samples(std::vector<std::vector<double>> columns);

  std::size_t members() const { return rows_ * samples_ * grid_size_; }
  std::uint64_t seed() const { return seed_; }
  const std::vector<std::string>& names() const { return names_; }
  std::size_t samples() const { return samples_; }
  /// Those of the names from `first_sampled()` on.
  const std::vector<Distribution>& distributions() const { return distributions_; }
  std::size_t first_sampled() const { return columns_.size() + inheritance_.names.size(); }
  /// Which of the inherited members this one starts from.
  std::size_t heir(std::size_t member) const {
    return member / grid_size_ % samples_ % inheritance_.members;
  }
  /// Fills one value for each name.
  void values(std::size_t member, std::span<double> result) const;
  /// "member 7 (river = 120)"
  std::string label(std::size_t member) const;
  /// "256 latin-hypercube samples (seed 1) x a grid of 3"; empty without an ensemble.
  std::string describe() const;

 private:
  bool inherits(const std::string& name) const;
  void require_inherited(const std::string& name, std::vector<double> values,
                         const Node& source) const;
  void count_samples(const Node& ensemble, NumberReader& numbers, Inputs& inputs);
  void read_samples(const Node& ensemble, NumberReader& numbers, Inputs& inputs);
  void multiply(std::size_t& factor, std::size_t by, const Node& source);

  std::vector<std::string> names_;
  std::vector<std::vector<double>> columns_;
  Inheritance inheritance_;
  std::vector<Distribution> distributions_;
  std::vector<std::vector<double>> fitted_;
  std::vector<std::vector<double>> axes_;
  std::size_t rows_ = 1;
  std::size_t samples_ = 1;
  std::size_t grid_size_ = 1;
  std::size_t inherited_factor_ = 1;  ///< the rows and grid points that the inherited members hold
  std::uint64_t seed_ = 1;
  Sampling sampling_ = Sampling::latin_hypercube;
  UnitSampler sampler_;
};

}  // namespace halocline::casefile
