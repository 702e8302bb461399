// Which keys a document may hold.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "case/document/node.hpp"

namespace halocline::casefile {

using Names = std::vector<std::string_view>;

/// The keys of one table. A table that no Keys describe holds names of the user's own.
struct Keys {
  /// Dotted; empty for the top. "NAME" stands for a name of the user's own, as in "side.NAME", and
  /// "*" for any key whose value is written as a table, as in "wind.*".
  std::string_view table;
  Names names;
};

/// Refuses the first key that is not among `known`, and suggests the nearest that is. Keys of the
/// same table add up, and a table that is described is a key of the top.
void refuse_unknown_keys(const Node& root, std::span<const Keys> known);

}  // namespace halocline::casefile
