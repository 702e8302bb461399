// A member's section tables.
#include <algorithm>

#include "case/building/draft.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/initial.hpp"
#include "geometry/initial.hpp"

namespace halocline::casefile {
namespace {

constexpr double small_tide = 0.3;  ///< of the depth

bool is_open_at(double level, const geometry::Grid& grid, const geometry::FormulaChannel& channel,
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
  const geometry::Grid grid = cells_of(model.grid);
  const std::vector<double> beds = geometry::face_beds(grid, channel.bed, adjustment);
  const geometry::OverBed surface = over_bed(model.get<Initial>().surface, evaluator);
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
  result.walls = channel.walls;
  return result;
}

}  // namespace

geometry::Adjustment Channel::adjustment(Evaluator& evaluator) const {
  geometry::Adjustment result;
  if (bed_offset.given()) result.bed_offset = along_channel(bed_offset, evaluator);
  if (width_factor.given()) result.width_factor = along_channel(width_factor, evaluator);
  return result;
}

void Channel::shape(Draft& draft) const {
  Evaluator& evaluator = draft.evaluator;
  std::vector<double> inputs;
  for (const Value* value : {&bed, &width, &dz, &bed_offset, &width_factor}) {
    value->append_inputs(evaluator, inputs);
  }
  const geometry::Adjustment adjusted = adjustment(evaluator);
  const auto size = [](const Geometry& made) { return bytes_of(made); };
  draft.member.settings.cell_length = grid.cell_length();
  draft.member.geometry = locating(draft.model, [&] {
    if (surveyed) {
      return geometries_.get(
          inputs, [&] { return surveyed->build(adjusted); }, size);
    }
    geometry::FormulaChannel sections = formula_channel(*this, evaluator);
    if (sections.width_varies_with_z) {
      set_water(draft.model, evaluator, adjusted, draft.end_levels, sections);
      inputs.insert(inputs.end(), {sections.high_water, sections.greatest_depth});
    }
    return geometries_.get(
        inputs, [&] { return geometry::build(cells_of(grid), sections, adjusted); }, size);
  });
}

}  // namespace halocline::casefile
