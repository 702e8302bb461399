#include "geometry/shape.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace halocline::geometry {
namespace {

constexpr double round_off = 1e-13;

bool nearly_equal(double a, double b) {
  return std::abs(a - b) <= round_off * std::abs(a);
}

/// Leaves out a strip that has no width or that only continues the one under it.
void append(Shape& shape, const Strip& strip) {
  if (shape.empty()) {
    if (strip.width <= 0 && strip.flare <= 0) return;
  } else if (const Strip& under = shape.back();
             strip.shelf == 0 && nearly_equal(strip.flare, under.flare) &&
             nearly_equal(strip.slant, under.slant) && nearly_equal(strip.spread, under.spread) &&
             strip.extra_shelf == 0 && nearly_equal(strip.extra_slant, under.extra_slant)) {
    return;
  }
  shape.push_back(strip);
}

/// A piece of a surveyed line, between two of the section's break levels.
struct Segment {
  std::size_t low;
  std::size_t high;
  double run;  ///< negative under an overhang
};

/// Elevations that differ only by round-off are one level, lest a flat bank get a vast flare.
std::vector<double> break_levels(std::span<const SurveyPoint> points) {
  std::vector<double> levels;
  levels.reserve(points.size());
  for (const SurveyPoint& point : points) levels.push_back(point.elevation);
  std::ranges::sort(levels);
  const double tolerance = round_off * std::max(std::abs(levels.front()), std::abs(levels.back()));
  const auto same = [&](double kept, double next) { return next - kept <= tolerance; };
  levels.erase(std::unique(levels.begin(), levels.end(), same), levels.end());
  return levels;
}

/// Lowest first, with the walls, which end one past the last level.
std::vector<Segment> segments_of(std::span<const SurveyPoint> points,
                                 const std::vector<double>& levels, scheme::Sides<bool> is_wall) {
  const auto level_of = [&](const SurveyPoint& point) -> std::size_t {
    return std::ranges::upper_bound(levels, point.elevation) - levels.begin() - 1;
  };
  const double direction = points.back().station < points.front().station ? -1 : 1;
  std::vector<Segment> segments;
  if (is_wall.left) segments.push_back({level_of(points.front()), levels.size(), 0});
  if (is_wall.right) segments.push_back({level_of(points.back()), levels.size(), 0});
  for (std::size_t i = 1; i < points.size(); ++i) {
    const std::size_t from = level_of(points[i - 1]);
    const std::size_t to = level_of(points[i]);
    segments.push_back({std::min(from, to), std::max(from, to),
                        direction * (points[i].station - points[i - 1].station)});
  }
  std::ranges::stable_sort(segments, {}, &Segment::low);
  return segments;
}

}  // namespace

bool collinear(const SurveyWidth& low, const SurveyWidth& middle, const SurveyWidth& high,
               double datum) {
  const double rise = high.elevation - low.elevation;
  const double change = high.width - low.width;
  const double offset =
      (middle.width - low.width) * rise - change * (middle.elevation - low.elevation);
  return high.elevation > middle.elevation &&
         std::abs(offset) <=
             0.1 * round_off *
                 (middle.width * rise +
                  std::abs(change) * (std::abs(datum) + std::abs(middle.elevation)));
}

// The width at a level is the sum of the signed runs of all the line that lies under it.
Shape shape_of_polygon(std::span<const SurveyPoint> points, scheme::Sides<bool> is_wall) {
  const std::vector<double> levels = break_levels(points);
  const std::vector<Segment> segments = segments_of(points, levels, is_wall);
  Shape shape;
  std::vector<Segment> crossing;
  auto next = segments.begin();
  double submerged_run = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    Strip strip{levels[i], 0, 0, 0, 0, 0};
    for (; next != segments.end() && next->low == i; ++next) {
      crossing.push_back(*next);
      if (next->high == i) strip.shelf += std::abs(next->run);
    }
    for (const Segment& segment : crossing) {
      if (segment.high == i) {
        submerged_run += segment.run;
        continue;
      }
      const double slope =
          segment.run == 0 ? 0 : segment.run / (levels[segment.high] - levels[segment.low]);
      strip.width += slope * (levels[i] - levels[segment.low]);
      strip.flare += slope;
      strip.slant += std::sqrt(1 + slope * slope);
      strip.spread += std::abs(slope);
    }
    std::erase_if(crossing, [i](const Segment& segment) { return segment.high == i; });
    strip.width += submerged_run;
    append(shape, strip);
  }
  return shape;
}

