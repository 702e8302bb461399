// Small operations on text that the readers share. None depends on the locale.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace halocline::words {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
bool all_digits(std::string_view text);

/// Without the spaces at either end, no-break and zero-width ones included.
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
/// Typographic signs and spaces, and full-width characters, become their ASCII forms.
std::string plain(std::string_view text);
/// "Bed Level" becomes "bed_level", and "Débit" "debit".
std::string slug(std::string_view text);
/// "Bed Level", "bed_level" and "BedLevel" all become "bedlevel".
std::string squash(std::string_view text);

/// The trimmed pieces between separators, blank ones included.
std::vector<std::string_view> split(std::string_view text, char separator);
/// The runs of characters between any of the separators.
std::vector<std::string_view> tokens(std::string_view text, std::string_view separators = " \t");
/// Whether `word` is in `list`, whose words are separated by single spaces.
bool is_among(std::string_view word, std::string_view list);
/// Whether any word of `text`, in any letter case, is in such a list.
bool mentions(std::string_view text, std::string_view list);
/// A field of fixed width, trimmed; blank beyond the line's end.
std::string_view field(std::string_view line, std::size_t start, std::size_t width);

/// A user's text fit for a message: shortened, without control characters, and in quotes.
std::string excerpt(std::string_view text);
/// The first several items, joined by commas.
std::string list(const std::vector<std::string>& items);
/// "1 bridge", "2 bridges".
std::string count_of(std::size_t count, std::string_view noun);

/// Walks through a text line by line.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  std::string_view peek() const { return rest_.substr(0, rest_.find('\n')); }
  std::string_view next();
  /// Of the line that next() last gave, from 1.
  std::size_t number() const { return number_; }

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
};

}  // namespace halocline::words
