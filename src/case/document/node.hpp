// A value of a case file that knows where it came from, so that every refusal can say so.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace halocline::casefile {

struct Node {
  enum class Kind : std::uint8_t { table, array, text, integer, real, boolean, date, clock_time };

  Kind kind = Kind::table;
  std::shared_ptr<const std::string> file;
  std::string key;   ///< dotted, from the top; an array's items share its key
  std::string name;  ///< the last part of the key
  std::size_t line = 0;
  bool overridden = false;  ///< given by an override
  bool in_file = false;     ///< the key is in the file, even if overridden

  std::string text;   ///< of a string; of an overriding scalar, as it was typed
  double number = 0;  ///< of an integer or a real; a date's seconds since 1970; a boolean's 0 or 1
  std::int64_t integer = 0;
  bool zoned = false;          ///< a date that has an offset from UTC
  std::vector<Node> children;  ///< in the order written

  /// "case.toml, line 7: channel.width"
  std::string where() const;
  [[noreturn]] void refuse(std::string_view problem) const;
  /// Refuses this value's kind.
  [[noreturn]] void expected(std::string_view what) const;

  Node make_child(std::string_view child_name) const;
  const Node* find(std::string_view child_name) const;
  /// `example` is a value to show if the key is missing.
  const Node& require(std::string_view child_name, std::string_view example) const;
  /// An empty table if it is absent.
  Node table(std::string_view child_name) const;
  /// Refuses the second of two keys that exclude each other.
  void forbid_both(std::string_view first, std::string_view second, std::string_view why) const;
  /// Refuses whichever of these keys is present.
  void forbid(std::initializer_list<std::string_view> names, std::string_view why) const;

  /// An array's items, or a lone value as the only item.
  std::span<const Node> items() const;
  bool flag() const;
  /// A string, or a whole number spelt out.
  std::string string() const;
  /// Empty if the key is absent.
  std::string string_of(std::string_view child_name) const;
  /// This string's place among `words`.
  std::size_t word(std::span<const std::string_view> words) const;

  template <class T>
  T choice(std::string_view child_name, T otherwise,
           std::initializer_list<std::pair<std::string_view, T>> choices) const {
    const Node* child = find(child_name);
    if (child == nullptr) return otherwise;
    std::vector<std::string_view> words;
    for (const auto& one : choices) words.push_back(one.first);
    return std::data(choices)[child->word(words)].second;
  }
};

}  // namespace halocline::casefile
