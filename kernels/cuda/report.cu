// After a launch, a block for each member works out what its job asks for and packs it.

#include <cub/block/block_reduce.cuh>

#include "cuda/kernels.hpp"
#include "cuda/runtime.hpp"
#include "probing.hpp"
#include "reach.hpp"

namespace halocline::cuda {

/// Sums are grouped by this, so it shapes their last bits.
constexpr int report_block = 128;

/// Every thread of the block calls this and gets the result. `term` gives one for each index under
/// `count`.
template <class T>
__device__ T reduce_in_block(int count, T nothing, const auto& term, const auto& combine) {
  using BlockReduce = cub::BlockReduce<T, report_block>;
  __shared__ typename BlockReduce::TempStorage scratch;
  __shared__ T result;
  T own = nothing;
#pragma unroll 1
  for (int i = threadIdx.x; i < count; i += report_block) own = combine(own, term(i));
  __syncthreads();
  own = BlockReduce(scratch).Reduce(own, combine);
  if (threadIdx.x == 0) result = own;
  __syncthreads();
  return result;
}

__device__ double field_in(const CellDiagnostics& cell, Sampled field) {
  switch (field) {
    case Sampled::surface:
      return cell.surface;
    case Sampled::interface:
      return cell.interface;
    case Sampled::lower_area:
      return cell.point.lower_area;
    case Sampled::upper_area:
      return cell.point.upper_area;
    case Sampled::lower_discharge:
      return cell.discharge.lower;
    case Sampled::upper_discharge:
      return cell.discharge.upper;
    case Sampled::lower_velocity:
      return cell.point.lower_velocity;
    case Sampled::upper_velocity:
      return cell.point.upper_velocity;
    case Sampled::lower_salinity:
      return cell.salinity.lower;
    case Sampled::upper_salinity:
      return cell.salinity.upper;
    case Sampled::salinity_at_surface:
      return cell.salinity_at_surface;
    default:
      return cell.bed;
  }
}

/// A member as it stands after the launch. As the `cells` of reach.hpp, it is for a whole block.
template <class Real>
struct Standing {
  const Channel<Real>& channel;
  Diagnoser diagnoser;
  bool from_right;

  __device__ Reading reading(int cell) const {
    return reading_in(widened(channel.state.get(cell)));
  }

  __device__ __noinline__ CellDiagnostics diagnose(int cell, const Reading& of) const {
    return diagnoser.in_table(cell, of, channel.table(cell));
  }

  /// `read(is_next)` gives the gauge's first or second cell.
  __device__ double gauge(const Gauging& at, const auto& read) const {
    const double here = field_in(diagnose(at.cell, read(false)), at.field);
    if (at.weight == 0) return here;
    return between_cells(here, field_in(diagnose(at.cell + 1, read(true)), at.field), at.weight);
  }

  __device__ int size() const { return channel.cells; }
  __device__ CellDiagnostics operator[](int from_sea) const {
    const int cell = from_right ? size() - 1 - from_sea : from_sea;
    return diagnose(cell, reading(cell));
  }
  __device__ double crest(int face) const {
    return channel.datum + channel.face_bed[from_right ? size() - face : face];
  }
  __device__ int past_last(int count, const auto& test) const {
    return reduce_in_block(
        count, 0, [&](int i) { return test(i) ? i + 1 : 0; },
        [](int a, int b) { return max(a, b); });
  }
  __device__ int leading(const auto& test) const {
    return reduce_in_block(
        size(), size(), [&](int i) { return test(i) ? size() : i; },
        [](int a, int b) { return min(a, b); });
  }

