// The choice of each time step, and the accounts kept of it.
//
// A step is sized from the rate met in the one before, so that it needs a single sweep and a
// single reduction. If the rate met on the way, in either stage or at an end, proves too fast for
// it, the step is thrown away and taken again.
#pragma once

#include "scheme/constants.hpp"
#include "scheme/ledger.hpp"
#include "scheme/settings.hpp"

namespace halocline::scheme {

struct Step {
  double length;
  double end;  ///< the time after it
};

/// What passes one end, summed over the stages of a step. m³/s, positive into the channel.
struct EndTally {
  Layers<double> inflow = {};
  double shortfall = 0;
  double salt = 0;  ///< times g/kg
};

/// What side flows did to a cell, as areas.
template <class N>
struct SideGains {
  Layers<N> area;
  N shortfall;
  N salt;  ///< times g/kg

  static HALOCLINE_FN void zip_with(auto visit, auto& a, auto& b) {
    zip(visit, a.area, b.area);
    zip(visit, a.shortfall, b.shortfall);
    zip(visit, a.salt, b.salt);
  }
};

template <class Sum, class N>
HALOCLINE_FN void accumulate(SideGains<Sum>& sum, const SideGains<N>& gains) {
  zip([](Sum& so_far, const N& more) HALOCLINE_INLINE { so_far = so_far + more; }, sum, gains);
}

/// What limits a step: the largest of each over the cells and the ends.
template <class N>
struct Peaks {
  N rate;           ///< 1/s, of all that the step must resolve
  N surface_speed;  ///< implicit steps only
  N change;         ///< implicit steps only: `relative_change`

  template <class Other>
  HALOCLINE_FN void raise(const Peaks<Other>& other) {
    rate = max(N(other.rate), rate);
    surface_speed = max(N(other.surface_speed), surface_speed);
    change = max(N(other.change), change);
  }
};

/// What a step's cells and ends report. Sums are over cells and stages.
struct Tally {
  Peaks<double> peak = {};
  double checksum = 0;
  double entrained = 0;  ///< area
  SideGains<double> side = {};
  Sides<EndTally> end = {};
};

/// The next step toward `stop`. The very first has no length, and only finds the rate.
HALOCLINE_FN Step plan_step(const Ledger& ledger, const Settings& settings, double stop) {
  if (ledger.rate < 0) return {0, ledger.time};
  const double stable = settings.numerics.cfl / max(ledger.rate, 1e-300);
  const double end = min(ledger.time + min(stable, settings.longest_step), stop);
  return {end - ledger.time, end};
}

/// `weight` is the length of the step for each of its stages.
HALOCLINE_FN void record_end(const EndTally& tally, const EndRule& rule, double step, double weight,
                             Layers<double>& inflow_volume, double& shortfall_volume,
                             double& mean_inflow) {
  inflow_volume.lower += weight * tally.inflow.lower;
  inflow_volume.upper += weight * tally.inflow.upper;
  shortfall_volume += weight * tally.shortfall;
  if (rule.type != EndType::open || rule.column == ColumnCondition::inflow) return;
  // A boundary that does not radiate averages over a tenth of the time, so that it damps the
  // channel's seiche but still imposes the tide.
  const double memory = rule.column == ColumnCondition::radiating_surface
                            ? rule.radiation_time
                            : rule.radiation_time / 10;
  mean_inflow +=
      (weight * (tally.inflow.lower + tally.inflow.upper) - step * mean_inflow) / (memory + step);
}

/// Whether an attempt was too long to keep, and the rate for the next.
struct Verdict {
  bool too_long;
  double rate;
};

HALOCLINE_FN Verdict judge_explicit(double cfl, const Step& step, double rate) {
  const bool too_long = step.length * rate > min(1.1 * cfl, 1.0);
  // The second stage of a step far too long says little about the true rate.
  return {too_long, too_long ? min(rate, 8 * cfl / step.length) : rate};
}

/// An implicit step starts as an explicit one and lengthens gradually, as far as the slow waves
/// allow and the depth changes little. It is never shorter than an explicit one.
HALOCLINE_FN Verdict judge_implicit(const Ledger& ledger, const Settings& settings,
                                    const Step& step, const Tally& tally) {
  constexpr double wanted_change = 0.01;  // of the depth
  const double cfl = settings.numerics.cfl;
  const Peaks<double>& peak = tally.peak;
  const double explicit_rate = peak.surface_speed / settings.cell_length;
  const Verdict slow = judge_explicit(cfl, step, peak.rate);
  const bool went_wrong = judge_explicit(cfl, step, explicit_rate).too_long &&
                          !(peak.change <= 3 * wanted_change && abs(tally.checksum) < 1e300);
  if (went_wrong || step.length == 0) return {went_wrong, max(explicit_rate, slow.rate)};
  const double cautious =
      max(max(ledger.rate / long_steps::growth, explicit_rate / long_steps::most_gain),
          cfl * peak.change / (wanted_change * step.length));
  return {slow.too_long, max(min(cautious, explicit_rate), slow.rate)};
}

/// Enters an attempted step in the ledger, and says whether its new state is to be kept.
HALOCLINE_FN bool conclude_step(Ledger& ledger, const Settings& settings, const Step& step,
                                const Tally& tally) {
  const double cfl = settings.numerics.cfl;
  const auto [too_long, rate] = settings.numerics.implicit
                                    ? judge_implicit(ledger, settings, step, tally)
                                    : judge_explicit(cfl, step, tally.peak.rate);
  if (!too_long && !(abs(tally.checksum) + tally.peak.rate < 1e300)) {
    ledger.status = Status::non_finite;
    return false;
  }
  ledger.rate = rate;
  const double natural_speed_squared = settings.gravity * settings.depth_scale;
  if (square(ledger.rate * settings.cell_length) > 1e8 * natural_speed_squared ||
      ledger.rate * ledger.time > 1e14 * cfl) {
    ledger.status = Status::step_collapsed;
    return false;
  }
  if (too_long || step.length == 0) return false;

  // A GPU's block waits while one thread does this, so it divides no more than it must.
  const double per_stage = stage_count(settings.numerics.flux) == 2 ? 0.5 : 1;
  const double weight = step.length * per_stage;
  ledger.time = step.end;
  ++ledger.steps;
  const double length = settings.cell_length * per_stage;
  ledger.entrained_volume += tally.entrained * length;
  ledger.side_volume.lower += tally.side.area.lower * length;
  ledger.side_volume.upper += tally.side.area.upper * length;
  ledger.side_shortfall_volume += tally.side.shortfall * length;
  ledger.salt_inflow +=
      tally.side.salt * length + (tally.end.left.salt + tally.end.right.salt) * step.length;
  record_end(tally.end.left, settings.left, step.length, weight, ledger.inflow_volume.left,
             ledger.shortfall_volume.left, ledger.mean_inflow.left);
  record_end(tally.end.right, settings.right, step.length, weight, ledger.inflow_volume.right,
             ledger.shortfall_volume.right, ledger.mean_inflow.right);
  return true;
}

}  // namespace halocline::scheme
