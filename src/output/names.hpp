// A varied parameter is stored under its own name. An output that would have the same name gives
// way, and has "_output" added to its own.
#pragma once

#include <string>
#include <vector>

#include "output/netcdf_file.hpp"

namespace halocline::output {

class StoredNames {
 public:
  explicit StoredNames(std::vector<std::string> parameters) : parameters_(std::move(parameters)) {}
  explicit StoredNames(const NetcdfFile& file);

  /// The name in the file of the variable or dimension that is usually called `name`.
  std::string operator()(std::string name) const;

 private:
  std::vector<std::string> parameters_;
};

/// The words of one of a file's attributes; none if it is absent.
std::vector<std::string> listed_in(const NetcdfFile& file, const char* attribute);

}  // namespace halocline::output
