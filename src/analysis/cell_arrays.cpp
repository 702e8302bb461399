#include "analysis/cell_arrays.hpp"

#include <algorithm>
#include <array>

#include "analysis/vectorised.hpp"

namespace halocline::analysis {
namespace {

constexpr int batch_cells = 64;

/// For a batch of cells, the area under one layer's top and the table row that holds it.
struct FoundRows {
  std::array<double, batch_cells> filled, area, level, width, flare, moment;

  void find(int place, const scheme::Table<double>& table, double under, int& guess) {
    guess = table.row_of_area(under, std::min(guess, table.count - 1));
    const scheme::Row<double>& row = table.rows[guess];
    filled[place] = under;
    area[place] = row.area;
    level[place] = row.level;
    width[place] = row.left.width + row.right.width;
    flare[place] = row.left.flare + row.right.flare;
    moment[place] = row.moment;
  }
};

HALOCLINE_VECTORISED void fill_rows(const FoundRows& rows, int count, double least_width,
                                    double* __restrict level, double* __restrict width,
                                    double* __restrict first_moment) {
  for (int i = 0; i < count; ++i) {
    // These three results depend only on the mean of the two faces.
    const scheme::Trapezoid<double> mean = {0, 0.5 * rows.width[i], 0.5 * rows.flare[i]};
    const scheme::Row<double> row = {rows.area[i], rows.level[i], mean, mean, 0, 0, rows.moment[i]};
    const scheme::Waterline<double> line = scheme::fill(row, rows.filled[i], least_width);
    level[i] = line.level;
    width[i] = line.width;
    first_moment[i] = line.level * rows.filled[i] - line.moment;
  }
}

}  // namespace

CellArrays::CellArrays(const Member& member, const MemberState& state, Workspace& workspace,
                       std::span<const double> corrected_before)
    : reader_(member, state.ledger.time),
      size_(member.geometry->cells()),
      area_{state.area.lower.data(), state.area.upper.data()},
      discharge_{state.discharge.lower.data(), state.discharge.upper.data()} {
  enum Slot { level, width = 2, moment = 4, spare = 6, zeros, missing, slots };
  const auto slot = [&](int index) { return &workspace.numbers[std::size_t{1} * index * size_]; };
  if (std::ssize(workspace.rows) != size_) {
    workspace.rows.assign(size_, {0, 0});
    workspace.numbers.assign(std::size_t{slots} * size_, 0);
    std::fill_n(slot(missing), size_, no_salinity);
  }
  level_ = {slot(level), slot(level + 1)};
  width_ = {slot(width), slot(width + 1)};
  moment_ = {slot(moment), slot(moment + 1)};
  scratch_ = slot(spare);
  salinity_ = member.settings.salt.carried
                  ? Arrays{state.salinity.lower.data(), state.salinity.upper.data()}
                  : Arrays{slot(missing), slot(missing)};
  corrected_ = state.corrected.empty() ? slot(zeros) : state.corrected.data();
  corrected_before_ = corrected_before.empty() ? slot(zeros) : corrected_before.data();

  std::array<FoundRows, 2> found;
  for (int first = 0; first < size_; first += batch_cells) {
    const int count = std::min(batch_cells, size_ - first);
    for (int i = 0; i < count; ++i) {
      const int cell = first + i;
      const scheme::Table<double> table = geometry().table(cell);
      const auto under = scheme::stacked<double>(
          {scheme::max(area_.lower[cell], 0.0), scheme::max(area_.upper[cell], 0.0)});
      found[0].find(i, table, under.lower, workspace.rows[cell].lower);
      found[1].find(i, table, under.upper, workspace.rows[cell].upper);
    }
    for (int layer = 0; layer < 2; ++layer) {
      fill_rows(found[layer], count, reader_.constants().least_width, slot(level + layer) + first,
                slot(width + layer) + first, slot(moment + layer) + first);
    }
  }
}

}  // namespace halocline::analysis
