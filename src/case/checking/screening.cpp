#include "case/checking/screening.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "case/formula/fields.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/drive.hpp"
#include "geometry/gauss.hpp"

namespace halocline::casefile {
namespace {

/// Extreme members are built until they add up to this many, or this many cells.
constexpr std::size_t most_extremes = 32;
constexpr std::size_t most_extreme_cells = 200'000;
/// A field is left to the builder once this many members looked wrong and were not.
constexpr int most_false_alarms = 100;
constexpr std::size_t most_remembered = 4096;
/// Levels and times are sampled more coarsely as the members grow, to about this many values.
constexpr std::size_t sampled_values = 4'000'000;
constexpr int time_slices = 256;

void report(const CheckProgress& progress, std::string_view subject, std::size_t member,
            std::size_t members) {
  constexpr std::size_t members_between_reports = 50'000;
  if (progress && member > 0 && member % members_between_reports == 0) {
    progress(subject, static_cast<double>(member) / static_cast<double>(members));
  }
}

struct Extremes {
  Interval range = {any_number.high, any_number.low};
  std::size_t at_low = 0;
  std::size_t at_high = 0;

  void add(double value, std::size_t member) {
    if (value < range.low) at_low = member;
    if (value > range.high) at_high = member;
    range = {std::min(range.low, value), std::max(range.high, value)};
  }
};

/// One formula, tried at numbered places: faces, cells or slices of the run.
class FieldScreen {
 public:
  FieldScreen(const Model& model, std::span<const Interval> box, const Geometry& first,
              double high_water)
      : model_(&model),
        channel_(&model.get<Channel>()),
        grid_(model.grid),
        box_(box.begin(), box.end()),
        evaluator_(model.parameters.slots),
        high_water_(high_water) {
    if (!channel_->survey) return;
    model.select(0, evaluator_);
    const geometry::AlongChannel offset = along_channel(channel_->bed_offset, evaluator_);
    for (int face = 0; face <= grid_.cells; ++face) {
      surveyed_beds_.push_back(first.datum + first.face_bed[face] - offset(grid_.face(face)));
    }
  }

  void screen(const Value& field, Domain domain, const Builder& builder,
              const CheckProgress& progress) {
    if (!field.is_field()) return;
    const bool follows_bed = field.uses(bed_slot) || field.uses(z_slot);
    std::vector<const Value*> sources = {&field};
    if (follows_bed) sources = {&field, &channel_->bed, &channel_->bed_offset};
    if (std::ranges::none_of(sources, &Value::varies)) return;

    std::vector<int> doubtful;
    for (int place = 0; place < places(domain); ++place) {
      if (!field.range.holds(bound(field, domain, place))) doubtful.push_back(place);
    }
    if (doubtful.empty()) return;

    const std::size_t members = model_->design.members();
    const bool has_span = domain == Domain::time || field.uses(z_slot);
    const int steps = static_cast<int>(
        has_span ? std::clamp<std::size_t>(sampled_values / members / doubtful.size(), 1, 64) : 0);
    std::unordered_set<std::string> seen;
    std::vector<double> inputs;
    int false_alarms = 0;
    for (std::size_t member = 0; member < members && false_alarms < most_false_alarms; ++member) {
      report(progress, field.key, member, members);
      model_->select(member, evaluator_);
      inputs.clear();
      for (const Value* source : sources) source->append_inputs(evaluator_, inputs);
      if (seen.contains(key_of(inputs))) continue;
      if (seen.size() < most_remembered) seen.insert(key_of(inputs));
      if (looks_right(field, domain, doubtful, steps)) continue;
      builder.build(member);
      ++false_alarms;
    }
  }

 private:
  int places(Domain domain) const {
    if (domain == Domain::time) return time_slices;
    return domain == Domain::faces || domain == Domain::sections ? grid_.cells + 1 : grid_.cells;
  }

  double position(Domain domain, int place) const {
    return domain == Domain::faces || domain == Domain::sections ? grid_.face(place)
                                                                 : grid_.centre(place);
  }

  Interval slice(int place) const {
    const double end = model_->schedule.end;
    return {end * place / time_slices, end * (place + 1) / time_slices};
  }

  Interval bound_at_face(const Value& value, int face) {
    box_[x_slot] = {grid_.face(face), grid_.face(face)};
    return value.bound(evaluator_, box_);
  }

  Interval bound_bed(int face) {
    if (surveyed_beds_.empty()) return bound_at_face(channel_->bed, face);
    return {surveyed_beds_[face], surveyed_beds_[face]};
  }

  Interval bound(const Value& field, Domain domain, int place) {
    const Value& offset = channel_->bed_offset;
    if (domain == Domain::sections) {
      const Interval bed = box_[bed_slot] = bound_bed(place);
      box_[z_slot] = hull(bed, Interval{high_water_, high_water_} - bound_at_face(offset, place));
    } else if (domain == Domain::over_bed) {
      box_[bed_slot] = hull(bound_bed(place) + bound_at_face(offset, place),
                            bound_bed(place + 1) + bound_at_face(offset, place + 1));
    }
    box_[t_slot] = slice(place);
    box_[x_slot] = {position(domain, place), position(domain, place)};
    if (domain == Domain::over_bed) box_[x_slot] = {grid_.face(place), grid_.face(place + 1)};
    return field.bound(evaluator_, box_);
  }

