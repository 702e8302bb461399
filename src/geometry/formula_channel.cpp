#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/channel.hpp"
#include "geometry/crests.hpp"
#include "geometry/shape.hpp"
#include "geometry/tables.hpp"
#include "halocline/error.hpp"

namespace halocline::geometry {
namespace {

constexpr double default_rows_in_depth = 64;
constexpr double most_rows_in_section = 1e5;
constexpr double most_samples = 1e9;
/// m; a formula that passes this has run away.
constexpr double largest_length = 1e9;

double bed_at(const AlongChannel& bed, double x) {
  const double level = bed(x);
  if (!std::isfinite(level)) {
    throw InputError(fmt::format(
        "channel.bed is {} at x = {:g}; it must be a finite number everywhere", level, x));
  }
  return level;
}

/// The levels at which a width is sampled: multiples of `dz` above the datum, so that a cell's two
/// faces share their rows.
struct Ladder {
  double dz;
  double high_water;  ///< above the datum
  double depth;       ///< the greatest
  double fine_room;   ///< how far above the water every multiple is used
  double headroom;    ///< how far above the water the table goes

  /// The highest level that water reaches over this bed.
  double reach(double bed) const { return std::clamp(high_water, bed, bed + depth); }
};

Ladder ladder_for(const ChannelGrid& grid, const FormulaChannel& channel, const Faces& faces) {
  if (!(channel.dz >= 0) || std::isinf(channel.dz)) {
    throw InputError(fmt::format("channel.dz is {:g}; it must be positive", channel.dz));
  }
  const double length = grid.length();
  const double high_water = channel.high_water - faces.datum;
  double extent = length;
  for (const double bed : faces.beds) extent = std::max(extent, bed);
  const double depth = std::max(std::min(high_water, channel.greatest_depth), 0.0);
  const double headroom = std::max(16 * depth, length);
  if (channel.dz == 0) {
    return {std::max(depth / default_rows_in_depth, 1e-9 * extent), high_water, depth, 0, headroom};
  }
  const double rows = 2 * depth / channel.dz;
  if (rows > most_rows_in_section || rows * grid.cells > most_samples ||
      channel.dz < 1e-12 * extent) {
    throw InputError(fmt::format(
        "channel.dz = {:g} is too fine for {} cells in water {:g} m deep (at most {:g} rows in a "
        "section and {:g} in all); raise it, or leave it out",
        channel.dz, grid.cells, depth, most_rows_in_section, most_samples));
  }
  return {channel.dz, high_water, depth, depth, headroom};
}

/// One face of a formula channel. Levels count from the datum.
struct FormulaFace {
  const FormulaChannel& channel;
  double x;
  double formula_bed;
  double bed;

  SurveyWidth sample(double level) const {
    return {level, channel.width(x, formula_bed + (level - bed), formula_bed)};
  }

