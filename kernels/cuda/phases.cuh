// The parts of a step, as one thread does them for one cell, face or end. For each stage, both
// paths run
//   describe_cell, and drive the ends and the sides | reconstruct_cell | cross_face and cross_end |
//   if implicit:            link_surface, solve_surface |
//   if implicit or salty:   settle_face and settle_end |
//   update_cell
// and then finish_cell; with dispersion, for each layer: link_salt, solve_salt | dispersed. Every
// bar needs a barrier or a new kernel.
#pragma once

#include "cuda/block_chain.cuh"
#include "cuda/channel.hpp"
#include "cuda/memory_space.cuh"
#include "scheme/dispersion.hpp"

namespace halocline::cuda {

using namespace scheme;

template <class Real, class V>
struct Phases {
  Channel<Real>& channel;
  Exchange<Real, V> exchange;
  int count;

  /// Raises `rate` to the cell's. The first stage also finds the step's `sources`.
  __device__ __forceinline__ void describe_cell(int i, const State<Real>& state, bool first_stage,
                                                Sources<Real>& sources, Real& rate) const {
    const Layers<Real> under = stacked(state.area);
    const Layers<Waterline<Real>> line = {waterline(channel.current_row.lower, i, under.lower),
                                          waterline(channel.current_row.upper, i, under.upper)};
    const Cell<Real> cell = describe<V>(state, line, channel.k);
    exchange.cells.put(i, cell);
    Real own_rate = wave_rate<V>(cell, channel.k);
    if (V::with_sources && first_stage) {
      sources = find_sources<V>(cell, wetting(line), global(channel.manning).get(i), channel.k,
                                channel.pace, own_rate);
    }
    rate = scheme::max(own_rate, rate);
  }

  /// An end cell makes its own ghost first.
  __device__ __forceinline__ Profile<Real> reconstruct_cell(int i,
                                                            const Sources<Real>& sources) const {
    if (!periodic() && (i == 0 || i == count - 1)) {
      const bool right = i > 0;
      const int inward = right ? -1 : 1;
      exchange.cells.put(ghost(right), ghost_cell<V>(end(right), cell(i), cell(i + inward),
                                                     cell(i + 2 * inward), channel.k));
    }
    const Profile<Real> profile = reconstruct<V>(cell(behind(i)), cell(i), cell(ahead(i)),
                                                 face_beds(i), sources, channel.k, channel.pace);
    exchange.faces.put(right_face(i), profile.edge.right);
    if (!owns_left_face(i)) exchange.faces.put(0, profile.edge.left);
    exchange.salt_slopes.put(i, profile.salt_slope);
    return profile;
  }

  __device__ __forceinline__ bool periodic() const {
    return channel.settings.left.type == EndType::periodic;
  }

  __device__ __forceinline__ bool owns_left_face(int i) const { return i > 0 || periodic(); }

  /// The left face of a cell that owns it.
  __device__ __forceinline__ void cross_face(int i, const Edge<Real>& left_edge) const {
    const Sides<Edge<Real>> edges = {edge(i), left_edge};
    exchange.gates.put(i, find_gate(cell(behind(i)), cell(i), edges, channel.k, channel.pace));
    exchange.faces.put(i, cross<V>(cell(behind(i)), cell(i), edges, channel.k, channel.pace));
  }

  /// For a channel that is not periodic.
  __device__ __forceinline__ void cross_end(bool right) const {
    const int face = right ? count : 0;
    EndReport<Real>& report = side(channel.end_report, right);
    Cell<Real> outside = cell(ghost(right));
    report.passing = pass_end<V>(end(right), outside, cell(end_cell(right)), edge(face), channel.k,
                                 channel.pace, report.tally, report.peak);
    exchange.faces.put(face, report.passing.face);
    exchange.gates.put(face, report.passing.gate);
    // Read again, so that the rest of the ghost need not wait in registers.
    Cell<Real> changed = cell(ghost(right));
    changed.fastest = outside.fastest;
    changed.internal_speed = outside.internal_speed;
    exchange.cells.put(ghost(right), changed);
    if constexpr (!V::settles) settle_end(right);
  }

