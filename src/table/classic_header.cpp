#include "table/classic_header.hpp"

#include <array>
#include <cstddef>
#include <fstream>
#include <string>
#include <utility>

namespace halocline {
namespace {

// The library sizes its buffers by these, but does not hold a file to them.
constexpr std::uint64_t longest_name = 256;
constexpr std::uint64_t most_rank = 1024;

class HeaderWalker {
 public:
  explicit HeaderWalker(std::string_view bytes)
      : rest_(bytes), version_(bytes[3]), width_(version_ == 5 ? 8 : 4) {}

  std::optional<ClassicHeader> walk() {
    ClassicHeader header;
    skip(4 + width_);
    const std::uint64_t dimensions = start_list();
    for (std::uint64_t left = dimensions; left > 0 && is_sound_; --left) {
      skip_name();
      if (count() == 0) header.has_records = true;
    }
    skip_attributes();
    for (std::uint64_t left = start_list(); left > 0 && is_sound_; --left) {
      skip_name();
      const std::uint64_t rank = count();
      require(rank <= most_rank);
      for (std::uint64_t i = 0; i < rank && is_sound_; ++i) require(count() < dimensions);
      skip_attributes();
      type_size();
      skip(width_);
      header.offsets.push_back(number(version_ == 1 ? 4 : 8));
    }
    return is_sound_ ? std::optional(header) : std::nullopt;
  }

 private:
  void require(bool condition) { is_sound_ = is_sound_ && condition; }

  std::string_view skip(std::uint64_t size) {
    const std::uint64_t padded = (size + 3) / 4 * 4;
    require(padded <= rest_.size());
    return is_sound_ ? std::exchange(rest_, rest_.substr(padded)).substr(0, size) : "";
  }

  std::uint64_t number(std::size_t width) {
    std::uint64_t value = 0;
    for (const unsigned char byte : skip(width)) value = 256 * value + byte;
    return value;
  }

  /// Small enough that no product with a size overflows.
  std::uint64_t count() {
    const std::uint64_t value = number(width_);
    require(value < std::uint64_t{1} << 48);
    return is_sound_ ? value : 0;
  }

  void skip_name() {
    const std::uint64_t length = count();
    require(length <= longest_name);
    skip(length);
  }

  /// The library divides by this, also where a type has none.
  std::size_t type_size() {
    constexpr std::array<std::size_t, 12> sizes = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const std::uint64_t type = number(4);
    require(type > 0 && type < sizes.size());
    return is_sound_ ? sizes[type] : 0;
  }

  std::uint64_t start_list() {
    skip(4);
    return count();
  }

  void skip_attributes() {
    for (std::uint64_t left = start_list(); left > 0 && is_sound_; --left) {
      skip_name();
      const std::size_t size = type_size();
      skip(count() * size);
    }
  }

  std::string_view rest_;
  char version_;
  std::size_t width_;  ///< of a count, in bytes
  bool is_sound_ = true;
};

}  // namespace

std::optional<ClassicHeader> read_classic_header(std::string_view bytes) {
  if (bytes.size() < 4 || !bytes.starts_with("CDF")) return std::nullopt;
  return HeaderWalker(bytes).walk();
}

FileStart read_file_start(const std::filesystem::path& path) {
  // A result's header holds the case's text, of at most 16 MiB.
  constexpr std::size_t longest_header = std::size_t{1} << 26;
  for (std::size_t size = std::size_t{1} << 16;; size *= 4) {
    std::ifstream file(path, std::ios::binary);
    std::string bytes(size, '\0');
    file.read(bytes.data(), std::ssize(bytes));
    bytes.resize(file.gcount());
    FileStart start = {bytes.starts_with("CDF"), read_classic_header(bytes)};
    if (!start.is_classic || start.header || bytes.size() < size || size >= longest_header) {
      return start;
    }
  }
}

}  // namespace halocline
