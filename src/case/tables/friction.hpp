// [friction].
#pragma once

#include "case/document/node.hpp"

namespace halocline::casefile {

/// Whether the walls count in the wetted perimeter. The section tables need to know.
bool friction_counts_walls(const Node& root);

}  // namespace halocline::casefile
