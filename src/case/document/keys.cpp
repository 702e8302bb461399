#include "case/document/keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "case/document/nearest.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

bool has(const Names& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

bool describes(const Keys& keys, const Names& path) {
  return std::ranges::equal(words::tokens(keys.table, "."), path,
                            [](std::string_view part, std::string_view name) {
                              return part == name || part == "NAME" || part == "*";
                            });
}

std::optional<Names> keys_at(const Names& path, std::span<const Keys> known) {
  std::optional<Names> names;
  const auto add = [&](const Names& more) {
    if (!names) names.emplace();
    for (const std::string_view name : more) {
      if (!name.empty() && !has(*names, name)) names->push_back(name);
    }
  };
  for (const Keys& keys : known) {
    if (describes(keys, path)) add(keys.names);
    if (path.empty()) add({keys.table.substr(0, keys.table.find('.'))});
  }
  return names;
}

/// Where else a key of this name belongs.
std::string other_homes(const Node& root, const std::string& name, std::span<const Keys> known) {
  Names tables;
  if (has(keys_at({}, known).value_or(Names{}), name)) tables.emplace_back();
  for (const Keys& keys : known) {
    if (has(keys.names, name) && !keys.table.ends_with('*') && !has(tables, keys.table)) {
      tables.push_back(keys.table);
    }
  }
  const Node* parameters = root.find("parameters");
  if (parameters != nullptr && parameters->find(name) != nullptr) tables.emplace_back("parameters");
  std::string homes;
  for (const std::string_view table : tables) {
    homes += fmt::format("{}{}", homes.empty() ? "" : " or ",
                         table.empty() ? fmt::format("{}, above the first table", name)
                                       : fmt::format("{}.{}", table, name));
  }
  return homes;
}

void check(const Node& root, const Node& table, Names& path, std::span<const Keys> known) {
  const std::optional<Names> names = keys_at(path, known);
  for (const Node& child : table.children) {
    if (names && !has(*names, child.name)) {
      const std::string homes = other_homes(root, child.name, known);
      child.refuse(fmt::format("unknown key; {}{}", suggest(child.name, *names),
                               homes.empty() ? "" : fmt::format(" (there is also {})", homes)));
    }
    if (child.kind != Node::Kind::table) continue;
    path.emplace_back(child.name);
    check(root, child, path, known);
    path.pop_back();
  }
}

}  // namespace

void refuse_unknown_keys(const Node& root, std::span<const Keys> known) {
  Names path;
  check(root, root, path, known);
}

}  // namespace halocline::casefile
