#pragma once

#include "scheme/clock.hpp"
#include "scheme/flux.hpp"
#include "scheme/signal.hpp"

namespace halocline::scheme {

/// One end during one step.
template <class Real, class Stored>
struct End {
  EndRule rule;
  bool is_right;
  EndValues<Real> value;  ///< means over the step
  Real mean_inflow;
  Real bed;             ///< at the end's face
  Table<Stored> table;  ///< of the end cell

  HALOCLINE_FN bool is_driven() const {
    return rule.type == EndType::open || rule.type == EndType::state;
  }
  HALOCLINE_FN Layers<Real> outside_salinity() const {
    return {value.lower_salinity, value.upper_salinity};
  }
};

/// Brings an end's values up to `step`. `cursor` is as for `mean_of`.
template <class Real, class Stored>
HALOCLINE_FN void drive(End<Real, Stored>& end, const EndValues<SignalView>& signal,
                        const Ledger& ledger, const Step& step, EndValues<int>& cursor) {
  if (!end.is_driven()) return;
  EndValues<Real>::for_each(
      [&](Real& value, const SignalView& of, int& at)
          HALOCLINE_INLINE { value = Real(mean_of(of, ledger.time, step.end, at)); },
      end.value, signal, cursor);
  end.mean_inflow = Real(end.is_right ? ledger.mean_inflow.right : ledger.mean_inflow.left);
}

/// A face's section under some level.
template <class Real>
struct Opening {
  Real area;
  Real width;
};

/// The section of the end's face under `level`.
template <class Real, class Stored>
HALOCLINE_FN Opening<Real> opening(const End<Real, Stored>& end, Real level,
                                   const Constants<Real>& k) {
  const Row<Stored>& row =
      end.table.rows[find_row(end.table.rows, end.table.count, &Row<Stored>::level, level)];
  const Trapezoid<Stored>& stored = end.is_right ? row.right : row.left;
  const Trapezoid<Real> face = {Real(stored.area), Real(stored.width), Real(stored.flare)};
  const Real height = max(level - Real(row.level), Real(0));
  return {area_at(face, height), max(face.width + face.flare * height, k.least_width)};
}

/// How an end answers a surface wave that arrives.
template <class Real>
struct Reflection {
  bool holds_discharge;
  Real openness;  ///< otherwise: 0 where the level is held, and 1 where the wave leaves
};

/// What passes an end in one stage, seen from the left end.
template <class Real>
struct Passage {
  Face<Real> face;
  Real shortfall;  ///< m³/s of a withdrawal that was not there to take
  Real fastest;    ///< of the waves at the end
  // For an implicit step:
  Real slow;      ///< the fastest of the internal waves and the flow
  Real resolved;  ///< as `resolved_speed` gives it
  Reflection<Real> reflection;
  Real lower_share;  ///< of a change in an open end's discharge
};

}  // namespace halocline::scheme
