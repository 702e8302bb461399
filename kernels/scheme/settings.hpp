// What a member's case decides, as plain data that can be copied to a device.
#pragma once

#include "scheme/number.hpp"

namespace halocline::scheme {

/// `central_upwind` is the paper's whole scheme, with its two-stage step; `low_dissipation` takes
/// one stage.
enum class Flux { central_upwind, low_dissipation };
enum class Reconstruction { levels, areas };
enum class FrictionLaw { none, perimeter, published };
enum class EntrainmentLaw { none, interface, published };
enum class FrontLaw { none, benjamin, huppert_simpson };

struct Numerics {
  Flux flux;
  double cfl;
  double limiter;  ///< the paper's α, in [1, 2]
  Reconstruction reconstruction = Reconstruction::levels;
  bool correct_hyperbolicity = true;
  bool implicit = false;  ///< surface waves do not limit the step; low-dissipation flux only
};

constexpr Numerics default_numerics(Flux flux = Flux::low_dissipation) {
  return flux == Flux::central_upwind ? Numerics{flux, 0.45, 1.5} : Numerics{flux, 0.9, 2.0};
}

HALOCLINE_FN constexpr int stage_count(Flux flux) {
  return flux == Flux::central_upwind ? 2 : 1;
}

constexpr double largest_cfl(Flux flux) {
  return flux == Flux::central_upwind ? 0.5 : 0.95;
}

/// How implicit steps are sized.
namespace long_steps {
inline constexpr double growth = 1.1;     ///< the most that a step may exceed the one before
inline constexpr double most_gain = 32;   ///< the longest step, in explicit ones
inline constexpr double fast_flow = 0.3;  ///< the column's Froude number past which steps shorten
}  // namespace long_steps

enum class EndType { wall, periodic, extrapolate, state, open };
enum class ColumnCondition { surface, radiating_surface, inflow };
enum class LayerCondition { free, lower_inflow, reservoir, critical };

struct EndRule {
  EndType type = EndType::wall;
  ColumnCondition column = ColumnCondition::surface;  ///< for `open`
  LayerCondition layers = LayerCondition::free;       ///< for `open`
  bool lower_is_velocity = false;                     ///< for `state`; otherwise a discharge
  bool upper_is_velocity = false;
  double radiation_time = 0;  ///< s; a radiating end lets faster changes leave and holds slower
  /// Whether the case gives the layer's salinity here, so that dispersion acts through the end.
  Layers<bool> names_salinity = {false, false};

  HALOCLINE_FN bool opens_on_reservoir() const {
    return layers == LayerCondition::reservoir || layers == LayerCondition::critical;
  }
};

/// The values that drive one end. Those its rule does not use are ignored.
template <class T>
struct EndValues {
  T surface;    ///< above the datum
  T interface;  ///< above the datum
  T inflow;     ///< `open`: total, positive into the channel
  T lower;      ///< `open`: lower inflow; `state`: discharge or velocity toward increasing x
  T upper;      ///< `state`: discharge or velocity toward increasing x
  T lower_salinity = {};  ///< g/kg, of the water that enters an `open` or `state` end
  T upper_salinity = {};

  static constexpr int count = 7;

  /// Calls `visit` on the matching values of each of the `records`, in the order above.
  static HALOCLINE_FN void for_each(auto visit, auto&... records) {
    visit(records.surface...);
    visit(records.interface...);
    visit(records.inflow...);
    visit(records.lower...);
    visit(records.upper...);
    visit(records.lower_salinity...);
    visit(records.upper_salinity...);
  }
};

/// Each layer's own salinity S, in g/kg, and the mixing between the layers.
struct Salt {
  bool carried = false;         ///< low-dissipation flux only; the rest is ignored without it
  double fresh_density = 1000;  ///< kg/m³; a layer's density is this plus `density_slope`·S
  double density_slope = 0.76;
  double upward = 0;  ///< lower water is lifted at upward·|Δu|·Ri^(−exponent)
  double downward = 0;
  double exponent = 1.5;
};

struct Settings {
  double gravity = 9.81;
  /// Where salinity is carried, only a typical value for estimates.
  double density_ratio = 1;
  double cell_length = 1;
  /// The member's typical depth and width, both positive. Every threshold scales with them.
  double depth_scale = 1;
  double width_scale = 1;
  /// s; keeps a dry or quiet channel from stepping over a change in its forcing.
  double longest_step = 1e300;
  FrictionLaw friction = FrictionLaw::none;
  double interface_friction = 0;  ///< `interface_drag`, or `interface_manning` when published
  EntrainmentLaw entrainment = EntrainmentLaw::none;
  double entrainment_coefficient = 0;
  FrontLaw front = FrontLaw::none;  ///< low-dissipation flux only
  bool wind = false;                ///< whether the member's wind stress acts
  Salt salt;
  Numerics numerics = default_numerics();
  EndRule left;
  EndRule right;
};

}  // namespace halocline::scheme
