#include "cpu/tiled_stepper.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "cpu/sweep.hpp"
#include "cpu/team.hpp"
#include "probing.hpp"

namespace halocline::cpu {
namespace {

using namespace scheme;

/// With fewer tiles than this each, threads lose more in waiting for each other than they gain.
constexpr int tiles_per_thread = 4;

/// About as many as a second-level cache holds.
constexpr int cached_tiles = 12;

/// An end's ghost needs three cells, and no neighbour's halo may reach the end.
constexpr int least_own_cells = 8;

/// Lanes that a kernel takes at once, at the most.
constexpr int widest_vector = 32;

template <class Real>
TileKernels<Real> choose_kernels([[maybe_unused]] Target target, Variant variant,
                                 bool rectangular) {
#ifdef __x86_64__
  if (target == Target::avx512) return tile_kernels<Target::avx512, Real>(variant, rectangular);
  if (target == Target::avx2) return tile_kernels<Target::avx2, Real>(variant, rectangular);
#endif
  return tile_kernels<Target::portable, Real>(variant, rectangular);
}

/// A long channel touches more small pages in a step than the processor can keep track of.
void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr) {
    madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
}

/// Whether every cell is the same flat-bedded rectangle.
bool is_rectangle(const Geometry& geometry) {
  const Row<double>& first = *geometry.table(0).rows;
  return !geometry.base && std::ssize(geometry.rows) == geometry.cells() &&
         std::ranges::all_of(geometry.rows, [&](const Row<double>& row) {
           return row.level == 0 && row.left.width == first.left.width &&
                  row.right.width == first.left.width && row.perimeter == first.perimeter &&
                  row.perimeter_rate == first.perimeter_rate;
         });
}

template <class Real>
class TiledStepper final : public Stepper {
 public:
  TiledStepper(Target target, int threads) : target_(target), threads_(threads) {}

  void load(const Member& member, const MemberState& state) override {
    const Geometry& geometry = *member.geometry_at(state.ledger.time);
    const Variant variant = variant_of(member);
    cell_length_ = member.settings.cell_length;
    input_.k = make_constants<Real>(member.settings);
    input_.ends = &drivers_.end;
    input_.present = 0;
    input_.disperses = variant.salty && !member.dispersion.empty();
    const Row<Real> row = convert<Real>(*geometry.table(0).rows);
    input_.rectangle = {row.left.width, 1 / row.left.width, row.perimeter, row.perimeter_rate};
    input_.rectangular = has_rectangular_kernel(variant) &&
                         input_.k.reconstruction == Reconstruction::levels &&
                         is_rectangle(geometry);
    kernels_ = choose_kernels<Real>(target_, variant, input_.rectangular);
    drivers_.load(member, geometry);
    load_sides(member, sides_, view_on_host);
    halo_ = halo_width(variant.flux);
    cut(geometry.cells(), member.settings.left.type == EndType::periodic);
    for (int i = 0; i < tile_count(); ++i) fill_tile(i, member, geometry, state);
    place_sides();
    sweep_.resize(tile_count());
    work_.resize(std::clamp(tile_count() / tiles_per_thread, 1, threads_));
    pauses_ = variant.implicit || input_.disperses;
    findings_.resize(pauses_ ? tiles_.size() : work_.size());
  }

  Tally attempt(const Ledger& ledger, const Step& step) override {
    input_.pace = drivers_.drive(ledger, step, cell_length_);
    drive_sides(ledger, step);
    share_tiles([&](int first, int last, int part) { begin_tiles(first, last, part); });
    Tile<Real>& left = tiles_.front();
    Tile<Real>& right = tiles_.back();
    if (kernels_.after_surface_chain != nullptr) {
      solve_chain(false, [&](const Link<Real>& whole) {
        return solve_ends(whole, {left.found->end.left.anchor, right.found->end.right.anchor},
                          !left.at_end.left);
      });
      resume_tiles(kernels_.after_surface_chain);
    }
    if (input_.disperses) {
      for (const bool is_lower : {true, false}) {
        solve_chain(is_lower, [&](const Link<Real>& whole) {
          return solve_dispersion_ends(whole, is_lower, drivers_.end, input_.pace,
                                       left.tally.end.left, right.tally.end.right);
        });
      }
      resume_tiles(kernels_.after_salt_chains);
    }
    // Summed in the tiles' order, whichever threads stepped them.
    Tally tally;
    for (const Tile<Real>& tile : tiles_) {
      tally.peak.raise(tile.tally.peak);
      tally.checksum += tile.tally.checksum;
      tally.entrained += tile.tally.entrained;
      accumulate(tally.side, tile.tally.side);
    }
    tally.end = {left.tally.end.left, right.tally.end.right};
    return tally;
  }

