// A HEC-RAS geometry as its file has it, in the project's unit of length.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "survey/formats.hpp"

namespace halocline::survey::ras {

inline constexpr int cross_section = 1;

/// A cross-section or a structure.
struct Node {
  int type = 0;
  std::string station;  ///< The river station: a label that only orders nodes.
  std::optional<double> order;
  std::optional<double> length;  ///< Along the channel, to the next section downstream.
  std::size_t line = 0;
  std::vector<SurveyPoint> points;
  std::optional<SurveyBanks> banks;
  std::vector<SurveyRoughness> roughness;
  std::set<std::string> features;  ///< What it has that changes the flow but is not read.
  int closing_keys = 0;            ///< Of those that follow the points of every section.
};

struct Reach {
  ReachName name;
  std::vector<Node> nodes;
};

struct Junction {
  std::size_t line = 0;
  std::vector<std::string> upstream;
  std::vector<std::string> downstream;
  std::vector<std::optional<double>> lengths;  ///< One for each reach of the side that has several.
};

struct Geometry {
  std::vector<Reach> reaches;
  std::vector<Junction> junctions;
  std::size_t storage_areas = 0;
  bool has_closing_settings = false;
  std::size_t last_line = 0;
};

Geometry read_geometry(const Text& text);

}  // namespace halocline::survey::ras
