// One step of one tile. Compiled once for each instruction set, named by HALOCLINE_TARGET, so
// nothing here may leave a function out of line that another file could also define.

#include "cpu/simd/reduction.hpp"
#include "scheme/dispersion.hpp"

namespace halocline::cpu {
namespace {

using namespace scheme;

template <class Real, class V, bool rectangular>
class TileStep {
 public:
  static TileKernels<Real> kernels() {
    TileKernels<Real> parts = {call<&TileStep::begin>, nullptr, nullptr};
    if constexpr (V::implicit) parts.after_surface_chain = call<&TileStep::after_surface_chain>;
    if constexpr (V::salty) parts.after_salt_chains = call<&TileStep::after_salt_chains>;
    return parts;
  }

 private:
  using N = Lanes<Real, xsimd::default_arch>;
  using Wide = Twin<N>;
  using Columns = State<Column<Real>>;
  using Chain = Reduction<N, Real>;
  /// Only implicit steps gain enough from loops without extras to pay for compiling them.
  using Plain = std::conditional_t<V::implicit, WithoutExtras<V>, V>;

  TileStep(Tile<Real>& tile, Workspace<Real>& work, const StepInput<Real>& input)
      : tile_(tile),
        found_(*tile.found),
        work_(work),
        input_(input),
        before_(tile.state[input.present]),
        after_(tile.state[1 - input.present]),
        lanes_(tile.lanes) {}

  template <auto part>
  static void call(Tile<Real>& tile, Workspace<Real>& work, const StepInput<Real>& input) {
    (TileStep(tile, work, input).*part)();
  }

  void begin() {
    tile_.tally = {};
    describe_cells<V::with_sources>(before_);
    if constexpr (V::with_sources) find_all_sources();
    find_faces(tile_.fetch_next);
    if constexpr (V::implicit) {
      link_surface();
      Chain::merge_links(work_, tile_.own, found_.strand.upper);
    } else if constexpr (V::stages == 2) {
      settle_faces();
      update<false>(before_);
      describe_cells<false>(after_);
      find_faces(nullptr);
      complete(after_);
    } else {
      complete(before_);
    }
  }

  void after_surface_chain() {
    Chain::spread_values(work_, tile_.own, found_.strand.upper);
    complete(before_);
  }

  void complete(const Columns& from) {
    settle_faces();
    update<true>(from);
    if constexpr (V::salty) {
      if (!input_.disperses) return;
      for (const bool is_lower : {true, false}) {
        link_salt(is_lower);
        Chain::merge_links(work_, tile_.own, layer_of(found_.strand, is_lower));
      }
    }
  }

  void after_salt_chains() {
    for (const bool is_lower : {true, false}) {
      Chain::spread_values(work_, tile_.own, layer_of(found_.strand, is_lower));
      disperse(is_lower);
    }
  }

  __attribute__((noinline, cold)) void renew_rows(RowCache<Real>& cache, int first, N area) {
    Real lane_area[N::size];
    area.store(lane_area);
    for (int lane = first; lane < first + N::size; ++lane) {
      const Real value = lane_area[lane - first];
      if (get<CurrentRow<Real>>(cache.current, lane).misses(value)) {
        cache_row(cache, tile_.table[lane], lane, value);
      }
    }
  }

  static HALOCLINE_FN auto leaves_row(const RowCache<Real>& cache, int lane, N area) {
    return load<CurrentRow<N>>(cache.current, lane).misses(area);
  }

  __attribute__((noinline, flatten)) void check_rows(const Columns& columns) {
    Layers<RowCache<Real>>& rows = tile_.rows;
    for (int lane = 0; lane < lanes_; lane += N::size) {
      const Layers<N> under = stacked(load<Layers<N>>(columns.area, lane));
      if (any(leaves_row(rows.lower, lane, under.lower) |
              leaves_row(rows.upper, lane, under.upper))) [[unlikely]] {
        renew_rows(rows.lower, lane, under.lower);
        renew_rows(rows.upper, lane, under.upper);
      }
    }
  }

