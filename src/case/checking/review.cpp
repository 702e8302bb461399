#include "case/checking/review.hpp"

#include <algorithm>
#include <optional>

#include "case/checking/long_steps.hpp"
#include "case/checking/screening.hpp"
#include "case/tables/drive.hpp"

namespace halocline::casefile {
namespace {

using Message = std::pair<std::string, std::string>;

void add_message(std::vector<Message>& messages, Message message) {
  if (std::ranges::count(messages, message.first, &Message::first) == 0) {
    messages.push_back(std::move(message));
  }
}

std::size_t running_bytes(const Member& member) {
  // The state, its stages, and the fluxes and sections that a back end keeps for each cell.
  constexpr std::size_t working_values = 64;
  std::size_t bytes = bytes_of(*member.geometry) +
                      member.geometry->face_bed.size() * working_values * sizeof(double);
  if (member.geometry->base) bytes += bytes_of(*member.geometry->base);
  for (const Change& change : member.changes) bytes += bytes_of(*change.geometry);
  member.for_each_signal([&](const Signal& signal) { bytes += bytes_of(signal); });
  return bytes;
}

void count_steps(const Trial& trial, Review& review) {
  const scheme::Numerics& numerics = trial.built.member.settings.numerics;
  const LongSteps long_steps = estimate_long_steps(trial);
  const double steps = numerics.implicit ? long_steps.steps : trial.built.steps;
  const double gain =
      numerics.implicit || numerics.flux == scheme::Flux::central_upwind ? 1 : long_steps.gain;
  review.steps = hull(trial.index == 0 ? Interval{steps, steps} : review.steps, {steps, steps});
  review.implicit_gain = trial.index == 0 ? gain : std::min(review.implicit_gain, gain);
}

}  // namespace

std::string Trial::in_member() const {
  return model.design.names().empty() ? "" : " in " + model.design.label(index);
}

double Trial::high_water() const {
  return std::max({highest_water_level(*built.member.geometry, built.state), built.end_levels[0],
                   built.end_levels[1]});
}

void Review::warn(std::string topic, std::string message) {
  add_message(warnings, {std::move(topic), std::move(message)});
}

void Review::dismiss(const std::string& topic) {
  dismissed.insert(topic);
}

void Review::note(std::string topic, std::string message) {
  add_message(notes, {std::move(topic), std::move(message)});
}

Review review_members(const Model& model, const Builder& builder, Inputs& inputs,
                      const CheckProgress& progress) {
  const Spread spread = screen_scalars(model, builder, progress);
  const Assembly first = builder.build(0);

  Review review;
  review.box = spread.box;
  review.members = spread.extreme_members;
  const double datum = first.member.geometry->datum;
  const double bed = datum + first.member.geometry->face_bed.front();
  review.bed = {bed, bed};
  double high_water = datum;
  Evaluator evaluator(model.parameters.slots);
  for (const std::size_t member : spread.extreme_members) {
    std::optional<Assembly> other;
    const Assembly& built = member == 0 ? first : other.emplace(builder.build(member));
    model.select(member, evaluator);
    const Trial trial = {model, member, built, evaluator};
    const Geometry& geometry = *built.member.geometry;
    const auto [lowest, highest] = std::ranges::minmax(geometry.face_bed);
    review.bed = hull(review.bed, {geometry.datum + lowest, geometry.datum + highest});
    count_steps(trial, review);
    review.member_bytes = std::max(review.member_bytes, running_bytes(built.member));
    high_water = std::max(high_water, trial.high_water());
    for (const auto& part : model.parts) part->review(trial, review);
    for (const Drive* drive : model.drives) drive->review(trial, review);
  }
  screen_fields(model, builder, spread.box, *first.member.geometry, high_water, progress);

  for (const auto& [topic, warning] : review.warnings) {
    if (!review.dismissed.contains(topic)) inputs.warn({warning});
  }
  for (const Message& note : review.notes) inputs.note({note.second});
  return review;
}

}  // namespace halocline::casefile
