// From a cell's areas and discharges to its levels, velocities and wave speeds.
#pragma once

#include "scheme/constants.hpp"
#include "scheme/section.hpp"
#include "scheme/variant.hpp"
#include "scheme/waves.hpp"

namespace halocline::scheme {

/// The unknowns of one cell. In this record and others, what only a salty variant uses comes last,
/// so that a back end can leave it out.
template <class N>
struct State {
  Layers<N> area;
  Layers<N> discharge;
  N corrected = {};  ///< m/s of shear that `limit_shear` has removed so far
  Layers<N> salinity = {};

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.area, b.area);
    zip(visit, a.discharge, b.discharge);
    zip(visit, a.corrected, b.corrected);
    zip(visit, a.salinity, b.salinity);
  }
};

/// What a stage needs to know of a cell and its neighbours. Of `level`, `under`, `face_width` and
/// `inverse_width`, `lower` belongs to the interface and `upper` to the surface.
template <class N>
struct Cell {
  Layers<N> area;
  Layers<N> velocity;
  Layers<N> level;
  Layers<Sides<N>> under;       ///< each face's area under the cell's flat level
  Layers<Sides<N>> face_width;  ///< at that level; low-dissipation flux only
  Layers<N> inverse_width;
  Sides<N> speed;           ///< of the waves that run furthest left and right
  Sides<N> internal_speed;  ///< a fan around the internal waves; low-dissipation flux only
  N fastest;                ///< the larger magnitude of `speed`
  Layers<N> salinity;

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.area, b.area);
    zip(visit, a.velocity, b.velocity);
    zip(visit, a.level, b.level);
    zip(visit, a.under, b.under);
    zip(visit, a.face_width, b.face_width);
    zip(visit, a.inverse_width, b.inverse_width);
    zip(visit, a.speed, b.speed);
    zip(visit, a.internal_speed, b.internal_speed);
    zip(visit, a.fastest, b.fastest);
    zip(visit, a.salinity, b.salinity);
  }
};

/// Something of a cell and of its two neighbours.
template <class T>
struct Stencil {
  T left;
  T centre;
  T right;
};

template <class N>
HALOCLINE_FN N total(const Layers<N>& each) {
  return each.lower + each.upper;
}

HALOCLINE_FN auto& layer_of(auto& both, bool is_lower) {
  return is_lower ? both.lower : both.upper;
}

HALOCLINE_FN auto& side(auto& both, bool is_right) {
  return is_right ? both.right : both.left;
}

template <class N>
HALOCLINE_FN N mean(const Sides<N>& both) {
  return N(0.5) * (both.left + both.right);
}

template <class N>
HALOCLINE_FN N magnitude(const Sides<N>& speeds) {
  return max(speeds.right, -speeds.left);
}

template <class N>
HALOCLINE_FN Sides<N> hull(const Sides<N>& a, const Sides<N>& b) {
  return {min(a.left, b.left), max(a.right, b.right)};
}

/// The fastest wave in a cell or either neighbour.
template <class N>
HALOCLINE_FN N reach(const Cell<N>& left, const Cell<N>& cell, const Cell<N>& right) {
  return max(max(left.fastest, right.fastest), cell.fastest);
}

/// Each layer's area in the two faces, were the cell's levels flat.
template <class N>
HALOCLINE_FN Layers<Sides<N>> face_areas(const Cell<N>& cell) {
  const auto& [lower, both] = cell.under;
  return {lower, {both.left - lower.left, both.right - lower.right}};
}

/// 1 for a layer of any substance, falling to 0 as it dries.
template <class N, class Real>
HALOCLINE_FN Layers<N> presence(const Cell<N>& cell, const Constants<Real>& k) {
  const N scale = cell.inverse_width.lower * N(k.inverse_fading_depth);
  return {min(cell.area.lower * scale, N(1)), min(cell.area.upper * scale, N(1))};
}

/// The buoyancy in a column of these areas. A dry layer has no salinity, and a trace gets one from
/// round-off, so under 1e-5 of the column the member's own buoyancy takes over.
template <class V, class N, class Real>
HALOCLINE_FN Buoyancy<N> buoyancy_in(const Layers<N>& area, const Layers<N>& salinity,
                                     const Constants<Real>& k) {
  const Buoyancy<N> own = buoyancy_of<V>(salinity, k);
  if constexpr (V::salty) {
    const N share = min(area.lower, area.upper) * reciprocal(max(total(area), N(k.least_area)));
    const N dryness = max(N(1) - N(1e5) * share, N(0));
    // As a sum of two shares, since a fused difference can round to below zero.
    return buoyancy_with((N(1) - dryness) * own.deficit + dryness * N(k.buoyancy.deficit), k);
  } else {
    return own;
  }
}

