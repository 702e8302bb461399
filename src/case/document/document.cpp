#include "case/document/document.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "case/limits.hpp"
#include "halocline/error.hpp"
#include "table/text.hpp"

namespace halocline::casefile {
namespace {

using Kind = Node::Kind;

constexpr int deepest_nesting = 16;
constexpr std::size_t longest_quotation = 120;

std::string_view trimmed(std::string_view text, std::string_view margin = " \t\r\n") {
  const std::size_t first = text.find_first_not_of(margin);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(margin) - first + 1);
}

void set_date(Node& node, const toml::date_time& when) {
  const std::chrono::sys_days day = std::chrono::year(when.date.year) /
                                    std::chrono::month(when.date.month) /
                                    std::chrono::day(when.date.day);
  node.kind = Kind::date;
  node.zoned = when.offset.has_value();
  const int minutes =
      when.time.hour * 60 + when.time.minute - (when.offset ? when.offset->minutes : 0);
  node.number = 86400.0 * static_cast<double>(day.time_since_epoch().count()) + 60.0 * minutes +
                when.time.second + 1e-9 * when.time.nanosecond;
}

void fill(Node& node, const toml::node& source, int depth);

void add_child(Node& parent, Node child, const toml::node& source, int depth) {
  child.overridden = parent.overridden;
  child.in_file = !parent.overridden;
  child.line = source.source().begin.line;
  fill(child, source, depth + 1);
  parent.children.push_back(std::move(child));
}

void fill(Node& node, const toml::node& source, int depth) {
  if (depth > deepest_nesting) node.refuse("is nested deeper than any key of a case; remove it");
  if (const auto* table = source.as_table()) {
    // toml++ sorts keys by name, but the order of an ensemble's parameters matters.
    std::vector<std::pair<std::string_view, const toml::node*>> entries;
    for (const auto& [key, value] : *table) entries.emplace_back(key.str(), &value);
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [name, value] : entries) add_child(node, node.make_child(name), *value, depth);
  } else if (const auto* array = source.as_array()) {
    node.kind = Kind::array;
    for (const toml::node& value : *array) {
      Node item;
      item.file = node.file;
      item.key = node.key;
      add_child(node, std::move(item), value, depth);
    }
  } else if (const auto* text = source.as_string()) {
    node.kind = Kind::text;
    node.text = text->get();
  } else if (const auto* integer = source.as_integer()) {
    node.kind = Kind::integer;
    node.integer = integer->get();
    node.number = static_cast<double>(node.integer);
  } else if (const auto* real = source.as_floating_point()) {
    node.kind = Kind::real;
    node.number = real->get();
  } else if (const auto* boolean = source.as_boolean()) {
    node.kind = Kind::boolean;
    node.number = boolean->get() ? 1 : 0;
  } else if (const auto* when = source.as_date_time()) {
    set_date(node, when->get());
  } else if (const auto* day = source.as_date()) {
    set_date(node, toml::date_time(day->get(), toml::time{}));
  } else {
    node.kind = Kind::clock_time;
  }
}

/// Fills `node` from one TOML value. Returns what is wrong with it, if anything.
std::optional<std::string> fill_from_text(Node& node, std::string_view value) {
  try {
    const toml::table table = toml::parse(fmt::format("value = {}", value));
    if (table.size() != 1) return "it holds more than one value";
    fill(node, *table.get("value"), 0);
    return std::nullopt;
  } catch (const toml::parse_error& error) {
    return std::string(error.description());
  }
}

/// Turns the backslashes of Windows paths, which TOML takes for escapes, into slashes.
std::string with_forward_slashes(std::string text) {
  for (const std::string_view key : {"sections", "file", "table", "from"}) {
    for (std::size_t at = text.find(key); at != std::string::npos; at = text.find(key, at)) {
      at = text.find_first_not_of(" \t", at + key.size());
      if (at == std::string::npos || text[at] != '=') continue;
      at = text.find_first_not_of(" \t", at + 1);
      if (at == std::string::npos || text[at] != '"') continue;
      for (++at; at < text.size() && text[at] != '"' && text[at] != '\n'; ++at) {
        if (text[at] == '\\') text[at] = '/';
      }
    }
  }
  return text;
}

