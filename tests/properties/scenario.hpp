// A small channel and its water, in units of the depth, which can be written out as a case.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace halocline::testing {

enum class SectionKind { box, vee, terrace, overhang, island };
enum class Physics { none, friction, published_friction, entrainment };

struct Scenario {
  static constexpr double length = 10;
  static constexpr double sea = 30;  ///< g/kg

  struct Section {
    double x;
    double bed;
    double width;
    SectionKind kind;
  };

  /// A stretch of level water, up to the face `end`. A level under the bed leaves a dry patch.
  struct Pool {
    int end;
    double surface;
    double interface;
    double lower_velocity;
    double upper_velocity;
    double lower_salinity = sea;
    double upper_salinity = 0;
  };

  /// With it, `density_ratio` is that of fresh water over the `sea`.
  struct Salt {
    double dispersion = 0;
    double upward = 0;
    double downward = 0;
    double exponent = 1.5;
  };

  struct Side {
    double from;
    double to;  ///< equal to `from` for a point
    double inflow;
    double salinity;
    bool is_lower;
  };

  struct Works {
    double from;
    double to;
    double level;
    double width;  ///< of a cut; 0 for a fill
    double begins;
  };

  std::vector<Section> sections;
  std::vector<Pool> pools;
  int cells = 0;
  double density_ratio = 1;
  double duration = 0;
  int outputs = 8;
  bool papers_flux = false;
  bool implicit = false;
  Physics physics = Physics::none;
  std::optional<Salt> salt;
  std::vector<Side> sides;
  std::vector<Works> works;
  std::string front = "none";
  double wind_stress = 0;
  /// The keys of each `[boundary]` table; none for a wall. A `View` does not change them.
  std::string left_end;
  std::string right_end;
};

/// A change that must not change the answer.
struct View {
  bool mirrored = false;
  double scale = 1;  ///< of every length, at the same Froude numbers
  double altitude = 0;
};

std::string survey_text(const Scenario& scenario, const View& view);
std::string case_text(const Scenario& scenario, const View& view,
                      const std::filesystem::path& survey);

}  // namespace halocline::testing