/// The areas under the interface and under the surface.
template <class N>
HALOCLINE_FN Layers<N> stacked(const Layers<N>& area) {
  return {area.lower, area.lower + area.upper};
}

/// 1/A, but A/a² below the area a of a thin layer, so that Q times it is a velocity that stays
/// finite as the layer dries. It takes the place of eq. 52.
template <class N, class Real>
HALOCLINE_FN N regular_inverse(N area, N width, const Constants<Real>& k) {
  const N inverse = reciprocal(max(area, N(k.thin_depth) * width));
  return (area * inverse) * inverse;
}

/// The speeds of eq. 38, from the eigenvalue bounds.
template <class N, class Real>
HALOCLINE_FN void set_bounding_speeds(Cell<N>& cell, const Celerities<N>& c,
                                      const Constants<Real>& k) {
  const Layers<N> squared = bound_speeds_squared(c, N(k.buoyancy.ratio), N(k.root_density_ratio));
  const N lower = sqrt(squared.lower);
  const N upper = second_sqrt(squared.upper);
  cell.speed = {min(cell.velocity.lower - lower, cell.velocity.upper - upper),
                max(cell.velocity.lower + lower, cell.velocity.upper + upper)};
}

/// Surface waves run at ū ± √(c₁² + c₂² + 3s₁s₂Δu²), sₖ being the layers' shares, and internal
/// waves within û ± √(εs₂·gA₁/σ₁); compare eq. 17 and 15. The "fan" is the range of speeds that the
/// flux allows the internal waves. It is four times as wide as theirs, since a narrower one lets
/// standing jumps shed waves.
///
/// With explicit steps the fan widens to that of the surface waves as a layer dries or the shear
/// passes its limit, which turns the low-dissipation flux into the central-upwind one.
///
/// With implicit steps the fan sets the step. It holds both layers' velocities and the fastest
/// internal waves that the column could carry, and is made wider only where that costs no time:
/// on the side against the flow.
template <class V, class N, class Real>
HALOCLINE_FN void set_modal_speeds(Cell<N>& cell, const Celerities<N>& c,
                                   const Layers<Waterline<N>>& line, const Constants<Real>& k) {
  const Buoyancy<N> buoyancy = buoyancy_in<V>(cell.area, cell.salinity, k);
  const Layers<N>& velocity = cell.velocity;
  const N inverse_total = reciprocal(max(total(cell.area), N(k.least_area)));
  const N lower_share = cell.area.lower * inverse_total;
  const N upper_share = cell.area.upper * inverse_total;
  const N mixture = lower_share * upper_share;
  const N shear = velocity.upper - velocity.lower;
  const N mean = velocity.lower + upper_share * shear;
  const N convective = velocity.lower + lower_share * shear;
  const N external =
      sqrt(lower_sound_squared(c, buoyancy.ratio) + c.upper + N(3) * mixture * square(shear));
  const N internal = second_sqrt(buoyancy.deficit * c.lower * upper_share);
  const Sides<N> surface = {mean - external, mean + external};
  const Sides<N> wide = {convective - N(4) * internal, convective + N(4) * internal};

  if constexpr (V::implicit) {
    const N deepest = N(0.5) * second_sqrt(buoyancy.deficit * (c.lower_surface + c.upper));
    const Sides<N> held = {min(min(velocity.lower, velocity.upper), mean - deepest),
                           max(max(velocity.lower, velocity.upper), mean + deepest)};
    const N most = max(magnitude(held), abs(convective) + N(1.2) * internal);
    cell.internal_speed = hull(held, Sides<N>{max(wide.left, -most), min(wide.right, most)});
    cell.speed = hull(surface, cell.internal_speed);
  } else {
    cell.speed = hull(surface, Sides<N>{convective - internal, convective + internal});
    const N shear_over_limit =
        square(shear) * (line.lower.width * inverse_total * buoyancy.inverse_reduced_gravity);
    const N fallback = clamp(max(N(2) - N(1000) * mixture, shear_over_limit - N(1.1)), N(0), N(1));
    const Sides<N> fan = {max(wide.left, cell.speed.left), min(wide.right, cell.speed.right)};
    cell.internal_speed = {fan.left + fallback * (cell.speed.left - fan.left),
                           fan.right + fallback * (cell.speed.right - fan.right)};
  }
}