  /// For a whole block.
  __device__ double total(Sampled which, const IntrusionRule& rule) const {
    const double length = channel.settings.cell_length;
    if (which == Sampled::surface_intrusion_length) return length * reach::at_surface(*this, rule);
    if (which == Sampled::intrusion_length || which == Sampled::connected_intrusion_length) {
      const bool all = which == Sampled::intrusion_length;
      return length *
             reach::of_wedge(*this, all ? size() : reach::connected_cells(*this, rule), rule);
    }
    const auto in_cell = [&](int cell) {
      const auto [area, discharge, salinity, corrected] = reading(cell);
      if (which == Sampled::lower_volume) return area.lower;
      if (which == Sampled::upper_volume) return area.upper;
      return area.lower * salinity.lower + area.upper * salinity.upper;
    };
    return length * reduce_in_block(size(), 0.0, in_cell, [](double a, double b) { return a + b; });
  }
};

template <class Real>
__device__ void pack_probes(const Standing<Real>& now, const ProbeLog& log, const Report& report,
                            int times, double* parcel) {
#pragma unroll 1
  for (std::size_t i = threadIdx.x; i < times * report.probe_size; i += report_block) {
    if (report.gauge_count == 0) {
      parcel[i] = reinterpret_cast<const double*>(log.slot(blockIdx.x, 0))[i];
      continue;
    }
    const Reading* readings = log.slot(blockIdx.x, i / report.gauge_count);
    const int gauge = i % report.gauge_count;
    parcel[i] = now.gauge(report.gauges[gauge], [&](bool is_next) {
      return readings[side(report.gauge_readings[gauge], is_next)];
    });
  }
}

/// In the order that `SamplePlan` gives.
template <class Real>
__device__ void pack_sample(const Standing<Real>& now, const Report& report, double* sample) {
#pragma unroll 1
  for (int column = 0; column < report.output_count; ++column) {
    const Sampled quantity = report.outputs[column];
    if (quantity >= first_total) {
      const double total = now.total(quantity, report.intrusion);
      if (threadIdx.x == 0) *sample = total;
      ++sample;
      continue;
    }
#pragma unroll 1
    for (int cell = threadIdx.x; cell < now.size(); cell += report_block) {
      sample[cell] = field_in(now.diagnose(cell, now.reading(cell)), quantity);
    }
    sample += now.size();
  }
#pragma unroll 1
  for (int i = threadIdx.x; i < report.gauge_count; i += report_block) {
    const Gauging& at = report.gauges[i];
    sample[i] = now.gauge(at, [&](bool is_next) { return now.reading(at.cell + is_next); });
  }
  if (threadIdx.x == 0) {
    sample[report.gauge_count] = reach::holds_wedge(now[now.size() - 1], report.intrusion);
  }
}

template <class Real>
__global__ __launch_bounds__(report_block) void report_members(Launch<Real> launch, Report report) {
  Channel<Real>& channel = *launch.channels[blockIdx.x];
  Bulletin& bulletin = report.bulletins[blockIdx.x];
  if (threadIdx.x == 0) {
    const scheme::Ledger& ledger = channel.ledger;
    const bool has_stops = channel.stop < launch.stop_count;
    const bool at_stop = has_stops && ledger.time >= launch.stops[channel.stop];
    const bool host_takes_over =
        ledger.status != scheme::Status::ok || ledger.time >= channel.until;
    bulletin = {ledger, 0, channel.probed, channel.probes_due, false, false};
    bulletin.has_sample = at_stop && !host_takes_over && report.sample_size > 0;
    bulletin.has_state = has_stops && (host_takes_over || report.wants_state[blockIdx.x] ||
                                       (at_stop && !bulletin.has_sample));
    bulletin.parcel = atomicAdd(report.parcels_size, report.end_of(bulletin));
    if (at_stop) ++channel.stop;
  }
  __syncthreads();
  if (bulletin.probed > 0 || bulletin.has_sample) {
    const Standing<Real> now = {
        channel, {channel.settings, channel.datum, channel.face_bed}, report.intrusion.from_right};
    pack_probes(now, launch.probes, report, bulletin.probed, report.parcels + bulletin.parcel);
    if (bulletin.has_sample) {
      pack_sample(now, report, report.parcels + report.sample_start(bulletin));
    }
  }
  if (!bulletin.has_state) return;
  Real* packed = reinterpret_cast<Real*>(report.parcels + report.state_start(bulletin));
#pragma unroll 1
  for (int number = 0; number < report.state_numbers; ++number, packed += launch.cells) {
    for (int cell = threadIdx.x; cell < launch.cells; cell += report_block) {
      packed[cell] = channel.state.number(cell, number);
    }
  }
}

template <class Real>
void launch_report(const Launch<Real>& launch, const Report& report, cudaStream_t stream) {
  report_members<<<launch.members, report_block, 0, stream>>>(launch, report);
  HALOCLINE_CHECK(cudaGetLastError());
}

template void launch_report(const Launch<float>&, const Report&, cudaStream_t);
template void launch_report(const Launch<double>&, const Report&, cudaStream_t);

}  // namespace halocline::cuda
