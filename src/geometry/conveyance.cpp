#include "geometry/conveyance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace halocline::geometry {
namespace {

/// A part with less of the section's water than this is not worth dividing.
constexpr double least_share = 0.01;
/// How far a row's straight line may stray from the effective perimeter. Surveyed sections are
/// followed more closely, since they are pruned afterwards.
constexpr double face_tolerance = 0.012;
constexpr double survey_tolerance = 0.004;
/// The effective perimeter is straight to about 0.3% while the area gains less than these shares:
/// in all, and by the flare alone.
constexpr double straight_gain = 0.08;
constexpr double straight_gain_by_flare = 0.005;

double radius(const Band& band) {
  return band.perimeter > 0 ? band.trapezoid.area / band.perimeter : 0;
}

/// The height in a band at which the radius is least: the root of width·P = area·dP/dz.
double height_of_least_radius(const Band& band, double height) {
  const auto& [area, width, flare] = band.trapezoid;
  const double deficit = area * band.perimeter_rate - width * band.perimeter;
  if (deficit <= 0 || flare <= 0) return 0;
  const double slope = flare * band.perimeter;
  const double root = std::sqrt(slope * slope + 2 * flare * band.perimeter_rate * deficit);
  return std::min(2 * deficit / (slope + root), height);
}

double effective_perimeter(double area, double divided_conveyance) {
  const double ratio = area / divided_conveyance;
  return area * ratio * std::sqrt(ratio);
}

/// A section whose subsections lie one around the other, each parted from the next where the
/// water's edge was when it spilled.
class Nest {
 public:
  Nest(const Bands& whole, double least_spill) {
    Bands outer;
    std::span<const Band> rest = whole;
    while (const std::optional<Spill> spill = first_spill(rest, whole, least_spill)) {
      const std::size_t band = whole.size() - rest.size() + spill->band;
      Band edge = whole[band - 1].from(whole[band].level);
      edge.trapezoid.width = std::min(edge.trapezoid.width, whole[band].trapezoid.width);
      edge.trapezoid.flare = 0;
      edges_.push_back(edge);
      outer.assign(whole.begin() + static_cast<std::ptrdiff_t>(band), whole.end());
      for (Band& one : outer) {
        one.trapezoid.area -= edge.from(one.level).trapezoid.area;
        one.trapezoid.width -= edge.trapezoid.width;
        one.perimeter -= edge.perimeter;
      }
      rest = outer;
    }
  }

  double first_level() const { return edges_.empty() ? HUGE_VAL : edges_.front().level; }

  double last_level() const { return edges_.back().level; }

  /// The effective perimeter over the wetted one.
  double ratio(const Band& whole) const {
    if (whole.level <= first_level()) return 1;
    const double area = whole.trapezoid.area;
    double sum = 0;
    double inner_area = 0;
    double inner_perimeter = 0;
    for (const Band& edge : edges_) {
      if (edge.level >= whole.level) break;
      const double within = std::clamp(edge.from(whole.level).trapezoid.area, inner_area, area);
      sum += conveyance(within - inner_area, edge.perimeter - inner_perimeter);
      inner_area = within;
      inner_perimeter = edge.perimeter;
    }
    sum += conveyance(area - inner_area, whole.perimeter - inner_perimeter);
    return effective_perimeter(area, sum) / whole.perimeter;
  }

 private:
  Bands edges_;  ///< the section just under each spill, between verticals
};

/// Follows the effective perimeter up a section with straight lines.
template <class Ratio>
class Tracer {
 public:
  /// `ratio` gives the effective perimeter over the wetted one, at the base of a band.
  Tracer(Ratio ratio, double tolerance) : ratio_(std::move(ratio)), tolerance_(tolerance) {}

  /// The ratio is 1 under `start`, which is the base of a strip. Above `ceiling` it is held, as it
  /// is far above the highest ground, where the subsections are all about as deep.
  Shape trace(const Shape& shape, const Bands& bands, double start, double ceiling = HUGE_VAL) {
    const double relief = shape.back().level - shape.front().level;
    ceiling =
        std::min(ceiling, shape.back().level + (relief > 0 ? 4 * relief : shape.back().width));
    traced_.reserve(shape.size() + 16);
    for (std::size_t i = 0; i < shape.size(); ++i) {
      const Strip& strip = shape[i];
      const double top = i + 1 < shape.size() ? shape[i + 1].level : HUGE_VAL;
      if (top <= start || top <= strip.level) {
        traced_.push_back(strip);
        continue;
      }
      if (strip.level < ceiling) trace_strip(strip, bands[i], std::min(top, ceiling));
      if (top <= ceiling) continue;
      const double held = extra_ / band_at(bands, ceiling).perimeter;
      Strip& rest = traced_.emplace_back(strip.level < ceiling ? strip.from(ceiling) : strip);
      rest.extra_shelf = held * rest.shelf;
      rest.extra_slant = held * bands[i].perimeter_rate;
    }
    return std::move(traced_);
  }

