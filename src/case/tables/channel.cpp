// Reads, reviews and describes [channel]. channel_shape.cpp builds it.
#include "case/tables/channel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/formula/fields.hpp"
#include "case/limits.hpp"
#include "case/tables/friction.hpp"
#include "case/tables/initial.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

void read_extent(const Node& x, NumberReader& numbers, ChannelGrid& grid) {
  if (x.items().size() != 2) x.refuse("must be the channel's two ends, such as [0.0, 12000.0]");
  grid.left = numbers.shared(x.items()[0]);
  grid.right = numbers.shared(x.items()[1]);
  if (!(grid.left < grid.right) || !std::isfinite(grid.length())) {
    x.refuse(
        fmt::format("must rise from the left end to the right by a finite length, not "
                    "from {} to {}",
                    grid.left, grid.right));
  }
  if (grid.cell_length() < 1e-12 * std::max(std::abs(grid.left), std::abs(grid.right))) {
    x.refuse("is too short for its cells to be told apart; measure x from a nearer origin");
  }
}

void require_roughness(const Survey& survey, const Node& sections) {
  const auto lacks_it = [](const SurveySection& section) { return section.roughness.empty(); };
  const auto lacking = std::ranges::find_if(survey.sections, lacks_it);
  if (lacking == survey.sections.end()) return;
  sections.refuse(fmt::format(
      "holds no Manning's n{}, which friction.bed_manning = \"survey\" asks for; give that key a "
      "number, or a table as in {{ file = \"manning.csv\" }}",
      std::ranges::all_of(survey.sections, lacks_it)
          ? ""
          : fmt::format(" for the section \"{}\" at x = {:g}", lacking->name, lacking->x)));
}

void read_sections(const Node& channel, NumberReader& numbers, Inputs& inputs, Channel& model) {
  const Node& sections = *channel.find("sections");
  for (const std::string_view key : {"bed", "width", "dz"}) {
    channel.forbid_both("sections", key,
                        "the survey gives the shape, which bed_offset and width_factor adjust");
  }
  SurveyOptions options = {
      {}, channel.string_of("units"), channel.string_of("format"), table_options(channel)};
  if (const Node* reach = channel.find("reach")) {
    for (const Node& item : reach->items()) {
      (options.reach.empty() ? options.reach : options.further_reaches.emplace_back()) =
          item.string();
    }
  }
  const std::filesystem::path path = inputs.locate(sections);
  model.where = sections.where();
  const Survey& survey =
      model.survey.emplace(blaming(model.where, [&] { return read_survey(path, options); }));
  inputs.warn(survey.warnings);
  // The units may come from a project file that the case does not name.
  inputs.absorb(fmt::format("{:a}", survey.sections.back().x));

  const double first = survey.sections.front().x;
  const double last = survey.sections.back().x;
  ChannelGrid& grid = model.grid;
  grid.left = first;
  grid.right = last;
  if (const Node* x = channel.find("x")) {
    read_extent(*x, numbers, grid);
    const double slack = 1e-9 * (last - first);
    if (grid.left < first - slack || grid.right > last + slack || grid.left >= last ||
        grid.right <= first) {
      x->refuse(
          fmt::format("reaches past the survey, which runs from {:.12g} to {:.12g} m; stay "
                      "within that, or remove this key to take it all",
                      first, last));
    }
    grid.left = std::max(grid.left, first);
    grid.right = std::min(grid.right, last);
  }
  if (model.perimeter.surveyed_roughness) require_roughness(survey, sections);
  model.surveyed = blaming(
      model.where, [&] { return geometry::SurveyedChannel(grid, survey, model.perimeter); });
}

void read_shape(const Node& channel, NumberReader& numbers, Inputs& inputs, Channel& model) {
  model.grid.cells = static_cast<int>(
      numbers.whole(channel.require("cells", "200"), limits::least_cells, limits::cells));
  model.bed_offset = numbers.value_or(channel, "bed_offset", 0, any_number, {x_slot});
  model.width_factor = numbers.value_or(channel, "width_factor", 1, positive, {x_slot});
  if (channel.find("sections") != nullptr) {
    read_sections(channel, numbers, inputs, model);
    return;
  }
  channel.forbid({"reach", "units", "format", "encoding", "delimiter", "decimal", "sheet"},
                 "describes the file in channel.sections, which is not given; remove it, and "
                 "write formulas in metres");
  model.where = channel.where();
  read_extent(channel.require("x", "[0.0, 12000.0]"), numbers, model.grid);
  model.bed =
      numbers.value(channel.require("bed", "-10.0, or give sections"), any_number, {x_slot});
  model.width =
      numbers.value(channel.require("width", "100.0"), positive, {x_slot, z_slot, bed_slot});
  if (model.width.uses(z_slot)) model.width.range = not_negative;  // the tip of a V
  model.dz = numbers.value_or(channel, "dz", 0, positive);
  if (!model.width.uses(z_slot))
    inputs.warn_of_idle(channel, {"dz"}, "on a width that does not use z");
}