  /// For the selected member. Levels and times are tried at `steps` + 1 points of their span.
  bool looks_right(const Value& field, Domain domain, std::span<const int> doubtful, int steps) {
    const std::function<double()> formula = field.bind(evaluator_);
    const geometry::AlongChannel formula_bed = along_channel(channel_->bed, evaluator_);
    const geometry::AlongChannel offset = along_channel(channel_->bed_offset, evaluator_);
    const auto bed = [&](int face) {
      return surveyed_beds_.empty() ? formula_bed(grid_.face(face)) : surveyed_beds_[face];
    };
    const bool follows_bed = field.uses(bed_slot) || field.uses(z_slot);
    const auto holds_over = [&](Coordinate slot, Interval span) {
      for (int step = 0; step <= steps; ++step) {
        evaluator_[slot] = span.low + (span.high - span.low) * step / std::max(steps, 1);
        if (!field.range.holds(formula())) return false;
      }
      return true;
    };
    const auto holds_in_cell = [&](int cell) {
      const double left = follows_bed ? bed(cell) + offset(grid_.face(cell)) : 0;
      const double right = follows_bed ? bed(cell + 1) + offset(grid_.face(cell + 1)) : 0;
      return std::ranges::all_of(geometry::gauss_offsets, [&](double from_centre) {
        const double share = 0.5 + from_centre;
        evaluator_[x_slot] = grid_.at(cell + share);
        evaluator_[bed_slot] = left + share * (right - left);
        return field.range.holds(formula());
      });
    };
    return std::ranges::all_of(doubtful, [&](int place) {
      if (domain == Domain::time) return holds_over(t_slot, slice(place));
      if (domain == Domain::over_bed) return holds_in_cell(place);
      const double low = evaluator_[bed_slot] = follows_bed ? bed(place) : 0;
      const double high = follows_bed ? high_water_ - offset(grid_.face(place)) : 0;
      evaluator_[x_slot] = position(domain, place);
      return holds_over(z_slot, {low, std::max(low, high)});
    });
  }

  const Model* model_;
  const Channel* channel_;
  ChannelGrid grid_;
  std::vector<Interval> box_;
  Evaluator evaluator_;
  double high_water_;
  std::vector<double> surveyed_beds_;  ///< before any offset
};

}  // namespace

Spread screen_scalars(const Model& model, const Builder& builder, const CheckProgress& progress) {
  const Parameters& parameters = model.parameters;
  Evaluator evaluator(parameters.slots);
  std::vector<std::function<double()>> scalars;
  scalars.reserve(model.varying_scalars.size());
  for (const Value& value : model.varying_scalars) {
    scalars.push_back(evaluator.compile(value.formula));
  }
  std::vector<std::size_t> slots = parameters.varied_slots;
  for (const Parameters::Derived& one : parameters.derived) slots.push_back(one.slot);

  std::vector<Extremes> extremes(slots.size() + scalars.size());
  const std::size_t members = slots.empty() ? 0 : model.design.members();
  for (std::size_t member = 0; member < members; ++member) {
    report(progress, "the parameters", member, members);
    try {
      model.select(member, evaluator);
    } catch (const InputError&) {
      builder.build(member);
    }
    for (std::size_t i = 0; i < scalars.size(); ++i) {
      const double value = scalars[i]();
      if (!model.varying_scalars[i].range.holds(value)) builder.build(member);
      extremes[slots.size() + i].add(value, member);
    }
    for (std::size_t i = 0; i < slots.size(); ++i) extremes[i].add(evaluator[slots[i]], member);
  }

  Spread spread = {.box = {}, .extreme_members = {0}};
  for (const double value : parameters.slots) spread.box.push_back({value, value});
  for (std::size_t i = 0; i < slots.size(); ++i) spread.box[slots[i]] = extremes[i].range;
  const std::size_t most =
      std::min(most_extremes, most_extreme_cells / static_cast<std::size_t>(model.grid.cells));
  std::vector<std::size_t>& chosen = spread.extreme_members;
  for (const Extremes& one : extremes) {
    for (const std::size_t member : {one.at_low, one.at_high}) {
      if (chosen.size() < most && std::ranges::count(chosen, member) == 0) chosen.push_back(member);
    }
  }
  return spread;
}

void screen_fields(const Model& model, const Builder& builder, std::span<const Interval> box,
                   const Geometry& first, double high_water, const CheckProgress& progress) {
  if (model.design.names().empty()) return;
  FieldScreen screen(model, box, first, high_water);
  for (const auto& part : model.parts) {
    for (const Field& field : part->fields())
      screen.screen(*field.value, field.domain, builder, progress);
  }
  for (const Drive* drive : model.drives)
    screen.screen(drive->value, Domain::time, builder, progress);
}

}  // namespace halocline::casefile
