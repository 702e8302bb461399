// Files that are no plain table, known by their signatures so that a refusal can name them.
#pragma once

#include <string_view>

#include "table/text.hpp"

namespace halocline {

/// Refuses bytes in a known binary format, with the way to convert it.
void refuse_known_binary(std::string_view name, std::string_view bytes);

/// Likewise for a text that has reached the general table reader.
void refuse_known_text(const Text& text);

}  // namespace halocline