  [[noreturn]] void refuse(const SurveyWidth& bad) const {
    throw InputError(fmt::format(
        "channel.width is {:g} at x = {:g}, z = {:g}, where the bed is at {:g}; it must be "
        "positive from just above the bed to the water's surface",
        bad.width, x, formula_bed + (bad.elevation - bed), formula_bed));
  }
};

bool usable(const SurveyWidth& sample) {
  return sample.width > 0 && sample.width <= largest_length;
}

bool continues_straight(const FormulaFace& face, const std::vector<SurveyWidth>& widths,
                        const SurveyWidth& next) {
  return widths.size() > 1 && usable(next) &&
         collinear(widths[widths.size() - 2], widths.back(), next, face.formula_bed - face.bed);
}

void sample_upward(const FormulaFace& face, const Ladder& ladder,
                   std::vector<SurveyWidth>& widths) {
  const double reach = ladder.reach(face.bed);
  // No sliver at the bed, whose flare would be noise. The fraction is one that no round bed hits.
  double rung = std::floor(face.bed / ladder.dz + 0.137);
  double stride = 1;
  double greatest_width = widths.front().width;
  bool straight = false;
  while (widths.back().elevation < reach + ladder.headroom) {
    while (rung * ladder.dz - reach - ladder.fine_room > 4 * stride * ladder.dz) stride *= 2;
    // Unless the case sets dz, a straight wall is checked only at every fourth level.
    const bool leap = straight && face.channel.dz == 0;
    const double next_rung = stride * (std::floor(rung / stride) + (leap ? 4 : 1));
    const SurveyWidth sample = face.sample(next_rung * ladder.dz);
    straight = continues_straight(face, widths, sample);
    if (leap && !straight) continue;

    const double clearance = sample.elevation - reach;
    // Above the water the table ends before a roof closes to a slot.
    const bool closing = clearance > 0 && sample.width < 1e-3 * greatest_width;
    if (!usable(sample) || closing) {
      if (clearance <= 0) face.refuse(sample);
      if (widths.back().elevation < reach) {
        widths.push_back(face.sample(reach));
        if (!usable(widths.back())) face.refuse(widths.back());
      }
      if (!usable(widths.back())) face.refuse(sample);
      return;
    }
    widths.push_back(sample);
    greatest_width = std::max(greatest_width, sample.width);
    rung = next_rung;
  }
}

}  // namespace

std::vector<double> face_beds(const ChannelGrid& grid, const AlongChannel& bed,
                              const Adjustment& adjustment) {
  std::vector<double> beds(grid.cells + 1);
  for (int i = 0; i <= grid.cells; ++i) {
    beds[i] = bed_at(bed, grid.face(i)) + bed_offset_at(adjustment, grid.face(i));
    if (std::abs(beds[i]) > largest_length) {
      throw InputError(fmt::format("channel.bed is {:g} at x = {:g}; it must be within {:g} m of 0",
                                   beds[i], grid.face(i), largest_length));
    }
  }
  return beds;
}

Faces faces_of(const ChannelGrid& grid, const FormulaChannel& channel,
               const Adjustment& adjustment) {
  Faces faces(grid, face_beds(grid, channel.bed, adjustment),
              {.walls = channel.walls, .divided = channel.divided});
  const Ladder ladder = channel.width_varies_with_z ? ladder_for(grid, channel, faces) : Ladder{};
  faces.make = [grid, channel, adjustment, ladder, widths = std::vector<SurveyWidth>()](
                   int index, double bed, Face& made) mutable {
    const FormulaFace face{channel, grid.face(index), channel.bed(grid.face(index)), bed};
    widths.assign(1, face.sample(bed));
    const bool pointed = widths.front().width == 0 && channel.width_varies_with_z;
    if (!usable(widths.front()) && !pointed) face.refuse(widths.front());
    if (channel.width_varies_with_z) sample_upward(face, ladder, widths);
    shape_of_widths(widths, face.formula_bed - bed, made.shape);
    stretch(made.shape, width_factor_at(adjustment, face.x));
    // A formula's sides may slope on for ever, so its banks are where the water meets them.
    made.bank_width =
        width_at(made.shape, ladder.reach(bed) > bed ? ladder.reach(bed) : made.shape.back().level);
    if (channel.width_varies_with_z) made.highest_water = ladder.reach(bed) + ladder.depth;
    made.is_settled = false;
  };
  return faces;
}

Geometry build(const ChannelGrid& grid, const FormulaChannel& channel,
               const Adjustment& adjustment) {
  return tabulate(faces_of(grid, channel, adjustment));
}

Relief relief_of(const FormulaChannel& channel, const Adjustment& adjustment) {
  const auto area = [channel](double x, double depth) {
    const double bed = channel.bed(x);
    const int slices = channel.width_varies_with_z ? 4 : 1;
    double widths = 0;
    for (int i = 0; i < slices; ++i)
      widths += channel.width(x, bed + depth * (i + 0.5) / slices, bed);
    return widths * depth / slices;
  };
  return adjusted({.bed = channel.bed, .area = area}, adjustment);
}

}  // namespace halocline::geometry
