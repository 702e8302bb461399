// The values in a classic NetCDF file, moved with one system call for each contiguous stretch.
// The library reads every block before it changes it, and fills a new file a few values at a time,
// which made it the greatest cost of a large ensemble. It still writes the header.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

#include "output/netcdf_file.hpp"

namespace halocline::output {

/// Throws std::system_error on failure. The functions are those of NetcdfFile.
class ClassicValues {
 public:
  /// Null unless the file is classic, and all its dimensions are fixed.
  static std::unique_ptr<ClassicValues> open(const NetcdfFile& file);

  explicit ClassicValues(const std::filesystem::path& path);
  ClassicValues(const ClassicValues&) = delete;
  ClassicValues& operator=(const ClassicValues&) = delete;
  ~ClassicValues();

  /// Unlike the destructor, reports failure.
  void close();

  /// Gives every value of every variable the default fill value of its type.
  void fill();
  void write(int variable, const Extent& start, const Extent& count, const double* values);
  void read(int variable, const Extent& start, const Extent& count, double* values);
  void write_raw(int variable, const Extent& start, const Extent& count, const void* values);

 private:
  struct Stored {
    std::uint64_t offset;
    ValueType type;
    Extent shape;
  };

  void for_each_stretch(int variable, const Extent& start, const Extent& count, const auto& move);
  void put(std::uint64_t offset, std::size_t size);
  /// Returns how many bytes there were.
  std::size_t get(std::uint64_t offset, char* bytes, std::size_t size) const;
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path_;
  int descriptor_;
  std::vector<Stored> variables_;
  std::vector<char> buffer_;
};

}  // namespace halocline::output
