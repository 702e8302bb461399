#include "output/channel_shape.hpp"

#include <algorithm>
#include <optional>

#include "analysis/diagnostics.hpp"
#include "halocline/error.hpp"

namespace halocline::output {
namespace {

constexpr int level_count = 49;
constexpr int most_cells = 20000;

double width_at(const scheme::Table<double>& table, double level) {
  const auto& row =
      table.rows[scheme::find_row(table.rows, table.count, &scheme::Row<double>::level, level)];
  if (level < row.level) return 0;
  return 0.5 * (row.left.width + row.right.width +
                (row.left.flare + row.right.flare) * (level - row.level));
}

std::vector<double> widths_at(const std::vector<double>& levels, const Geometry& geometry) {
  std::vector<double> widths;
  for (const double level : levels) {
    for (int cell = 0; cell < geometry.cells(); ++cell) {
      widths.push_back(width_at(geometry.table(cell), level - geometry.datum));
    }
  }
  return widths;
}

/// A member with bad input fails when its turn comes, and must not hold up the rest here.
std::optional<BuiltMember> try_building(const Case& setup, std::size_t member) {
  try {
    return setup.build(member);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

ChannelShape channel_shape(const Case& setup, std::size_t member) {
  if (setup.grid().cells > most_cells) return {};
  std::optional<BuiltMember> own = try_building(setup, member);
  const BuiltMember built = own ? std::move(*own) : setup.build(0);
  const Geometry& geometry = *built.member.geometry;
  std::vector<analysis::CellDiagnostics> cells;
  analysis::diagnose(built.member, built.state, cells);
  double depth = built.member.settings.depth_scale;
  // Dredging goes under the datum.
  const double lowest = geometry.datum + std::ranges::min(geometry.face_bed);
  for (const auto& cell : cells) depth = std::max(depth, cell.surface - lowest);

  ChannelShape shape;
  for (int i = 0; i < level_count; ++i) {
    shape.levels.push_back(lowest + 1.2 * depth * i / (level_count - 1));
  }
  shape.widths = widths_at(shape.levels, geometry);
  const std::size_t last = setup.member_count() - 1;
  for (const std::size_t other : {std::size_t{0}, last / 3, last}) {
    if (other == member || shape.varies) continue;
    const std::optional<BuiltMember> built_other = try_building(setup, other);
    if (!built_other) continue;
    const auto& theirs = built_other->member.geometry;
    shape.varies = theirs->datum != geometry.datum || theirs->face_bed != geometry.face_bed ||
                   widths_at(shape.levels, *theirs) != shape.widths;
  }
  return shape;
}

}  // namespace halocline::output
