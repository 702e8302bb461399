// The little of NetCDF-C that results need. Every call into the library takes one process-wide
// lock, because it is not thread-safe. Failures throw std::runtime_error.
#pragma once

#include <cmath>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace halocline::output {

/// Where a block starts, or its size, along each dimension.
using Extent = std::vector<std::size_t>;

enum class ValueType { byte, text, int32, float32, float64 };

/// `classic` and `large_classic` keep every value at a fixed place, so a kill cannot break them.
enum class FileFormat { classic, large_classic, compressed };

std::size_t size_of(ValueType type);

/// What stands for a missing value, in either floating-point type.
inline constexpr double fill_value = 9.9692099683868690e+36;

/// The fill value for anything that is not a usable number.
inline double storable(double value) {
  return std::abs(value) < fill_value ? value : fill_value;
}

struct VariableInfo {
  std::string name;
  ValueType type;
  std::vector<std::string> dimensions;
  Extent shape;
};

class ClassicValues;

class NetcdfFile {
 public:
  /// Stands for the file itself where a variable is expected.
  static constexpr int global = -1;

  /// A new file, open for definitions.
  static NetcdfFile create(const std::filesystem::path& path, FileFormat format);
  static NetcdfFile open_to_read(const std::filesystem::path& path);
  static NetcdfFile open_to_update(const std::filesystem::path& path);

  NetcdfFile(NetcdfFile&& other) noexcept;
  NetcdfFile& operator=(NetcdfFile&&) = delete;
  ~NetcdfFile();

  /// Unlike the destructor, reports failure.
  void close();
  const std::filesystem::path& path() const { return path_; }
  bool is_compressed() const;

  void add_dimension(const std::string& name, std::size_t length);
  int add_variable(const std::string& name, ValueType type,
                   const std::vector<std::string>& dimensions);
  void add_fill_value(int variable, ValueType type);
  void compress(int variable, const Extent& chunk, int level);
  /// Fills a classic file with missing values, which claims all its space, and opens it to update.
  void end_definitions();

  void set_text(int variable, const char* name, std::string_view text);
  void set_integers(int variable, const char* name, const std::vector<int>& values);
  /// Gives another value to a global attribute of a file that is being updated.
  void replace_integer(const char* name, int value);
  void set_real(int variable, const char* name, double value);
  void copy_attributes(int variable, const NetcdfFile& from, int from_variable);
  std::optional<std::string> text(const char* name, int variable = global) const;
  std::optional<int> integer(const char* name) const;

  std::vector<std::string> dimensions() const;
  std::size_t length(const std::string& dimension) const;
  int variable_count() const;
  VariableInfo describe(int variable) const;
  std::optional<int> find(const std::string& name) const;
  int variable(const std::string& name) const;

  /// These two convert to and from the variable's type.
  void write(int variable, const Extent& start, const Extent& count, const double* values);
  std::vector<double> read(int variable, const Extent& start, const Extent& count) const;
  void write_raw(int variable, const Extent& start, const Extent& count, const void* values);
  /// Not for a file that is being updated.
  void read_raw(int variable, const Extent& start, const Extent& count, void* values) const;
  /// Only now has all that was written reached the operating system, or failed to.
  void flush();

 private:
  NetcdfFile(std::filesystem::path path, const char* verb);
  void open(int mode);
  void start_updating();
  template <class Function, class... Arguments>
  void call(Function function, Arguments... arguments) const;

  std::filesystem::path path_;
  const char* verb_;  ///< "read" or "write", for messages
  bool writes_hdf5_ = false;
  int id_ = -1;
  /// While a classic file is updated, its values go through this, and the library only reads.
  std::unique_ptr<ClassicValues> values_;
};

/// Held during every call. Other users of the same library in this process must hold it too.
std::mutex& netcdf_mutex();

std::string netcdf_version();

}  // namespace halocline::output