template <class N>
HALOCLINE_FN void set_levels(Cell<N>& cell, const Layers<Waterline<N>>& line) {
  cell.level = {line.lower.level, line.upper.level};
  cell.under = {line.lower.face_area, line.upper.face_area};
  cell.face_width = {line.lower.face_width, line.upper.face_width};
  cell.inverse_width = {line.lower.inverse_width, line.upper.inverse_width};
}

/// `line` holds the cell filled to `stacked(state.area)`.
template <class V, class N, class Real>
HALOCLINE_FN Cell<N> describe(const State<N>& state, const Layers<Waterline<N>>& line,
                              const Constants<Real>& k) {
  Cell<N> cell{};
  cell.area = state.area;
  cell.salinity = state.salinity;
  cell.velocity = {state.discharge.lower * regular_inverse(state.area.lower, line.lower.width, k),
                   state.discharge.upper * regular_inverse(state.area.upper, line.upper.width, k)};
  set_levels(cell, line);
  const Celerities<N> c = celerities(N(k.gravity), cell.area, cell.inverse_width);
  if constexpr (V::flux == Flux::central_upwind) {
    set_bounding_speeds(cell, c, k);
  } else {
    set_modal_speeds<V>(cell, c, line, k);
  }
  cell.fastest = magnitude(cell.speed);
  return cell;
}

/// Both levels of a cell. `row` holds the rows last used, and is brought up to date.
template <class Real, class Stored>
HALOCLINE_FN Layers<Waterline<Real>> waterlines(const Table<Stored>& table,
                                                const Layers<Real>& area, Layers<int>& row,
                                                const Constants<Real>& k) {
  const Layers<Real> under = stacked(area);
  row = {table.row_of_area(under.lower, row.lower), table.row_of_area(under.upper, row.upper)};
  return {fill(convert<Real>(table.rows[row.lower]), under.lower, k.least_width),
          fill(convert<Real>(table.rows[row.upper]), under.upper, k.least_width)};
}

/// Both levels of a cell, by bisection.
template <class Real, class Stored>
HALOCLINE_FN Layers<Waterline<Real>> waterlines(const Table<Stored>& table,
                                                const Layers<Real>& area,
                                                const Constants<Real>& k) {
  const Layers<Real> under = stacked(area);
  Layers<int> row = {table.row_of_area(under.lower), table.row_of_area(under.upper)};
  return waterlines(table, area, row, k);
}

/// Both levels in a rectangle.
template <class N, class Real>
HALOCLINE_FN Layers<Waterline<N>> waterlines(const Rectangle<Real>& section,
                                             const Layers<N>& area) {
  const Layers<N> under = stacked(area);
  return {fill(section, under.lower), fill(section, under.upper)};
}

/// The speed that an implicit step must resolve, given the `slow` one of the internal waves. It
/// rises to that of the surface waves as the column's Froude number goes from 0.3 to about 0.5.
template <class N>
HALOCLINE_FN N resolved_speed(N slow, N flow, N celerity) {
  return max(slow,
             min(slow + N(5) * (flow - N(long_steps::fast_flow) * celerity), flow + celerity));
}

template <class N>
HALOCLINE_FN N resolved_speed(const Cell<N>& cell) {
  return resolved_speed(magnitude(cell.internal_speed),
                        N(0.5) * abs(cell.speed.left + cell.speed.right),
                        N(0.5) * (cell.speed.right - cell.speed.left));
}

/// By how much implicit steps must be shorter at the edge of a deep pool, whose lower water all
/// stands against one face. The plain limit is a tenth too long there, and the pool would rock.
template <class N, class Real>
HALOCLINE_FN N pool_edge_margin(const Cell<N>& cell, const Constants<Real>& k) {
  const Sides<N>& face = cell.under.lower;
  const N lopsided =
      (face.right - face.left) * reciprocal(max(face.right + face.left, N(k.least_area)));
  const N mixture = cell.area.lower * cell.area.upper *
                    square(reciprocal(max(total(cell.area), N(k.least_area))));
  return N(1) + N(0.2) * square(lopsided) * min(N(8) * mixture, N(1));
}

/// Cells crossed per second by the fastest wave that the step must resolve.
template <class V, class N, class Real>
HALOCLINE_FN N wave_rate(const Cell<N>& cell, const Constants<Real>& k) {
  const N speed = V::implicit ? resolved_speed(cell) * pool_edge_margin(cell, k) : cell.fastest;
  return speed * N(k.inverse_cell_length);
}

}  // namespace halocline::scheme
