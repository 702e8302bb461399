#include "geometry/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "halocline/error.hpp"

namespace halocline::geometry {
namespace {

/// 8 GB of tables for one member.
constexpr std::size_t most_rows = 100'000'000;

/// Exact where all of a strip's sides are equally steep, and for a factor of 1.
double stretched_slant(const Strip& strip, double factor) {
  if (factor == 1) return strip.slant;
  const double upright = scheme::square(strip.slant) - scheme::square(strip.spread);
  return std::sqrt(std::max(upright, 0.0) + scheme::square(factor * strip.spread));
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

TableBuilder::Band TableBuilder::Band::from(double base) const {
  const double height = base - level;
  return {base,
          {scheme::area_at(trapezoid, height), trapezoid.width + trapezoid.flare * height,
           trapezoid.flare},
          perimeter + perimeter_rate * height,
          perimeter_rate};
}

TableBuilder::TableBuilder(std::vector<double> face_beds, bool walls) : walls_(walls) {
  geometry_.datum = std::ranges::min(face_beds);
  for (double& bed : face_beds) bed -= geometry_.datum;
  geometry_.first_row.reserve(face_beds.size());
  geometry_.first_row.push_back(0);
  geometry_.face_bed = std::move(face_beds);
}

void TableBuilder::add_face(const Shape& shape, double lift, double width_factor) {
  std::swap(left_, right_);
  right_.clear();
  for (const Strip& strip : shape) {
    const double level = strip.level + lift;
    const Band under = right_.empty() ? Band{} : right_.back().from(level);
    right_.push_back(
        {level,
         {under.trapezoid.area, width_factor * strip.width, width_factor * strip.flare},
         under.perimeter + width_factor * strip.shelf,
         walls_ ? stretched_slant(strip, width_factor) : width_factor * strip.spread});
  }
  if (!left_.empty()) add_cell();
}

void TableBuilder::add_cell() {
  auto& rows = geometry_.rows;
  const std::size_t first = rows.size();
  const auto level_of = [](const std::vector<Band>& face, std::size_t band) {
    return band < face.size() ? face[band].level : std::numeric_limits<double>::infinity();
  };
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
    while (rows.size() > first && rows.back().area >= area) rows.pop_back();
    const double moment =
        rows.size() > first ? scheme::moment_at(rows.back(), level - rows.back().level) : 0;
    rows.push_back({area, level, left.trapezoid, right.trapezoid,
                    0.5 * (left.perimeter + right.perimeter),
                    0.5 * (left.perimeter_rate + right.perimeter_rate), moment});
  }
  check_table_size(rows.size());
  geometry_.first_row.push_back(static_cast<int>(rows.size()));
}

Geometry TableBuilder::finish() && {
  auto& rows = geometry_.rows;
  if (rows.capacity() > rows.size() + rows.size() / 4) rows.shrink_to_fit();
  return std::move(geometry_);
}

}  // namespace halocline::geometry
