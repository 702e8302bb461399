#include "case/checking/estuary.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "case/checking/review.hpp"
#include "case/tables/boundary.hpp"

namespace halocline::casefile {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// An inflow whose mean is under this share of its peak is a tide, and no river.
constexpr double least_river_share = 0.02;
constexpr int most_stations = 400;

/// How high the lower water stands outside an end, by which the two ends are ranked.
double lower_water_outside(const End& end, const Assembly& built) {
  if (end.rule.layers == scheme::LayerCondition::critical) return infinity;
  if (!end.brings_lower_water(built)) return -infinity;
  return end.drives.interface.given() ? built.forcing(end.drives.interface).highest
                                      : std::numeric_limits<double>::max();
}

double mean_over_run(const Signal& signal, const Model& model) {
  int cursor = 0;
  return scheme::mean_of(signal.view(), 0, model.schedule.end, cursor);
}

/// A face's section, with the river running through it under a level surface.
struct Station {
  scheme::Table<double> table;
  bool is_left;  ///< of the table's two faces
  double bed;    ///< levels count from the geometry's datum
  double top;
  double area;

  Station(const Geometry& geometry, int face, double surface)
      : table(geometry.table(std::max(face - 1, 0))),
        is_left(face == 0),
        bed(geometry.face_bed[face]),
        top(surface),
        area(area_under(surface)) {}

  double area_under(double level) const {
    const scheme::Sides<double> areas = table.face_areas(level);
    return is_left ? areas.left : areas.right;
  }

  double width_at(double level) const {
    const double step = 1e-6 * (top - bed);
    return (area_under(level) - area_under(level - step)) / step;
  }

  /// The level between the bed and `high` at which `is_above` turns true.
  double level_where(double high, const auto& is_above) const {
    double low = bed;
    for (int pass = 0; pass < 24; ++pass) {
      const double middle = (low + high) / 2;
      (is_above(middle) ? high : low) = middle;
    }
    return low;
  }
};

double sea_level(const End& sea, const Assembly& built) {
  const forcing::Forcing& tide = built.forcing(sea.drives.surface);
  return (tide.lowest + tide.highest) / 2 - built.member.geometry->datum;
}

}  // namespace

RiverFlow::RiverFlow(const Trial& trial, const End& river)
    : sides_(&trial.built.member.sides),
      from_left_(river.cell == 0),
      inflow_(mean_over_run(trial.built.forcing(river.drives.inflow).signal, trial.model)) {
  for (const SideFlow& side : *sides_) means_.push_back(mean_over_run(side.inflow, trial.model));
}

double RiverFlow::through(int face) const {
  double discharge = inflow_;
  for (std::size_t i = 0; i < means_.size(); ++i) {
    const SideFlow& side = (*sides_)[i];
    const double on_left = std::clamp((face - side.from) / (side.to - side.from), 0.0, 1.0);
    discharge += means_[i] * (from_left_ ? on_left : 1 - on_left);
  }
  return discharge;
}

std::optional<ChannelEnd> sea_end(const Trial& trial) {
  const auto rank = [&](const End& end) {
    return std::pair(lower_water_outside(end, trial.built),
                     end.rule.type == scheme::EndType::open && end.drives.surface.given());
  };
  const auto& [left, right] = trial.model.get<Boundary>().ends;
  if (rank(left) == rank(right)) return std::nullopt;
  return rank(left) > rank(right) ? ChannelEnd::left : ChannelEnd::right;
}

std::optional<Estuary> find_estuary(const Trial& trial) {
  const Assembly& built = trial.built;
  const auto& [left, right] = trial.model.get<Boundary>().ends;
  const End& river = left.drives.inflow.given() ? left : right;
  const End& sea = left.drives.inflow.given() ? right : left;
  if (!river.drives.inflow.given() || !sea.drives.surface.given()) return std::nullopt;
  const RiverFlow flow(trial, river);
  const int face = sea.cell == 0 ? 0 : trial.model.grid.cells;
  const Station mouth(*built.member.geometry, face, sea_level(sea, built));
  const double discharge = flow.through(face);
  if (flow.inflow() <= least_river_share * std::abs(built.forcing(river.drives.inflow).lowest) ||
      discharge <= 0 || !built.is_wet(mouth.area)) {
    return std::nullopt;
  }
  const scheme::Settings& settings = built.member.settings;
  const double froude =
      discharge / mouth.area / std::sqrt(settings.gravity * mouth.area / mouth.width_at(mouth.top));
  const double deficit = 1 - settings.density_ratio;
  return Estuary{&sea, &river, discharge, froude,
                 deficit > 0 ? froude / std::sqrt(deficit) : infinity};
}

// With the lower layer at rest, the internal head E = u²/2 − g′·w of the upper layer's speed u and
// the interface's level w rises upstream by the drag on the interface, of width σ, and on the
// perimeter P that the upper layer wets:
//     dE/dx = u²·(C·σ·(1/A₁ + 1/A₂) + g·n²·(P/A₂)^(4/3)).
// E falls as w rises, to its least where the flow is critical, as it is at the mouth.
std::optional<double> arrested_wedge_length(const Trial& trial, const Estuary& estuary) {
  const Member& member = trial.built.member;
  const scheme::Settings& settings = member.settings;
  if (estuary.sea->rule.layers != scheme::LayerCondition::critical ||
      (!member.changes.empty() && member.changes.back().time > 0) ||
      settings.friction == scheme::FrictionLaw::published || settings.entrainment_coefficient > 0 ||
      settings.salt.upward > 0 || settings.salt.downward > 0 || settings.density_ratio >= 1) {
    return std::nullopt;
  }
  const double drag =
      settings.friction == scheme::FrictionLaw::none ? 0 : settings.interface_friction;
  const double buoyancy = settings.gravity * (1 / settings.density_ratio - 1);
  const double surface = sea_level(*estuary.sea, trial.built);
  const RiverFlow flow(trial, *estuary.river);
  const int cells = trial.model.grid.cells;
  const int stride = (cells + most_stations - 1) / most_stations;

  double head = -infinity;
  for (int passed = 0; passed <= cells; passed += stride) {
    const int face = estuary.sea->cell == 0 ? passed : cells - passed;
    const Station station(*member.geometry, face, surface);
    const double discharge = flow.through(face);
    const auto upper_area = [&](double level) { return station.area - station.area_under(level); };
    const auto head_at = [&](double level) {
      return std::pow(discharge / upper_area(level), 2) / 2 - buoyancy * level;
    };
    if (station.area <= 0) return passed * settings.cell_length;
    const double critical = station.level_where(surface, [&](double level) {
      return discharge * discharge * station.width_at(level) >=
             buoyancy * std::pow(upper_area(level), 3);
    });
    const double interface =
        station.level_where(critical, [&](double level) { return head_at(level) <= head; });
    const double lower = station.area_under(interface);
    if (!trial.built.is_wet(lower)) return passed * settings.cell_length;
    const double upper = station.area - lower;
    const int cell = std::max(face - 1, 0);
    const double banks = waterline(*member.geometry, cell, station.area).perimeter -
                         waterline(*member.geometry, cell, lower).perimeter;
    const double manning = member.bed_manning.empty() ? 0 : member.bed_manning[cell];
    const double resistance =
        drag * station.width_at(interface) * (1 / lower + 1 / upper) +
        settings.gravity * manning * manning * std::pow(std::max(banks, 0.0) / upper, 4.0 / 3);
    head = head_at(interface) +
           resistance * std::pow(discharge / upper, 2) * stride * settings.cell_length;
  }
  return trial.model.grid.length();
}

}  // namespace halocline::casefile