  void keep() override { input_.present = 1 - input_.present; }

  void store(MemberState& state) const override {
    int cell = 0;
    for (const Tile<Real>& tile : tiles_) {
      for (int lane = tile.own.left; lane < tile.own.right; ++lane) {
        set_state(state, cell++, get<State<Real>>(tile.state[input_.present], lane));
      }
    }
  }

  Sides<State<double>> last_step(int cell) const override {
    const auto index = std::ranges::upper_bound(first_cells_, cell) - first_cells_.begin() - 1;
    const Tile<Real>& tile = tiles_[index];
    const int lane = tile.own.left + cell - first_cells_[index];
    return {widened(get<State<Real>>(tile.state[1 - input_.present], lane)),
            widened(get<State<Real>>(tile.state[input_.present], lane))};
  }

 private:
  /// A side flow's part in one lane.
  struct Feed {
    Laterals<Real>* laterals;
    int lane;
    const Side* side;
    double part;
    bool is_first;  ///< in its lane
  };

  int tile_count() const { return static_cast<int>(tiles_.size()); }

  /// Full tiles, then one with the rest.
  void cut(int cells, bool periodic) {
    const int outer_halo = periodic ? halo_ : 0;
    std::size_t count = 0;
    first_cells_.clear();
    tiles_.reserve(cells / (tile_lanes<Real> - 2 * halo_) + 1);
    ask_for_huge_pages(tiles_.data(), tiles_.capacity() * sizeof(Tile<Real>));
    for (int left = cells; left > 0; ++count) {
      const int first = count == 0 ? outer_halo : halo_;
      const bool last = first + left + outer_halo <= tile_lanes<Real>;
      const int own =
          last ? left : std::min(tile_lanes<Real> - first - halo_, left - least_own_cells);
      if (count == tiles_.size()) tiles_.emplace_back();
      Tile<Real>& tile = tiles_[count];
      tile.own = {first, first + own};
      tile.lanes = first + own + (last ? outer_halo : halo_);
      tile.at_end = {count == 0 && !periodic, last && !periodic};
      first_cells_.push_back(cells - left);
      left -= own;
    }
    first_cells_.push_back(cells);
    tiles_.resize(count);
  }

  /// Lanes past those in use stand for the last, and so does the one before a channel's end.
  int cell_of(int index, int lane) const {
    const Tile<Real>& tile = tiles_[index];
    const int cells = first_cells_.back();
    return (first_cells_[index] + std::clamp(lane, 0, tile.lanes - 1) - tile.own.left + cells) %
           cells;
  }

  /// Spare lanes are dry.
  void fill_tile(int index, const Member& member, const Geometry& geometry,
                 const MemberState& state) {
    Tile<Real>& tile = tiles_[index];
    for (int lane = -1; lane <= tile_lanes<Real>; ++lane) {
      const int cell = cell_of(index, lane);
      put(tile.bed, lane,
          Sides<Real>{Real(geometry.face_bed[cell]), Real(geometry.face_bed[cell + 1])});
    }
    const int vectors = (tile.lanes + widest_vector - 1) / widest_vector;
    for (int lane = 0; lane < vectors * widest_vector; ++lane) {
      const int cell = cell_of(index, lane);
      const State<Real> value = lane < tile.lanes ? state_of<Real>(state, cell) : State<Real>{};
      put(tile.state[0], lane, value);
      put(tile.state[1], lane, value);
      put(tile.manning, lane, value_or_zero<Real>(member.bed_manning, cell));
      put(tile.dispersion, lane, value_or_zero<Real>(member.dispersion, cell));
      tile.table[lane] = geometry.table(cell);
      tile.rows.lower.index[lane] = tile.rows.upper.index[lane] = 0;
      const Layers<Real> under = stacked(value.area);
      cache_row(tile.rows.lower, tile.table[lane], lane, under.lower);
      cache_row(tile.rows.upper, tile.table[lane], lane, under.upper);
    }
  }

