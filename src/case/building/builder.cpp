#include "case/building/builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "case/limits.hpp"
#include "case/tables/drive.hpp"

namespace halocline::casefile {
namespace {

/// The longest step, as a share of the forcing's briefest pulse: some twenty to a sine's period.
constexpr double explicit_step_share = 0.1;
/// The longest implicit step that follows a pulse of this length. The step also damps a wave, by
/// about its length times the frequency squared and the time spent `crossing` the channel, once it
/// spans two `cell_crossing`s. The last bound keeps that under 1%.
double implicit_step(double pulse, double crossing, double cell_crossing) {
  return std::min(0.015 * pulse, pulse * pulse / (700 * crossing) + 1.7 * cell_crossing);
}

void refuse_endless_run(const Draft& draft) {
  const scheme::Settings& settings = draft.member.settings;
  if (draft.steps <= limits::steps && positive.holds(typical_celerity(settings))) return;
  throw InputError(fmt::format(
      "{}: would take about {:.2g} steps, past the limit of {:g}, with cells {:.3g} m long and "
      "water {:.3g} m deep; shorten the run, use fewer cells, or check the units",
      draft.model.where("time.end"), draft.steps, limits::steps, settings.cell_length,
      settings.depth_scale));
}

}  // namespace

double longest_step(const Assembly& assembly, bool implicit) {
  const scheme::Settings& settings = assembly.member.settings;
  const double cell_crossing = settings.cell_length / typical_celerity(settings);
  const double crossing = cell_crossing * assembly.member.geometry->cells();
  double step = scheme::Settings{}.longest_step;
  for (const auto& [drive, forcing] : assembly.forcings) {
    const double pulse = forcing.time_scale;
    step = std::min(step, implicit ? implicit_step(pulse, crossing, cell_crossing)
                                   : explicit_step_share * pulse);
  }
  return std::max(step, cell_crossing);
}

const forcing::Forcing& Assembly::forcing(const Drive& drive) const {
  static const forcing::Forcing none;
  for (const auto& [source, values] : forcings) {
    if (source == &drive) return values;
  }
  return none;
}

std::size_t bytes_of(const Geometry& geometry) {
  return geometry.rows.capacity() * sizeof(scheme::Row<double>) +
         geometry.face_bed.size() * (sizeof(double) + sizeof(int));
}

std::size_t bytes_of(const Signal& signal) {
  return signal.pieces ? signal.pieces->size() * sizeof(scheme::Piece) : 0;
}

Assembly Builder::assemble(Evaluator& evaluator) const {
  const Model& model = *model_;
  for (const Value& value : model.varying_scalars) value.evaluate(evaluator);

  Draft draft(model, evaluator);
  for (const Drive* drive : model.drives) {
    draft.forcings.emplace_back(drive, drive->forcing(evaluator, model.schedule.end, forcings_));
  }
  for (const auto& part : model.parts) part->prepare(draft);
  for (const auto& part : model.parts) part->shape(draft);
  for (const auto& part : model.parts) part->fill(draft);

  scheme::Settings& settings = draft.member.settings;
  std::vector<Water> water = water_of(*draft.member.geometry, draft.state);
  const Scales scales = typical_scales(*draft.member.geometry, water, draft.loads, settings.gravity,
                                       model.grid.length());
  settings.depth_scale = scales.depth;
  settings.width_scale = scales.width;
  settings.longest_step = longest_step(draft, settings.numerics.implicit);
  for (const auto& part : model.parts) part->finish(draft);
  for (const auto& part : model.parts) part->start(draft);
  const double from = draft.state.ledger.time;
  if (from < 0) add_spin_up(draft.member, held_);

  if (model.origin) water = water_of(*draft.member.geometry, draft.state);
  draft.steps = estimated_steps(draft.member, draft.state, water, model.schedule.end - from);
  refuse_endless_run(draft);
  return std::move(static_cast<Assembly&>(draft));
}

Assembly Builder::build(std::size_t member, std::span<const double> sampled) const {
  std::unique_ptr<Evaluator> evaluator;
  if (const std::scoped_lock lock(mutex_); !idle_evaluators_.empty()) {
    evaluator = std::move(idle_evaluators_.back());
    idle_evaluators_.pop_back();
  }
  if (!evaluator) evaluator = std::make_unique<Evaluator>(model_->parameters.slots);
  try {
    model_->select(member, *evaluator, sampled);
    Assembly assembly = assemble(*evaluator);
    const std::scoped_lock lock(mutex_);
    idle_evaluators_.push_back(std::move(evaluator));
    return assembly;
  } catch (const InputError& error) {
    if (model_->design.names().empty()) throw;
    throw InputError(
        fmt::format("{}. This is in {}; narrow the values under [ensemble] if they "
                    "are the cause",
                    error.what(), model_->design.label(member)));
  }
}

}  // namespace halocline::casefile
