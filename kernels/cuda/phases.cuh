// The parts of a step, as one thread does them for one cell, face, end or member. Both paths run
//   drive_end and describe_cell | reconstruct_cell | cross_face and cross_end | update_cell
// for each stage, then Clock::conclude. Every bar needs a barrier or a new kernel.
#pragma once

#include "cuda/channel.hpp"
#include "scheme/update.hpp"

namespace halocline::cuda {

using namespace scheme;

template <class T>
__device__ __forceinline__ T& side(Sides<T>& both, bool right) {
  return right ? both.right : both.left;
}

/// A pointer read from memory could lead anywhere. Saying where spares each access the question.
template <class T>
__device__ __forceinline__ T* global(T* pointer) {
  __builtin_assume(__isGlobal(pointer));
  return pointer;
}

template <class Real, class Record>
__device__ __forceinline__ Tiles<Real, Record> global(Tiles<Real, Record> tiles) {
  return {global(tiles.data)};
}

struct Combine {
  template <class Real>
  __host__ __device__ CellTally<Real> operator()(const CellTally<Real>& a,
                                                 const CellTally<Real>& b) const {
    return {scheme::max(a.rate, b.rate), a.checksum + b.checksum, a.entrained + b.entrained};
  }
};

/// A member's step control, for one thread.
template <class Real>
struct Clock {
  Channel<Real>& channel;
  const Launch<Real>& launch;

  __device__ __forceinline__ void plan() const {
    channel.stepping = channel.ledger.status == Status::ok && has_stops() && !at_stop();
    if (!channel.stepping) return;
    channel.step = plan_step(channel.ledger, channel.settings, launch.stops[channel.stop]);
    channel.pace = make_pace<Real>(channel.step.length, channel.settings.cell_length);
    channel.end_report = {};
  }

  /// Whether the attempt's state is to be kept.
  __device__ __forceinline__ bool conclude(const CellTally<Real>& cells) const {
    const Sides<EndReport>& end = channel.end_report;
    const double rate = scheme::max(scheme::max(end.left.rate, end.right.rate), double(cells.rate));
    return conclude_step(
        channel.ledger, channel.settings, channel.step,
        {rate, cells.checksum, cells.entrained, {end.left.tally, end.right.tally}});
  }

  /// Ends a launch. The next one heads for the next stop without being told.
  __device__ __forceinline__ void report(int member) const {
    launch.ledgers[member] = channel.ledger;
    if (has_stops() && at_stop()) ++channel.stop;
  }

 private:
  __device__ bool has_stops() const { return channel.stop < launch.stop_count; }
  __device__ bool at_stop() const { return channel.ledger.time >= launch.stops[channel.stop]; }
};

template <class Real>
__device__ __forceinline__ void drive_end(Channel<Real>& channel, bool right) {
  Ends<Real>& ends = channel.ends;
  drive(side(ends.end, right), side(ends.signal, right), channel.ledger, channel.step,
        side(ends.cursor, right));
}

template <class Real, Flux flux, bool with_sources>
struct Phases {
  Channel<Real>& channel;
  Exchange<Real> exchange;
  int count;

  /// Raises `rate` to the cell's. The first stage also finds the step's `sources`.
  __device__ __forceinline__ void describe_cell(int i, const State<Real>& state, bool first_stage,
                                                Sources<Real>& sources, Real& rate) const {
    const Layers<Real> under = stacked(state.area);
    const Layers<Waterline<Real>> line = {waterline(channel.current_row.lower, i, under.lower),
                                          waterline(channel.current_row.upper, i, under.upper)};
    const Cell<Real> cell = describe<flux>(state, line, channel.k);
    exchange.cells.put(i, cell);
    Real own_rate = wave_rate(cell, channel.k);
    if (with_sources && first_stage) {
      sources = find_sources(cell, wetting(line), global(channel.manning).get(i), channel.k,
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
      exchange.cells.put(ghost(right),
                         ghost_cell<flux>(side(channel.ends.end, right), cell(i), cell(i + inward),
                                          cell(i + 2 * inward), channel.k));
    }
    const double* bed = global(channel.face_bed) + i;
    const Profile<Real> profile = reconstruct<flux, with_sources>(
        cell(behind(i)), cell(i), cell(ahead(i)), {Real(bed[0]), Real(bed[1])}, sources, channel.k,
        channel.pace);
    exchange.faces.put(right_face(i), profile.edge.right);
    if (!owns_left_face(i)) exchange.faces.put(0, profile.edge.left);
    return profile;
  }

  __device__ __forceinline__ bool periodic() const {
    return channel.settings.left.type == EndType::periodic;
  }

  __device__ __forceinline__ bool owns_left_face(int i) const { return i > 0 || periodic(); }

  /// The left face of a cell that owns it.
  __device__ __forceinline__ void cross_face(int i, const Edge<Real>& left_edge) const {
    exchange.faces.put(
        i, cross<flux>(cell(behind(i)), cell(i), {edge(i), left_edge}, channel.k, channel.pace));
  }

  /// For a channel that is not periodic.
  __device__ __forceinline__ void cross_end(bool right) const {
    const int face = right ? count : 0;
    EndReport& report = side(channel.end_report, right);
    Cell<Real> outside = cell(ghost(right));
    exchange.faces.put(
        face, pass_end<flux>(side(channel.ends.end, right), outside, cell(right ? count - 1 : 0),
                             edge(face), channel.k, channel.pace, report.tally, report.rate));
    // Read again, so that the rest of the ghost need not wait in registers.
    Cell<Real> changed = cell(ghost(right));
    changed.fastest = outside.fastest;
    exchange.cells.put(ghost(right), changed);
  }

  __device__ __forceinline__ State<Real> update_cell(int i, const State<Real>& state,
                                                     const Layers<Real>& force,
                                                     const Sources<Real>& sources,
                                                     Real& entrained) const {
    return advance<with_sources>(state, cell(i), reach(cell(behind(i)), cell(i), cell(ahead(i))),
                                 {exchange.faces.get(i), exchange.faces.get(right_face(i))}, force,
                                 sources, channel.k, channel.pace, entrained);
  }

  __device__ __forceinline__ State<Real> finish_cell(int i, const State<Real>& before,
                                                     const State<Real>& last) const {
    return finish<flux>(before, last, cell(i), channel.k);
  }

 private:
  __device__ __forceinline__ Cell<Real> cell(int place) const { return exchange.cells.get(place); }
  __device__ __forceinline__ Edge<Real> edge(int face) const {
    return exchange.faces.template get<Edge<Real>>(face);
  }

  __device__ int ghost(bool right) const { return count + right; }
  __device__ int behind(int i) const {
    return i > 0 ? i - 1 : periodic() ? count - 1 : ghost(false);
  }
  __device__ int ahead(int i) const { return i + 1 < count ? i + 1 : periodic() ? 0 : ghost(true); }
  __device__ int right_face(int i) const { return i + 1 == count && periodic() ? 0 : i + 1; }

  /// Bisects the cell's table only when the level has left its row.
  __device__ __forceinline__ Waterline<Real> waterline(Tiles<Real, CurrentRow<Real>> rows, int i,
                                                       Real area) const {
    CurrentRow<Real> current = global(rows).get(i);
    if (!(area >= current.row.area && area < current.top_area)) {
      const int* first = global(channel.first_row) + i;
      const Table<double> table = {global(channel.rows) + first[0], first[1] - first[0]};
      current = table.current<Real>(table.row_of_area(area));
      global(rows).put(i, current);
    }
    return fill(current.row, area, channel.k.least_width);
  }
};

}  // namespace halocline::cuda
