#include "table/words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

namespace halocline::words {
namespace {

constexpr std::array<std::string_view, 5> wide_spaces = {"\u00A0", "\u202F", "\u200B", "\u3000",
                                                         "\uFEFF"};

bool is_ascii(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}

template <class Touches>
std::size_t space_at(char edge, Touches touches) {
  if (is_ascii(edge)) return edge == ' ' || (edge >= '\t' && edge <= '\r') ? 1 : 0;
  const auto* space = std::find_if(wide_spaces.begin(), wide_spaces.end(), touches);
  return space == wide_spaces.end() ? 0 : space->size();
}

/// "Année" becomes "Annee".
std::string unaccented(std::string_view text) {
  // The letters from U+00C0 on, in upper case and again in lower; a dot leaves one as it is.
  constexpr std::string_view bare = "aaaaaa.ceeeeiiii.nooooo.ouuuuy..";
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool latin = text[i] == '\xC3' && i + 1 < text.size();
    const char letter = latin ? bare[static_cast<unsigned char>(text[i + 1]) % 32] : '.';
    result += letter == '.' ? text[i] : letter;
    if (letter != '.') ++i;
  }
  return result;
}

}  // namespace

bool all_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

std::string_view trim(std::string_view text) {
  while (!text.empty()) {
    if (const auto front = space_at(text.front(), [&](auto s) { return text.starts_with(s); })) {
      text.remove_prefix(front);
    } else if (const auto back = space_at(text.back(), [&](auto s) { return text.ends_with(s); })) {
      text.remove_suffix(back);
    } else {
      break;
    }
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return result;
}

std::string plain(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, char>, 6> typographic = {{{"\u2212", '-'},
                                                                             {"\u2013", '-'},
                                                                             {"\u00A0", ' '},
                                                                             {"\u202F", ' '},
                                                                             {"\u2009", ' '},
                                                                             {"\u2019", '\''}}};
  std::string ascii;
  while (!text.empty()) {
    std::size_t length = 1;
    char c = text.front();
    if (text.size() >= 3 && text.substr(0, 3) >= "！" && text.substr(0, 3) <= "～") {
      length = 3;
      c = static_cast<char>(static_cast<unsigned char>(text[2]) -
                            (text[1] == '\xBC' ? 0x60 : 0x20));
    } else if (!is_ascii(c)) {
      for (const auto& [from, to] : typographic) {
        if (text.starts_with(from)) std::tie(length, c) = std::pair(from.size(), to);
      }
    }
    ascii += c;
    text.remove_prefix(length);
  }
  return ascii;
}

std::string slug(std::string_view text) {
  std::string result;
  for (const char c : lower(unaccented(plain(trim(text))))) {
    if (is_letter(c) || is_digit(c) || !is_ascii(c)) {
      result += c;
    } else if (!result.empty() && result.back() != '_') {
      result += '_';
    }
  }
  if (result.ends_with('_')) result.pop_back();
  return result;
}

std::string squash(std::string_view text) {
  std::string result = slug(text);
  std::erase(result, '_');
  return result;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (;;) {
    const auto end = text.find(separator);
    pieces.push_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::vector<std::string_view> tokens(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> found;
  for (auto start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    const auto end = text.find_first_of(separators, start);
    found.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return found;
}

bool is_among(std::string_view word, std::string_view list) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return false;
  for (auto at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    const auto end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

bool mentions(std::string_view text, std::string_view list) {
  const std::string name = slug(text);
  return std::ranges::any_of(tokens(name, "_"), [&](auto word) { return is_among(word, list); });
}

std::string_view field(std::string_view line, std::size_t start, std::size_t width) {
  return trim(line.substr(std::min(start, line.size()), width));
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80) {
    ++length;
  }
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("\"{}{}\"", shown, length < text.size() ? "..." : "");
}

std::string list(const std::vector<std::string>& items) {
  constexpr std::size_t most = 40;
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
    if (i > 0) text += ", ";
    text += items[i];
  }
  if (items.size() > most) text += fmt::format(" and {} more", items.size() - most);
  return text;
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string_view Lines::next() {
  const std::string_view line = peek();
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  ++number_;
  return line;
}

}  // namespace halocline::words