void shape_of_widths(std::span<const SurveyWidth> widths, double datum, Shape& shape) {
  shape.clear();
  double shelf = widths.front().width;
  std::size_t low = 0;
  while (low + 1 < widths.size()) {
    std::size_t high = low + 1;
    if (widths[high].elevation == widths[low].elevation) {
      shelf += std::abs(widths[high].width - widths[low].width);
    } else {
      while (high + 1 < widths.size() &&
             collinear(widths[low], widths[high], widths[high + 1], datum)) {
        ++high;
      }
      const double flare = (widths[high].width - widths[low].width) /
                           (widths[high].elevation - widths[low].elevation);
      append(shape, {widths[low].elevation, widths[low].width, flare, shelf,
                     std::sqrt(4 + flare * flare), std::abs(flare)});
      shelf = 0;
    }
    low = high;
  }
  append(shape, {widths.back().elevation, widths.back().width, 0, shelf, 2, 0});
}

Shape blend(const Shape& first, const Shape& second, double weight) {
  const auto height_of = [](const Shape& shape, std::size_t strip) {
    return strip < shape.size() ? shape[strip].level - shape.front().level
                                : std::numeric_limits<double>::infinity();
  };
  const auto mix = [weight](double a, double b) { return std::lerp(a, b, weight); };
  const double tolerance =
      round_off * std::max(std::abs(first.back().level), std::abs(second.back().level));
  Shape shape;
  std::size_t i = 0;
  std::size_t j = 0;
  while (i < first.size() || j < second.size()) {
    const double height = std::min(height_of(first, i), height_of(second, j));
    const auto strip_here = [&](const Shape& parent, std::size_t& next) {
      if (height_of(parent, next) <= height + tolerance) return parent[next++];
      Strip rest = parent[next - 1];
      rest.width += rest.flare * (height - height_of(parent, next - 1));
      rest.shelf = rest.extra_shelf = 0;
      return rest;
    };
    const Strip a = strip_here(first, i);
    const Strip b = strip_here(second, j);
    append(shape, {height, mix(a.width, b.width), mix(a.flare, b.flare), mix(a.shelf, b.shelf),
                   mix(a.slant, b.slant), mix(a.spread, b.spread),
                   mix(a.extra_shelf, b.extra_shelf), mix(a.extra_slant, b.extra_slant)});
  }
  return shape;
}

void stretch(Shape& shape, double factor) {
  if (factor == 1) return;
  for (Strip& strip : shape) {
    // Exact where all of the strip's sides are equally steep.
    const double upright = scheme::square(strip.slant) - scheme::square(strip.spread);
    strip.width *= factor;
    strip.flare *= factor;
    strip.shelf *= factor;
    strip.spread *= factor;
    strip.slant = std::sqrt(std::max(upright, 0.0) + scheme::square(strip.spread));
  }
}

std::size_t strip_at(const Shape& shape, double level) {
  return std::ranges::upper_bound(shape.begin() + 1, shape.end(), level, {}, &Strip::level) -
         shape.begin() - 1;
}

double width_at(const Shape& shape, double level) {
  return level < shape.front().level ? 0 : shape[strip_at(shape, level)].width_at(level);
}

double area_under(const Shape& shape, double level) {
  double area = 0;
  for (std::size_t i = 0; i < shape.size() && shape[i].level < level; ++i) {
    const double top = i + 1 < shape.size() ? std::min(level, shape[i + 1].level) : level;
    area += 0.5 * (shape[i].width + shape[i].width_at(top)) * (top - shape[i].level);
  }
  return area;
}

bool is_plain(const Shape& shape) {
  // Between two trapezoids, each of whose four banks ends at a height of its own.
  constexpr int most_bends = 4;
  constexpr double straight = 1e-6;
  int bends = 0;
  for (std::size_t i = 1; i < shape.size(); ++i) {
    const Strip& strip = shape[i];
    const double bend = shape[i - 1].flare - strip.flare;
    if (strip.shelf != 0 || strip.extra_shelf != 0 || strip.extra_slant != 0) return false;
    if (std::abs(bend) <= straight * std::abs(strip.flare)) continue;
    if (bend < 0 || ++bends > most_bends) return false;
  }
  return shape.front().extra_shelf == 0 && shape.front().extra_slant == 0;
}

void sum_strips(const Shape& shape, Perimeter perimeter, bool walls, Bands& bands) {
  const bool effective = perimeter == Perimeter::effective;
  bands.clear();
  bands.reserve(shape.size());
  for (const Strip& strip : shape) {
    const Band under = bands.empty() ? Band{} : bands.back().from(strip.level);
    bands.push_back({strip.level,
                     {under.trapezoid.area, strip.width, strip.flare},
                     under.perimeter + strip.shelf + (effective ? strip.extra_shelf : 0),
                     (walls ? strip.slant : strip.spread) + (effective ? strip.extra_slant : 0)});
  }
}

Band band_at(const Bands& bands, double level) {
  const auto above = std::ranges::upper_bound(bands, level, {}, &Band::level);
  return above == bands.begin() ? Band{} : (above - 1)->from(level);
}

}  // namespace halocline::geometry
