#include "output/classic_values.hpp"

#include <fcntl.h>
#include <netcdf.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#include "analysis/vectorised.hpp"
#include "table/classic_header.hpp"

namespace halocline::output {
namespace {

/// Enough to hide the cost of a system call, and still within the processor's cache.
constexpr std::size_t stretch_bytes = std::size_t{64} << 10;

/// Between this machine's order of bytes and the file's, which is big-endian.
template <class T>
auto swapped(T value) {
  static_assert(std::endian::native == std::endian::little);
  if constexpr (sizeof(T) == 8) return __builtin_bswap64(std::bit_cast<std::uint64_t>(value));
  if constexpr (sizeof(T) == 4) return __builtin_bswap32(std::bit_cast<std::uint32_t>(value));
  if constexpr (sizeof(T) == 1) return value;
}

template <class T, class From>
HALOCLINE_VECTORISED void encode_values(const From* values, std::size_t count,
                                        char* __restrict bytes) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto stored = swapped(static_cast<T>(values[i]));
    std::memcpy(bytes + i * sizeof(T), &stored, sizeof(T));
  }
}

template <class T>
void decode_values(const char* bytes, std::size_t count, double* values) {
  for (std::size_t i = 0; i < count; ++i) {
    decltype(swapped(T())) stored = 0;
    std::memcpy(&stored, bytes + i * sizeof(T), sizeof(T));
    values[i] = static_cast<double>(std::bit_cast<T>(swapped(stored)));
  }
}

/// Calls `action` with the type's default fill value, which so gives its C++ type.
void with_type(ValueType type, const auto& action) {
  switch (type) {
    case ValueType::byte:
      return action(std::int8_t{NC_FILL_BYTE});
    case ValueType::text:
      return action(char{NC_FILL_CHAR});
    case ValueType::int32:
      return action(std::int32_t{NC_FILL_INT});
    case ValueType::float32:
      return action(float{NC_FILL_FLOAT});
    case ValueType::float64:
      return action(double{NC_FILL_DOUBLE});
  }
}

}  // namespace

std::unique_ptr<ClassicValues> ClassicValues::open(const NetcdfFile& file) {
  if (file.is_compressed()) return nullptr;
  const std::optional<ClassicHeader> header = read_file_start(file.path()).header;
  if (!header || header->has_records) return nullptr;
  auto values = std::make_unique<ClassicValues>(file.path());
  for (int variable = 0; variable < file.variable_count(); ++variable) {
    const VariableInfo info = file.describe(variable);
    values->variables_.push_back({header->offsets.at(variable), info.type, info.shape});
  }
  return values;
}

ClassicValues::ClassicValues(const std::filesystem::path& path)
    : path_(path), descriptor_(::open(path.c_str(), O_RDWR | O_CLOEXEC)) {
  if (descriptor_ < 0) fail(errno);
  buffer_.resize(stretch_bytes);
}

ClassicValues::~ClassicValues() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void ClassicValues::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0) fail(errno);
}

void ClassicValues::fail(int error) const {
  throw std::system_error(error, std::generic_category(), "cannot write " + path_.string());
}

void ClassicValues::put(std::uint64_t offset, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count =
        pwrite(descriptor_, &buffer_[done], size - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) fail(count < 0 ? errno : EIO);
    done += count;
  }
}

std::size_t ClassicValues::get(std::uint64_t offset, char* bytes, std::size_t size) const {
  std::size_t done = 0;
  while (done < size) {
    const ssize_t count =
        pread(descriptor_, bytes + done, size - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail(errno);
    if (count == 0) break;
    done += count;
  }
  return done;
}

/// Calls `move(offset, first, size)` for each piece of the block that lies together in the file and
/// fits the buffer. `first` and `size` count the block's values.
void ClassicValues::for_each_stretch(int variable, const Extent& start, const Extent& count,
                                     const auto& move) {
  const Stored& stored = variables_.at(variable);
  const Extent& shape = stored.shape;
  std::size_t total = 1;
  std::size_t together = 1;
  for (std::size_t axis = shape.size(), inner = 1; axis-- > 0; inner *= shape[axis]) {
    if (start.at(axis) + count.at(axis) > shape[axis]) {
      throw std::runtime_error("cannot write " + path_.string() + ": a variable is too small");
    }
    if (total == inner) together *= count[axis];
    total *= count[axis];
  }
  const std::size_t value_bytes = size_of(stored.type);
  for (std::size_t first = 0; first < total;) {
    std::uint64_t index = 0;
    for (std::size_t axis = shape.size(), rest = first, stride = 1; axis-- > 0;) {
      index += (start[axis] + rest % count[axis]) * stride;
      rest /= count[axis];
      stride *= shape[axis];
    }
    const std::size_t size = std::min(together - first % together, stretch_bytes / value_bytes);
    move(stored.offset + index * value_bytes, first, size);
    first += size;
  }
}

void ClassicValues::fill() {
  for (const Stored& stored : variables_) {
    std::uint64_t size = size_of(stored.type);
    for (const std::size_t length : stored.shape) size *= length;
    const std::uint64_t end = stored.offset + (size + 3) / 4 * 4;
    with_type(stored.type, [&](auto value) {
      const std::vector values(std::min<std::uint64_t>(size + 3, stretch_bytes) / sizeof value,
                               value);
      encode_values<decltype(value)>(values.data(), values.size(), buffer_.data());
    });
    for (std::uint64_t offset = stored.offset; offset < end; offset += stretch_bytes) {
      put(offset, std::min<std::uint64_t>(end - offset, stretch_bytes));
    }
  }
}

void ClassicValues::write(int variable, const Extent& start, const Extent& count,
                          const double* values) {
  with_type(variables_.at(variable).type, [&]<class T>(T /*fill*/) {
    for_each_stretch(variable, start, count, [&](auto offset, auto first, auto size) {
      encode_values<T>(values + first, size, buffer_.data());
      put(offset, size * sizeof(T));
    });
  });
}

void ClassicValues::write_raw(int variable, const Extent& start, const Extent& count,
                              const void* values) {
  with_type(variables_.at(variable).type, [&]<class T>(T /*fill*/) {
    for_each_stretch(variable, start, count, [&](auto offset, auto first, auto size) {
      encode_values<T>(static_cast<const T*>(values) + first, size, buffer_.data());
      put(offset, size * sizeof(T));
    });
  });
}

void ClassicValues::read(int variable, const Extent& start, const Extent& count, double* values) {
  with_type(variables_.at(variable).type, [&]<class T>(T /*fill*/) {
    for_each_stretch(variable, start, count, [&](auto offset, auto first, auto size) {
      if (get(offset, buffer_.data(), size * sizeof(T)) < size * sizeof(T)) fail(EIO);
      decode_values<T>(buffer_.data(), size, values + first);
    });
  });
}

}  // namespace halocline::output
