// All of a member's cells at one time, kept as one array for each number so that loops over them
// are vectorised.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "analysis/diagnostics.hpp"

namespace halocline::analysis {

/// Memory that serves one CellArrays after another, of any member. It keeps the table rows that
/// were last used, which makes the next quicker and no different.
struct Workspace {
  /// The top of one layer in each cell, and the row that holds it.
  struct Tops {
    std::vector<double> under;  ///< area
    std::vector<double> level, width, first_moment;
    std::vector<int> row;
    std::vector<double> row_area, row_top_area, row_level, row_width, row_flare, row_moment;
  };

  std::shared_ptr<const Geometry> geometry;
  scheme::Layers<Tops> tops;
  std::vector<double> zeros, missing, scratch;
};

/// Finds the water's levels in the section tables. All else is worked out when it is read.
class CellArrays {
 public:
  /// It refers to all its arguments. `shear_corrected` counts from `corrected_before`.
  CellArrays(const Member& member, const MemberState& state, Workspace& workspace,
             std::span<const double> corrected_before = {});

  int size() const { return size_; }
  const Geometry& geometry() const { return reader_.geometry(); }

  HALOCLINE_FN CellDiagnostics operator[](int cell) const {
    return reader_.at_levels(cell,
                             {at(area_, cell), at(discharge_, cell), at(salinity_, cell),
                              corrected_[cell] - corrected_before_[cell]},
                             at(level_, cell), at(width_, cell));
  }

  /// ∫z·σ dz from the bed up to each layer's top, with z counted from the geometry's datum.
  HALOCLINE_FN scheme::Layers<double> first_moments(int cell) const { return at(moment_, cell); }

  /// Room for one value in each cell, for any use.
  double* scratch() const { return scratch_; }

 private:
  using Arrays = scheme::Layers<const double*>;

  static HALOCLINE_FN scheme::Layers<double> at(const Arrays& arrays, int cell) {
    return {arrays.lower[cell], arrays.upper[cell]};
  }

  CellReader reader_;
  int size_;
  Arrays area_;
  Arrays discharge_;
  Arrays salinity_ = {};
  Arrays level_ = {};
  Arrays width_ = {};
  Arrays moment_ = {};
  const double* corrected_ = nullptr;
  const double* corrected_before_ = nullptr;
  double* scratch_ = nullptr;
};

}  // namespace halocline::analysis
