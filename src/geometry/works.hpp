// Sills and dredged channels. Levels in this interface are elevations above the user's datum.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "geometry/channel.hpp"
#include "geometry/grid.hpp"
#include "member.hpp"

namespace halocline::geometry {

struct Work {
  enum class Kind : std::uint8_t {
    fill,    ///< raises all ground that lies under `level`
    dredge,  ///< cuts a channel down to `level` along the deepest line
  };

  Kind kind = Kind::fill;
  double from = 0;  ///< x, at most `to`
  double to = 0;
  double level = 0;
  double width = 0;       ///< of a dredged channel's bottom
  double side_slope = 0;  ///< of its sides: horizontal over vertical
};

struct FaceRange {
  int first;
  int last;
};

/// The faces within a work's stretch or, if there is none, the nearest: both on a tie. The stretch
/// must reach the grid.
FaceRange faces_under(const ChannelGrid& grid, const Work& work);

struct Face;

/// Carries out on one of `faces` those works that cover it, and says whether any changed it.
bool apply_works(const Faces& faces, int index, std::span<const Work> works, Face& face);

/// The channel after these works, in their order. It holds the tables of only those cells that
/// differ from `before`, which is that of `faces`.
Geometry with_works(const std::shared_ptr<const Geometry>& before, const Faces& faces,
                    std::span<const Work> works);

}  // namespace halocline::geometry
