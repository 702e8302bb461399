#include <utility>

#include "cpu/tile.hpp"

namespace halocline::cpu {

using namespace scheme;

namespace {

template <class Real>
HALOCLINE_FN int end_lane(const Tile<Real>& tile, bool is_right) {
  return is_right ? tile.own.right - 1 : tile.own.left;
}

template <class Real>
HALOCLINE_FN Cell<Real> cell_at(const Tile<Real>& tile, const StepInput<Real>& input, int lane) {
  auto cell = get<Cell<Real>>(tile.found->cell, lane);
  if (input.rectangular) set_levels(cell, waterlines(input.rectangle, cell.area));
  return cell;
}

// Out of line, so that variants that differ only in their sources share them.
template <class V, class Real>
__attribute__((noinline)) Cell<Real> find_ghost(const Tile<Real>& tile,
                                                const StepInput<Real>& input, bool is_right) {
  const int lane = end_lane(tile, is_right);
  const int inward = is_right ? -1 : 1;
  return ghost_cell<V>(side(*input.ends, is_right), cell_at(tile, input, lane),
                       cell_at(tile, input, lane + inward), cell_at(tile, input, lane + 2 * inward),
                       input.k);
}

template <class V, class Real>
__attribute__((noinline)) void cross_end(Tile<Real>& tile, const StepInput<Real>& input,
                                         bool is_right, Cell<Real>& ghost, const Cell<Real>& cell,
                                         const Edge<Real>& edge) {
  const auto& end = side(*input.ends, is_right);
  EndFace<Real>& passing = side(tile.found->end, is_right);
  passing = pass_end<V>(end, ghost, cell, edge, input.k, input.pace, side(tile.tally.end, is_right),
                        tile.tally.peak);
  gate_end<V>(end, ghost, cell, edge, input.k, input.pace, passing);
}

}  // namespace

template <class V, class Real>
void TileEnd<V, Real>::pass(Tile<Real>& tile, const StepInput<Real>& input, bool is_right) {
  Findings<Real>& found = *tile.found;
  const int lane = end_lane(tile, is_right);
  const int outward = is_right ? 1 : -1;
  const Cell<Real> cell = cell_at(tile, input, lane);
  const Cell<Real> inner = cell_at(tile, input, lane - outward);
  Cell<Real> ghost = find_ghost<typename V::WithoutSources>(tile, input, is_right);
  const Profile<Real> profile = reconstruct<V>(
      is_right ? inner : ghost, cell, is_right ? ghost : inner, get<Sides<Real>>(tile.bed, lane),
      get<Sources<Real>>(found.sources, lane), input.k, input.pace);
  const Real speed_outside = ghost.fastest;
  cross_end<typename V::WithoutSources>(tile, input, is_right, ghost, cell,
                                        side(profile.edge, is_right));
  // The lanes have yet to reconstruct the end cell, and must see the ghost that was seen here.
  side(found.end_speed, is_right) = std::exchange(ghost.fastest, speed_outside);
  put(found.cell, lane + outward, ghost);
}

template <class V, class Real>
void TileEnd<V, Real>::settle(Tile<Real>& tile, Workspace<Real>& work, const StepInput<Real>& input,
                              bool is_right) {
  Findings<Real>& found = *tile.found;
  const int lane = end_lane(tile, is_right);
  const int face = side(tile.own, is_right);
  const Settled<Real> settled = settle_end<V>(
      side(*input.ends, is_right), side(found.end, is_right), work.value[0].lanes()[face],
      get<Cell<Real>>(found.cell, lane), get<Layers<Real>>(found.salt_slope, lane), input.pace,
      side(tile.tally.end, is_right));
  if constexpr (V::implicit) {
    put(found.face.lower.volume, face, settled.volume.lower);
    put(found.face.upper.volume, face, settled.volume.upper);
  }
  if constexpr (V::salty) put(work.crossing_salinity, face, settled.salinity);
}

#define HALOCLINE_INSTANTIATE(...)                        \
  template struct TileEnd<Compiled<__VA_ARGS__>, double>; \
  template struct TileEnd<Compiled<__VA_ARGS__>, float>

HALOCLINE_INSTANTIATE(Flux::central_upwind);
HALOCLINE_INSTANTIATE(Flux::central_upwind, true);
HALOCLINE_INSTANTIATE(Flux::low_dissipation);
HALOCLINE_INSTANTIATE(Flux::low_dissipation, true);
HALOCLINE_INSTANTIATE(Flux::low_dissipation, true, true);
HALOCLINE_INSTANTIATE(Flux::low_dissipation, true, false, true);
HALOCLINE_INSTANTIATE(Flux::low_dissipation, true, true, true);

}  // namespace halocline::cpu