  /// A rectangle's levels are quicker found again than stored.
  template <class Vector = N>
  HALOCLINE_FN Cell<Vector> load_cell(const StepInput<Real>& input, int lane) const {
    auto cell = load<Cell<Vector>>(found_.cell, lane);
    if constexpr (rectangular) set_levels(cell, waterlines(input.rectangle, cell.area));
    return cell;
  }

  HALOCLINE_FN Stencil<Cell<N>> load_stencil(const StepInput<Real>& input, int lane) const {
    return {load_cell(input, lane - 1), load_cell(input, lane), load_cell(input, lane + 1)};
  }

  HALOCLINE_FN void store_cell(int lane, const Cell<Wide>& cell) {
    Cell<Column<Real>>& columns = found_.cell;
    store(columns.area, lane, cell.area);
    store(columns.velocity, lane, cell.velocity);
    store(columns.speed, lane, cell.speed);
    store(columns.fastest, lane, cell.fastest);
    if constexpr (!rectangular) {
      store(columns.level, lane, cell.level);
      store(columns.under, lane, cell.under);
      store(columns.inverse_width, lane, cell.inverse_width);
    }
    if constexpr (V::flux == Flux::low_dissipation) {
      store(columns.internal_speed, lane, cell.internal_speed);
      if constexpr (!rectangular) store(columns.face_width, lane, cell.face_width);
    }
    if constexpr (V::salty) store(columns.salinity, lane, cell.salinity);
  }

  /// Every lane holds a true state of some cell, or none, so all may count toward the rate.
  template <bool keep_wetting>
  __attribute__((noinline, flatten)) void describe_cells(const Columns& columns) {
    if constexpr (!rectangular) check_rows(columns);
    const StepInput<Real> input = input_;
    const Constants<Real>& k = input.k;
    Wide fastest(0);
    for (int lane = 0; lane < lanes_; lane += Wide::size) {
      auto state = load<State<Wide>>(columns, lane);
      Layers<Waterline<Wide>> line;
      if constexpr (rectangular) {
        line = waterlines(input.rectangle, state.area);
      } else {
        const Layers<Wide> under = stacked(state.area);
        line = {fill(load<Row<Wide>>(tile_.rows.lower.current.row, lane), under.lower,
                     Wide(k.least_width)),
                fill(load<Row<Wide>>(tile_.rows.upper.current.row, lane), under.upper,
                     Wide(k.least_width))};
      }
      Cell<Wide> cell = describe<V>(state, line, k);
      store_cell(lane, cell);
      if constexpr (keep_wetting) {
        const Wetting<Wide> wet = wetting(line);
        store(work_.wetting.interface_width, lane, wet.interface_width);
        store(work_.wetting.perimeter, lane, wet.perimeter);
        if constexpr (V::salty) store(work_.wetting.moment, lane, wet.moment);
      }
      fastest = max(cell.fastest, fastest);
    }
    if constexpr (V::implicit) {
      raise_to_lanes<Real>(tile_.tally.peak.surface_speed, fastest);
    } else {
      raise_to_lanes<Real>(tile_.tally.peak.rate, fastest * Wide(k.inverse_cell_length));
    }
  }

  __attribute__((noinline, flatten)) void find_all_sources() {
    const StepInput<Real> input = input_;
    Sources<Column<Real>>& columns = found_.sources;
    Wide fastest(0);
    for (int lane = 0; lane < lanes_; lane += Wide::size) {
      auto cell = load_cell<Wide>(input, lane);
      Wide rate = wave_rate<V>(cell, input.k);
      Sources<Wide> sources =
          find_sources<V>(cell, load<Wetting<Wide>>(work_.wetting, lane),
                          load<Wide>(tile_.manning, lane), input.k, input.pace, rate);
      store(columns.own, lane, sources.own);
      store(columns.other, lane, sources.other);
      store(columns.entrained, lane, sources.entrained);
      if constexpr (V::salty) {
        store(columns.lifted, lane, sources.lifted);
        store(columns.depth, lane, sources.depth);
      }
      fastest = max(rate, fastest);
    }
    raise_to_lanes<Real>(tile_.tally.peak.rate, fastest);
  }

