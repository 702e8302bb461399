#include "case/document/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "case/document/nearest.hpp"
#include "halocline/error.hpp"
#include "table/words.hpp"

namespace halocline::casefile {

namespace {

/// "Central_Upwind" is "central-upwind".
std::string as_keyword(std::string_view word) {
  std::string result = words::lower(words::trim(word));
  std::ranges::replace(result, '_', '-');
  std::ranges::replace(result, ' ', '-');
  return result;
}

}  // namespace

std::string Node::where() const {
  if (key.empty()) return *file;
  if (overridden) return fmt::format("{}: --set {}", *file, key);
  if (line == 0) return fmt::format("{}: {}", *file, key);
  return fmt::format("{}, line {}: {}", *file, line, key);
}

void Node::refuse(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", where(), problem));
}

void Node::expected(std::string_view what) const {
  constexpr std::array kinds = {"a table",  "a list",        "text",   "a number",
                                "a number", "true or false", "a date", "a time of day"};
  refuse(fmt::format("must be {}, not {}", what, kinds.at(static_cast<std::size_t>(kind))));
}

Node Node::make_child(std::string_view child_name) const {
  Node child;
  child.file = file;
  child.name = child_name;
  child.key = key.empty() ? child.name : key + "." + child.name;
  return child;
}

const Node* Node::find(std::string_view child_name) const {
  const auto found = std::ranges::find(children, child_name, &Node::name);
  return found == children.end() ? nullptr : &*found;
}

const Node& Node::require(std::string_view child_name, std::string_view example) const {
  if (const Node* child = find(child_name)) return *child;
  make_child(child_name)
      .refuse(fmt::format("is missing; add it to [{}], such as {} = {}", key, child_name, example));
}

Node Node::table(std::string_view child_name) const {
  const Node* child = find(child_name);
  if (child == nullptr) return make_child(child_name);
  if (child->kind != Kind::table) child->expected(fmt::format("a table, [{}]", child->key));
  return *child;
}

void Node::forbid_both(std::string_view first, std::string_view second,
                       std::string_view why) const {
  const Node* one = find(first);
  const Node* other = find(second);
  if (one == nullptr || other == nullptr) return;
  if (one->overridden) std::swap(one, other);
  other->refuse(fmt::format("cannot be given with {}: {}; remove one of them", one->key, why));
}

void Node::forbid(std::initializer_list<std::string_view> names, std::string_view why) const {
  for (const std::string_view child_name : names) {
    if (const Node* child = find(child_name)) child->refuse(why);
  }
}

std::span<const Node> Node::items() const {
  if (kind == Kind::array) return children;
  return {this, 1};
}

bool Node::flag() const {
  if (kind != Kind::boolean) expected("true or false, without quotes");
  return number != 0;
}

std::string Node::string() const {
  if (kind == Kind::text || !text.empty()) return text;
  if (kind != Kind::integer) expected("text in quotes");
  return std::to_string(integer);
}

std::string Node::string_of(std::string_view child_name) const {
  const Node* child = find(child_name);
  return child == nullptr ? std::string() : child->string();
}

std::size_t Node::word(std::span<const std::string_view> words) const {
  if (kind != Kind::text) expected(fmt::format("a word in quotes, such as \"{}\"", words.front()));
  const auto found = std::ranges::find(words, as_keyword(text), as_keyword);
  if (found == words.end()) refuse(fmt::format("'{}' is unknown; {}", text, suggest(text, words)));
  return static_cast<std::size_t>(found - words.begin());
}

}  // namespace halocline::casefile
