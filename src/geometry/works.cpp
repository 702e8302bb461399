#include "geometry/works.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "geometry/shape.hpp"
#include "geometry/tables.hpp"

namespace halocline::geometry {
namespace {

/// A level that misses a break level only by round-off is that level, lest a sliver be left.
double level_in(const Shape& shape, double elevation, double datum) {
  const double level = elevation - datum;
  const double tolerance = 1e-13 * (std::abs(elevation) + std::abs(datum));
  const double near = shape[strip_at(shape, level + tolerance)].level;
  return std::abs(near - level) <= tolerance ? near : level;
}

/// Appends what lies above `level`, standing on a shelf from the width `under`.
void append_from(const Shape& shape, double level, double under, Shape& result) {
  const std::size_t strip = strip_at(shape, level);
  result.push_back(shape[strip].from(level));
  if (level == shape[strip].level) result.back().shelf = std::abs(result.back().width - under);
  result.insert(result.end(), shape.begin() + static_cast<std::ptrdiff_t>(strip) + 1, shape.end());
}

bool fill(Shape& shape, double level) {
  if (level <= shape.front().level) return false;
  Shape filled;
  append_from(shape, level, 0, filled);
  filled.front().shelf = filled.front().width;
  shape = std::move(filled);
  return true;
}

/// A dredged channel, whose sides go straight up once they reach the banks.
struct Cut {
  Strip sides;
  double greatest_width;

  double width_at(double level) const { return std::min(sides.width_at(level), greatest_width); }
};

/// The lowest level at which the section is as wide as the cut, which there comes out of the
/// ground.
double daylight(const Shape& shape, const Cut& cut) {
  for (std::size_t i = strip_at(shape, cut.sides.level); i < shape.size(); ++i) {
    const Strip strip = shape[i].from(std::max(shape[i].level, cut.sides.level));
    if (strip.width >= (1 - 1e-12) * cut.width_at(strip.level)) return strip.level;
    const auto height_to_gain = [](double width, double flare) {
      return flare > 0 ? width / flare : HUGE_VAL;
    };
    const double level =
        strip.level + std::min(height_to_gain(cut.sides.width_at(strip.level) - strip.width,
                                              strip.flare - cut.sides.flare),
                               height_to_gain(cut.greatest_width - strip.width, strip.flare));
    if (i + 1 < shape.size() && level < shape[i + 1].level) return level;
  }
  return HUGE_VAL;
}

// The cut and the river are taken to lie one within the other at every level.
bool dredge(Shape& shape, double level, const Work& work, double bank_width) {
  const double flare = 2 * work.side_slope;
  Cut cut = {
      {level, std::min(work.width, bank_width), flare, 0, std::sqrt(4 + flare * flare), flare},
      bank_width};
  const double top = daylight(shape, cut);
  if (top <= level) return false;

  Shape dredged(shape.begin(), std::ranges::lower_bound(shape, level, {}, &Strip::level));
  cut.sides.shelf =
      std::abs(cut.sides.width - (dredged.empty() ? 0 : dredged.back().width_at(level)));
  const double upright = flare > 0 ? level + (bank_width - cut.sides.width) / flare : HUGE_VAL;
  if (upright > level) dredged.push_back(cut.sides);
  if (upright < top)
    dredged.push_back({upright, bank_width, 0, upright > level ? 0 : cut.sides.shelf, 2, 0});
  if (top < HUGE_VAL) append_from(shape, top, cut.width_at(top), dredged);
  shape = std::move(dredged);
  return true;
}

}  // namespace

FaceRange faces_under(const ChannelGrid& grid, const Work& work) {
  constexpr double slack = 1e-9;  // in cells
  const auto position = [&](double x) {
    return std::clamp((x - grid.left) / grid.cell_length(), 0.0, static_cast<double>(grid.cells));
  };
  const auto within = [](double from, double to) {
    return FaceRange{static_cast<int>(std::ceil(from - slack)),
                     static_cast<int>(std::floor(to + slack))};
  };
  const double from = position(work.from);
  const double to = position(work.to);
  const FaceRange inside = within(from, to);
  if (inside.first <= inside.last) return inside;
  const double middle = 0.5 * (from + to);
  return within(middle - 0.5, middle + 0.5);
}

bool apply_works(const Faces& faces, int index, std::span<const Work> works, Face& face) {
  bool is_changed = false;
  for (const Work& work : works) {
    const auto [first, last] = faces_under(faces.grid, work);
    if (index < first || index > last) continue;
    const double level = level_in(face.shape, work.level, faces.datum);
    is_changed |= work.kind == Work::Kind::fill ? fill(face.shape, level)
                                                : dredge(face.shape, level, work, face.bank_width);
  }
  if (is_changed) face.is_settled = false;
  return is_changed;
}

Geometry with_works(const std::shared_ptr<const Geometry>& before, const Faces& faces,
                    std::span<const Work> works) {
  std::vector<bool> is_covered(faces.beds.size());
  for (const Work& work : works) {
    const auto [first, last] = faces_under(faces.grid, work);
    std::fill(is_covered.begin() + first, is_covered.begin() + last + 1, true);
  }
  std::map<int, Face> changed;
  Face face;
  for (int index = 0; index <= faces.grid.cells; ++index) {
    if (!is_covered[index]) continue;
    faces.get(index, face);
    if (apply_works(faces, index, works, face)) changed[index] = face;
  }
  return retabulate(before, faces, std::move(changed));
}

}  // namespace halocline::geometry
