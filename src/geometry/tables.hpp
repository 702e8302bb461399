// From the shapes of a grid's faces to its cells' tables.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <vector>

#include "geometry/channel.hpp"
#include "geometry/conveyance.hpp"
#include "geometry/shape.hpp"
#include "member.hpp"

namespace halocline::geometry {

/// Each is checked, and neutral if the adjustment leaves it out.
double bed_offset_at(const Adjustment& adjustment, double x);
double width_factor_at(const Adjustment& adjustment, double x);

/// Refuses tables beyond the stated limit.
void check_table_size(std::size_t rows);

/// One face's section. Levels count from the datum.
struct Face {
  Shape shape;
  double bank_width = 0;  ///< from bank to bank: no dredged channel is wider
  double highest_water = std::numeric_limits<double>::infinity();  ///< that is at all likely
  bool is_settled = false;             ///< the shape already holds its effective perimeter
  const Division* division = nullptr;  ///< of the surveyed section that it was made from
  double surveyed_bed = 0;
};

/// A channel's faces before any works, each made when it is asked for. For one thread at a time.
struct Faces {
  Faces(const ChannelGrid& of_grid, std::vector<double> bed_elevations,
        const PerimeterRule& of_rule);

  void get(int index, Face& face) const { make(index, beds[index], face); }

  ChannelGrid grid;
  PerimeterRule rule;
  double datum;
  std::vector<double> beds;  ///< above the datum
  std::size_t expected_rows;
  /// Gives the same bits every time, so that two cells agree about the face between them.
  std::function<void(int index, double bed, Face& face)> make;
};

/// The same faces, all made now. Several threads may then ask for them at once.
Faces remembered(Faces faces);

Geometry tabulate(const Faces& faces);

/// The tables of `before`, with those beside each changed face made anew and the rest shared. The
/// other faces of `before` must be those of `faces`.
Geometry retabulate(const std::shared_ptr<const Geometry>& before, const Faces& faces,
                    std::map<int, Face> changed);

}  // namespace halocline::geometry
