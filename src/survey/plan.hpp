// Sections that were surveyed in map coordinates.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "survey/formats.hpp"

namespace halocline::survey {

/// In metres.
struct MapPoint {
  double east;
  double north;
  double elevation;
};

struct MapSection {
  std::string name;
  std::size_t line = 0;
  std::optional<double> chainage;  ///< Given for all sections, or for none.
  std::vector<MapPoint> points;
};

/// Stations are distances along the straight line that best fits a section. Without chainages, x
/// runs from the middle of each section's flow area to that of the next, in the order given.
Sections place_sections(std::string_view file, const std::vector<MapSection>& sections,
                        Survey& survey);

/// Turns longitudes and latitudes in degrees into metres from the first point.
void project_degrees(std::vector<MapSection>& sections);

}  // namespace halocline::survey