  HALOCLINE_FN void at_ends(const auto& visit) const {
    if (tile_.at_end.left) visit(false);
    if (tile_.at_end.right) visit(true);
  }

  void find_faces(const Tile<Real>* fetch) {
    at_ends([&](bool right) { TileEnd<V, Real>::pass(tile_, input_, right); });
    if (V::implicit && input_.k.length_over_density == 0) {
      cross_faces<Plain>(fetch);
    } else {
      cross_faces<V>(fetch);
    }
    at_ends([&](bool right) {
      const EndFace<Real>& end = side(found_.end, right);
      put(found_.face, side(tile_.own, right), end.face);
      put(found_.cell.fastest, right ? tile_.own.right : tile_.own.left - 1,
          side(found_.end_speed, right));
      if constexpr (V::implicit) put(found_.gate, side(tile_.own, right), end.gate);
    });
  }

  /// The fluxes keep the processor busy and memory idle, so the next tile is fetched beside them.
  static HALOCLINE_FN void prefetch(const Tile<Real>& tile, int lane) {
    const auto fetch = [lane](const auto&... columns) HALOCLINE_INLINE {
      (zip([lane](const Column<Real>& column, const Column<Real>& /*same*/)
               HALOCLINE_INLINE { __builtin_prefetch(column.lanes() + lane, 0, 2); },
           columns, columns),
       ...);
    };
    for (const Columns& state : tile.state) {
      fetch(state.area, state.discharge, state.corrected);
      if constexpr (V::salty) fetch(state.salinity);
    }
    if constexpr (V::with_sources) fetch(tile.manning);
    if constexpr (!rectangular) fetch(tile.bed, tile.rows.lower.current, tile.rows.upper.current);
  }

  template <class W>
  HALOCLINE_FN Sides<Edge<N>> reconstruct_lanes(const StepInput<Real>& input, int lane) {
    const Sides<N> bed = rectangular ? Sides<N>{N(0), N(0)} : load<Sides<N>>(tile_.bed, lane);
    auto cell = load_stencil(input, lane);
    Profile<N> profile =
        reconstruct<W, rectangular>(cell.left, cell.centre, cell.right, bed,
                                    load<Sources<N>>(found_.sources, lane), input.k, input.pace);
    store(found_.force, lane, profile.force);
    if constexpr (V::salty) store(found_.salt_slope, lane, profile.salt_slope);
    return profile.edge;
  }

  /// An implicit step has too much to do at a face for one loop's registers, so it takes two.
  template <class W>
  __attribute__((noinline, flatten)) void cross_faces(const Tile<Real>* fetch) {
    const StepInput<Real> input = input_;
    if constexpr (V::implicit) {
      for (int lane = 0; lane < lanes_; lane += N::size) {
        store(work_.edge, lane, reconstruct_lanes<W>(input, lane));
      }
    }
    Edge<N> carried{};
    for (int lane = 0; lane < lanes_; lane += N::size) {
      auto left = load_cell(input, lane - 1);
      auto cell = load_cell(input, lane);
      Sides<Edge<N>> edge;
      if constexpr (V::implicit) {
        edge = {load<Edge<N>>(work_.edge.right, lane - 1), load<Edge<N>>(work_.edge.left, lane)};
        store(found_.gate, lane, find_gate(left, cell, edge, input.k, input.pace));
      } else {
        Sides<Edge<N>> own = reconstruct_lanes<W>(input, lane);
        edge = {carried, own.left};
        zip([](N& before, const N& after) { before = shifted(before, after); }, edge.left,
            own.right);
        carried = own.right;
      }
      if (fetch != nullptr) prefetch(*fetch, lane);
      store(found_.face, lane, cross<V>(left, cell, edge, input.k, input.pace));
    }
  }

