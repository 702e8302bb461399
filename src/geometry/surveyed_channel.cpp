#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "geometry/channel.hpp"
#include "geometry/conveyance.hpp"
#include "geometry/crests.hpp"
#include "geometry/pruning.hpp"
#include "geometry/shape.hpp"
#include "geometry/subsections.hpp"
#include "geometry/tables.hpp"
#include "halocline/error.hpp"
#include "survey/survey.hpp"

namespace halocline::geometry {

struct PlacedSection {
  double x;
  double bed;
  double bank;
  Shape shape;             ///< in heights above the bed
  bool is_dense = false;   ///< surveyed so finely that its faces are pruned
  double manning = 0;      ///< that goes with the perimeter
  Division division = {};  ///< of a face only

  double least_spill() const { return is_dense ? least_surveyed_spill : least_drawn_spill; }
};

namespace {

/// A section of no more levels than this is a drawn shape, and stays exact.
constexpr std::size_t most_exact_levels = 32;

/// The lowest level above the bed at which the shape has no width.
std::optional<double> closing_level(const Shape& shape) {
  for (std::size_t i = 0; i < shape.size(); ++i) {
    if (i == 0 ? shape[i].width < 0 : shape[i].width <= 0) return shape[i].level;
    if (i > 0 && shape[i - 1].width_at(shape[i].level) <= 0) return shape[i].level;
  }
  return std::nullopt;
}

double median_manning(const Survey& survey) {
  std::vector<double> mannings(survey.sections.size());
  std::ranges::transform(survey.sections, mannings.begin(), channel_manning);
  std::ranges::sort(mannings);
  return mannings[mannings.size() / 2];
}

/// `manning` is the n that the step will use here.
PlacedSection section_of(const SurveySection& surveyed, const PerimeterRule& rule, double manning) {
  PlacedSection section{surveyed.x, 0, 0, {}};
  if (surveyed.points.empty()) {
    shape_of_widths(surveyed.widths, 0, section.shape);
    section.bank = surveyed.widths.back().elevation;
  } else {
    section.shape = shape_of_polygon(surveyed.points);
    section.bank = std::min(surveyed.points.front().elevation, surveyed.points.back().elevation);
  }
  const std::optional<double> closed =
      section.shape.empty() ? section.bank : closing_level(section.shape);
  if (closed) {
    throw InputError(fmt::format(
        "channel.sections: the section {}at x = {:g} has no width at elevation {:g} m; a section "
        "must be open from its bed upward, so check the order of its points or leave out its roof",
        surveyed.name.empty() ? "" : '"' + surveyed.name + "\" ", surveyed.x, *closed));
  }
  section.bed = section.shape.front().level;
  section.is_dense = section.shape.size() > most_exact_levels;
  section.manning = manning;
  if (rule.divided && surveyed.points.empty()) {
    divide_by_shape(section.shape, rule.walls, section.least_spill());
  } else if (rule.divided) {
    divide_into(section.shape, subsections_of(surveyed, rule, section.least_spill(), manning),
                rule.walls);
  }
  for (Strip& strip : section.shape) strip.level -= section.bed;
  return section;
}

/// A place between two surveyed sections.
struct Between {
  const PlacedSection& before;
  const PlacedSection& after;
  double weight;  ///< of `after`

