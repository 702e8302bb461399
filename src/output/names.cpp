#include "output/names.hpp"

#include <algorithm>

#include "table/words.hpp"

namespace halocline::output {

StoredNames::StoredNames(const NetcdfFile& file) : parameters_(listed_in(file, "parameters")) {}

std::string StoredNames::operator()(std::string name) const {
  while (std::ranges::count(parameters_, name) > 0) name += "_output";
  return name;
}

std::vector<std::string> listed_in(const NetcdfFile& file, const char* attribute) {
  const std::string text = file.text(attribute).value_or("");
  const auto names = words::tokens(text);
  return {names.begin(), names.end()};
}

}  // namespace halocline::output
