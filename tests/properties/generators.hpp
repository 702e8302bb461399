// Random channels and flows. These may be called only within a RapidCheck property.
#pragma once

#include <cmath>
#include <string>

#include "scenario.hpp"
#include "support/simulation.hpp"

namespace halocline::testing {

/// m/s; the speed of a surface wave in the unit depth.
inline const double wave_speed = std::sqrt(9.81);

/// From `low` to `high`, both included.
int pick(int low, int high);
double pick_real(double low, double high);

/// Dams break and locks open, onto dry land too.
Scenario random_flow(double duration);
Scenario random_rest(double duration);

/// An end of any type that leaves this pool at rest.
std::string end_that_matches(const Scenario::Pool& pool);
/// Tides that may leave the end dry, and rivers that may run backward.
std::string driven_end();

/// Salinity with any mixing and dispersion. The pools keep the salinities that they have.
void add_salt(Scenario& scenario);
void add_works(Scenario& scenario, bool dated);
/// All that an estuary may have: salinities that vary, side flows, works, wind and a front law.
void add_everything(Scenario& scenario);

/// The scenario with explicit steps, and with implicit ones, which need the default flux.
std::vector<Scenario> with_each_stepping(const Scenario& scenario);

/// Logs the case, and fails the property unless the member finishes.
History run(const Scenario& scenario, const View& view = {});

/// The mean difference at the end, in units of the mean area and of that times the wave speed.
/// `seen` was run through `view`.
double mean_difference(const MemberState& plain, const MemberState& seen, const View& view = {});

/// Fails the property if the step collapsed or a film raced.
void assert_bounded(const History& history);

}  // namespace halocline::testing
