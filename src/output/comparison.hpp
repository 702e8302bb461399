// A result's observations, each member's values at them, and how far the two differ.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "halocline/run.hpp"
#include "output/layout.hpp"
#include "output/names.hpp"
#include "output/netcdf_file.hpp"
#include "output/report.hpp"

namespace halocline::output {

/// What the parts of one set of observations are usually called in a file.
struct SetNames {
  explicit SetNames(const std::string& set);

  std::string dimension, time, x, observed;  // along the observations
  std::string modelled;                      // for each member too
  std::string misfit, bias, compared;        // for each member
};

class Comparison {
 public:
  explicit Comparison(const NetcdfFile& file);

  /// Stores a report's predictions as those of the file's `row`-th member.
  void write_predictions(NetcdfFile& file, const Layout& layout, std::size_t row,
                         const Frames& predictions) const;
  /// Scores members whose predictions are all stored. One that did not finish has no score.
  void write_scores(NetcdfFile& file, std::size_t first_row,
                    const std::vector<bool>& finished) const;
  /// Over the members that have a score. Nothing until a member has finished.
  std::vector<Misfit> summarise(const NetcdfFile& file) const;

 private:
  struct Set {
    std::string name;
    std::size_t size;
    int observed, modelled, misfit, bias, compared;
  };

  std::vector<Set> sets_;
};

}  // namespace halocline::output