  void place_sides() {
    feeds_.clear();
    laterals_.assign(sides_.empty() ? 0 : tiles_.size(), {});
    for (int index = 0; index < tile_count(); ++index) {
      Tile<Real>& tile = tiles_[index];
      tile.laterals = nullptr;
      for (int lane = 0; lane < tile.lanes && !sides_.empty(); ++lane) {
        const std::size_t earlier = feeds_.size();
        for (const Side& side : sides_) {
          const double part = side.overlap(cell_of(index, lane));
          if (part == 0) continue;
          tile.laterals = &laterals_[index];
          tile.laterals->groups |= 1U << (lane / Laterals<Real>::group);
          feeds_.push_back({tile.laterals, lane, &side, part, feeds_.size() == earlier});
        }
      }
    }
  }

  void drive_sides(const Ledger& ledger, const Step& step) {
    for (Side& side : sides_) side.drive(ledger, step, cell_length_);
    Lateral<Real> lateral{};
    for (const Feed& feed : feeds_) {
      if (feed.is_first) lateral = {};
      feed.side->add_to(lateral, feed.part);
      put(feed.laterals->columns, feed.lane, lateral);
    }
  }

  /// Reads only the neighbours' own cells in the present state, which no thread writes.
  void copy_halo(Tile<Real>& tile, int lane, const Tile<Real>& neighbour, int from) const {
    zip(
        [&](Column<Real>& target, const Column<Real>& source) {
          for (int i = 0; i < halo_; i += 2) {
            std::copy_n(source.lanes() + from + i, 2, target.lanes() + lane + i);
          }
        },
        tile.state[input_.present], neighbour.state[input_.present]);
  }

  /// Calls `work(first, last, part)` for each thread's run of tiles.
  void share_tiles(const auto& work) {
    const int size = static_cast<int>(work_.size());
    team_.share(size, [&](int part) {
      work(tile_count() * part / size, tile_count() * (part + 1) / size, part);
    });
  }

  void begin_tiles(int first, int last, int part) {
    for (int i = first; i < last; ++i) {
      Tile<Real>& tile = tiles_[i];
      const Tile<Real>& behind = i > 0 ? tiles_[i - 1] : tiles_.back();
      const Tile<Real>& ahead = i + 1 < tile_count() ? tiles_[i + 1] : tiles_.front();
      if (!tile.at_end.left) copy_halo(tile, 0, behind, behind.own.right - halo_);
      if (!tile.at_end.right) copy_halo(tile, tile.own.right, ahead, ahead.own.left);
      tile.fetch_next = last - first > cached_tiles && i + 1 < last ? &ahead : nullptr;
      tile.found = &findings_[pauses_ ? i : part];
      kernels_.begin(tile, work_[part], input_);
    }
  }

  /// Backward, since the last tiles are still in cache.
  void resume_tiles(typename TileKernels<Real>::Part kernel) {
    share_tiles([&](int first, int last, int part) {
      for (int i = last - 1; i >= first; --i) kernel(tiles_[i], work_[part], input_);
    });
  }

  /// Solves one layer's strands together, and gives each the values at its ends.
  void solve_chain(bool is_lower, const auto& ends_of) {
    const auto strand = [&](int i) -> Strand<Real>& {
      return layer_of(findings_[i].strand, is_lower);
    };
    sweep_.solve([&](int i) { return strand(i).whole; }, ends_of);
    for (int i = 0; i < tile_count(); ++i) strand(i).ends = sweep_.around(i);
  }

  Target target_;
  int threads_;
  int halo_ = 0;
  double cell_length_ = 0;
  bool pauses_ = false;
  TileKernels<Real> kernels_{};
  StepInput<Real> input_{};
  Drivers<Real> drivers_;
  std::vector<Side> sides_;
  std::vector<Feed> feeds_;
  std::vector<Tile<Real>> tiles_;
  std::vector<int> first_cells_;  ///< of each tile, and then the count of cells
  std::vector<Laterals<Real>> laterals_;
  std::vector<Findings<Real>> findings_;  ///< one for each thread, or each tile if the step pauses
  std::vector<Workspace<Real>> work_;     ///< one for each thread
  Sweep<Real> sweep_;
  Team team_;
};

}  // namespace

template <class Real>
std::unique_ptr<Stepper> make_tiled_stepper(Target target, int threads) {
  return std::make_unique<TiledStepper<Real>>(target, threads);
}

template std::unique_ptr<Stepper> make_tiled_stepper<float>(Target, int);
template std::unique_ptr<Stepper> make_tiled_stepper<double>(Target, int);

}  // namespace halocline::cpu
