#include "analysis/cell_arrays.hpp"

#include <algorithm>

#include "analysis/vectorised.hpp"

namespace halocline::analysis {
namespace {

HALOCLINE_VECTORISED void stack_areas(const double* lower, const double* upper, int count,
                                      double* __restrict under_interface,
                                      double* __restrict under_surface) {
  for (int i = 0; i < count; ++i) {
    const auto under =
        scheme::stacked<double>({scheme::max(lower[i], 0.0), scheme::max(upper[i], 0.0)});
    under_interface[i] = under.lower;
    under_surface[i] = under.upper;
  }
}

void find_rows(const Geometry& geometry, Workspace::Tops& tops) {
  const int count = geometry.cells();
  const double* under = tops.under.data();
  const double* bottom = tops.row_area.data();
  const double* top = tops.row_top_area.data();
  for (int cell = 0; cell < count; ++cell) {
    if (under[cell] >= bottom[cell] && under[cell] < top[cell]) continue;
    const scheme::Table<double> table = geometry.table(cell);
    const int index = table.row_of_area(under[cell], std::min(tops.row[cell], table.count - 1));
    const auto [row, top_area] = table.current<double>(index);
    tops.row[cell] = index;
    tops.row_area[cell] = row.area;
    tops.row_top_area[cell] = top_area;
    tops.row_level[cell] = row.level;
    tops.row_width[cell] = 0.5 * (row.left.width + row.right.width);
    tops.row_flare[cell] = 0.5 * (row.left.flare + row.right.flare);
    tops.row_moment[cell] = row.moment;
  }
}

HALOCLINE_VECTORISED void fill_rows(const Workspace::Tops& tops, double least_width,
                                    double* __restrict level, double* __restrict width,
                                    double* __restrict first_moment) {
  const std::size_t count = tops.under.size();
  for (std::size_t i = 0; i < count; ++i) {
    // These three results depend only on the mean of the two faces.
    const scheme::Trapezoid<double> mean = {0, tops.row_width[i], tops.row_flare[i]};
    const scheme::Row<double> row = {tops.row_area[i],  tops.row_level[i], mean, mean, 0, 0,
                                     tops.row_moment[i]};
    const scheme::Waterline<double> line = scheme::fill(row, tops.under[i], least_width);
    level[i] = line.level;
    width[i] = line.width;
    first_moment[i] = line.level * tops.under[i] - line.moment;
  }
}

/// Forgets the rows of each cell whose table is not that of the last geometry.
void move_to(const std::shared_ptr<const Geometry>& geometry, Workspace& workspace) {
  if (workspace.geometry == geometry) return;
  const int cells = geometry->cells();
  const bool fits = workspace.geometry && workspace.geometry->cells() == cells;
  if (!fits) {
    for (Workspace::Tops* tops : {&workspace.tops.lower, &workspace.tops.upper}) {
      tops->row.assign(cells, 0);
      for (auto* values : {&tops->under, &tops->level, &tops->width, &tops->first_moment,
                           &tops->row_area, &tops->row_top_area, &tops->row_level, &tops->row_width,
                           &tops->row_flare, &tops->row_moment}) {
        values->assign(cells, 0);
      }
    }
    workspace.zeros.assign(cells, 0);
    workspace.missing.assign(cells, no_salinity);
    workspace.scratch.resize(cells);
  }
  for (int cell = 0; fits && cell < cells; ++cell) {
    if (workspace.geometry->table(cell).rows == geometry->table(cell).rows) continue;
    workspace.tops.lower.row_top_area[cell] = workspace.tops.upper.row_top_area[cell] = 0;
  }
  workspace.geometry = geometry;
}

}  // namespace

CellArrays::CellArrays(const Member& member, const MemberState& state, Workspace& workspace,
                       std::span<const double> corrected_before)
    : reader_(member, state.ledger.time),
      size_(member.geometry->cells()),
      area_{state.area.lower.data(), state.area.upper.data()},
      discharge_{state.discharge.lower.data(), state.discharge.upper.data()} {
  move_to(member.geometry_at(state.ledger.time), workspace);
  auto& [lower, upper] = workspace.tops;
  stack_areas(area_.lower, area_.upper, size_, lower.under.data(), upper.under.data());
  for (Workspace::Tops* tops : {&lower, &upper}) {
    find_rows(geometry(), *tops);
    fill_rows(*tops, reader_.constants().least_width, tops->level.data(), tops->width.data(),
              tops->first_moment.data());
  }
  level_ = {lower.level.data(), upper.level.data()};
  width_ = {lower.width.data(), upper.width.data()};
  moment_ = {lower.first_moment.data(), upper.first_moment.data()};
  scratch_ = workspace.scratch.data();
  salinity_ = member.settings.salt.carried
                  ? Arrays{state.salinity.lower.data(), state.salinity.upper.data()}
                  : Arrays{workspace.missing.data(), workspace.missing.data()};
  corrected_ = state.corrected.empty() ? workspace.zeros.data() : state.corrected.data();
  corrected_before_ = corrected_before.empty() ? workspace.zeros.data() : corrected_before.data();
}

}  // namespace halocline::analysis
