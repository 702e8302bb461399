#include "survey/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "table/words.hpp"

namespace halocline::survey {
namespace {

/// Easting and northing.
using Place = std::complex<double>;

Place place_of(const MapPoint& point) {
  return {point.east, point.north};
}

struct Line {
  Place origin;     ///< At station 0.
  Place direction;  ///< Of unit length.
};

Line best_line(const std::vector<MapPoint>& points) {
  Place centre;
  for (const MapPoint& point : points)
    centre += place_of(point) / static_cast<double>(points.size());
  // Squaring doubles each angle, so that points on opposite sides of the centre add up.
  Place spread;
  for (const MapPoint& point : points)
    spread += (place_of(point) - centre) * (place_of(point) - centre);
  Place direction = std::polar(1.0, std::atan2(spread.imag(), spread.real()) / 2);
  const auto along = [&](const MapPoint& point) {
    return ((place_of(point) - centre) / direction).real();
  };
  if (along(points.back()) < along(points.front())) direction = -direction;
  return {centre + direction * along(points.front()), direction};
}

/// The station of the centroid of the area under the lower bank, which wanders less from section to
/// section than the deepest point does, and does not depend on how far the flood plain was
/// surveyed.
double middle_of_flow(const std::vector<SurveyPoint>& points) {
  const auto deepest = std::ranges::min_element(points, {}, &SurveyPoint::elevation);
  const auto highest = [](auto from, auto to) {
    return std::ranges::max_element(from, to, {}, &SurveyPoint::elevation)->elevation;
  };
  const double bank =
      std::min(highest(points.begin(), deepest + 1), highest(deepest, points.end()));
  double area = 0;
  double moment = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const auto [a, b] = std::pair(points[i - 1], points[i]);
    const double near = std::max(bank - a.elevation, 0.0);
    const double far = std::max(bank - b.elevation, 0.0);
    const double span = std::abs(b.station - a.station);
    area += span * (near + far) / 2;
    moment += span * (near * (2 * a.station + b.station) + far * (a.station + 2 * b.station)) / 6;
  }
  return area > 0 ? moment / area : (points.front().station + points.back().station) / 2;
}

}  // namespace

Sections place_sections(std::string_view file, const std::vector<MapSection>& sections,
                        Survey& survey) {
  Sections placed;
  std::vector<Place> middles;
  std::vector<std::string> crooked;
  std::vector<std::string> turning;
  double x = 0;
  for (const MapSection& section : sections) {
    const Line line = best_line(section.points);
    std::vector<SurveyPoint> points;
    double astray = 0;
    for (const MapPoint& point : section.points) {
      const Place local = (place_of(point) - line.origin) / line.direction;
      points.push_back({local.real(), point.elevation});
      astray = std::max(astray, std::abs(local.imag()));
    }
    points.front().station = 0;
    const auto [left, right] = std::ranges::minmax(points, {}, &SurveyPoint::station);
    if (astray > 0.1 * (right.station - left.station))
      crooked.push_back(words::excerpt(section.name));
    middles.push_back(line.origin + line.direction * middle_of_flow(points));
    if (const std::size_t i = middles.size() - 1; i > 0 && !section.chainage) {
      const Place step = middles[i] - middles[i - 1];
      x += std::abs(step);
      const Place turn = i > 1 ? step * std::conj(middles[i - 1] - middles[i - 2]) : 1;
      if (turn.real() < -0.5 * std::abs(turn)) turning.push_back(words::excerpt(section.name));
    }
    placed.push_back(
        {{section.chainage.value_or(x), section.name, std::move(points), {}}, section.line});
  }
  const auto warn = [&](const std::vector<std::string>& names, std::string_view remark) {
    if (names.empty()) return;
    survey.warnings.push_back(
        located(file, 0, fmt::format("at section {}, {}", words::list(names), remark)));
  };
  warn(crooked, "the points lie far from one straight line, onto which they were projected");
  warn(turning, "the channel turns back; list the sections in order along it, or add a chainage");
  if (!sections.front().chainage) {
    survey.notes.push_back(
        fmt::format("x runs in straight lines from section to section, from 0 at {}",
                    words::excerpt(sections.front().name)));
  }
  return placed;
}

void project_degrees(std::vector<MapSection>& sections) {
  // The radii of curvature of WGS 84 at the survey's mean latitude.
  constexpr double radius = 6378137;
  constexpr double eccentricity_squared = 6.69438e-3;
  constexpr double degree = std::numbers::pi / 180;
  const MapPoint origin = sections.front().points.front();
  const double latitude = (origin.north + sections.back().points.back().north) / 2 * degree;
  const double flattened = 1 - eccentricity_squared * std::pow(std::sin(latitude), 2);
  const double per_degree_east = radius / std::sqrt(flattened) * std::cos(latitude) * degree;
  const double per_degree_north =
      radius * (1 - eccentricity_squared) / std::pow(flattened, 1.5) * degree;
  for (MapSection& section : sections) {
    for (MapPoint& point : section.points) {
      point.east = std::remainder(point.east - origin.east, 360) * per_degree_east;
      point.north = (point.north - origin.north) * per_degree_north;
    }
  }
}

}  // namespace halocline::survey
