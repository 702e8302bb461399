// A member's section tables.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "case/building/draft.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/initial.hpp"
#include "geometry/crests.hpp"
#include "geometry/initial.hpp"
#include "geometry/tables.hpp"

namespace halocline::casefile {
namespace {

constexpr double small_tide = 0.3;  ///< of the depth

bool is_open_at(double level, const ChannelGrid& grid, const geometry::FormulaChannel& channel,
                const std::vector<double>& beds) {
  for (int face = 0; face <= grid.cells; ++face) {
    const double x = grid.face(face);
    const double bed = channel.bed(x);
    const double height = level - beds[face];
    if (height > 0 && !positive.holds(channel.width(x, bed + height, bed))) return false;
  }
  return true;
}

/// Tables reach well above the water that they are made for. A small tide is left out of that
/// water, so that members which differ only in their tide share their tables.
void set_water(const Model& model, Evaluator& evaluator, const geometry::Adjustment& adjustment,
               const std::array<double, 2>& end_levels, geometry::FormulaChannel& channel) {
  const ChannelGrid& grid = model.grid;
  const std::vector<double> beds = geometry::face_beds(grid, channel.bed, adjustment);
  const geometry::OverBed surface = model.get<Initial>().design_level(model, evaluator);
  channel.high_water = geometry::highest_level(grid, beds, surface);
  channel.greatest_depth = 0;
  for (int face = 0; face <= grid.cells; ++face) {
    channel.greatest_depth =
        std::max(channel.greatest_depth, surface(grid.face(face), beds[face]) - beds[face]);
  }
  const double end_level = std::max(end_levels[0], end_levels[1]);
  const double end_depth = std::max(end_levels[0] - beds.front(), end_levels[1] - beds.back());
  const double rise = std::max(end_level - channel.high_water, end_depth - channel.greatest_depth);
  if (rise <= 0) return;
  if (rise < small_tide * channel.greatest_depth && is_open_at(end_level, grid, channel, beds))
    return;
  channel.high_water = std::max(channel.high_water, end_level);
  channel.greatest_depth =
      std::max(channel.greatest_depth + std::min(rise, channel.greatest_depth), end_depth);
}

geometry::FormulaChannel formula_channel(const Channel& channel, Evaluator& evaluator) {
  geometry::FormulaChannel result;
  result.bed = along_channel(channel.bed, evaluator);
  result.width = [&evaluator, width = channel.width.bind(evaluator)](double x, double z,
                                                                     double bed) {
    evaluator[x_slot] = x;
    evaluator[z_slot] = z;
    evaluator[bed_slot] = bed;
    return width();
  };
  result.width_varies_with_z = channel.width.uses(z_slot);
  result.dz = channel.dz.evaluate(evaluator);
  result.walls = channel.perimeter.walls;
  result.divided = channel.perimeter.divided;
  return result;
}

/// Where a formula of x may switch or peak: at the numbers that it holds, and between them.
void add_landmarks(const Value& value, const Evaluator& evaluator, std::vector<double>& landmarks) {
  if (!value.uses(x_slot)) return;
  std::vector<double> numbers = value.formula->numbers;
  value.append_inputs(evaluator, numbers);
  std::erase_if(numbers, [](double number) { return !std::isfinite(number); });
  std::ranges::sort(numbers);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const double between = 0.5 * (numbers[i] + numbers[std::min(i + 1, numbers.size() - 1)]);
    landmarks.insert(landmarks.end(), {numbers[i], between, -numbers[i], -between});
  }
}

}  // namespace

geometry::Adjustment Channel::adjustment(Evaluator& evaluator) const {
  geometry::Adjustment result;
  if (bed_offset.given()) result.bed_offset = along_channel(bed_offset, evaluator);
  if (width_factor.given()) result.width_factor = along_channel(width_factor, evaluator);
  return result;
}

Ground Channel::ground(const Model& model, Evaluator& evaluator,
                       const std::array<double, 2>& end_levels) const {
  Ground result = {{}, adjustment(evaluator), {}};
  for (const Value* value : {&bed, &width, &dz, &bed_offset, &width_factor}) {
    value->append_inputs(evaluator, result.inputs);
  }
  if (surveyed) return result;
  geometry::FormulaChannel& formula = result.formula = formula_channel(*this, evaluator);
  if (formula.width_varies_with_z) {
    std::vector<double> inputs = result.inputs;
    model.get<Initial>().surface.append_inputs(evaluator, inputs);
    inputs.insert(inputs.end(), end_levels.begin(), end_levels.end());
    const auto find = [&] {
      set_water(model, evaluator, result.adjustment, end_levels, formula);
      return std::pair(formula.high_water, formula.greatest_depth);
    };
    std::tie(formula.high_water, formula.greatest_depth) =
        *waters_.get(inputs, find, [](const auto& water) { return sizeof water; });
    result.inputs.insert(result.inputs.end(), {formula.high_water, formula.greatest_depth});
  }
  return result;
}

bool Channel::varies() const {
  return bed.varies || width.varies || dz.varies || bed_offset.varies || width_factor.varies;
}

geometry::Faces Channel::faces(const Ground& ground) const {
  if (surveyed) return surveyed->faces(ground.adjustment);
  const auto sample = [&] { return geometry::faces_of(grid, ground.formula, ground.adjustment); };
  if (varies() || !ground.formula.width_varies_with_z) return sample();
  const auto size = [](const geometry::Faces& faces) {
    std::size_t bytes = 0;
    geometry::Face face;
    for (int i = 0; i <= faces.grid.cells; ++i) {
      faces.get(i, face);
      bytes += sizeof(face) + face.shape.size() * sizeof(geometry::Strip);
    }
    return bytes;
  };
  return *faces_.get(
      ground.inputs, [&] { return geometry::remembered(sample()); }, size);
}

geometry::Relief Channel::relief(Evaluator& evaluator) const {
  geometry::Relief result =
      surveyed ? surveyed->relief(adjustment(evaluator))
               : geometry::relief_of(formula_channel(*this, evaluator), adjustment(evaluator));
  result.is_straight = true;  // unless a formula of x bends it
  for (const Value* value : {&bed, &width, &bed_offset, &width_factor}) {
    add_landmarks(*value, evaluator, result.landmarks);
    if (value->uses(x_slot)) result.is_straight = false;
  }
  return result;
}

void Channel::shape(Draft& draft) const {
  draft.member.settings.cell_length = grid.cell_length();
  draft.member.geometry = locating(draft.model, [&] {
    const Ground own = ground(draft.model, draft.evaluator, draft.end_levels);
    const auto make = [&] {
      return surveyed ? surveyed->build(own.adjustment)
                      : geometry::build(grid, own.formula, own.adjustment);
    };
    return geometries_.get(own.inputs, make, [](const Geometry& made) { return bytes_of(made); });
  });
}

}  // namespace halocline::casefile
