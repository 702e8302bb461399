// The choices that are compiled into a kernel. Every other one is a branch at run time.
#pragma once

#include "scheme/settings.hpp"

namespace halocline::scheme {

/// The scheme's functions take one of these as their first template argument, V.
template <Flux flux_, bool with_sources_ = false, bool salty_ = false, bool implicit_ = false>
struct Compiled {
  static constexpr Flux flux = flux_;
  static constexpr bool with_sources = with_sources_;  ///< friction and entrainment
  static constexpr bool with_extras = with_sources_;   ///< wind, side flows and fronts
  static constexpr bool salty = salty_;
  static constexpr bool implicit = implicit_;
  static constexpr int stages = stage_count(flux);
  /// Whether a face is `settle`d after it is crossed.
  static constexpr bool settles = salty || implicit;

  /// Faces and ends know nothing of sources, so variants that differ only there can share them.
  using WithoutSources = Compiled<flux, false, salty, implicit>;
  using WithFixedDensities = Compiled<flux, with_sources, false, implicit>;
};

/// For cells that have no extras. Even unused, they crowd a SIMD loop's values out of its
/// registers.
template <class V>
struct WithoutExtras : V {
  static constexpr bool with_extras = false;
};

/// The same choices at run time.
struct Variant {
  Flux flux;
  bool with_sources;
  bool salty = false;
  bool implicit = false;

  bool operator==(const Variant&) const = default;
};

/// Calls `use` with the Compiled that serves `variant`. These are all that a case can ask for.
template <class Use>
auto dispatch(Variant variant, const Use& use) {
  constexpr Flux paper = Flux::central_upwind;
  constexpr Flux usual = Flux::low_dissipation;
  if (variant.flux == paper) {
    return variant.with_sources ? use(Compiled<paper, true>{}) : use(Compiled<paper>{});
  }
  if (variant.implicit) {
    return variant.salty ? use(Compiled<usual, true, true, true>{})
                         : use(Compiled<usual, true, false, true>{});
  }
  if (variant.salty) return use(Compiled<usual, true, true>{});
  return variant.with_sources ? use(Compiled<usual, true>{}) : use(Compiled<usual>{});
}

}  // namespace halocline::scheme
