#include "analysis/intrusion.hpp"

namespace halocline::analysis {
namespace {

/// The cells in order from the sea, as reach.hpp wants them.
struct Landward {
  const CellArrays& cells;
  bool from_right;

  int size() const { return cells.size(); }
  HALOCLINE_FN CellDiagnostics operator[](int i) const {
    return cells[from_right ? size() - 1 - i : i];
  }

  double crest(int face) const {
    return cells.geometry().datum + cells.geometry().face_bed[from_right ? size() - face : face];
  }

  static int past_last(int count, const auto& test) {
    while (count > 0 && !test(count - 1)) --count;
    return count;
  }

  int leading(const auto& test) const {
    int count = 0;
    while (count < size() && test(count)) ++count;
    return count;
  }
};

}  // namespace

[[gnu::flatten]] double wedge_reach(const CellArrays& cells, const IntrusionRule& rule) {
  return reach::of_wedge(Landward{cells, rule.from_right}, cells.size(), rule);
}

[[gnu::flatten]] double connected_reach(const CellArrays& cells, const IntrusionRule& rule) {
  const Landward landward = {cells, rule.from_right};
  return reach::of_wedge(landward, reach::connected_cells(landward, rule), rule);
}

[[gnu::flatten]] double surface_reach(const CellArrays& cells, const IntrusionRule& rule) {
  return reach::at_surface(Landward{cells, rule.from_right}, rule);
}

}  // namespace halocline::analysis
