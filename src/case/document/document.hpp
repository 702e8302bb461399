// TOML text and overrides as one tree.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "case/document/node.hpp"

namespace halocline::casefile {

/// `text` is UTF-8, and `name` is what messages call it.
Node parse_document(const std::string& name, const std::string& text,
                    std::span<const std::string> overrides);

/// The date that a node holds, in quotes or not.
Node as_date(const Node& node);

}  // namespace halocline::casefile