  HALOCLINE_FN bool has_sides(int lane) const {
    return V::with_sources && tile_.laterals != nullptr &&
           (tile_.laterals->groups >> (lane / Laterals<Real>::group) & 1U) != 0;
  }

  __attribute__((noinline, flatten)) void link_surface() {
    const StepInput<Real> input = input_;
    for (int lane = 0; lane < lanes_; lane += Wide::size) {
      auto cell = load_cell<Wide>(input, lane);
      auto sources = load<Sources<Wide>>(found_.sources, lane);
      auto gate = load_faces<Gate<Wide>>(found_.gate, lane);
      Drift<Wide> drift =
          find_drift<V>(load<State<Wide>>(before_, lane), load_faces<Face<Wide>>(found_.face, lane),
                        load<Layers<Wide>>(found_.force, lane), sources, input.k, input.pace);
      if (has_sides(lane) || has_sides(lane + N::size)) [[unlikely]] {
        drift =
            with_sides(drift, cell, load<Lateral<Wide>>(tile_.laterals->columns, lane), input.k);
      }
      Response<Wide> response = find_response(cell, drift, gate, sources, input.k, input.pace);
      store(found_.response, lane, response);
      store(work_.link, lane, surface_link(cell, drift, gate, response, input.k, input.pace));
    }
  }

  void settle_faces() {
    if constexpr (V::settles) settle_inner_faces();
    at_ends([&](bool right) { TileEnd<V, Real>::settle(tile_, work_, input_, right); });
  }

  __attribute__((noinline, flatten)) void settle_inner_faces() {
    const StepInput<Real> input = input_;
    Face<Column<Real>>& face = found_.face;
    for (int lane = 0; lane < lanes_; lane += N::size) {
      Settled<N> settled = settle<V>(
          volumes(load<Face<N>>(face, lane)), load<Gate<N>>(found_.gate, lane),
          load<N>(work_.value[0], lane), load_cell(input, lane - 1), load_cell(input, lane),
          load_faces<Layers<N>>(found_.salt_slope, lane - 1), input.pace);
      if constexpr (V::implicit) {
        store(face.lower.volume, lane, settled.volume.lower);
        store(face.upper.volume, lane, settled.volume.upper);
      }
      if constexpr (V::salty) store(work_.crossing_salinity, lane, settled.salinity);
    }
  }

  HALOCLINE_FN Balance<N> load_balance(const StepInput<Real>& input, int lane) const {
    Balance<N> balance = {load_faces<Face<N>>(found_.face, lane),
                          load<Layers<N>>(found_.force, lane),
                          load_faces<Layers<N>>(work_.crossing_salinity, lane),
                          load<Layers<N>>(found_.salt_slope, lane)};
    if constexpr (V::implicit) {
      balance.force = corrected_force(balance.force, load_faces<Gate<N>>(found_.gate, lane),
                                      load<Response<N>>(found_.response, lane),
                                      load_faces<N>(work_.value[0], lane), input.k);
    }
    return balance;
  }

  template <bool last>
  void update(const Columns& from) {
    if (V::implicit && input_.k.front == FrontLaw::none && tile_.laterals == nullptr) {
      update_lanes<Plain, last>(from);
    } else {
      update_lanes<V, last>(from);
    }
  }

