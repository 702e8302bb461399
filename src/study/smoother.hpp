// One pass of an ensemble smoother with multiple data assimilation (ES-MDA), in square-root form.
#pragma once

#include <vector>

namespace halocline::study {

/// A row of numbers for each member.
using MemberRows = std::vector<std::vector<double>>;

/// Moves each member's `scores`, which are standard normal in the prior, toward the observations.
/// `residuals` are model minus observation, over the observation's error.
///
/// The passes share the data's weight of 1, so that in a linear model they add up to Bayes' rule.
/// This one takes that part of `weight_left` which narrows the ensemble as much as each of the
/// `passes_left` will, itself included, and returns it.
double smooth(MemberRows& scores, const MemberRows& residuals, double weight_left, int passes_left);

}  // namespace halocline::study