  __device__ __forceinline__ Response<Real> link_surface(int i, const State<Real>& state,
                                                         const Layers<Real>& force,
                                                         const Sources<Real>& sources) const {
    const Constants<Real>& k = channel.k;
    Drift<Real> drift =
        find_drift<V>(state, around(exchange.faces, i), force, sources, k, channel.pace);
    if (has_sides()) drift = with_sides(drift, cell(i), lateral(i), k);
    const Sides<Gate<Real>> gate = around(exchange.gates, i);
    const Response<Real> response = find_response(cell(i), drift, gate, sources, k, channel.pace);
    exchange.links.put(i, surface_link(cell(i), drift, gate, response, k, channel.pace));
    return response;
  }

  /// For a whole block, as `solve_chain`.
  __device__ __forceinline__ void solve_surface() const {
    solve_chain(exchange.links, exchange.values, count, [&](const Link<Real>& whole) {
      const auto& [left, right] = channel.end_report;
      return solve_ends(whole, {left.passing.anchor, right.passing.anchor}, periodic());
    });
  }

  /// The left face of a cell that owns it.
  __device__ __forceinline__ void settle_face(int i) const {
    const int before = i > 0 ? i - 1 : count - 1;
    put_settled(i, settle<V>(volumes(exchange.faces.get(i)), exchange.gates.get(i),
                             exchange.values.get(i), cell(before), cell(i),
                             {exchange.salt_slopes.get(before), exchange.salt_slopes.get(i)},
                             channel.pace));
  }

  __device__ __forceinline__ void settle_end(bool right) const {
    const int face = right ? count : 0;
    EndReport<Real>& report = side(channel.end_report, right);
    put_settled(face, scheme::settle_end<V>(end(right), report.passing, exchange.values.get(face),
                                            cell(end_cell(right)),
                                            exchange.salt_slopes.get(end_cell(right)), channel.pace,
                                            report.tally));
  }

  __device__ __forceinline__ State<Real> update_cell(int i, const State<Real>& state,
                                                     const Layers<Real>& force,
                                                     const Sources<Real>& sources,
                                                     const Response<Real>& response,
                                                     CellTally<Real>& tally) const {
    Balance<Real> balance = {around(exchange.faces, i), force,
                             around(exchange.crossing_salinity, i), exchange.salt_slopes.get(i)};
    if constexpr (V::implicit) {
      balance.force = corrected_force(force, around(exchange.gates, i), response,
                                      around(exchange.values, i), channel.k);
    }
    State<Real> next =
        advance<V>(state, stencil(i), balance, sources, channel.k, channel.pace, tally.entrained);
    if (has_sides()) accumulate(tally.side, apply_sides<V>(next, lateral(i)));
    return next;
  }

  __device__ __forceinline__ State<Real> finish_cell(int i, const State<Real>& before,
                                                     const State<Real>& last,
                                                     CellTally<Real>& tally) const {
    const auto beds = [&] {
      return Stencil<Real>{mean(face_beds(behind(i) < count ? behind(i) : i)), mean(face_beds(i)),
                           mean(face_beds(ahead(i) < count ? ahead(i) : i))};
    };
    const State<Real> next = finish<V>(before, last, stencil(i), beds, channel.k);
    tally.checksum = checksum<V>(next);
    if constexpr (V::implicit) {
      tally.peak.surface_speed = cell(i).fastest;
      tally.peak.change = relative_change(before, next, cell(i).inverse_width.upper, channel.k);
    }
    return next;
  }

  __device__ __forceinline__ void link_salt(int i, const State<Real>& next, bool is_lower) const {
    exchange.links.put(i, disperser(i, next, is_lower).link());
  }

