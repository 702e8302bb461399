// A NetCDF file that is read from memory, with no meaning given to it yet.
#pragma once

#include <cstddef>
#include <mutex>
#include <string>
#include <vector>

namespace halocline::series {

inline constexpr std::size_t max_netcdf_values = 10'000'000;

class NetcdfSource {
 public:
  struct Variable {
    int id = 0;
    std::string name;
    int type = 0;
    std::vector<int> dimensions;
    std::vector<std::size_t> lengths;

    bool is_numeric() const;
  };

  NetcdfSource(std::string name, std::string bytes);
  NetcdfSource(const NetcdfSource&) = delete;
  NetcdfSource& operator=(const NetcdfSource&) = delete;
  ~NetcdfSource();

  const std::vector<Variable>& variables() const { return variables_; }
  const Variable* find(const std::string& name) const;

  /// Attributes; each is empty if absent, or of the other kind.
  std::string text(const Variable& variable, const char* attribute) const;
  std::vector<double> numbers(const Variable& variable, const char* attribute) const;

  /// Along dimension `along`, at `index` of the dimension `at` and the start of any other.
  /// Unpacked, and NaN where a value is a fill or out of its valid range.
  std::vector<double> values(const Variable& variable, int along, int at = -1,
                             std::size_t index = 0) const;
  /// The items of a variable along its first dimension, as text.
  std::vector<std::string> labels(const Variable& variable) const;

 private:
  void check(int status) const;
  void check_size(std::size_t count) const;
  void list_variables();
  void unpack(const Variable& variable, std::vector<double>& values) const;

  std::string name_;
  std::string bytes_;
  std::lock_guard<std::mutex> lock_;
  int id_ = -1;
  std::vector<Variable> variables_;
};

}  // namespace halocline::series
