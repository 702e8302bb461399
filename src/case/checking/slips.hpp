// Cases that are valid but can hardly be meant. Each warning names the key and the likely cure.
#pragma once

namespace halocline::casefile {

struct Review;
struct Trial;

/// Levels on different datums, and depths given as elevations.
void review_levels(const Trial& trial, Review& review);

/// Coefficients far outside what water has, which are likely to be some other quantity.
void review_coefficients(const Trial& trial, Review& review);

}  // namespace halocline::casefile
