// What is wrong with a member's works: they change nothing, dam the channel or cut into its banks.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/works.hpp"
#include "geometry/tables.hpp"

namespace halocline::casefile {
namespace {

using geometry::Face;
using geometry::Shape;
using geometry::Work;

bool differ(const Shape& first, const Shape& second) {
  const double top = std::max(first.back().level, second.back().level);
  const double area = geometry::area_under(first, top);
  return first.front().level != second.front().level ||
         std::abs(geometry::area_under(second, top) - area) > 1e-12 * area;
}

/// What one work does to its faces, over all the periods in which it is in force.
struct Effect {
  bool changes_anything = false;
  bool would_alone = false;
  std::optional<double> dammed_at = {};  ///< x
  std::optional<double> cuts_banks_at = {};
};

class Inspection {
 public:
  Inspection(const Trial& trial, std::span<const TimedWork> works)
      : works_(works),
        periods_(period_starts(works, trial.model.schedule.end)),
        levels_(standing_levels(trial.built)),
        faces_(trial.model.get<Channel>().faces(trial.model.get<Channel>().ground(
            trial.model, trial.evaluator, trial.built.end_levels))) {}

  bool is_ever_in_force(const TimedWork& timed) const {
    return std::ranges::any_of(periods_, [&](double time) { return timed.is_in_force(time); });
  }

  Effect effect_of(std::size_t index) const {
    const Work& work = works_[index].work;
    std::vector<TimedWork> others(works_.begin(), works_.end());
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(index));
    Effect effect;
    Face natural;
    const auto [first, last] = geometry::faces_under(faces_.grid, work);
    for (int face = first; face <= last; ++face) {
      faces_.get(face, natural);
      const auto after = [&](std::span<const Work> present) {
        Face worked = natural;
        geometry::apply_works(faces_, face, present, worked);
        return worked.shape;
      };
      effect.would_alone |= differ(natural.shape, after({&work, 1}));
      for (const double time : periods_) {
        if (!works_[index].is_in_force(time)) continue;
        const Shape with = after(in_force(works_, time));
        const Shape without = after(in_force(others, time));
        effect.changes_anything |= differ(with, without);
        inspect_waterline(work, face, natural, with, effect);
      }
    }
    return effect;
  }

 private:
  /// The higher of the levels beside a face or, amid dry cells, that of the nearest water.
  std::optional<double> level_at(int face) const {
    for (int reach = 0; reach < faces_.grid.cells; ++reach) {
      const std::optional<double> level =
          std::max(levels_[std::max(face - 1 - reach, 0)],
                   levels_[std::min(face + reach, faces_.grid.cells - 1)]);
      if (level) return *level - faces_.datum;
    }
    return std::nullopt;
  }

  void inspect_waterline(const Work& work, int face, const Face& natural, const Shape& worked,
                         Effect& effect) const {
    const std::optional<double> level = level_at(face);
    if (!level || *level <= natural.shape.front().level) return;
    const double x = faces_.grid.face(face);
    const double awash = *level - negligible * (*level - natural.shape.front().level);
    if (work.kind == Work::Kind::fill) {
      if (work.level - faces_.datum >= awash && worked.front().level >= awash && !effect.dammed_at)
        effect.dammed_at = x;
      return;
    }
    Face cut = natural;
    geometry::apply_works(faces_, face, {&work, 1}, cut);
    const double width = width_at(natural.shape, awash);
    const bool widens =
        width_at(cut.shape, awash) > 1.01 * width || work.width > 1.01 * natural.bank_width;
    if (widens && !effect.cuts_banks_at) effect.cuts_banks_at = x;
  }

  std::span<const TimedWork> works_;
  std::vector<double> periods_;
  std::vector<std::optional<double>> levels_;
  geometry::Faces faces_;
};

void note_times(const PlannedWork& plan, const TimedWork& timed, const Trial& trial,
                Review& review) {
  const auto note = [&](const Value& moment, std::string_view text) {
    review.note(moment.key, fmt::format("{}: is {}{}", moment.where, text,
                                        moment.varies ? trial.in_member() : ""));
  };
  const double end = trial.model.schedule.end;
  if (timed.from > end) {
    note(plan.from, "after the end of the run, so the work is left out");
  } else if (timed.until <= 0) {
    note(plan.until, "not after the start of the run, so the work is left out");
  } else if (plan.until.given() && timed.until > end) {
    note(plan.until, "after the end of the run, so the work stays to the end");
  }
}

std::string_view why_idle(const Work& work, const Effect& effect) {
  if (effect.would_alone)
    return "other works undo it or do the same; they apply in the file's order";
  return work.kind == Work::Kind::fill
             ? "the bed is nowhere under fill_to; that is an elevation, not a height above the bed"
             : "the channel is already that wide at dredge_to; that is an elevation, not a depth";
}

}  // namespace

void Works::review(const Trial& trial, Review& review) const {
  const std::vector<TimedWork> works = evaluate(trial.model.grid, trial.evaluator);
  const Inspection inspection(trial, works);
  for (std::size_t i = 0; i < works.size(); ++i) {
    const PlannedWork& plan = planned[i];
    const Work& work = works[i].work;
    note_times(plan, works[i], trial, review);
    if (!inspection.is_ever_in_force(works[i])) continue;
    const Effect effect = inspection.effect_of(i);
    // An ensemble may well have members without the work, to compare the others with.
    const std::string idle = plan.where + " is idle";
    if (effect.changes_anything) review.dismiss(idle);
    review.warn(idle,
                fmt::format("{}: changes nothing, since {}", plan.where, why_idle(work, effect)));
    if (effect.dammed_at) {
      review.warn(
          plan.where + " dams",
          fmt::format("{}: dams the channel at x = {:g}{}, since {:g} m is not under the water's "
                      "surface; it is an elevation, so check its sign and datum",
                      plan.level.where, *effect.dammed_at, trial.in_member(), work.level));
    }
    if (effect.cuts_banks_at) {
      review.warn(
          plan.where + " widens",
          fmt::format("{}: the cut is wider than the water at x = {:g}{}, so it takes ground "
                      "from the shore, or stops at the banks; check width and side_slope",
                      plan.where, *effect.cuts_banks_at, trial.in_member()));
    }
  }
}

}  // namespace halocline::casefile
