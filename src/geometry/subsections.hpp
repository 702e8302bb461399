// Where the verticals stand that divide a surveyed line.
#pragma once

#include <vector>

#include "geometry/channel.hpp"
#include "geometry/conveyance.hpp"
#include "survey/survey.hpp"

namespace halocline::geometry {

/// Divides at the bank stations and, if the rule asks, wherever n changes; then wherever water
/// spills over flatter ground. The section must have points. Smoothness is relative
/// to `manning`.
std::vector<Subsection> subsections_of(const SurveySection& section, const PerimeterRule& rule,
                                       double least_spill, double manning);

/// Manning's n of the part that carries most of the flow, up to half full. The section must have a
/// roughness.
double channel_manning(const SurveySection& section);

}  // namespace halocline::geometry
