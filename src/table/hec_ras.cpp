#include "table/hec_ras.hpp"

#include <system_error>
#include <utility>

#include "halocline/error.hpp"
#include "table/words.hpp"

namespace halocline::hec_ras {

namespace fs = std::filesystem;

std::optional<Unit> project_unit(const Text& project) {
  for (words::Lines lines(project.content); !lines.done();) {
    const std::string line = words::squash(lines.next());
    if (line == "englishunits") return parse_unit("ft", Dimension::length);
    if (line == "siunits") return si_unit(Dimension::length);
  }
  return std::nullopt;
}

std::optional<Text> find_project(const fs::path& file) {
  constexpr std::size_t largest = std::size_t{1} << 20U;
  const std::string stem = words::lower(file.stem().string());
  std::vector<Text> others;
  std::error_code error;
  const fs::path folder = file.has_parent_path() ? file.parent_path() : ".";
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code ignored;
    const fs::path& path = entry->path();
    if (words::lower(path.extension().string()) != ".prj" || entry->file_size(ignored) > largest) {
      continue;
    }
    const bool namesake = words::lower(path.stem().string()) == stem;
    try {
      Text project = read_text(path);
      // GIS programs give map projections the same extension.
      if (!project_unit(project)) continue;
      if (namesake) return project;
      others.push_back(std::move(project));
    } catch (const InputError&) {
      if (namesake) throw;
    }
  }
  return others.size() == 1 ? std::optional(std::move(others[0])) : std::nullopt;
}

std::optional<std::vector<double>> numbers_in(const std::vector<std::string_view>& fields) {
  std::vector<double> numbers;
  for (const std::string_view field : fields) {
    const auto number = parse_plain_number(field);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers.empty() ? std::nullopt : std::optional(numbers);
}

std::optional<std::vector<double>> numbers_on(std::string_view line) {
  line = line.substr(0, line.find_last_not_of(" \t") + 1);
  std::vector<std::string_view> fields;
  for (std::size_t at = 0; at < line.size(); at += field_width) {
    fields.push_back(words::trim(line.substr(at, field_width)));
  }
  auto fixed = numbers_in(fields);
  if (fixed && line.size() % field_width == 0) return fixed;
  auto spaced = numbers_in(words::tokens(line));
  return spaced ? spaced : fixed;
}

}  // namespace halocline::hec_ras
