// One member of an ensemble, as the host hands it to a back end.
#pragma once

#include <memory>
#include <vector>

#include "scheme/ledger.hpp"
#include "scheme/section.hpp"
#include "scheme/settings.hpp"
#include "scheme/signal.hpp"

namespace halocline {

/// A channel's section tables. Levels count from `datum`, so that no precision goes on altitude.
struct Geometry {
  double datum = 0;              ///< elevation of the lowest bed, before any works
  std::vector<double> face_bed;  ///< cells + 1 levels
  std::vector<int> first_row;    ///< cells + 1 offsets into `rows`
  std::vector<scheme::Row<double>> rows;
  /// Has the table of each cell that has no rows here, so that members with their own works share
  /// the rest of a survey. It has the same datum, and no base itself.
  std::shared_ptr<const Geometry> base = {};

  int cells() const { return static_cast<int>(face_bed.size()) - 1; }
  scheme::Table<double> table(int cell) const {
    const Geometry& holder = first_row[cell + 1] > first_row[cell] || !base ? *this : *base;
    const int first = holder.first_row[cell];
    return {holder.rows.data() + first, holder.first_row[cell + 1] - first};
  }
};

/// offset + scale·pieces(t); a constant has no pieces. Members share pieces where they can.
struct Signal {
  double offset = 0;
  double scale = 1;
  std::shared_ptr<const std::vector<scheme::Piece>> pieces = {};

  scheme::SignalView view() const {
    if (!pieces) return {nullptr, 0, scale, offset};
    return {pieces->data(), static_cast<int>(pieces->size()), scale, offset};
  }
};

/// A tributary, outlet or intake.
struct SideFlow {
  /// The stretch over which it is spread evenly, in cells from the left end: 0 ≤ from < to ≤ cells.
  double from = 0;
  double to = 1;
  Signal inflow;          ///< m³/s; negative for a withdrawal
  Signal salinity;        ///< g/kg, of what enters
  bool is_lower = false;  ///< the layer that it feeds, or draws on first
};

/// The channel from the time at which some works begin or end. Its datum stays the same.
struct Change {
  double time = 0;
  std::shared_ptr<const Geometry> geometry;
};

/// What does not change during a member's run.
struct Member {
  scheme::Settings settings;
  std::shared_ptr<const Geometry> geometry;  ///< at the start
  std::vector<double> bed_manning;           ///< per cell; empty without friction
  scheme::Sides<scheme::EndValues<Signal>> forcing;
  std::vector<Change> changes = {};     ///< at strictly rising times; one at 0 ends a spin-up
  std::vector<double> dispersion = {};  ///< m²/s, per cell; empty without any
  std::vector<SideFlow> sides = {};
  Signal wind = {};  ///< N/m² toward increasing x

  /// The channel that a state of this time stands in. A change is made on arriving at its time.
  const std::shared_ptr<const Geometry>& geometry_at(double time) const {
    const auto* found = &geometry;
    for (const Change& change : changes) {
      if (change.time <= time) found = &change.geometry;
    }
    return *found;
  }

  /// Calls `visit` on every signal that drives the member.
  void for_each_signal(const auto& visit) const {
    scheme::EndValues<Signal>::for_each(visit, forcing.left);
    scheme::EndValues<Signal>::for_each(visit, forcing.right);
    for (const SideFlow& side : sides) {
      visit(side.inflow);
      visit(side.salinity);
    }
    visit(wind);
  }
};

/// What changes. It is all that is needed to continue with the same bits, in either precision.
struct MemberState {
  scheme::Ledger ledger;
  scheme::Layers<std::vector<double>> area;       ///< per cell, m²
  scheme::Layers<std::vector<double>> discharge;  ///< per cell, m³/s
  /// Per cell, g/kg; empty unless salinity is carried. A dry layer's is finite, and means nothing.
  scheme::Layers<std::vector<double>> salinity = {};
  /// Per cell, m/s: the shear that the hyperbolicity correction has removed since the start. Empty
  /// stands for none.
  std::vector<double> corrected = {};
};

}  // namespace halocline
