// The report of `halocline check`: what was understood, one topic to a line.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "case/formula/interval.hpp"

namespace halocline::casefile {

struct Model;
struct Review;
struct Value;

/// What each part adds its lines to.
class Description {
 public:
  Description(const Model& of, const Review& found, std::size_t bytes)
      : model(of), review(found), value_bytes(bytes) {}

  /// An empty topic continues the one before.
  void line(std::string_view topic, std::string_view content);
  const std::string& text() const { return text_; }

  const Model& model;
  const Review& review;
  std::size_t value_bytes;  ///< of a stored field value

 private:
  std::string text_;
};

/// A number, or a formula in quotes.
std::string shown(const Value& value);
/// "3 to 7", or "3" if both ends look the same.
std::string format_span(Interval span, int digits);
/// "12.5 MB"
std::string format_bytes(double bytes);

}  // namespace halocline::casefile