/// The lower of the ends' levels backs up along the whole reach; a higher one upstream holds only
/// at its own end.
double backwater_level(const Assembly& built) {
  const auto [left, right] = built.end_levels;
  return left == no_level || right == no_level ? std::max(left, right) : std::min(left, right);
}

/// Compares each face's bank with the water that stands there.
void review_banks(const Channel& channel, const Trial& trial, Review& review) {
  const Assembly& assembly = trial.built;
  const std::vector<double> banks = channel.surveyed->banks(channel.adjustment(trial.evaluator));
  const geometry::OverBed surface =
      trial.model.get<Initial>().surface_level(trial.model, trial.evaluator);
  const auto [left, right] = assembly.end_levels;
  const double none = no_level;
  const double backwater = backwater_level(assembly);

  const ChannelGrid& grid = channel.grid;
  const Geometry& geometry = *assembly.member.geometry;
  const double tolerance = negligible * assembly.member.settings.depth_scale;
  double worst = 0;
  double worst_x = 0;
  int flooded = 0;
  for (int face = 0; face <= grid.cells; ++face) {
    const double x = grid.face(face);
    const double excess =
        std::max({backwater, face == 0 ? left : none, face == grid.cells ? right : none,
                  surface(x, geometry.datum + geometry.face_bed[face])}) -
        banks[face];
    if (excess > tolerance) ++flooded;
    if (excess > worst) {
      worst = excess;
      worst_x = x;
    }
  }
  if (flooded == 0) return;
  const double share = static_cast<double>(flooded) / (grid.cells + 1);
  std::string message = fmt::format(
      "{}: the water stands above the surveyed banks along {:.3g}% of the channel, by up to {:.3g} "
      "m at x = {:.6g} m{}; vertical walls continue them, so extend the survey if it spreads wider",
      channel.where, 100 * share, worst, worst_x, trial.in_member());
  // Most long surveys have a few sections that end in open water, at a side channel or a dock.
  constexpr double here_and_there = 0.1;
  if (share < here_and_there) {
    review.note("banks", std::move(message));
  } else {
    review.warn("banks", std::move(message));
  }
}

}  // namespace

std::vector<std::optional<double>> standing_levels(const Assembly& built) {
  const Geometry& geometry = *built.member.geometry;
  std::vector<std::optional<double>> levels(geometry.cells());
  for (int cell = 0; cell < geometry.cells(); ++cell) {
    const double level = std::max(water_level(geometry, built.state, cell).value_or(no_level),
                                  backwater_level(built));
    if (level > geometry.datum + geometry.table(cell).rows[0].level) levels[cell] = level;
  }
  return levels;
}

Channel::Channel(Reading& reading) : perimeter(perimeter_rule(reading)) {
  read_shape(reading.root.table("channel"), reading.numbers, reading.inputs, *this);
  reading.model.grid = grid;
}

std::vector<Field> Channel::fields() const {
  return {{&bed, Domain::faces},
          {&bed_offset, Domain::faces},
          {&width_factor, Domain::faces},
          {&width, Domain::sections}};
}

void Channel::review(const Trial& trial, Review& review) const {
  if (surveyed) review_banks(*this, trial, review);
  review_crests(*this, trial, review);
}

void Channel::describe(Description& description) const {
  if (survey) {
    description.line("Survey", fmt::format("{}, {}, x from {:.8g} to {:.8g} m", survey->format,
                                           words::count_of(survey->sections.size(), "section"),
                                           survey->sections.front().x, survey->sections.back().x));
    if (!survey->reach.empty()) description.line("Reach", survey->reach);
    description.line("Units", survey->units);
    for (const std::string& note : survey->notes) description.line("", note);
  } else {
    description.line("Sections", fmt::format("bed {}, width {}", shown(bed), shown(width)));
    description.line("Units", "metres");
  }
  description.line(
      "Length", fmt::format("{:.8g} m, x from {:.8g} to {:.8g}, in {} cells of {:.5g} m",
                            grid.length(), grid.left, grid.right, grid.cells, grid.cell_length()));
  description.line("Bed", format_span(description.review.bed, 6) + " m");
}

Home channel_home() {
  return {{{"channel",
            {"x", "cells", "bed", "width", "dz", "bed_offset", "width_factor", "sections", "reach",
             "units", "format", "encoding", "delimiter", "decimal", "sheet"}}},
          read_part<Channel>};
}

}  // namespace halocline::casefile
