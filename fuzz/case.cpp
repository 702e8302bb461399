// A case's text, overrides and formulas. A first line that starts with "#set " is an override.
#include <array>
#include <string_view>
#include <vector>

#include "case/document/document.hpp"
#include "case/document/keys.hpp"
#include "case/formula/duration.hpp"
#include "case/formula/evaluator.hpp"
#include "input.hpp"

namespace {

using namespace halocline;
using namespace halocline::casefile;

/// Whatever is accepted must lie within its bounds.
void try_formula(const std::string& text) {
  constexpr auto names = std::to_array<std::string_view>({"x", "z", "t", "bed", "a", "river"});
  const std::vector<Interval> box = {{0, 100}, {-4, 0}, {0, 60}, {-4, -4}, {-1, 1}, {100, 400}};
  const auto formula = scan_formula(text, names);
  Evaluator evaluator({30, -1, 0, -4, 0.5, 400});
  const double value = evaluator.compile(formula)();
  const Interval bound = evaluator.bound(formula, box);
  fuzz::require(!bound.known() || bound.holds(value));
  for (const auto& threshold : formula->thresholds) {
    fuzz::require(!threshold->uses(t_slot));
    evaluator.compile(threshold)();
  }
}

void try_strings(const Node& node) {
  for (const Node& child : node.children) try_strings(child);
  if (node.kind != Node::Kind::text) return;
  try {
    try_formula(in_seconds(node.text));
  } catch (const InputError&) {
    if (node.name == "start") as_date(node);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, [](fuzz::Input& input) {
    const std::string text = input.text().content;
    std::vector<std::string> overrides;
    if (text.starts_with("#set ")) overrides.push_back(text.substr(5, text.find('\n') - 5));
    const Node root = parse_document("input", text, overrides);
    try_strings(root);
    const std::vector<Keys> known = {
        {"", {"title"}}, {"channel", {"x", "cells"}}, {"side.NAME", {"x"}}, {"wind.*", {"file"}}};
    refuse_unknown_keys(root, known);
  });
}
