// A cell's cross-section: the mean of its two faces' area tables, as a stack of trapezoids.
#pragma once

#include "scheme/number.hpp"

namespace halocline::scheme {

/// One face's section from the base of a row upward. All zero below that face's bed.
template <class N>
struct Trapezoid {
  N area;   ///< below the base
  N width;  ///< just above the base
  N flare;  ///< d(width)/dz

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.area, b.area);
    zip(visit, a.width, b.width);
    zip(visit, a.flare, b.flare);
  }
};

/// The part of a cell between two consecutive break levels of either face.
template <class N>
struct Row {
  N area;   ///< (left.area + right.area)/2
  N level;  ///< of the base, above the datum
  Trapezoid<N> left;
  Trapezoid<N> right;
  N perimeter;       ///< wetted just above the base, the mean of the two faces
  N perimeter_rate;  ///< d(perimeter)/dz
  N moment = {};     ///< ∫ area dz from the bed to the base: the area times its mean depth

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.area, b.area);
    zip(visit, a.level, b.level);
    zip(visit, a.left, b.left);
    zip(visit, a.right, b.right);
    zip(visit, a.perimeter, b.perimeter);
    zip(visit, a.perimeter_rate, b.perimeter_rate);
    zip(visit, a.moment, b.moment);
  }
};

/// A cell filled to a flat level.
template <class N>
struct Waterline {
  N level;
  N width;
  N inverse_width;
  N perimeter;
  Sides<N> face_area;
  Sides<N> face_width;
  N moment = {};  ///< the area times its mean depth under the level
};

template <class N>
HALOCLINE_FN N area_at(const Trapezoid<N>& face, N height) {
  return face.area + height * (face.width + face.flare * (N(0.5) * height));
}

/// A row's `moment`, `height` above its base.
template <class N>
HALOCLINE_FN N moment_at(const Row<N>& row, N height) {
  const N widths = row.left.width + row.right.width;
  const N flares = row.left.flare + row.right.flare;
  return row.moment +
         height * (row.area + height * (N(0.25) * widths + N(1.0 / 12) * flares * height));
}

/// Fills the row that holds `area`. With σ² = σ₀² + 2·flare·ΔA the height is 2ΔA/(σ₀ + σ), the
/// root of the trapezoid's quadratic that is stable for any flare. `least_width` keeps the tip of
/// a V finite.
template <class N>
HALOCLINE_FN Waterline<N> fill(const Row<N>& row, N area, N least_width) {
  const N extra = area - row.area;
  const N base_width = N(0.5) * (row.left.width + row.right.width);
  const N width_squared =
      max(square(base_width) + (row.left.flare + row.right.flare) * extra, square(least_width));
  const N inverse_width = reciprocal_sqrt(width_squared);
  const N width = width_squared * inverse_width;
  const N height = (extra + extra) / (base_width + width);
  return {row.level + height,
          width,
          inverse_width,
          row.perimeter + row.perimeter_rate * height,
          {area_at(row.left, height), area_at(row.right, height)},
          {row.left.width + row.left.flare * height, row.right.width + row.right.flare * height},
          moment_at(row, height)};
}

/// A flat-bedded rectangle at the datum, the same in neighbouring cells. Its one row needs no root.
template <class N>
struct Rectangle {
  N width;
  N inverse_width;
  N perimeter;
  N perimeter_rate;
};

template <class N, class Real>
HALOCLINE_FN Waterline<N> fill(const Rectangle<Real>& section, N area) {
  const N level = area * N(section.inverse_width);
  return {level,
          N(section.width),
          N(section.inverse_width),
          N(section.perimeter) + N(section.perimeter_rate) * level,
          {area, area},
          {N(section.width), N(section.width)},
          N(0.5) * area * level};
}

/// Bisection for the last of `count` rows whose `key` is at most `value`; the first if none is.
template <class Stored, class Real>
HALOCLINE_FN int find_row(const Row<Stored>* rows, int count, Stored Row<Stored>::*key,
                          Real value) {
  int low = 0;
  int high = count;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (static_cast<Real>(rows[middle].*key) <= value) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

template <class Real, class Stored>
HALOCLINE_FN Row<Real> convert(const Row<Stored>& row) {
  return {Real(row.area),
          Real(row.level),
          {Real(row.left.area), Real(row.left.width), Real(row.left.flare)},
          {Real(row.right.area), Real(row.right.width), Real(row.right.flare)},
          Real(row.perimeter),
          Real(row.perimeter_rate),
          Real(row.moment)};
}

/// The row that held a level last time, and the area at which it ends. Zeros hold no level.
template <class N>
struct CurrentRow {
  Row<N> row;
  N top_area;

  /// Whether `area` belongs to another row.
  HALOCLINE_FN auto misses(N area) const { return (area < row.area) | (area >= top_area); }

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.row, b.row);
    zip(visit, a.top_area, b.top_area);
  }
};

/// One cell's rows, lowest first. Areas and levels rise strictly; the first row has no area below
/// it, and the last has vertical walls and no top.
template <class Stored>
struct Table {
  const Row<Stored>* rows;
  int count;

  template <class Real>
  HALOCLINE_FN int row_of_area(Real area) const {
    return find_row(rows, count, &Row<Stored>::area, area);
  }

  /// The same row, found without a search if it is `last` or next to it.
  template <class Real>
  HALOCLINE_FN int row_of_area(Real area, int last) const {
    for (int tries = 0; tries < 2; ++tries) {
      if (last > 0 && area < static_cast<Real>(rows[last].area)) {
        --last;
      } else if (last + 1 < count && area >= static_cast<Real>(rows[last + 1].area)) {
        ++last;
      } else {
        return last;
      }
    }
    return row_of_area(area);
  }

  template <class Real>
  HALOCLINE_FN CurrentRow<Real> current(int row) const {
    return {convert<Real>(rows[row]), row + 1 < count ? Real(rows[row + 1].area) : Real(HUGE_VAL)};
  }

  /// The two faces' areas under a flat level.
  template <class Real>
  HALOCLINE_FN Sides<Real> face_areas(Real level) const {
    const Row<Real> row = convert<Real>(rows[find_row(rows, count, &Row<Stored>::level, level)]);
    const Real height = max(level - row.level, Real(0));
    return {area_at(row.left, height), area_at(row.right, height)};
  }
};

}  // namespace halocline::scheme
