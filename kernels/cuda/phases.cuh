// The parts of a step, as one thread does them for one cell, face or end of a window. For each
// stage, every path runs
//   describe_cell, and drive the ends and the sides | reconstruct_cell | cross_face and cross_end |
//   if implicit:            link_surface, solve_surface |
//   if implicit or salty:   settle_face and settle_end |
//   update_cell
// and then finish_cell; with dispersion, `disperse`. Every bar needs a barrier or a new kernel.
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

  __device__ __forceinline__ const Window& window() const { return channel.window; }

  /// At the start of the step.
  __device__ __forceinline__ State<Real> state(int i) const {
    State<Real> stored = global(channel.state).get(in_channel(i));
    if constexpr (!V::salty) stored.salinity = {};
    return stored;
  }

  /// Returns the cell's rate. The first stage also finds the step's `sources`.
  __device__ __forceinline__ Real describe_cell(int i, const State<Real>& state, bool first_stage,
                                                Sources<Real>& sources) const {
    const Layers<Real> under = stacked(state.area);
    const Layers<Waterline<Real>> line = {waterline(true, i, under.lower),
                                          waterline(false, i, under.upper)};
    const Cell<Real> cell = describe<V>(state, line, channel.k);
    exchange.cells.put(i, cell);
    Real own_rate = wave_rate<V>(cell, channel.k);
    if (V::with_sources && first_stage) {
      sources = find_sources<V>(cell, wetting(line), global(channel.manning).get(in_channel(i)),
                                channel.k, channel.pace, own_rate);
    }
    return own_rate;
  }

  /// An end cell makes its own ghost first.
  __device__ __forceinline__ Profile<Real> reconstruct_cell(int i,
                                                            const Sources<Real>& sources) const {
    if (is_end_cell(i)) {
      const bool right = i > 0;
      const int inward = right ? -1 : 1;
      exchange.cells.put(ghost(right), ghost_cell<V>(end(right), cell(i), cell(i + inward),
                                                     cell(i + 2 * inward), channel.k));
    }
    // These two come first, and the store between makes the rest read the cells again. Otherwise
    // all that they need of them would wait in registers.
    const Push<Real> push =
        find_push<V>(cell(behind(i)), cell(i), cell(ahead(i)), sources, channel.k, channel.pace);
    if constexpr (V::salty) {
      exchange.salt_slopes.put(i, salt_slopes(cell(behind(i)), cell(i), cell(ahead(i)), channel.k));
    }
    const Profile<Real> profile =
        reconstruct<V>(cell(behind(i)), cell(i), cell(ahead(i)), face_beds(i), sources, push,
                       channel.k, channel.pace);
    exchange.faces.put(right_face(i), profile.edge.right);
    if (!owns_left_face(i)) exchange.faces.put(0, profile.edge.left);
    return profile;
  }

  __device__ __forceinline__ bool is_end_cell(int i) const {
    return (i == 0 && window().has_end.left) || (i == count() - 1 && window().has_end.right);
  }

  __device__ __forceinline__ bool owns_left_face(int i) const { return i > 0 || window().is_ring; }

  /// The left face of a cell that owns it.
  __device__ __forceinline__ void cross_face(int i, const Edge<Real>& left_edge) const {
    const Sides<Edge<Real>> edges = {edge(i), left_edge};
    exchange.gates.put(i, find_gate(cell(behind(i)), cell(i), edges, channel.k, channel.pace));
    exchange.faces.put(i, cross<V>(cell(behind(i)), cell(i), edges, channel.k, channel.pace));
  }

  /// For an end that the window has.
  __device__ __forceinline__ void cross_end(bool right) const {
    const int face = right ? count() : 0;
    EndReport<Real>& report = side(channel.end_report, right);
    Cell<Real> outside = cell(ghost(right));
    report.passing = pass_end<V>(end(right), outside, cell(end_cell(right)), edge(face), channel.k,
                                 channel.pace, report.tally, report.peak);
    // Read again, so that the rest of the ghost need not wait in registers.
    Cell<Real> changed = cell(ghost(right));
    changed.fastest = outside.fastest;
    changed.internal_speed = outside.internal_speed;
    exchange.cells.put(ghost(right), changed);
    gate_end<V>(end(right), changed, cell(end_cell(right)), edge(face), channel.k, channel.pace,
                report.passing);
    exchange.faces.put(face, report.passing.face);
    exchange.gates.put(face, report.passing.gate);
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
    exchange.links.put(in_chain(i), surface_link(cell(i), drift, gate, response, k, channel.pace));
    return response;
  }

  /// Over the window's own cells, as `solve_chain`.
  __device__ __forceinline__ void solve_surface(const auto& ends_of) const {
    solve_chain(exchange.links, exchange.values, in_chain(window().own_to), ends_of);
  }

  /// The left face of a cell that owns it.
  __device__ __forceinline__ void settle_face(int i) const {
    const int before = i > 0 ? i - 1 : count() - 1;
    put_settled(i, settle<V>(volumes(exchange.faces.get(i)), exchange.gates.get(i), correction(i),
                             cell(before), cell(i),
                             {exchange.salt_slopes.get(before), exchange.salt_slopes.get(i)},
                             channel.pace));
  }

  __device__ __forceinline__ void settle_end(bool right) const {
    const int face = right ? count() : 0;
    EndReport<Real>& report = side(channel.end_report, right);
    put_settled(face, scheme::settle_end<V>(
                          end(right), report.passing, correction(face), cell(end_cell(right)),
                          exchange.salt_slopes.get(end_cell(right)), channel.pace, report.tally));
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
                                      {correction(i), correction(right_face(i))}, channel.k);
    }
    State<Real> next =
        advance<V>(state, stencil(i), balance, sources, channel.k, channel.pace, tally.entrained);
    if (has_sides()) accumulate(tally.side, apply_sides<V>(next, lateral(i)));
    return next;
  }

  /// Stores the cell's next state, and what it needs if the member `disperses`.
  __device__ __forceinline__ void finish_cell(int i, const State<Real>& before,
                                              const State<Real>& last, bool disperses,
                                              CellTally<Real>& tally) const {
    const auto beds = [&] {
      return Stencil<Real>{mean(face_beds(behind(i) < count() ? behind(i) : i)), mean(face_beds(i)),
                           mean(face_beds(ahead(i) < count() ? ahead(i) : i))};
    };
    const State<Real> next = finish<V>(before, last, stencil(i), beds, channel.k);
    tally.checksum = checksum<V>(next);
    if constexpr (V::implicit) {
      tally.peak.surface_speed = cell(i).fastest;
      tally.peak.change = relative_change(before, next, cell(i).inverse_width.upper, channel.k);
    }
    const int index = in_channel(i);
    global(channel.next).template put<state_numbers<V>>(index, next);
    if (V::salty && disperses) {
      const auto [lower, upper] =
          dispersers(cell(i), next, global(channel.dispersion).get(index), channel.k, channel.pace);
      global(channel.staging.conductance)
          .put(index, Layers<Sides<Real>>{lower.conductance, upper.conductance});
    }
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

  __device__ int count() const { return window().count; }
  __device__ int ghost(bool right) const { return count() + right; }
  __device__ int end_cell(bool right) const { return right ? count() - 1 : 0; }
  // At a halo's outer edge the neighbour is a stand-in, and nothing that follows from it is kept.
  __device__ int behind(int i) const {
    return i > 0 ? i - 1 : window().has_end.left ? ghost(false) : count() - 1;
  }
  __device__ int ahead(int i) const {
    return i + 1 < count() ? i + 1 : window().has_end.right ? ghost(true) : 0;
  }
  __device__ int right_face(int i) const {
    return i + 1 == count() && window().is_ring ? 0 : i + 1;
  }
  __device__ int in_chain(int place) const { return place - window().own_from; }
  __device__ int in_channel(int i) const {
    const int index = window().first + i;
    return index < 0               ? index + channel.cells
           : index < channel.cells ? index
                                   : index - channel.cells;
  }

  __device__ __forceinline__ Real correction(int face) const {
    return V::implicit ? exchange.values.get(in_chain(face)) : 0;
  }

  __device__ __forceinline__ Sides<Real> face_beds(int i) const {
    const double* bed = global(channel.face_bed) + in_channel(i);
    return {Real(bed[0]), Real(bed[1])};
  }

  __device__ __forceinline__ Lateral<Real> lateral(int i) const {
    return lateral_of<Real>(global(channel.sides), channel.side_count, in_channel(i));
  }

  __device__ __forceinline__ void put_settled(int face, const Settled<Real>& settled) const {
    if constexpr (V::implicit) {
      Face<Real> flux = exchange.faces.get(face);
      set_volumes(flux, settled.volume);
      exchange.faces.put(face, flux);
    }
    exchange.crossing_salinity.put(face, settled.salinity);
  }

  __device__ __forceinline__ Waterline<Real> waterline(bool is_lower, int i, Real area) const {
    const bool keeps_index = V::implicit && channel.row_index.lower != nullptr;
    const Row<Real> row = keeps_index ? shared_row(layer_of(channel.row_index, is_lower), i, area)
                                      : own_row(layer_of(channel.current_row, is_lower), i, area);
    return fill(row, area, channel.k.least_width);
  }

  /// Both of these bisect the cell's table only when the level has left its row.
  __device__ __forceinline__ Row<Real> own_row(Tiles<Real, CurrentRow<Real>> rows, int i,
                                               Real area) const {
    const int place = window().first_cached + i;
    CurrentRow<Real> current = global(rows).get(place);
    if (current.misses(area)) {
      const Table<double> all = channel.table(in_channel(i));
      current = all.current<Real>(all.row_of_area(area));
      global(rows).put(place, current);
    }
    return current.row;
  }

  __device__ __forceinline__ Row<Real> shared_row(int* indices, int i, Real area) const {
    int& index = global(indices)[window().first_cached + i];
    const Table<double> all = channel.table(in_channel(i));
    CurrentRow<Real> current = all.current<Real>(index);
    if (current.misses(area)) {
      index = all.row_of_area(area);
      current = all.current<Real>(index);
    }
    return current.row;
  }
};

