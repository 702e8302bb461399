#include "case/formula/duration.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cstdint>
#include <utility>

#include "halocline/error.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

int seconds_in(std::string_view unit) {
  constexpr auto units = std::to_array<std::pair<std::string_view, int>>({
      {"s sec secs second seconds", 1},
      {"min mins minute minutes", 60},
      {"h hr hrs hour hours", 3600},
      {"d day days", 86'400},
      {"week weeks", 604'800},
  });
  const std::string word = words::lower(unit);
  for (const auto& [names, seconds] : units) {
    if (words::is_among(word, names)) return seconds;
  }
  if (words::is_among(word, "mo month months y yr yrs year years")) {
    throw InputError("months and years differ in length; write days, such as \"365 d\"");
  }
  throw InputError(fmt::format(
      "'{}' is no unit of time; use s, min, h, d or weeks, or put an operator before it", unit));
}

/// Of the number or name that starts `text`; 1 for anything else.
std::size_t token_length(std::string_view text) {
  if (words::is_digit(text.front()) || text.front() == '.') {
    double ignored = 0;
    const char* end = std::from_chars(text.data(), text.data() + text.size(), ignored).ptr;
    return end == text.data() ? 1 : static_cast<std::size_t>(end - text.data());
  }
  std::size_t length = 0;
  while (length < text.size() &&
         (words::is_letter(text[length]) || words::is_digit(text[length]) || text[length] == '_')) {
    ++length;
  }
  return length == 0 ? 1 : length;
}

}  // namespace

std::string in_seconds(std::string_view text) {
  enum class Token : std::uint8_t { other, operand, unit };
  std::string result;
  Token last = Token::other;
  std::size_t operand_start = 0;
  bool in_sum = false;  // as in "1 h 30 min", which is bracketed so that a sign applies to it all
  while (!text.empty()) {
    std::string_view token = text.substr(0, token_length(text));
    if (last == Token::operand && words::is_letter(token.front())) {
      token = token.substr(0, token.find_first_of("0123456789"));  // as in "1h30min"
    }
    text.remove_prefix(token.size());
    const bool is_name = words::is_letter(token.front());
    const bool is_number = words::is_digit(token.front()) || token.front() == '.';
    if (words::trim(token).empty() || token == "\n") {
      result += token;
    } else if (is_name && last == Token::operand) {
      result.erase(result.find_last_not_of(' ') + 1);
      result += fmt::format("*{}{}", seconds_in(token), in_sum ? ")" : "");
      last = Token::unit;
      in_sum = false;
    } else {
      if (is_number && last == Token::unit) {
        result =
            fmt::format("{}({}", result.substr(0, operand_start), result.substr(operand_start));
        result += '+';
        in_sum = true;
      } else {
        operand_start = result.size();
      }
      result += token;
      last = is_name || is_number || token == ")" ? Token::operand : Token::other;
    }
  }
  return result;
}

}  // namespace halocline::casefile
