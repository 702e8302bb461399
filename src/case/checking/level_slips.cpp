#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/checking/slips.hpp"
#include "case/tables/boundary.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/initial.hpp"
#include "case/tables/initial_from.hpp"

namespace halocline::casefile {
namespace {

/// Two levels are on different datums if they are this share of the depth apart, or this many
/// metres in deep water.
constexpr double datum_share = 0.05;
constexpr double datum_metres = 0.5;

constexpr std::string_view upward =
    "levels are positive up, so a depth of 8 m is an elevation of -8";

/// Whether the ground rises from both ends of a section toward its middle.
bool is_a_ridge(const SurveySection& section) {
  if (section.points.size() < 3) return false;
  const double ends = std::max(section.points.front().elevation, section.points.back().elevation);
  const auto [lowest, highest] = std::ranges::minmax(section.points, {}, &SurveyPoint::elevation);
  return highest.elevation > ends && lowest.elevation >= std::min(section.points.front().elevation,
                                                                  section.points.back().elevation);
}

/// A dry start that is meant is written in `bed`, or on the level of a formula's bed.
bool review_dry_start(const Trial& trial, Review& review) {
  const Assembly& built = trial.built;
  const Initial& initial = trial.model.get<Initial>();
  const Value& surface = initial.surface;
  const Geometry& geometry = *built.member.geometry;
  const auto is_dry = [](double area) { return area <= 0; };
  if (!std::ranges::all_of(built.state.area.lower, is_dry) ||
      !std::ranges::all_of(built.state.area.upper, is_dry)) {
    return false;
  }
  const geometry::OverBed level = initial.surface_level(trial.model, trial.evaluator);
  bool meant = surface.uses(bed_slot);
  for (int face = 0; face <= geometry.cells() && !meant; ++face) {
    const double bed = geometry.datum + geometry.face_bed[face];
    meant = level(trial.model.grid.face(face), bed) >=
            bed - negligible * built.member.settings.depth_scale;
  }
  if (meant && !built.loads.empty()) return false;
  review.warn(
      "dry",
      fmt::format(
          "{}: is under the bed everywhere{} (its lowest point is at {:.6g} m), {}; check the "
          "datum, and the sign: {}{}",
          trial.model.origin ? trial.model.origin->where() : surface.where, trial.in_member(),
          geometry.datum,
          built.loads.empty() ? "and no end or side lets water in" : "so the channel starts dry",
          upward, built.loads.empty() ? "" : ". If a dry start is meant, write surface = \"bed\""));
  return true;
}

void review_tide(const End& end, const Trial& trial, Review& review) {
  const Drive& drive = end.drives.surface;
  if (!drive.given()) return;
  const forcing::Forcing& tide = trial.built.forcing(drive);
  const double bed = end.bed(*trial.built.member.geometry);
  const std::string_view cure =
      drive.series ? "put them on one datum with the series' offset, and check its units"
                   : "put them on one datum";
  if (tide.highest < bed - negligible * trial.built.member.settings.depth_scale) {
    review.warn(drive.value.key,
                fmt::format("{}: is never above {:.6g} m{}, and the bed there is at {:.6g} m, so "
                            "this end is a free overfall; {}",
                            drive.value.where, tide.highest, trial.in_member(), bed, cure));
    return;
  }
  // A surface given as a depth over the bed has no datum of its own.
  const Initial& start = trial.model.get<Initial>();
  if (!trial.model.origin && start.surface.uses(bed_slot)) return;
  const ChannelGrid& grid = trial.model.grid;
  const double initial = start.surface_level(trial.model, trial.evaluator)(
      end.cell == 0 ? grid.left : grid.right, bed);
  if (!(initial > bed)) return;
  // A run may start at high or low water, or at the mean level of a tide that does not.
  const double first = forcing::value_at(tide.signal, trial.model.schedule.begin) - initial;
  const double middle = (tide.lowest + tide.highest) / 2 - initial;
  const double gap = std::min(datum_share * (initial - bed), datum_metres);
  if (std::abs(first) <= gap || std::abs(middle) <= gap) return;
  review.warn(drive.value.key,
              fmt::format("{}: starts {:.3g} m {} {}{}, which is at {:.6g} m there; "
                          "{}, or start the channel at this level",
                          drive.value.where, std::abs(first), first > 0 ? "above" : "below",
                          trial.model.origin ? "the surface of initial.from" : "initial.surface",
                          trial.in_member(), initial, cure));
}

}  // namespace

void review_levels(const Trial& trial, Review& review) {
  const auto& channel = trial.model.get<Channel>();
  if (trial.index == 0 && channel.survey &&
      std::ranges::all_of(channel.survey->sections, is_a_ridge)) {
    review.warn(
        "ridges",
        fmt::format("{}: every section is highest in its middle, as if the file held depths; {}",
                    channel.where, upward));
  }
  if (review_dry_start(trial, review)) return;
  for (const End& end : trial.model.get<Boundary>().ends) review_tide(end, trial, review);
}

}  // namespace halocline::casefile
