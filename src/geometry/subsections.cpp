#include "geometry/subsections.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

namespace halocline::geometry {
namespace {

/// Bank stations are the engineer's own division, which only a marked spill overrules.
constexpr double least_spill_within_banks = 1;
constexpr double tie = 1e-9;

using Points = std::vector<SurveyPoint>;

/// A stretch of a surveyed line, whose last station is beyond its first.
struct Stretch {
  std::span<const SurveyPoint> points;
  scheme::Sides<bool> is_wall;

  scheme::Sides<Stretch> cut_at(std::size_t point) const {
    return {{points.first(point + 1), {is_wall.left, false}},
            {points.subspan(point), {false, is_wall.right}}};
  }
};

double manning_at(const SurveySection& section, double station) {
  const auto& roughness = section.roughness;
  const auto next = std::ranges::upper_bound(roughness.begin() + 1, roughness.end(), station, {},
                                             &SurveyRoughness::station);
  return (next - 1)->manning;
}

/// Rising, each once, and clear of the line's ends.
std::vector<double> inner_stations(std::vector<double> stations, const SurveySection& section) {
  std::erase_if(stations, [&](double station) {
    return station <= section.points.front().station || station >= section.points.back().station;
  });
  std::ranges::sort(stations);
  stations.erase(std::unique(stations.begin(), stations.end()), stations.end());
  return stations;
}

std::vector<double> changes_of_manning(const SurveySection& section) {
  std::vector<double> stations;
  for (std::size_t i = 1; i < section.roughness.size(); ++i) {
    const SurveyRoughness& zone = section.roughness[i];
    if (zone.manning != section.roughness[i - 1].manning) stations.push_back(zone.station);
  }
  return inner_stations(std::move(stations), section);
}

/// Where the survey itself divides the section.
std::vector<double> given_stations(const SurveySection& section, const PerimeterRule& rule) {
  std::vector<double> stations;
  if (rule.surveyed_roughness) stations = changes_of_manning(section);
  if (section.banks) stations.insert(stations.end(), {section.banks->left, section.banks->right});
  return inner_stations(std::move(stations), section);
}

/// The index of the point at which the line first reaches `station`, added if there is none. Of a
/// vertical wall it is the top, so that the wall goes with the water that it holds.
std::size_t point_at(Points& points, double station) {
  auto point =
      std::ranges::find_if(points, [&](const auto& one) { return one.station >= station; });
  if (point->station > station) {
    const SurveyPoint before = *(point - 1);
    const double share = (station - before.station) / (point->station - before.station);
    point = points.insert(point, {station, std::lerp(before.elevation, point->elevation, share)});
  }
  const auto beyond =
      std::find_if(point, points.end(), [&](const auto& one) { return one.station != station; });
  return std::ranges::max_element(point, beyond, {}, &SurveyPoint::elevation) - points.begin();
}

struct Wet {
  double area = 0;
  double perimeter = 0;
};

/// What lies under `level`, from the stretch's start to each of its points, and last in all.
std::vector<Wet> wet_up_to_each_point(const Stretch& stretch, double level, bool walls) {
  const auto wall = [&](bool is_wall, const SurveyPoint& foot) {
    return walls && is_wall ? std::max(level - foot.elevation, 0.0) : 0;
  };
  std::vector<Wet> sums = {{0, wall(stretch.is_wall.left, stretch.points.front())}};
  for (std::size_t i = 1; i < stretch.points.size(); ++i) {
    const SurveyPoint& from = stretch.points[i - 1];
    const SurveyPoint& to = stretch.points[i];
    const double deep = level - std::min(from.elevation, to.elevation);
    const double shallow = level - std::max(from.elevation, to.elevation);
    const double share = deep <= 0 ? 0 : shallow >= 0 ? 1 : deep / (deep - shallow);
    const double run = to.station - from.station;
    const double length = walls ? std::hypot(run, deep - shallow) : std::abs(run);
    sums.push_back({sums.back().area + 0.5 * share * run * (deep + std::max(shallow, 0.0)),
                    sums.back().perimeter + share * length});
  }
  sums.push_back({sums.back().area,
                  sums.back().perimeter + wall(stretch.is_wall.right, stretch.points.back())});
  return sums;
}

/// The point, no lower than the spill's `peak`, at which a vertical gives the most conveyance at
/// its `trough`. Across dry ground all give the same, and the crest by the deeper side is taken.
std::optional<std::size_t> best_cut(const Stretch& stretch, double bed, double peak, double trough,
                                    bool walls) {
  const double slack = tie * (trough - bed);
  const std::span<const SurveyPoint> points = stretch.points;
  const std::vector<Wet> sums = wet_up_to_each_point(stretch, trough + slack, walls);
  const Wet all = sums.back();
  std::optional<std::size_t> best;
  double most = conveyance(all.area, all.perimeter);
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    if (points[i].elevation < peak - slack || points[i].station <= points.front().station ||
        points[i].station >= points.back().station) {
      continue;
    }
    const double left = conveyance(sums[i].area, sums[i].perimeter);
    const double right = conveyance(all.area - sums[i].area, all.perimeter - sums[i].perimeter);
    bool is_better = left + right > (1 + tie) * most;
    if (best && !is_better && left + right > (1 - tie) * most) {
      const double rise = points[i].elevation - points[*best].elevation;
      is_better = rise > slack || (rise > -slack && right > left);
    }
    if (is_better) {
      best = i;
      most = left + right;
    }
  }
  return best;
}

}  // namespace

