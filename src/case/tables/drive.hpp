// A value "in t": a number, a formula in t, or a series with its keys.
#pragma once

#include <memory>
#include <string>

#include "case/building/cache.hpp"
#include "case/reading/part.hpp"
#include "forcing/forcing.hpp"

namespace halocline {
enum class Quantity : std::uint8_t;
struct SeriesOptions;
}  // namespace halocline

namespace halocline::casefile {

struct SeriesModel;

struct Drive {
  Value value;  ///< with a series, it holds only the key, the place and the range
  std::shared_ptr<const SeriesModel> series;

  bool given() const { return value.given(); }
  /// Whether it differs between members.
  bool varies() const;
  /// Over [0, end], for the evaluator's member. Members share their pieces through `cache`.
  forcing::Forcing forcing(Evaluator& evaluator, double end, Cache<forcing::Forcing>& cache) const;
  void review(const Trial& trial, Review& review) const;
  /// "inflow: 400", for `halocline check`.
  std::string describe(const Review& review) const;
};

/// The keys of a series. A home that reads drives lists them under "TABLE.*".
Names series_keys();
/// What those keys say about reading the file.
SeriesOptions series_options(const Node& node, Quantity quantity, Reading& reading);

/// One that is not given if `node` is null. Every value over the run must be within `range`.
Drive read_drive(const Node* node, Quantity quantity, Reading& reading, Range range = any_number);

}  // namespace halocline::casefile