  /// For a whole block, as `solve_chain`.
  __device__ __forceinline__ void solve_salt(bool is_lower) const {
    solve_chain(exchange.links, exchange.values, count, [&](const Link<Real>& whole) {
      return solve_dispersion_ends(whole, is_lower, channel.drivers.end, channel.pace,
                                   channel.end_report.left.tally, channel.end_report.right.tally);
    });
  }

  __device__ __forceinline__ State<Real> dispersed(int i, State<Real> next, bool is_lower) const {
    const Real salinity = disperser(i, next, is_lower).dispersed(around(exchange.values, i));
    next.salinity = {is_lower ? salinity : next.salinity.lower,
                     is_lower ? next.salinity.upper : salinity};
    return next;
  }

  __device__ __forceinline__ bool has_sides() const {
    return V::with_sources && channel.side_count > 0;
  }

 private:
  __device__ __forceinline__ Cell<Real> cell(int place) const { return exchange.cells.get(place); }
  __device__ __forceinline__ Edge<Real> edge(int face) const {
    return exchange.faces.template get<Edge<Real>>(face);
  }
  __device__ __forceinline__ Stencil<Cell<Real>> stencil(int i) const {
    return {cell(behind(i)), cell(i), cell(ahead(i))};
  }
  __device__ __forceinline__ const End<Real, double>& end(bool right) const {
    return side(channel.drivers.end, right);
  }

  /// The records at a cell's two faces.
  template <class Record, int numbers>
  __device__ __forceinline__ Sides<Record> around(Tiles<Real, Record, numbers> faces, int i) const {
    return {faces.get(i), faces.get(right_face(i))};
  }

  __device__ int ghost(bool right) const { return count + right; }
  __device__ int end_cell(bool right) const { return right ? count - 1 : 0; }
  __device__ int behind(int i) const {
    return i > 0 ? i - 1 : periodic() ? count - 1 : ghost(false);
  }
  __device__ int ahead(int i) const { return i + 1 < count ? i + 1 : periodic() ? 0 : ghost(true); }
  __device__ int right_face(int i) const { return i + 1 == count && periodic() ? 0 : i + 1; }

  __device__ __forceinline__ Sides<Real> face_beds(int i) const {
    const double* bed = global(channel.face_bed) + i;
    return {Real(bed[0]), Real(bed[1])};
  }

  __device__ __forceinline__ Lateral<Real> lateral(int i) const {
    return lateral_of<Real>(global(channel.sides), channel.side_count, i);
  }

  __device__ __forceinline__ void put_settled(int face, const Settled<Real>& settled) const {
    if constexpr (V::implicit) {
      Face<Real> flux = exchange.faces.get(face);
      set_volumes(flux, settled.volume);
      exchange.faces.put(face, flux);
    }
    exchange.crossing_salinity.put(face, settled.salinity);
  }

  __device__ __forceinline__ Disperser<Real> disperser(int i, const State<Real>& next,
                                                       bool is_lower) const {
    const auto both =
        dispersers(cell(i), next, global(channel.dispersion).get(i), channel.k, channel.pace);
    if (is_lower) return both.lower;
    return both.upper;
  }

  /// As `Geometry::table`.
  __device__ __forceinline__ Table<double> table(int i) const {
    const int* own = global(channel.own_tables.first_row) + i;
    const Tables& holder = own[1] > own[0] ? channel.own_tables : channel.base_tables;
    const int* first = global(holder.first_row) + i;
    return {global(holder.rows) + first[0], first[1] - first[0]};
  }

  /// Bisects the cell's table only when the level has left its row.
  __device__ __forceinline__ Waterline<Real> waterline(Tiles<Real, CurrentRow<Real>> rows, int i,
                                                       Real area) const {
    CurrentRow<Real> current = global(rows).get(i);
    if (!(area >= current.row.area && area < current.top_area)) {
      const Table<double> all = table(i);
      current = all.current<Real>(all.row_of_area(area));
      global(rows).put(i, current);
    }
    return fill(current.row, area, channel.k.least_width);
  }
};

}  // namespace halocline::cuda