std::vector<Subsection> subsections_of(const SurveySection& section, const PerimeterRule& rule,
                                       double least_spill, double manning) {
  Points points = section.points;
  if (points.back().station < points.front().station) std::ranges::reverse(points);
  std::vector<std::size_t> cuts;
  for (const double station : given_stations(section, rule))
    cuts.push_back(point_at(points, station));

  Stretch rest = {points, {true, true}};
  Bands whole;
  sum_strips(shape_of_polygon(points), Perimeter::wetted, rule.walls, whole);
  std::vector<Stretch> pending;
  for (auto cut = cuts.rbegin(); cut != cuts.rend(); ++cut) {
    const auto [left, right] = rest.cut_at(*cut);
    pending.push_back(right);
    rest = left;
  }
  pending.push_back(rest);

  if (section.banks && !cuts.empty()) least_spill = least_spill_within_banks;
  std::vector<Subsection> subsections;
  while (!pending.empty()) {
    const Stretch stretch = pending.back();
    pending.pop_back();
    Bands bands;
    sum_strips(shape_of_polygon(stretch.points, stretch.is_wall), Perimeter::wetted, rule.walls,
               bands);
    if (bands.empty()) continue;
    const std::optional<Spill> spill = first_spill(bands, whole, least_spill);
    const std::optional<std::size_t> cut =
        spill ? best_cut(stretch, bands.front().level, bands[spill->band].level, spill->trough,
                         rule.walls)
              : std::nullopt;
    if (cut) {
      const auto [left, right] = stretch.cut_at(*cut);
      pending.insert(pending.end(), {right, left});
      continue;
    }
    const double middle = 0.5 * (stretch.points.front().station + stretch.points.back().station);
    subsections.push_back(
        {std::move(bands), rule.surveyed_roughness ? manning / manning_at(section, middle) : 1});
  }
  return subsections;
}

// Real files have bank stations astray and ponds deeper than the river, so neither is a guide.
double channel_manning(const SurveySection& section) {
  Points points = section.points;
  std::vector<std::size_t> starts = {0};
  for (const double station : changes_of_manning(section))
    starts.push_back(point_at(points, station));
  starts.push_back(points.size() - 1);
  std::vector<double> mannings;
  for (std::size_t zone = 1; zone < starts.size(); ++zone) {
    mannings.push_back(manning_at(
        section, 0.5 * (points[starts[zone - 1]].station + points[starts[zone]].station)));
  }

  const auto [lowest, highest] = std::ranges::minmax(points, {}, &SurveyPoint::elevation);
  const double height =
      highest.elevation > lowest.elevation ? highest.elevation - lowest.elevation : 1;
  std::vector<double> shares(mannings.size());
  std::vector<double> carried(mannings.size());
  for (const double fullness : {0.1, 0.2, 0.3, 0.4, 0.5}) {
    const std::vector<Wet> sums =
        wet_up_to_each_point({points, {false, false}}, lowest.elevation + fullness * height, true);
    double total = 0;
    for (std::size_t zone = 0; zone < mannings.size(); ++zone) {
      const Wet& first = sums[starts[zone]];
      const Wet& last = sums[starts[zone + 1]];
      carried[zone] =
          conveyance(last.area - first.area, last.perimeter - first.perimeter) / mannings[zone];
      total += carried[zone];
    }
    for (std::size_t zone = 0; total > 0 && zone < shares.size(); ++zone)
      shares[zone] += carried[zone] / total;
  }
  return mannings[std::ranges::max_element(shares) - shares.begin()];
}

}  // namespace halocline::geometry
