// The variables of analysis/variables.hpp, as a case names them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "analysis/variables.hpp"
#include "case/document/node.hpp"

namespace halocline::casefile {

/// Those that `list` names, each once, or the standard set if it is null.
std::vector<std::string> read_variable_names(const Node* list, const Node& root, bool only_fields);

/// Refuses a name that is unknown, or that the case has nothing to show for.
const analysis::Variable& read_variable(const Node& name, const Node& root);

/// Whether no parameter may have this name. Any other output gives way to a parameter instead.
bool is_reserved_by_output(std::string_view name);

}  // namespace halocline::casefile