std::string_view line_of(std::string_view text, std::size_t line) {
  for (std::size_t i = 1; i < line; ++i) {
    const std::size_t end = text.find('\n');
    text = end == std::string_view::npos ? std::string_view() : text.substr(end + 1);
  }
  text = trimmed(text.substr(0, text.find('\n')));
  std::size_t length = std::min(text.size(), longest_quotation);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) {
    ++length;
  }
  return text.substr(0, length);
}

/// toml++ recurses into dotted keys without limit. No formula holds this many points in a row.
void refuse_endless_keys(const std::string& name, std::string_view text) {
  std::size_t line = 1;
  std::size_t dots = 0;
  for (const char c : text) {
    if (c == '\n') ++line;
    if (c == '\n' || c == ',') dots = 0;
    if (c == '.' && ++dots > limits::formula_characters / 2) {
      refuse(name, line,
             "is longer than any key or formula of a case; check that this is the file");
    }
  }
}

toml::table parse_toml(const std::string& name, const std::string& text) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error&) {
    try {
      return toml::parse(with_forward_slashes(text));
    } catch (const toml::parse_error& error) {
      const std::size_t line = error.source().begin.line;
      throw InputError(fmt::format(
          "{}, line {}: not valid TOML: {}\n    {}\nGive each key once as key = value, with "
          "formulas and words in straight quotes and a point in decimals, and check that the file "
          "is complete",
          name, line, error.description(), line_of(text, line)));
    }
  }
}

Node& child_to_override(Node& parent, std::string_view name) {
  if (parent.kind != Kind::table) {
    Node child = parent.make_child(name);
    child.overridden = true;
    child.refuse(fmt::format("{0} is not a table; set {0} as a whole", parent.key));
  }
  const auto found = std::ranges::find(parent.children, name, &Node::name);
  if (found != parent.children.end()) return *found;
  parent.children.push_back(parent.make_child(name));
  parent.children.back().overridden = true;
  return parent.children.back();
}

void apply_override(Node& root, std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  std::string_view key = trimmed(assignment.substr(0, equals));
  if (equals == std::string_view::npos || key.empty() ||
      std::ranges::count(key, '.') > deepest_nesting) {
    root.refuse(
        fmt::format("--set {}: write KEY=VALUE, such as --set channel.cells=800", assignment));
  }
  Node* target = &root;
  for (bool more = true; more;) {
    const std::size_t dot = key.find('.');
    target = &child_to_override(*target, trimmed(key.substr(0, dot), " \t\"'"));
    more = dot != std::string_view::npos;
    if (more) key.remove_prefix(dot + 1);
  }

  Node node;
  node.file = root.file;
  node.key = target->key;
  node.name = target->name;
  node.in_file = target->in_file;
  node.overridden = true;
  const std::string_view value = trimmed(assignment.substr(equals + 1));
  if (value.empty()) node.refuse("has no value; write one after the '='");
  if (const auto problem = fill_from_text(node, value)) {
    if (std::string_view("[{\"'").find(value.front()) != std::string_view::npos) {
      node.refuse(
          fmt::format("{} is not a TOML value: {}. Put the whole KEY=VALUE in single "
                      "quotes, so that the shell keeps the quotes within it",
                      value, *problem));
    }
    node.kind = Kind::text;  // a bare word, path or formula
    node.text = value;
  } else if (node.kind != Kind::text && node.kind != Kind::table && node.kind != Kind::array) {
    node.text = value;
  }
  *target = std::move(node);
}

}  // namespace

Node parse_document(const std::string& name, const std::string& text,
                    std::span<const std::string> overrides) {
  Node root;
  root.file = std::make_shared<const std::string>(name);
  refuse_endless_keys(name, text);
  fill(root, parse_toml(name, text), 0);
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  return root;
}

Node as_date(const Node& node) {
  Node date = node;
  if (node.kind == Kind::text) fill_from_text(date, node.text);
  if (date.kind != Kind::date) node.refuse("must be a date and time, such as 2014-03-08T00:00:00Z");
  return date;
}

}  // namespace halocline::casefile
