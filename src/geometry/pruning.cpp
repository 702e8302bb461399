#include "geometry/pruning.hpp"

#include <cmath>
#include <cstddef>

namespace halocline::geometry {
namespace {

bool is_within(double error, double tolerance, double of) {
  return std::abs(error) <= tolerance * of;
}

bool continues(const Strip& under, const Strip& strip) {
  return strip.shelf == 0 && is_within(strip.flare - under.flare, 1e-12, std::abs(under.flare)) &&
         is_within(strip.slant - under.slant, 1e-12, under.slant);
}

/// One band with the area of those from `first` up to the base of `end`.
Band joined(const Bands& bands, std::size_t first, std::size_t end) {
  Band band = bands[first];
  const Band top = bands[end - 1].from(bands[end].level);
  const double height = top.level - band.level;
  const double mean_width = (top.trapezoid.area - band.trapezoid.area) / height;
  band.trapezoid.flare = (top.trapezoid.width - band.trapezoid.width) / height;
  band.trapezoid.width = mean_width - 0.5 * band.trapezoid.flare * height;
  band.perimeter_rate = (top.perimeter - band.perimeter) / height;
  return band;
}

bool stands_for(const Band& band, const Band& surveyed, double top) {
  const auto width_error = [&](double level) {
    return band.from(level).trapezoid.width - surveyed.from(level).trapezoid.width;
  };
  const auto fits = [&](double level) {
    const Band ours = band.from(level);
    const Band theirs = surveyed.from(level);
    return is_within(width_error(level), pruned_width_tolerance, theirs.trapezoid.width) &&
           is_within(ours.perimeter - theirs.perimeter, pruned_perimeter_tolerance,
                     theirs.perimeter) &&
           is_within(ours.trapezoid.area - theirs.trapezoid.area, pruned_area_tolerance,
                     surveyed.trapezoid.area);
  };
  // The error in area is greatest where that in width changes sign.
  const double low = width_error(surveyed.level);
  const double high = width_error(top);
  return fits(surveyed.level) && fits(top) &&
         (low * high >= 0 || fits(std::lerp(surveyed.level, top, low / (low - high))));
}

bool can_join(const Bands& bands, std::size_t first, std::size_t end) {
  const Band band = joined(bands, first, end);
  for (std::size_t i = first; i < end; ++i) {
    if (!stands_for(band, bands[i], bands[i + 1].level)) return false;
  }
  return true;
}

Strip joined_strip(const Shape& shape, const Bands& bands, std::size_t first, std::size_t end,
                   bool exact) {
  Strip strip = shape[first];
  if (end == first + 1) return strip;
  strip.slant = strip.spread = strip.extra_slant = 0;
  const double height = shape[end].level - strip.level;
  for (std::size_t i = first; i < end; ++i) {
    const double share = (shape[i + 1].level - shape[i].level) / height;
    const double shelf = i == first ? 0 : shape[i].shelf / height;
    strip.slant += share * shape[i].slant + shelf;
    strip.spread += share * shape[i].spread + shelf;
    strip.extra_slant +=
        share * shape[i].extra_slant + (i == first ? 0 : shape[i].extra_shelf / height);
  }
  if (!exact) {
    const Band band = joined(bands, first, end);
    strip.width = band.trapezoid.width;
    strip.flare = band.trapezoid.flare;
  }
  return strip;
}

}  // namespace

Shape pruned(const Shape& shape, bool walls, bool exact) {
  if (shape.size() < 3 || is_plain(shape)) return shape;
  // Trying every run would cost the square of a very fine survey's levels.
  constexpr std::size_t longest_run = 256;
  Bands bands;
  sum_strips(shape, Perimeter::effective, walls, bands);
  Shape kept = {shape.front()};  // under which there is no area to measure an error against
  std::size_t first = 1;
  while (first + 1 < shape.size()) {
    std::size_t end = first + 1;
    while (end + 1 < shape.size() && end - first < longest_run &&
           (!exact || continues(shape[first], shape[end])) && can_join(bands, first, end + 1)) {
      ++end;
    }
    kept.push_back(joined_strip(shape, bands, first, end, exact));
    first = end;
  }
  kept.push_back(shape.back());
  return kept;
}

}  // namespace halocline::geometry
