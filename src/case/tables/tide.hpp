// A value in t that is predicted from tidal constituents.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "case/reading/part.hpp"
#include "forcing/forcing.hpp"
#include "series/series.hpp"
#include "tide/constituents.hpp"

namespace halocline::casefile {

class Tide {
 public:
  /// From the series' keys in `node`, and from `table` unless the constituents are written inline.
  Tide(const Node& node, const Table* table, const SeriesOptions& options, Reading& reading);

  bool varies() const;
  void append_inputs(const Evaluator& evaluator, std::vector<double>& inputs) const;
  /// Over [0, end]. `evaluator` may be null unless the tide varies.
  forcing::Forcing forcing(Evaluator* evaluator, double time_shift, double end) const;
  const std::string& description() const { return description_; }

 private:
  struct Term {
    tide::Constituent constituent;
    Value amplitude;
    Value phase;
  };

  void read_inline(const Node& constituents, const SeriesOptions& options, Reading& reading);
  void read_file(const Table& table, const SeriesOptions& options, Reading& reading);

  std::vector<Term> terms_;
  std::optional<double> start_;
  double unit_in_si_ = 1;
  double zone_hours_ = 0;  ///< Ahead of UTC, of the meridian that the phases refer to.
  std::string description_;
};

}  // namespace halocline::casefile
