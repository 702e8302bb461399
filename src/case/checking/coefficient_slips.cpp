#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/checking/slips.hpp"

namespace halocline::casefile {
namespace {

/// Fresh water over saturated brine has 0.83.
constexpr double least_density_ratio = 0.5;
/// The densest brush on a flood plain has about this Manning's n.
constexpr double roughest = 0.2;
/// Estuaries have 1e-4 to 1e-3, and small flumes some ten times more.
constexpr double most_interface_drag = 0.05;

void warn(const std::string& key, double value, std::string_view problem, const Trial& trial,
          Review& review) {
  review.warn(key, fmt::format("{}: is {:.4g}{}, {}", trial.model.where(key), value,
                               trial.in_member(), problem));
}

void review_manning(const std::string& key, double manning, const Trial& trial, Review& review) {
  if (manning <= roughest) return;
  warn(key, manning,
       "rougher than any channel; Manning's n is 0.01 to 0.1" +
           (manning > 5
                ? fmt::format(". If this is Strickler's coefficient, give its inverse, {:.3g}",
                              1 / manning)
                : ""),
       trial, review);
}

void review_densities(const Trial& trial, Review& review) {
  const scheme::Settings& settings = trial.built.member.settings;
  const double ratio = settings.density_ratio;
  if (ratio >= least_density_ratio) return;
  if (settings.salt.carried) {
    review.warn(
        "salinity",
        fmt::format("{}: makes the lower layer {:.3g} times as dense as the upper{}; fresh_density "
                    "is in kg/m3, about 1000, and density_slope is about 0.76",
                    trial.model.where(settings.salt.fresh_density < 500 ? "salinity.fresh_density"
                                                                        : "salinity.density_slope"),
                    1 / ratio, trial.in_member()));
  } else {
    warn("physics.density_ratio", ratio,
         fmt::format("which makes the lower layer {:.3g} times as dense as the upper; if this is "
                     "their relative difference, give {:.6g}",
                     1 / ratio, 1 - ratio),
         trial, review);
  }
}

}  // namespace

void review_coefficients(const Trial& trial, Review& review) {
  const Member& member = trial.built.member;
  const scheme::Settings& settings = member.settings;
  review_densities(trial, review);
  if (std::abs(settings.gravity - 32.17) < 0.2 || std::abs(settings.gravity - 981) < 2) {
    warn("physics.gravity", settings.gravity,
         "as if in feet or centimetres; friction, wind and input files are all in SI units, so "
         "remove it and give lengths in metres",
         trial, review);
  }
  if (!member.bed_manning.empty()) {
    review_manning("friction.bed_manning", std::ranges::max(member.bed_manning), trial, review);
  }
  if (settings.friction == scheme::FrictionLaw::published) {
    review_manning("friction.interface_manning", settings.interface_friction, trial, review);
  } else if (settings.friction == scheme::FrictionLaw::perimeter &&
             settings.interface_friction > most_interface_drag) {
    warn("friction.interface_drag", settings.interface_friction,
         "far above the 1e-4 to 1e-3 of estuaries; check its exponent", trial, review);
  }
}

}  // namespace halocline::casefile
