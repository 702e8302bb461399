// Records of vectors, to and from a tile's columns.
#pragma once

#include "cpu/simd/lanes.hpp"
#include "cpu/tile.hpp"

namespace halocline::cpu {

/// A load of what is never used costs nothing, so whole records are loaded.
template <class Record>
HALOCLINE_FN Record load(const auto& columns, int lane) {
  Record record;
  scheme::zip([lane]<class N>(const auto& column, N& value)
                  HALOCLINE_INLINE { value = N::load(column.lanes() + lane); },
              columns, record);
  return record;
}

HALOCLINE_FN void store(auto& columns, int lane, const auto& record) {
  scheme::zip([lane](auto& column, const auto& value)
                  HALOCLINE_INLINE { value.store(column.lanes() + lane); },
              columns, record);
}

/// The records on the left and on the right of each lane.
template <class Record>
HALOCLINE_FN scheme::Sides<Record> load_faces(const auto& columns, int lane) {
  return {load<Record>(columns, lane), load<Record>(columns, lane + 1)};
}

/// Which of the lanes from `first` lie in [range.left, range.right).
template <class N>
HALOCLINE_FN auto lanes_within(const scheme::Sides<int>& range, int first) {
  return (N::counting() >= N(range.left - first)) & (N::counting() < N(range.right - first));
}

/// Takes `other` in the lanes that are not `kept`.
HALOCLINE_FN void keep_where(auto kept, auto& record, const auto& other) {
  scheme::zip([kept](auto& value, const auto& otherwise)
                  HALOCLINE_INLINE { value = select(kept, value, otherwise); },
              record, other);
}

template <class Real, class N>
HALOCLINE_FN Real fold(N vector, auto combine) {
  Real lane[N::size];
  vector.store(lane);
  for (int half = N::size / 2; half > 0; half /= 2) {
    for (int i = 0; i < half; ++i) lane[i] = combine(lane[i], lane[i + half]);
  }
  return lane[0];
}

template <class Real>
HALOCLINE_FN Real sum_of_lanes(auto vector) {
  return fold<Real>(vector, [](Real a, Real b) HALOCLINE_INLINE { return a + b; });
}

template <class Real>
HALOCLINE_FN void raise_to_lanes(double& peak, auto vector) {
  const Real largest =
      fold<Real>(vector, [](Real a, Real b) HALOCLINE_INLINE { return scheme::max(a, b); });
  peak = scheme::max(double(largest), peak);
}

}  // namespace halocline::cpu
