// Warns of sills and narrows that the grid misses, and says what would catch them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "case/checking/review.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/channel.hpp"
#include "geometry/crests.hpp"

namespace halocline::casefile {
namespace {

using geometry::Constriction;
using geometry::Crest;
using geometry::Crests;
using Levels = std::vector<std::optional<double>>;

/// A finer grid than this is taken to resolve its channel.
constexpr int most_cells_reviewed = 200'000;
/// In typical depths: the least water under which a crest is measured, so that a ripple on a shore
/// is none.
constexpr double least_cover = 0.25;

/// Dry ground counts too if there is water above it elsewhere, or if water is yet to flow in.
Levels measuring_levels(const Trial& trial) {
  const Geometry& geometry = *trial.built.member.geometry;
  const bool is_fed =
      std::ranges::any_of(trial.built.loads, [](const Load& load) { return load.discharge > 0; });
  const double high_water = trial.high_water();
  Levels levels = standing_levels(trial.built);
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    const double bed =
        geometry.datum + std::max(geometry.face_bed[cell], geometry.face_bed[cell + 1]);
    if (!levels[cell] && !is_fed && bed >= high_water) continue;
    levels[cell] = std::max(levels[cell].value_or(bed),
                            bed + least_cover * trial.built.member.settings.depth_scale);
  }
  return levels;
}

/// Whether works beside a crest have already cut it away, or put it on a face.
bool is_settled_by_works(const Crests& crests, Crest crest, const ChannelGrid& grid,
                         const Trial& trial) {
  const Geometry& geometry = *trial.built.member.geometry;
  const double level = crest.level - geometry.datum;
  const scheme::Sides<double> areas = geometry.table(crest.cell).face_areas(level);
  for (const int face : {crest.cell, crest.cell + 1}) {
    const double raised =
        geometry.datum + geometry.face_bed[face] - crests.relief.bed(grid.face(face));
    if (std::abs(raised) <= 1e-6 * trial.built.member.settings.depth_scale) continue;
    crest.seen = crests.kind == Constriction::sill ? level - geometry.face_bed[face]
                 : face == crest.cell              ? areas.left
                                                   : areas.right;
    if (raised < 0 || !crest.is_missed()) return true;
  }
  return false;
}

/// Leaves out, of the crests and of `levels`, the cells that works have settled.
Crests unsettled_crests(const Channel& channel, Constriction kind, const Trial& trial,
                        Levels& levels) {
  const ChannelGrid& grid = channel.grid;
  Crests crests = geometry::find_crests(grid, channel.relief(trial.evaluator), kind, levels);
  std::erase_if(crests.worst_first, [&](const Crest& crest) {
    if (!crest.is_missed() || !is_settled_by_works(crests, crest, grid, trial)) return false;
    levels[crest.cell].reset();
    return true;
  });
  return crests;
}

/// A cell count that has been tried on every crest of every member under review.
std::string advice_on_cells(const Channel& channel, const Trial& trial, const Review& review,
                            const Levels& levels) {
  const ChannelGrid& grid = channel.grid;
  std::deque<Evaluator> evaluators;
  std::vector<Crests> all;
  for (const std::size_t member : review.members) {
    trial.model.select(member, evaluators.emplace_back(trial.model.parameters.slots));
    for (const Constriction kind : {Constriction::sill, Constriction::narrows}) {
      all.push_back(geometry::find_crests(grid, channel.relief(evaluators.back()), kind, levels));
    }
    if (!channel.varies()) break;
  }
  const int most = std::max(4 * grid.cells, 2000);
  if (const std::optional<int> cells = geometry::cells_that_catch(grid, all, most)) {
    return fmt::format("set channel.cells = {}, which catches every crest{}", *cells,
                       channel.varies() ? " in the extreme members" : "");
  }
  return fmt::format("shorten channel.x, since no count of cells up to {} catches every crest",
                     most);
}

std::string others_missed(const Crests& crests) {
  const auto others = std::ranges::count_if(crests.worst_first, &Crest::is_missed) - 1;
  return others == 0 ? "" : fmt::format(" (and {} more)", others);
}

}  // namespace

void review_crests(const Channel& channel, const Trial& trial, Review& review) {
  const auto is_new = [&](const char* topic) {
    return std::ranges::none_of(review.warnings,
                                [&](const auto& one) { return one.first == topic; });
  };
  if (channel.grid.cells > most_cells_reviewed || !(is_new("sill") || is_new("narrows"))) return;
  if (trial.index != 0 && !channel.varies()) return;

  Levels levels = measuring_levels(trial);
  const Crests sills = unsettled_crests(channel, Constriction::sill, trial, levels);
  Levels beside_sills = levels;
  for (const Crest& crest : sills.worst_first) {
    if (crest.is_missed()) beside_sills[crest.cell].reset();
  }
  const Crests narrows = unsettled_crests(channel, Constriction::narrows, trial, beside_sills);
  const bool misses_sill = sills.any_is_missed() && is_new("sill");
  const bool misses_narrows = narrows.any_is_missed() && is_new("narrows");
  if (!misses_sill && !misses_narrows) return;

  const std::string cells = advice_on_cells(channel, trial, review, levels);
  const std::string in_member = channel.varies() ? trial.in_member() : "";
  if (misses_sill) {
    const Crest& sill = sills.worst_first.front();
    review.warn(
        "sill",
        fmt::format("{}: the grid is too coarse to see the sill at x = {:g}{}{}: its crest is at "
                    "{:.4g} m, and the bed on the grid at {:.4g} m. Add [works.crest] with x = "
                    "[{:.7g}, {:.7g}] and fill_to = {:.6g}, which keeps it on any grid, or {}",
                    trial.model.file, sill.x, others_missed(sills), in_member,
                    sills.relief.bed(sill.x), sill.level - sill.seen, sill.from, sill.to,
                    sills.relief.bed(sill.x), cells));
  }
  if (misses_narrows) {
    const Crest& worst = narrows.worst_first.front();
    review.warn(
        "narrows",
        fmt::format("{}: the grid is too coarse to see the narrows at x = {:g}{}{}: its area is "
                    "{:.4g} m², and {:.4g} m² on the grid; {}",
                    trial.model.file, worst.x, others_missed(narrows), in_member, worst.actual,
                    worst.seen, cells));
  }
}

}  // namespace halocline::casefile