/// The corrections at a channel's ends, given the link that all its cells merge into.
template <class Real>
__device__ __forceinline__ Sides<Real> surface_ends(const Channel<Real>& channel,
                                                    const Link<Real>& whole) {
  const auto& [left, right] = channel.end_report;
  return solve_ends(whole, {left.passing.anchor, right.passing.anchor},
                    channel.settings.left.type == EndType::periodic);
}

/// A whole block disperses the salt in a channel's next state, as `solve_chain`.
template <class Real>
__device__ __forceinline__ void disperse(Channel<Real>& channel, Tiles<Real, Link<Real>> links,
                                         Tiles<Real, Real> values) {
#pragma unroll 1
  for (int layer = 0; layer < 2; ++layer) {
    const bool is_lower = layer == 0;
    const auto disperser = [&](int i) {
      const State<Real> next = global(channel.next).get(i);
      const auto conductance = global(channel.staging.conductance).get(i);
      return is_lower ? Disperser<Real>{next.area.lower, next.salinity.lower, conductance.lower}
                      : Disperser<Real>{next.area.upper, next.salinity.upper, conductance.upper};
    };
#pragma unroll 1
    for (int i = threadIdx.x; i < channel.cells; i += blockDim.x) links.put(i, disperser(i).link());
    solve_chain(links, values, channel.cells, [&](const Link<Real>& whole) {
      return solve_dispersion_ends(whole, is_lower, channel.drivers.end, channel.pace,
                                   channel.end_report.left.tally, channel.end_report.right.tally);
    });
#pragma unroll 1
    for (int i = threadIdx.x; i < channel.cells; i += blockDim.x) {
      constexpr int lower_salinity = offsetof(State<Real>, salinity) / sizeof(Real);
      global(channel.next).number(i, lower_salinity + layer) =
          disperser(i).dispersed({values.get(i), values.get(i + 1)});
    }
  }
}

}  // namespace halocline::cuda
