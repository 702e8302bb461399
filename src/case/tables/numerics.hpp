// [numerics].
#pragma once

#include <string_view>

#include "case/document/node.hpp"

namespace halocline::casefile {

/// Refuses `node` if the case has chosen the paper's scheme, which has no `feature`.
void require_default_flux(const Node& node, std::string_view feature, const Node& root);

}  // namespace halocline::casefile