  /// Each stage leaves two fewer lanes right beside a neighbour. The others keep their old state.
  template <class W, bool last>
  __attribute__((noinline, flatten)) void update_lanes(const Columns& from) {
    const StepInput<Real> input = input_;
    const Sides<int> own = tile_.own;
    const Sides<int> valid = {own.left - (last || tile_.at_end.left ? 0 : 2),
                              own.right + (last || tile_.at_end.right ? 0 : 2)};
    N entrained(0);
    N check(0);
    N change(0);
    SideGains<N> side_gains{};
    for (int lane = 0; lane < lanes_; lane += N::size) {
      auto cell = load_stencil(input, lane);
      N gained(0);
      State<N> next =
          advance<V>(load<State<N>>(from, lane), cell, load_balance(input, lane),
                     load<Sources<N>>(found_.sources, lane), input.k, input.pace, gained);
      if (W::with_extras && has_sides(lane)) [[unlikely]] {
        SideGains<N> gains = apply_sides<V>(next, load<Lateral<N>>(tile_.laterals->columns, lane));
        keep_where(lanes_within<N>(own, lane), gains, SideGains<N>{});
        accumulate(side_gains, gains);
      }
      const auto old = load<State<N>>(before_, lane);
      const auto beds = [&]() HALOCLINE_INLINE {
        return Stencil<N>{mean(load<Sides<N>>(tile_.bed, lane - 1)),
                          mean(load<Sides<N>>(tile_.bed, lane)),
                          mean(load<Sides<N>>(tile_.bed, lane + 1))};
      };
      if constexpr (last) next = finish<W>(old, next, cell, beds, input.k);
      if (lane < own.left || lane + N::size > own.right) [[unlikely]] {
        keep_where(lanes_within<N>(valid, lane), next, old);
        gained = select(lanes_within<N>(own, lane), gained, N(0));
      }
      store(after_.area, lane, next.area);
      store(after_.discharge, lane, next.discharge);
      store(after_.corrected, lane, next.corrected);
      if constexpr (V::salty) store(after_.salinity, lane, next.salinity);
      if constexpr (V::with_sources) entrained = entrained + gained;
      if constexpr (V::implicit) {
        change = max(relative_change(old, next, cell.centre.inverse_width.upper, input.k), change);
      }
      if constexpr (last) check = check + checksum<V>(next);
    }
    Tally& tally = tile_.tally;
    if constexpr (V::with_sources) tally.entrained += sum_of_lanes<Real>(entrained);
    if constexpr (V::implicit) raise_to_lanes<Real>(tally.peak.change, change);
    if constexpr (last) tally.checksum = sum_of_lanes<Real>(check);
    if (W::with_extras && tile_.laterals != nullptr) {
      zip([](double& sum, const N& gain) { sum += sum_of_lanes<Real>(gain); }, tally.side,
          side_gains);
    }
  }

  HALOCLINE_FN Disperser<N> load_disperser(const StepInput<Real>& input, int lane,
                                           bool is_lower) const {
    auto both = dispersers(load_cell(input, lane), load<State<N>>(after_, lane),
                           load<N>(tile_.dispersion, lane), input.k, input.pace);
    if (is_lower) return both.lower;
    return both.upper;
  }

  __attribute__((noinline, flatten)) void link_salt(bool is_lower) {
    const StepInput<Real> input = input_;
    for (int lane = 0; lane < lanes_; lane += N::size) {
      store(work_.link, lane, load_disperser(input, lane, is_lower).link());
    }
  }

  __attribute__((noinline, flatten)) void disperse(bool is_lower) {
    const StepInput<Real> input = input_;
    for (int lane = 0; lane < lanes_; lane += N::size) {
      Disperser<N> layer = load_disperser(input, lane, is_lower);
      store(layer_of(after_.salinity, is_lower), lane,
            select(lanes_within<N>(tile_.own, lane),
                   layer.dispersed(load_faces<N>(work_.value[0], lane)), layer.salinity));
    }
  }

  Tile<Real>& tile_;
  Findings<Real>& found_;
  Workspace<Real>& work_;
  const StepInput<Real>& input_;
  const Columns& before_;
  Columns& after_;
  const int lanes_;
};

}  // namespace

template <Target target, class Real>
TileKernels<Real> tile_kernels(Variant variant, bool rectangular) {
  return dispatch(variant, [rectangular]<class V>(V /*variant*/) {
    if constexpr (has_rectangular_kernel({V::flux, V::with_sources, V::salty, V::implicit})) {
      if (rectangular) return TileStep<Real, V, true>::kernels();
    }
    return TileStep<Real, V, false>::kernels();
  });
}

template TileKernels<HALOCLINE_REAL> tile_kernels<Target::HALOCLINE_TARGET, HALOCLINE_REAL>(Variant,
                                                                                            bool);

}  // namespace halocline::cpu