  double mix(double PlacedSection::*quantity) const {
    return std::lerp(before.*quantity, after.*quantity, weight);
  }
};

Between locate(const std::vector<PlacedSection>& surveyed, double x) {
  const auto after =
      std::ranges::upper_bound(surveyed.begin() + 1, surveyed.end() - 1, x, {}, &PlacedSection::x);
  const PlacedSection& before = *(after - 1);
  return {before, *after, (x - before.x) / (after->x - before.x)};
}

PlacedSection section_at(const std::vector<PlacedSection>& surveyed, double x) {
  const Between place = locate(surveyed, x);
  // A face on a surveyed section should not carry the break levels of the next one.
  constexpr double coincident = 1e-12;
  if (place.weight < coincident || place.weight > 1 - coincident) {
    PlacedSection same = place.weight < coincident ? place.before : place.after;
    same.x = x;
    return same;
  }
  return {x,
          place.mix(&PlacedSection::bed),
          place.mix(&PlacedSection::bank),
          blend(place.before.shape, place.after.shape, place.weight),
          place.before.is_dense || place.after.is_dense,
          place.mix(&PlacedSection::manning)};
}

}  // namespace

struct SurveyedChannel::Sections {
  ChannelGrid grid = {};
  PerimeterRule rule;
  std::vector<PlacedSection> surveyed;
  std::vector<PlacedSection> faces;
  std::size_t strips = 0;  ///< over all faces
  /// The tables without any adjustment, made when a member first has a part of them to share.
  mutable std::shared_ptr<const Geometry> unadjusted;
  mutable std::once_flag unadjusted_is_made;
};

SurveyedChannel::SurveyedChannel(const ChannelGrid& grid, const Survey& survey,
                                 const PerimeterRule& rule) {
  const double first = survey.sections.front().x;
  const double last = survey.sections.back().x;
  const double slack = 1e-9 * (last - first);
  if (grid.left < first - slack || grid.right > last + slack) {
    throw InputError(fmt::format(
        "channel.x = [{}, {}] goes beyond the survey, which covers [{}, {}]; shorten it, or leave "
        "it out",
        grid.left, grid.right, first, last));
  }
  const auto sections = std::make_shared<Sections>();
  sections->grid = grid;
  sections->rule = rule;
  // Divided sections all refer to one n, so that a mean of their perimeters is one of resistances.
  const double typical = rule.surveyed_roughness ? median_manning(survey) : 0;
  for (const SurveySection& section : survey.sections) {
    const double manning =
        rule.surveyed_roughness && !rule.divided ? channel_manning(section) : typical;
    sections->surveyed.push_back(section_of(section, rule, manning));
  }
  for (int i = 0; i <= grid.cells; ++i) {
    PlacedSection& face =
        sections->faces.emplace_back(section_at(sections->surveyed, grid.face(i)));
    if (rule.divided) {
      face.shape = pruned(face.shape, rule.walls, !face.is_dense);
      face.division = Division(face.shape, rule.walls, face.least_spill());
    }
    sections->strips += face.shape.size();
    check_table_size(2 * sections->strips);
  }
  sections_ = sections;
}

Faces SurveyedChannel::faces(const Adjustment& adjustment) const {
  std::vector<double> beds;
  beds.reserve(sections_->faces.size());
  for (const PlacedSection& face : sections_->faces) {
    beds.push_back(face.bed + bed_offset_at(adjustment, face.x));
  }
  Faces faces(sections_->grid, std::move(beds), sections_->rule);
  faces.expected_rows = 2 * sections_->strips;
  faces.make = [sections = sections_, adjustment](int index, double bed, Face& made) {
    const PlacedSection& section = sections->faces[index];
    const double factor = width_factor_at(adjustment, section.x);
    made.shape = section.shape;
    for (Strip& strip : made.shape) strip.level += bed;
    stretch(made.shape, factor);
    made.bank_width = made.shape.back().width;
    made.is_settled = factor == 1;
    made.division = &section.division;
    made.surveyed_bed = bed;
  };
  return faces;
}

Geometry SurveyedChannel::build(const Adjustment& adjustment) const {
  const Faces adjusted = faces(adjustment);
  const Faces unadjusted = faces();
  if (adjusted.datum != unadjusted.datum) return tabulate(adjusted);
  std::vector<int> moved;
  for (int i = 0; i <= sections_->grid.cells; ++i) {
    if (adjusted.beds[i] != unadjusted.beds[i] ||
        width_factor_at(adjustment, sections_->grid.face(i)) != 1) {
      moved.push_back(i);
    }
  }
  if (moved.empty() || 2 * moved.size() > adjusted.beds.size()) return tabulate(adjusted);
  std::call_once(sections_->unadjusted_is_made, [&] {
    sections_->unadjusted = std::make_shared<const Geometry>(tabulate(unadjusted));
  });
  std::map<int, Face> changed;
  for (const int face : moved) adjusted.get(face, changed[face]);
  return retabulate(sections_->unadjusted, adjusted, std::move(changed));
}

Relief SurveyedChannel::relief(const Adjustment& adjustment) const {
  Relief relief = {
      .bed =
          [all = sections_](double x) { return locate(all->surveyed, x).mix(&PlacedSection::bed); },
      .area =
          [all = sections_](double x, double depth) {
            const Between place = locate(all->surveyed, x);
            return std::lerp(area_under(place.before.shape, depth),
                             area_under(place.after.shape, depth), place.weight);
          },
      .is_straight = true};
  for (const PlacedSection& section : sections_->surveyed) relief.landmarks.push_back(section.x);
  return adjusted(std::move(relief), adjustment);
}

std::vector<double> SurveyedChannel::manning() const {
  const std::vector<PlacedSection>& faces = sections_->faces;
  std::vector<double> cells(faces.size() - 1);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    cells[i] = 0.5 * (faces[i].manning + faces[i + 1].manning);
  }
  return cells;
}

std::vector<double> SurveyedChannel::banks(const Adjustment& adjustment) const {
  std::vector<double> levels;
  for (const PlacedSection& face : sections_->faces) {
    levels.push_back(face.bank + bed_offset_at(adjustment, face.x));
  }
  return levels;
}

}  // namespace halocline::geometry
