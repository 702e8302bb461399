// What HEC-RAS geometry and flow files have in common.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "table/units.hpp"

namespace halocline::hec_ras {

inline constexpr std::size_t field_width = 8;

/// The unit of length that a project states.
std::optional<Unit> project_unit(const Text& project);

/// The project of the same name beside a file or, failing that, the only project there.
std::optional<Text> find_project(const std::filesystem::path& file);

/// Nothing unless there are fields, and all are numbers.
std::optional<std::vector<double>> numbers_in(const std::vector<std::string_view>& fields);

/// Fields are 8 characters wide and may touch. Lines retyped with other spacing are read too.
std::optional<std::vector<double>> numbers_on(std::string_view line);

}  // namespace halocline::hec_ras
