#include "case/document/nearest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "table/words.hpp"

namespace halocline::casefile {
namespace {

constexpr std::size_t longest_compared = 64;
constexpr std::size_t most_listed = 40;

std::string folded(std::string_view word) {
  return words::lower(word.substr(0, longest_compared));
}

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edits(const std::string& a, const std::string& b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// From 0 for the same word to 1. A word within the other, "manning" in "bed_manning", is near.
double distance(std::string_view word, std::string_view candidate) {
  const std::string a = folded(word);
  const std::string b = folded(candidate);
  const double share = static_cast<double>(edits(a, b)) /
                       static_cast<double>(std::max({a.size(), b.size(), std::size_t{1}}));
  const bool within = std::min(a.size(), b.size()) >= 3 &&
                      (a.find(b) != std::string::npos || b.find(a) != std::string::npos);
  return within ? share / 2 : share;
}

}  // namespace

bool is_near(std::string_view word, std::string_view candidate) {
  return distance(word, candidate) <= 0.45;
}

std::string suggest(std::string_view word, std::span<const std::string_view> candidates) {
  if (candidates.empty()) return "there is none to choose from";
  const std::string_view best = *std::ranges::min_element(
      candidates, {}, [&](std::string_view candidate) { return distance(word, candidate); });
  if (is_near(word, best)) return fmt::format("did you mean '{}'?", best);
  std::string list;
  for (const std::string_view name : candidates.first(std::min(candidates.size(), most_listed))) {
    list += fmt::format("{}{}", list.empty() ? "" : ", ", name);
  }
  return fmt::format("the nearest is '{}', of: {}{}", best, list,
                     candidates.size() > most_listed ? ", ..." : "");
}

}  // namespace halocline::casefile
