#include "table/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "table/words.hpp"

namespace halocline {
namespace {

constexpr std::size_t longest_number = 400;

std::optional<double> parse_ascii(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Removes the separators from "12,345,678". False if they do not stand between thousands.
bool ungroup(std::string& whole) {
  const auto first = whole.find_first_not_of("0123456789");
  if (first == std::string::npos) return true;
  if (first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) return false;
  const char separator = whole[first];
  for (std::size_t i = first; i < whole.size(); ++i) {
    if ((i - first) % 4 == 0 ? whole[i] != separator : !words::is_digit(whole[i])) return false;
  }
  std::erase(whole, separator);
  return true;
}

}  // namespace

std::optional<double> parse_number(std::string_view text, char decimal) {
  if (text.empty() || text.size() > longest_number || words::is_letter(text[0])) return {};
  if (decimal == '.' || text.find('.') == std::string_view::npos) {
    if (const auto value = parse_ascii(text)) return value;
  }
  std::string digits = words::plain(text);
  const bool negative = digits[0] == '-';
  if (negative || digits[0] == '+') digits.erase(0, 1);
  const auto end_of_whole =
      digits.find_first_not_of(decimal == '.' ? "0123456789 '," : "0123456789 '.");
  std::string whole = digits.substr(0, end_of_whole);
  std::string rest = digits.substr(whole.size());
  if (!ungroup(whole) || (whole.empty() && !rest.starts_with(decimal))) return {};
  if (rest.starts_with(decimal)) rest[0] = '.';
  std::replace_if(  // Fortran writes 1.5D+03.
      rest.begin(), rest.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  const auto value = parse_ascii(whole + rest);
  return value && negative ? -*value : value;
}

PerMark<std::optional<double>> number_readings(std::string_view text) {
  const auto point = parse_number(text, '.');
  const auto mark = text.find_first_of(".,");
  if (mark == std::string_view::npos) return {point, point};
  // "12,5," and "12," are pieces of a row, not numbers.
  if (text.back() == ',') return {};
  return {point, parse_number(text, ',')};
}

std::optional<double> parse_plain_number(std::string_view text) {
  const bool comma = text.find(',') != std::string_view::npos;
  if (text.find(' ') != std::string_view::npos) return {};
  if (comma && text.find('.') != std::string_view::npos) return {};
  return parse_number(text, comma ? ',' : '.');
}

bool marks_absence(std::string_view text) {
  return text.empty() ||
         (text.size() <= 8 && !words::is_digit(text[0]) &&
          words::is_among(
              words::lower(text),
              "- -- --- --:-- \u2013 \u2014 ? . * ** *** na n/a n.a. <na> nan -nan null none "
              "nil missing nd n.d. #n/a #na #nv #value! #div/0! #ref! #num! #name? "
              "#null! lücke luecke"));
}

}  // namespace halocline