 private:
  void trace_strip(const Strip& strip, const Band& band, double top) {
    // The ratio jumps at a shelf, so it is asked only inside the strip.
    const double inset = 1e-9 * (top - band.level);
    const auto extra_at = [&](double level) {
      const Band inside = band.from(std::clamp(level, band.level + inset, top - inset));
      if (inside.trapezoid.area <= 0) return 0.0;
      return (ratio_(inside) - 1) * band.from(level).perimeter;
    };
    Strip piece = strip;
    if (strip.shelf != 0) piece.extra_shelf = extra_at(band.level) - extra_;
    extra_ += piece.extra_shelf;
    while (piece.level < top) {
      const Band base = band.from(piece.level);
      const double safe = std::max(straight_height(base.trapezoid, top - base.level), inset);
      const auto is_straight = [&](double end, double end_extra) {
        return std::ranges::all_of(std::array{0.3, 0.7}, [&](double share) {
          const double level = std::lerp(base.level, end, share);
          const double extra = extra_at(level);
          return std::abs(std::lerp(extra_, end_extra, share) - extra) <=
                 tolerance_ * (band.from(level).perimeter + extra);
        });
      };
      double step = std::max(3 * last_step_, 8 * safe);
      double end = base.level + 1.25 * step < top ? base.level + step : top;
      double end_extra = extra_at(end);
      while (end - base.level > 1.1 * safe && !is_straight(end, end_extra)) {
        step = 0.5 * (end - base.level);
        end = base.level + step;
        end_extra = extra_at(end);
      }
      if (end <= base.level) end = top;  // a step lost in round-off
      piece.extra_slant = (end_extra - extra_) / (end - base.level);
      traced_.push_back(piece);
      extra_ = end_extra;
      last_step_ = end < top ? step : 0;
      piece = strip.from(end);
    }
  }

  static double straight_height(const scheme::Trapezoid<double>& base, double room) {
    if (base.area <= 0) return room / 64;
    const double height = straight_gain * base.area / base.width;
    if (base.flare == 0) return height;
    return std::min(height,
                    std::sqrt(2 * straight_gain_by_flare * base.area / std::abs(base.flare)));
  }

  Ratio ratio_;
  double tolerance_;
  Shape traced_;
  double extra_ = 0;  ///< the effective perimeter less the wetted one, at the level reached
  double last_step_ = 0;
};

/// As `band_at`, for levels that each lie near the one before.
class BandCursor {
 public:
  explicit BandCursor(const Bands& bands) : bands_(bands) {}

  double perimeter_at(double level) {
    while (above_ < bands_.size() && bands_[above_].level <= level) ++above_;
    while (above_ > 0 && bands_[above_ - 1].level > level) --above_;
    return above_ == 0 ? 0 : bands_[above_ - 1].from(level).perimeter;
  }

 private:
  const Bands& bands_;
  std::size_t above_ = 0;
};

void forget_division(Shape& shape) {
  for (Strip& strip : shape) strip.extra_shelf = strip.extra_slant = 0;
}

bool has_extra(const Strip& strip) {
  return strip.extra_shelf != 0 || strip.extra_slant != 0;
}

}  // namespace

double conveyance(double area, double perimeter) {
  const double cubed = area * perimeter * perimeter;
  const bool is_wet = perimeter > 0 && cubed >= std::numeric_limits<double>::min();
  return is_wet ? area * area * scheme::reciprocal_cbrt(cubed) : 0;
}

