// One run of a calibration's ensemble, as read back from its result.
#pragma once

#include <cstddef>
#include <filesystem>
#include <vector>

#include "case/case.hpp"
#include "halocline/calibrate.hpp"
#include "study/smoother.hpp"

namespace halocline::study {

/// For each prior, every member's value, as `CaseSource::fitted` has them.
using ParameterColumns = std::vector<std::vector<double>>;

ParameterColumns read_parameters(const std::filesystem::path& result, const Case& setup);

class Pass {
 public:
  /// `setup` must outlive it.
  Pass(const std::filesystem::path& result, const Case& setup);

  std::size_t finished() const { return finished_.size(); }
  /// The median member's RMS difference from all observations, in units of their errors.
  double typical_misfit() const;
  /// The parameters for the next pass, in which a failed member gets a new place among the others.
  /// Takes what it uses from `weight_left`.
  ParameterColumns corrected(double& weight_left, int passes_left) const;
  /// Fills in the ranges, and what is doubtful about them.
  void assess(Calibration& calibration) const;

 private:
  /// The median over the members of the sum of squared residuals in a stretch of observations.
  double typical_squares(std::size_t first, std::size_t count) const;
  std::vector<double> values_at(std::vector<double> scores, std::size_t member,
                                std::size_t fallback) const;
  void assess_parameters(Calibration& calibration) const;

  const Case& setup_;
  std::vector<Prior> priors_;
  ParameterColumns values_;
  std::vector<std::size_t> finished_;
  // These two have a row for each member that finished.
  MemberRows scores_;
  MemberRows residuals_;
};

}  // namespace halocline::study
