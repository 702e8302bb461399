#pragma once

#include "scheme/number.hpp"
#include "scheme/settings.hpp"

// For lambdas, as HALOCLINE_FN is for functions.
#define HALOCLINE_INLINE __attribute__((always_inline))

namespace halocline::scheme {

/// Keeps the reciprocal of a quantity that may be zero finite, in either precision.
inline constexpr double tiny = 1e-30;

/// How the layers' densities compare.
template <class N>
struct Buoyancy {
  N deficit;  ///< ε = 1 − r
  N ratio;    ///< r = ρ₂/ρ₁
  N inverse_ratio;
  N inverse_reduced_gravity;  ///< 1/(εg), finite at ε = 0
};

/// A member's settings in the form and precision that stepping uses.
template <class Real>
struct Constants {
  Real gravity;
  Buoyancy<Real> buoyancy;  ///< with salinity, the greatest that the member starts with or lets in
  Real root_density_ratio;
  Real inverse_cell_length;
  Real half_limiter;           ///< α/2
  Real inverse_twice_limiter;  ///< 1/(2α)
  Real thin_depth;             ///< below it a layer's velocity is damped
  Real inverse_fading_depth;   ///< below that depth a layer's interface acts less and less
  Real least_width;
  Real least_area;
  Real least_speed;
  Real interface_friction;
  Real resolved_depth;  ///< sources in thinner water than this do not shorten the step further
  Real largest_resolved_roughness;  ///< R^(−4/3) at that depth
  Real largest_friction_rate;       ///< twice that of a wave in the typical depth
  Real entrainment_coefficient;
  Real contraction;     ///< the density that 1 g/kg adds, as a share of fresh water's
  Layers<Real> mixing;  ///< the coefficient for water that leaves each layer
  Real mixing_exponent;
  Real length_over_density;  ///< Δx/ρ of fresh water; zero without wind
  FrictionLaw friction;
  EntrainmentLaw entrainment;
  FrontLaw front;
  Reconstruction reconstruction;
  bool correct_hyperbolicity;
};

template <class Real>
HALOCLINE_FN Constants<Real> make_constants(const Settings& settings) {
  // Well above the round-off of a level in single precision, and well below any depth of interest.
  const double thin_depth = 1e-5 * settings.depth_scale;
  const double least_width = 1e-6 * settings.width_scale;
  const double fading_depth = 5e-3 * settings.depth_scale;
  const double resolved_depth = 0.05 * settings.depth_scale;
  const double ratio = settings.density_ratio;
  const Salt& salt = settings.salt;
  return {Real(settings.gravity),
          {Real(1 - ratio), Real(ratio), Real(1 / ratio),
           Real(1 / (max(1 - ratio, 1e-12) * settings.gravity))},
          Real(sqrt(ratio)),
          Real(1 / settings.cell_length),
          Real(settings.numerics.limiter / 2),
          Real(0.5 / settings.numerics.limiter),
          Real(thin_depth),
          Real(1 / fading_depth),
          Real(least_width),
          Real(least_width * thin_depth),
          Real(1e-7 * sqrt(settings.gravity * settings.depth_scale)),
          Real(settings.interface_friction),
          Real(resolved_depth),
          Real(reciprocal_cbrt(resolved_depth) / resolved_depth),
          Real(2 * sqrt(settings.gravity * settings.depth_scale) / settings.cell_length),
          Real(settings.entrainment_coefficient),
          Real(salt.density_slope / salt.fresh_density),
          {Real(salt.upward), Real(salt.downward)},
          Real(salt.exponent),
          Real(settings.wind ? settings.cell_length / salt.fresh_density : 0),
          settings.friction,
          settings.entrainment,
          settings.front,
          settings.numerics.reconstruction,
          settings.numerics.correct_hyperbolicity};
}

/// Fresh water's density over that at `salinity`.
template <class N, class Real>
HALOCLINE_FN N lightness(N salinity, const Constants<Real>& k) {
  return reciprocal(N(1) + N(k.contraction) * salinity);
}

template <class N, class Real>
HALOCLINE_FN Buoyancy<N> buoyancy_with(N deficit, const Constants<Real>& k) {
  return {deficit, N(1) - deficit, reciprocal(N(1) - deficit),
          reciprocal(max(deficit, N(1e-12)) * N(k.gravity))};
}

/// The buoyancy between layers of these salinities or, unless V is salty, the member's fixed one.
/// A lower layer that is the fresher counts as equally dense.
template <class V, class N, class Real>
HALOCLINE_FN Buoyancy<N> buoyancy_of(const Layers<N>& salinity, const Constants<Real>& k) {
  if constexpr (V::salty) {
    const N contrast = max(salinity.lower - salinity.upper, N(0));
    return buoyancy_with(N(k.contraction) * contrast * lightness(salinity.lower, k), k);
  } else {
    const Buoyancy<Real>& fixed = k.buoyancy;
    return {N(fixed.deficit), N(fixed.ratio), N(fixed.inverse_ratio),
            N(fixed.inverse_reduced_gravity)};
  }
}

/// What all cells share during one time step.
template <class Real>
struct Pace {
  Real step;         ///< Δt
  Real ratio;        ///< Δt/Δx
  Real grid_speed;   ///< Δx/Δt, finite at Δt = 0
  Real wind_stress;  ///< N/m², the mean over the step
};

template <class Real>
HALOCLINE_FN Pace<Real> make_pace(double step, double cell_length, double wind_stress = 0) {
  const double ratio = step / cell_length;
  return {Real(step), Real(ratio), Real(1 / max(ratio, 1e-18)), Real(wind_stress)};
}

}  // namespace halocline::scheme