// Where the width does not shrink, the radius has its peaks only at the bases of bands.
std::optional<Spill> first_spill(std::span<const Band> part, const Bands& whole, double least) {
  std::size_t peak = 0;
  Band at_peak = {};
  for (std::size_t i = 1; i < part.size(); ++i) {
    const Band& band = part[i];
    if (const Band under = part[i - 1].from(band.level); radius(under) >= radius(at_peak)) {
      const bool counts =
          under.trapezoid.area >= least_share * band_at(whole, under.level).trapezoid.area;
      peak = i;
      at_peak = counts ? under : Band{};
    }
    const double to_grow = (1 + least) * at_peak.perimeter - band.perimeter;
    const double grown = to_grow <= 0              ? 0
                         : band.perimeter_rate > 0 ? to_grow / band.perimeter_rate
                                                   : HUGE_VAL;
    const double height = i + 1 < part.size() ? part[i + 1].level - band.level : HUGE_VAL;
    if (radius(at_peak) <= 0 || grown >= height) continue;
    const Band trough =
        band.from(band.level + std::max(grown, height_of_least_radius(band, height)));
    if (radius(trough) < (1 - 1e-6) * radius(at_peak) &&
        trough.trapezoid.width > at_peak.trapezoid.width) {
      return Spill{peak, trough.level};
    }
  }
  return std::nullopt;
}

void divide_into(Shape& shape, std::span<const Subsection> subsections, bool walls) {
  // Up to the second lowest bed the water is all in one subsection, usually of the step's own n.
  double lowest = HUGE_VAL;
  double start = HUGE_VAL;
  for (const Subsection& one : subsections) {
    const double bed = one.bands.front().level;
    start = std::min(start, one.smoothness == 1 ? std::max(bed, lowest) : bed);
    lowest = std::min(lowest, bed);
  }
  if (start == HUGE_VAL) return;
  // A bank station partway up a straight slope starts a strip.
  const std::size_t strip = strip_at(shape, start);
  if (start - shape[strip].level > 1e-9 * (shape.back().level - shape.front().level)) {
    shape.insert(shape.begin() + static_cast<std::ptrdiff_t>(strip) + 1, shape[strip].from(start));
  }
  const auto ratio = [&](const Band& whole) {
    double sum = 0;
    for (const Subsection& one : subsections) {
      const Band band = band_at(one.bands, whole.level);
      sum += one.smoothness * conveyance(band.trapezoid.area, band.perimeter);
    }
    return sum > 0 ? effective_perimeter(whole.trapezoid.area, sum) / whole.perimeter : 1;
  };
  Bands bands;
  sum_strips(shape, Perimeter::wetted, walls, bands);
  shape = Tracer(ratio, survey_tolerance).trace(shape, bands, start);
}

void divide_by_shape(Shape& shape, bool walls, double least_spill, double highest_water) {
  forget_division(shape);
  if (is_plain(shape)) return;
  Bands bands;
  sum_strips(shape, Perimeter::wetted, walls, bands);
  const Nest nest(bands, least_spill);
  if (nest.first_level() == HUGE_VAL) return;
  const auto ratio = [&](const Band& whole) { return nest.ratio(whole); };
  const double drowned = nest.last_level() + 4 * (nest.last_level() - shape.front().level);
  shape = Tracer(ratio, face_tolerance)
              .trace(shape, bands, nest.first_level(), std::max(drowned, highest_water));
}

Division::Division(const Shape& divided, bool walls, double least_spill)
    : walls_(walls), least_spill_(least_spill) {
  Shape shape = divided;
  divide_by_shape(shape, walls, least_spill);
  if (std::ranges::none_of(divided, has_extra) && std::ranges::none_of(shape, has_extra)) return;
  sum_strips(divided, Perimeter::effective, walls, surveyed_);
  sum_strips(shape, Perimeter::effective, walls, by_shape_);
}

void Division::apply(Shape& altered, double lift) const {
  if (surveyed_.empty()) {
    divide_by_shape(altered, walls_, least_spill_);
    return;
  }
  forget_division(altered);
  Bands bands;
  sum_strips(altered, Perimeter::wetted, walls_, bands);
  const Nest nest(bands, least_spill_);
  BandCursor drawn(by_shape_);
  BandCursor surveyed(surveyed_);
  const auto ratio = [&](const Band& whole) {
    const double by_shape = drawn.perimeter_at(whole.level - lift);
    if (by_shape <= 0) return nest.ratio(whole);
    return nest.ratio(whole) * surveyed.perimeter_at(whole.level - lift) / by_shape;
  };
  altered = Tracer(ratio, face_tolerance).trace(altered, bands, altered.front().level);
}

}  // namespace halocline::geometry
