#include "case/describe.hpp"

#include <fmt/core.h>

#include <array>

#include "case/formula/value.hpp"

namespace halocline::casefile {

void Description::line(std::string_view topic, std::string_view content) {
  text_ += fmt::format("{:<13}{}\n", topic, content);
}

std::string format_span(Interval span, int digits) {
  const std::string low = fmt::format("{:.{}g}", span.low, digits);
  const std::string high = fmt::format("{:.{}g}", span.high, digits);
  return low == high ? low : low + " to " + high;
}

std::string shown(const Value& value) {
  return value.formula ? fmt::format("\"{}\"", value.formula->text)
                       : fmt::format("{:.10g}", value.constant);
}

std::string format_bytes(double bytes) {
  constexpr std::array units = {"bytes", "kB", "MB", "GB", "TB", "PB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units.at(unit));
}

}  // namespace halocline::casefile
