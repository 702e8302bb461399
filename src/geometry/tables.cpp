#include "geometry/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "geometry/rising.hpp"
#include "halocline/error.hpp"

namespace halocline::geometry {
namespace {

/// 9 GB of tables for one member.
constexpr std::size_t most_rows = 100'000'000;

/// Takes faces from left to right, and makes the table of the cell between the last two.
class CellMaker {
 public:
  explicit CellMaker(const PerimeterRule& rule) : rule_(rule) {}

  void take(Face& face) {
    if (rule_.divided && !face.is_settled) {
      if (face.division != nullptr) {
        face.division->apply(face.shape, face.surveyed_bed);
      } else {
        divide_by_shape(face.shape, rule_.walls, least_drawn_spill, face.highest_water);
      }
    }
    std::swap(left_, right_);
    sum_strips(face.shape, Perimeter::effective, rule_.walls, right_);
    is_plain_ = {is_plain_.right, rule_.divided && is_plain(face.shape)};
  }

  void add_cell(Geometry& geometry) {
    merge_faces();
    if (rule_.divided && !(is_plain_.left && is_plain_.right)) {
      append_rising(rows_, geometry.rows);
    } else {
      geometry.rows.insert(geometry.rows.end(), rows_.begin(), rows_.end());
    }
    check_table_size(geometry.rows.size());
  }

 private:
  void merge_faces() {
    const auto level_of = [](const Bands& face, std::size_t band) {
      return band < face.size() ? face[band].level : std::numeric_limits<double>::infinity();
    };
    rows_.clear();
    std::size_t i = 0;
    std::size_t j = 0;
    while (i < left_.size() || j < right_.size()) {
      const double level = std::min(level_of(left_, i), level_of(right_, j));
      while (level_of(left_, i) <= level) ++i;
      while (level_of(right_, j) <= level) ++j;
      const Band left = i == 0 ? Band{} : left_[i - 1].from(level);
      const Band right = j == 0 ? Band{} : right_[j - 1].from(level);
      const double area = 0.5 * (left.trapezoid.area + right.trapezoid.area);
      // A row too thin to add to the area gives way to the next.
      while (!rows_.empty() && rows_.back().area >= area) rows_.pop_back();
      const double moment =
          rows_.empty() ? 0 : scheme::moment_at(rows_.back(), level - rows_.back().level);
      rows_.push_back({area, level, left.trapezoid, right.trapezoid,
                       0.5 * (left.perimeter + right.perimeter),
                       0.5 * (left.perimeter_rate + right.perimeter_rate), moment});
    }
  }

  PerimeterRule rule_;
  Bands left_;
  Bands right_;
  scheme::Sides<bool> is_plain_ = {false, false};
  std::vector<scheme::Row<double>> rows_;
};

void end_cell(Geometry& geometry) {
  geometry.first_row.push_back(static_cast<int>(geometry.rows.size()));
}

void trim(std::vector<scheme::Row<double>>& rows) {
  if (rows.capacity() > rows.size() + rows.size() / 4) rows.shrink_to_fit();
}

}  // namespace

double bed_offset_at(const Adjustment& adjustment, double x) {
  const double offset = adjustment.bed_offset ? adjustment.bed_offset(x) : 0;
  if (!std::isfinite(offset)) {
    throw InputError(fmt::format(
        "channel.bed_offset is {} at x = {:g}; it must be a finite number everywhere", offset, x));
  }
  return offset;
}

double width_factor_at(const Adjustment& adjustment, double x) {
  const double factor = adjustment.width_factor ? adjustment.width_factor(x) : 1;
  if (!std::isfinite(factor) || factor <= 0) {
    throw InputError(fmt::format(
        "channel.width_factor is {:g} at x = {:g}; it must be positive everywhere", factor, x));
  }
  return factor;
}

void check_table_size(std::size_t rows) {
  if (rows > most_rows) {
    throw InputError(fmt::format(
        "channel.cells: the section tables need more than {} rows; use fewer cells, a larger "
        "channel.dz or a survey with fewer points",
        most_rows));
  }
}

Faces::Faces(const ChannelGrid& of_grid, std::vector<double> bed_elevations,
             const PerimeterRule& of_rule)
    : grid(of_grid),
      rule(of_rule),
      datum(std::ranges::min(bed_elevations)),
      beds(std::move(bed_elevations)),
      expected_rows(of_grid.cells) {
  for (double& bed : beds) bed -= datum;
}

Faces remembered(Faces faces) {
  const auto made = std::make_shared<std::vector<Face>>(faces.beds.size());
  for (int i = 0; i <= faces.grid.cells; ++i) faces.get(i, (*made)[i]);
  faces.make = [made](int index, double /*bed*/, Face& face) { face = (*made)[index]; };
  return faces;
}

Geometry tabulate(const Faces& faces) {
  Geometry geometry = {faces.datum, faces.beds, {}, {}};
  geometry.first_row.reserve(faces.beds.size());
  geometry.rows.reserve(faces.expected_rows);
  CellMaker maker(faces.rule);
  Face face;
  for (int i = 0; i <= faces.grid.cells; ++i) {
    faces.get(i, face);
    maker.take(face);
    if (i > 0) maker.add_cell(geometry);
    end_cell(geometry);
  }
  trim(geometry.rows);
  return geometry;
}

Geometry retabulate(const std::shared_ptr<const Geometry>& before, const Faces& faces,
                    std::map<int, Face> changed) {
  Geometry geometry = {
      before->datum, before->face_bed, {0}, {}, before->base ? before->base : before};
  geometry.first_row.reserve(before->first_row.size());
  std::vector<bool> is_changed(before->face_bed.size());
  for (const auto& [index, face] : changed) {
    is_changed[index] = true;
    geometry.face_bed[index] = face.shape.front().level;
  }
  // A cell has at most the strips of its two faces, and dividing their conveyance adds some more.
  std::size_t strips = 0;
  for (const auto& [index, face] : changed) strips += face.shape.size() + 8;
  geometry.rows.reserve(2 * strips);
  CellMaker maker(faces.rule);
  Face unchanged;
  int last_taken = -1;
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    if (is_changed[cell] || is_changed[cell + 1]) {
      for (int index = std::max(cell, last_taken + 1); index <= cell + 1; ++index) {
        if (!is_changed[index]) faces.get(index, unchanged);
        maker.take(is_changed[index] ? changed[index] : unchanged);
      }
      last_taken = cell + 1;
      maker.add_cell(geometry);
    } else if (before->base) {
      geometry.rows.insert(geometry.rows.end(), before->rows.begin() + before->first_row[cell],
                           before->rows.begin() + before->first_row[cell + 1]);
    }
    end_cell(geometry);
  }
  trim(geometry.rows);
  return geometry;
}

}  // namespace halocline::geometry
